//! What a recording looks like: each pixel's number of spikes or events.

use std::io::{self, Write};

use image::codecs::png::PngEncoder;
use image::{ExtendedColorType, ImageEncoder};

use super::Source;
use crate::{Frame, Result};

/// So that a few hot pixels don't leave the rest black, one lit pixel in this many may be brighter than white.
const CLIPPED_ONE_IN: usize = 200;

/// Counts of spikes or events.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Picture {
    /// The sensor's width and height.
    pub size: (u32, u32),
    /// Each pixel's count, row by row from the top. It saturates.
    pub counts: Vec<u32>,
}

impl Picture {
    /// Reads a recording from its start to its end.
    pub fn of(source: &mut Source) -> Result<Self> {
        let size @ (width, height) = source.size();
        let mut counts = vec![0u32; width as usize * height as usize];
        let mut add = |x: u32, y: u32| {
            let count = &mut counts[(y * width + x) as usize];
            *count = count.saturating_add(1);
        };
        match source {
            Source::Events(events) => events.as_stored()?.for_each(|event| add(event.x.into(), event.y.into()))?,
            Source::Frames(frames) => {
                let mut frame = Frame::default();
                frames.rewind()?;
                while frames.next_into(&mut frame)? {
                    frame.for_each_spike(&mut add);
                }
            }
        }
        Ok(Self { size, counts })
    }

    /// Writes a grey PNG whose levels are proportional to the counts.
    pub fn write_png(&self, out: impl Write) -> io::Result<()> {
        let white = u64::from(self.white());
        let grey: Vec<u8> = self.counts.iter().map(|&count| (u64::from(count) * 255 / white).min(255) as u8).collect();
        PngEncoder::new(out)
            .write_image(&grey, self.size.0, self.size.1, ExtendedColorType::L8)
            .map_err(io::Error::other)
    }

    fn white(&self) -> u32 {
        let mut lit: Vec<u32> = self.counts.iter().copied().filter(|&count| count > 0).collect();
        let Some(rank) = lit.len().checked_sub(1 + lit.len() / CLIPPED_ONE_IN) else { return 1 };
        *lit.select_nth_unstable(rank).1
    }
}
