//! The files that pictures go into.

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use spikewright_command::disk::drafts::Draft;
use spikewright_command::disk::{self, Guard, durable};
use spikewright_command::{Error, ErrorInternals, Result};

use crate::layout::Layout;

/// Browsers slow a GIF down if it is faster, and its pictures' delays are 16 bits of hundredths of a second.
const FPS: std::ops::RangeInclusive<f64> = 0.1..=50.0;

/// What pictures are written as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Medium {
    /// An animated GIF.
    Gif,
    /// An animated PNG, or a plain one if there is only one picture.
    Png,
    /// A folder of numbered PNG files.
    Folder,
    /// A NumPy array of rates.
    Array,
}

impl Medium {
    /// The medium that a name chooses, if any. A `.npy` file is for pictures only if the user `has_method`.
    pub fn of(out: &Path, has_method: bool) -> Option<Self> {
        let ends_as_folder = out.to_string_lossy().ends_with(std::path::is_separator);
        match out.extension().map(|ending| ending.to_string_lossy().to_lowercase()).as_deref() {
            _ if ends_as_folder => Some(Self::Folder),
            Some("gif") => Some(Self::Gif),
            Some("png" | "apng") => Some(Self::Png),
            Some("npy") if has_method => Some(Self::Array),
            Some(_) => None,
            None => Some(Self::Folder),
        }
    }

    /// Its name in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Self::Gif => "gif",
            Self::Png => "png",
            Self::Folder => "png-folder",
            Self::Array => "npy-pictures",
        }
    }

    /// The time for which a picture shows, as a fraction of seconds that the medium can hold. Only an animation has one.
    pub(crate) fn delay(self, fps: f64) -> Result<Option<(u16, u16)>> {
        if !FPS.contains(&fps) {
            return Err(Error::usage(format_args!(
                "--fps is {fps}, and must be from {} to {}",
                FPS.start(),
                FPS.end()
            )));
        }
        Ok(match self {
            Self::Gif => Some(((100.0 / fps).round() as u16, 100)),
            Self::Png => Some((1000, (1000.0 * fps).round() as u16)),
            Self::Folder | Self::Array => None,
        })
    }
}

/// Paints the next picture.
pub(crate) type Painter<'a> = &'a mut dyn FnMut() -> Result<Vec<u8>>;

/// Pictures of one layout on their way to `path`.
pub(crate) struct Output<'a> {
    pub path: &'a Path,
    pub layout: &'a Layout,
    pub pictures: u64,
}

impl Output<'_> {
    fn failed<E: std::fmt::Display>(&self) -> impl Fn(E) -> Error {
        |cause| Error::writing(self.path, cause)
    }

    pub fn gif(&self, (hundredths, _): (u16, u16), paint: Painter<'_>) -> Result<()> {
        let (width, height) = (self.layout.size().0 as u16, self.layout.size().1 as u16);
        disk::write_with(self.path, |file| {
            let mut encoder = gif::Encoder::new(file, width, height, &self.layout.palette()).map_err(self.failed())?;
            encoder.set_repeat(gif::Repeat::Infinite).map_err(self.failed())?;
            for _ in 0..self.pictures {
                let frame =
                    gif::Frame { width, height, delay: hundredths, buffer: paint()?.into(), ..Default::default() };
                encoder.write_frame(&frame).map_err(self.failed())?;
            }
            encoder.into_inner().map(drop).map_err(self.failed())
        })
    }

    pub fn png(&self, delay: (u16, u16), paint: Painter<'_>) -> Result<()> {
        disk::write_with(self.path, |file| self.encode_png(file, self.pictures, delay, paint))
    }

    fn encode_png(&self, out: impl Write, pictures: u64, delay: (u16, u16), paint: Painter<'_>) -> Result<()> {
        let (width, height) = self.layout.size();
        let mut encoder = png::Encoder::new(out, width as u32, height as u32);
        if !self.layout.is_grey() {
            encoder.set_color(png::ColorType::Indexed);
            encoder.set_palette(self.layout.palette());
        }
        encoder.set_filter(png::Filter::NoFilter);
        if pictures > 1 {
            encoder.set_animated(pictures as u32, 0).map_err(self.failed())?;
            encoder.set_frame_delay(delay.0, delay.1).map_err(self.failed())?;
        }
        let mut writer = encoder.write_header().map_err(self.failed())?;
        for _ in 0..pictures {
            writer.write_image_data(&paint()?).map_err(self.failed())?;
        }
        writer.finish().map_err(self.failed())
    }

    /// The pictures wait in a hidden folder until the last is whole. Earlier ones are then removed, so two videos never mix.
    pub fn folder(&self, guard: Guard, paint: Painter<'_>) -> Result<()> {
        let earlier = earlier_pictures(self.path);
        let taken = earlier.first().and_then(|path| path.file_name()).map_or(picture_name(0).into(), PathBuf::from);
        let _folder = guard.folder(Some(self.path), &[taken]).replacing(earlier.iter().cloned()).claim()?;
        let draft = Draft::folder_in(self.path)?;
        for name in (0..self.pictures).map(picture_name) {
            let mut file = BufWriter::new(File::create_new(draft.path().join(name)).map_err(self.failed())?);
            self.encode_png(&mut file, 1, (0, 0), paint)?;
            file.flush().map_err(self.failed())?;
        }
        earlier.iter().try_for_each(|path| durable::remove(path))?;
        let put_in_place = |name| fs::rename(draft.path().join(&name), self.path.join(&name));
        (0..self.pictures).map(picture_name).try_for_each(put_in_place).map_err(self.failed())
    }
}

fn picture_name(picture: u64) -> String {
    format!("picture-{picture:06}.png")
}

/// The files in `folder` that have the names of pictures, in order.
fn earlier_pictures(folder: &Path) -> Vec<PathBuf> {
    let is_picture = |name: &str| {
        let number = name.strip_prefix("picture-").and_then(|rest| rest.strip_suffix(".png")?.parse().ok());
        number.is_some_and(|number| picture_name(number) == name)
    };
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let mut paths: Vec<_> =
        entries.filter(|entry| entry.file_name().to_str().is_some_and(is_picture)).map(|entry| entry.path()).collect();
    paths.sort();
    paths
}
