//! The charge that each pixel gains in a frame.

use std::ops::Range;

use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::RngCore;

use super::outline;
use crate::Result;
use crate::readers::pictures::Pictures;
use crate::shared::scene::{Background, Content, Scene};

/// The threshold is the top bit, so firing is a shift and the reset a mask.
pub(super) const THRESHOLD: u32 = 1 << 31;

/// The scene as the pixels see it. From frame to frame, only what changes is drawn again.
#[derive(Clone, Debug)]
pub(super) struct Light {
    gains: Vec<u32>,
    /// The gains with no object in view.
    background: Vec<u32>,
    /// The runs of pixels that objects cover.
    covered: Vec<Range<usize>>,
    random: Xoshiro256PlusPlus,
    pictures: Option<Pictures>,
    shown_picture: Option<usize>,
}

impl Light {
    pub(super) fn new(scene: &Scene, mut random: Xoshiro256PlusPlus) -> Result<Self> {
        let mut gains = vec![0; (scene.width * scene.height) as usize];
        let mut pictures = None;
        match &scene.content {
            Content::Drawn { background, .. } => draw(scene, *background, &mut random, &mut gains),
            Content::Pictures { folder, .. } => pictures = Some(Pictures::open(folder)?),
        }
        Ok(Self { background: gains.clone(), gains, covered: Vec::new(), random, pictures, shown_picture: None })
    }

    /// The number of pictures in the scene's folder.
    pub(super) fn pictures(&self) -> usize {
        self.pictures.as_ref().map_or(0, Pictures::count)
    }

    /// Each pixel's gain, row by row from the top. Frames must be asked for in order.
    pub(super) fn in_frame(&mut self, scene: &Scene, frame: u64) -> Result<&[u32]> {
        match scene.content {
            Content::Drawn { background, wrap, .. } => {
                self.clear(scene, background);
                self.paint_objects(scene, wrap, frame as f64 / scene.frame_rate_hz);
            }
            Content::Pictures { picture_rate_hz, .. } => {
                self.show_picture(scene, picture_in(scene, picture_rate_hz, frame))?;
            }
        }
        Ok(&self.gains)
    }

    fn clear(&mut self, scene: &Scene, background: Background) {
        for run in self.covered.drain(..) {
            self.gains[run.clone()].copy_from_slice(&self.background[run]);
        }
        if let Background::Random { redrawn: true, .. } = background {
            draw(scene, background, &mut self.random, &mut self.gains);
        }
    }

    fn paint_objects(&mut self, scene: &Scene, wrap: bool, time_s: f64) {
        for object in scene.objects() {
            let gain = saturate(gain_of(scene, object.brightness_at(time_s)));
            for run in outline::runs(scene, object.shape, scene.position_at(object, time_s), wrap) {
                self.gains[run.clone()].fill(gain);
                self.covered.push(run);
            }
        }
    }

    fn show_picture(&mut self, scene: &Scene, index: usize) -> Result<()> {
        let Some(pictures) = &self.pictures else { return Ok(()) };
        let index = index.min(pictures.count() - 1);
        if self.shown_picture != Some(index) {
            let greys = pictures.grey(index, scene.width, scene.height)?;
            for (gain, grey) in self.gains.iter_mut().zip(greys) {
                *gain = saturate(gain_of(scene, f64::from(grey) / f64::from(u16::MAX)));
            }
            self.shown_picture = Some(index);
        }
        Ok(())
    }
}

/// The picture that a frame shows, if the folder has that many.
pub(super) fn picture_in(scene: &Scene, picture_rate_hz: f64, frame: u64) -> usize {
    // A frame on the very edge between two pictures shows the later, however the rates were rounded.
    (frame as f64 * picture_rate_hz / scene.frame_rate_hz + 1e-9) as usize
}

fn draw(scene: &Scene, background: Background, random: &mut Xoshiro256PlusPlus, gains: &mut [u32]) {
    match background {
        Background::Uniform { level } => gains.fill(saturate(gain_of(scene, level))),
        Background::Random { low, high, .. } => {
            let least = gain_of(scene, low);
            let range = u128::from(gain_of(scene, high) - least);
            gains.fill_with(|| saturate(least + ((range * u128::from(random.next_u64())) >> 64) as u64));
        }
    }
}

fn gain_of(scene: &Scene, brightness: f64) -> u64 {
    (brightness / (scene.threshold_s * scene.frame_rate_hz) * f64::from(THRESHOLD)).round() as u64
}

/// A pixel fires at most once a frame, and light beyond that is lost.
fn saturate(gain: u64) -> u32 {
    gain.min(u64::from(THRESHOLD)) as u32
}
