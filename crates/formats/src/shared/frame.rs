//! A spike camera's frames, and where they come from.

use crate::{Error, Result};

pub(crate) const MAX_SIDE: u32 = 16_384;
const MAX_PIXELS: u64 = 1 << 26;

/// One bit a pixel, set where the pixel fired.
///
/// Rows run from the top. Each takes `ceil(width / 8)` bytes, with its leftmost pixel in the lowest bit of the first
/// and its spare bits zero. The chip's camera port takes these bytes as they are.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Frame {
    width: u32,
    height: u32,
    bytes: Vec<u8>,
}

impl Frame {
    /// A frame with no spikes.
    pub fn new(width: u32, height: u32) -> Self {
        Self { width, height, bytes: vec![0; width.div_ceil(8) as usize * height as usize] }
    }

    /// The number of columns.
    pub fn width(&self) -> u32 {
        self.width
    }

    /// The number of rows.
    pub fn height(&self) -> u32 {
        self.height
    }

    /// The bytes of one row.
    pub fn stride(&self) -> usize {
        self.width.div_ceil(8) as usize
    }

    /// All rows, from the top.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// Whether a pixel fired. Panics outside the frame.
    pub fn get(&self, x: u32, y: u32) -> bool {
        self.bytes[self.byte_of(x, y)] >> (x % 8) & 1 == 1
    }

    /// Marks a pixel as fired. Panics outside the frame.
    pub fn set(&mut self, x: u32, y: u32) {
        let byte = self.byte_of(x, y);
        self.bytes[byte] |= 1 << (x % 8);
    }

    /// The number of pixels that fired.
    pub fn spikes(&self) -> u64 {
        let (words, rest) = self.bytes.as_chunks::<8>();
        let in_words: u64 = words.iter().map(|&word| u64::from(u64::from_le_bytes(word).count_ones())).sum();
        in_words + rest.iter().map(|byte| u64::from(byte.count_ones())).sum::<u64>()
    }

    /// Calls `visit` with the column and row of each pixel that fired, row by row from the top left.
    pub fn for_each_spike(&self, mut visit: impl FnMut(u32, u32)) {
        for (y, row) in (0..).zip(self.bytes.chunks_exact(self.stride().max(1))) {
            for (first, mut byte) in (0..).step_by(8).zip(row.iter().copied()) {
                while byte != 0 {
                    visit(first + byte.trailing_zeros(), y);
                    byte &= byte - 1;
                }
            }
        }
    }

    fn byte_of(&self, x: u32, y: u32) -> usize {
        assert!(x < self.width && y < self.height, "pixel ({x}, {y}) is outside the frame");
        y as usize * self.stride() + x as usize / 8
    }

    /// Takes this size, and gives the rows, all of which the caller overwrites.
    pub(crate) fn overwrite(&mut self, width: u32, height: u32) -> std::slice::ChunksExactMut<'_, u8> {
        if (self.width, self.height) != (width, height) {
            *self = Self::new(width, height);
        }
        self.bytes.chunks_exact_mut(width.div_ceil(8) as usize)
    }
}

/// A stream of frames of one size, evenly spaced in time. Its memory doesn't grow with its length.
pub trait FrameSource: Send {
    /// The sensor's width and height.
    fn size(&self) -> (u32, u32);

    /// Frames a second.
    fn frame_rate_hz(&self) -> f64;

    /// The number of frames from start to end, if known.
    fn frames(&self) -> Option<u64>;

    /// Puts the next frame into `frame`, which is resized if need be. Gives `false` at the end.
    fn next_into(&mut self, frame: &mut Frame) -> Result<bool>;

    /// Goes back to the start, after which the same frames come again.
    fn rewind(&mut self) -> Result<()>;

    /// What the user should know: data left out, and assumptions made. Complete from the start.
    fn warnings(&self) -> &[String];
}

/// What a recording holds.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Summary {
    /// Pixel spikes.
    pub events: u64,
    /// The sensor's columns.
    pub width: u32,
    /// The sensor's rows.
    pub height: u32,
    /// Whole frames.
    pub frames: u64,
    /// The time of the first spike, with frame 0 at time 0, to the nearest microsecond. `None` with no spikes.
    pub first_us: Option<u64>,
    /// The time of the last spike, likewise.
    pub last_us: Option<u64>,
}

impl Summary {
    /// Reads a source from its start to its end.
    pub fn of(source: &mut dyn FrameSource) -> Result<Self> {
        source.rewind()?;
        let (width, height) = source.size();
        let mut summary = Self { events: 0, width, height, frames: 0, first_us: None, last_us: None };
        let mut frame = Frame::default();
        while source.next_into(&mut frame)? {
            let spikes = frame.spikes();
            if spikes > 0 {
                summary.last_us = Some((summary.frames as f64 * 1e6 / source.frame_rate_hz()).round() as u64);
                summary.first_us = summary.first_us.or(summary.last_us);
            }
            summary.events += spikes;
            summary.frames += 1;
        }
        Ok(summary)
    }
}

/// Refuses a sensor with no pixels, or one too large to allocate for.
pub(crate) fn check_size(width: u32, height: u32) -> Result<()> {
    if width.max(height) <= MAX_SIDE && (1..=MAX_PIXELS).contains(&(u64::from(width) * u64::from(height))) {
        return Ok(());
    }
    let limits = format!("1 to {MAX_SIDE} pixels a side and {MAX_PIXELS} in all");
    Err(Error::new(format!("a size of {width}x{height} is outside the limits of {limits}")))
}

/// Refuses zero, negative numbers, infinity and NaN.
pub(crate) fn check_positive(what: &str, value: f64) -> Result<()> {
    let valid = value.is_finite() && value > 0.0;
    if valid { Ok(()) } else { Err(Error::new(format!("{what} is {value}, and must be a finite number above 0"))) }
}
