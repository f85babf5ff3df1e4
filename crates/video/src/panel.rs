//! The part of a picture that shows one sensor or one population.

use spikewright_report::Mosaic;

use crate::clip::Clip;
use crate::options::Method;
use crate::ramp::{Hue, Ramp};

/// Which of a clip's pixels a panel shows, where, and how bright.
pub(crate) struct Panel {
    pub name: String,
    /// The place of its clip among the film's.
    pub clip: usize,
    pub hue: Hue,
    /// The rate with the brightest colour.
    pub white_hz: f64,
    /// The axes of its members, without that of polarity.
    pub axes: Vec<usize>,
    mosaic: Mosaic,
    /// The members lie in rows of this length, from the clip's row `top` down.
    row_members: usize,
    top: usize,
    /// The clip's width, and its pixels in all.
    stride: usize,
    plane: usize,
}

impl Panel {
    /// One panel for a recording. For a run, one for each sheet; with no sheet or with `is_chosen`, for each population.
    pub fn all_of(clip: &Clip, place: usize, method: Method, is_chosen: bool) -> Vec<Self> {
        let (width, height) = clip.recording.size();
        let (stride, plane) = (width as usize, width as usize * height as usize);
        let hue = match method {
            Method::OnOff => Hue::Polarity,
            _ if clip.run.is_some() => Hue::Heat,
            _ => Hue::Grey,
        };
        let panel = |(name, axes, top, row_members): (&str, &[usize], u32, u32)| {
            let (top, row_members) = (top as usize, row_members as usize);
            let mosaic = match axes {
                [members] => Mosaic::new(&[members.div_ceil(row_members), row_members]),
                _ => Mosaic::new(axes),
            };
            let (name, axes) = (name.to_owned(), axes.to_vec());
            Self { name, clip: place, hue, white_hz: 1.0, axes, mosaic, row_members, top, stride, plane }
        };
        let Some(run) = &clip.run else { return vec![panel(("sensor", &[height as usize, stride], 0, width))] };
        let shows_lists = is_chosen || run.layout().all(|(_, axes, ..)| axes.len() == 1);
        run.layout().filter(|(_, axes, ..)| shows_lists || axes.len() > 1).map(panel).collect()
    }

    /// Its width and height, with one cell for each member.
    pub fn size(&self) -> (usize, usize) {
        self.mosaic.size()
    }

    /// The members' rates, from those of the whole clip. Of ON and OFF, all that are ON come first.
    pub fn rates<'a>(&self, clip_rates: &'a [f64]) -> impl Iterator<Item = f64> + use<'a> {
        let Self { row_members, top, stride, .. } = *self;
        let members = self.axes.iter().product();
        clip_rates.chunks(self.plane).flat_map(move |plane| {
            plane.chunks(stride).skip(top).flat_map(move |row| &row[..row_members]).take(members).copied()
        })
    }

    /// Each member's column, row and palette entry.
    pub fn cells(&self, clip_rates: &[f64], ramp: Ramp, gamma: f64, mut take: impl FnMut((usize, usize), u8)) {
        let brightness = |rate: f64| match rate / self.white_hz {
            share if gamma == 1.0 || share == 0.0 => share,
            share => libm::pow(share, 1.0 / gamma),
        };
        let (on, off) = clip_rates.split_at(self.plane);
        let mut off = self.rates(off);
        for (member, rate) in self.rates(on).enumerate() {
            take(self.mosaic.place(member), ramp.entry(brightness(rate), off.next().map_or(0.0, brightness)));
        }
    }
}

/// Finds a panel's white from its pictures: the mean of a high percentile of their lit pixels.
///
/// The greatest rate would let a few hot pixels, or one burst, leave all else black.
#[derive(Clone, Default)]
pub(crate) struct LightMeter {
    /// Each picture's percentile times its lit pixels, summed, and the sum of those pixels.
    weighted_hz: f64,
    lit: f64,
}

impl LightMeter {
    pub fn add(&mut self, panel: &Panel, clip_rates: &[f64]) {
        let percentile = match panel.hue {
            Hue::Grey => 99,
            Hue::Heat => 97,
            // Most of an event camera's lit pixels have a single event, which must still show.
            Hue::Polarity => 90,
        };
        let mut lit: Vec<f64> = panel.rates(clip_rates).filter(|&rate| rate > 0.0).collect();
        let count = lit.len();
        if count > 0 {
            self.weighted_hz += *lit.select_nth_unstable_by(count * percentile / 100, f64::total_cmp).1 * count as f64;
            self.lit += count as f64;
        }
    }

    /// The white to three digits, as a caption shows it, or 1 Hz for a panel that stayed dark.
    pub fn white_hz(&self) -> f64 {
        let white_hz = if self.lit > 0.0 { self.weighted_hz / self.lit } else { 1.0 };
        format!("{white_hz:.2e}").parse().expect("a formatted number reads back")
    }
}
