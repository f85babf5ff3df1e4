//! The layout of a spike camera's frames in a `.dat` file.

use crate::shared::frame::{check_positive, check_size};
use crate::{Error, Result};

/// The sensors of spike cameras, the commonest first.
pub(crate) const USUAL_SIZES: [(u32, u32); 3] = [(400, 250), (800, 500), (1000, 1000)];

/// What a `.dat` file doesn't say about itself.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct DatOptions {
    /// The sensor's columns: 400 by default.
    pub width: u32,
    /// The sensor's rows: 250 by default.
    pub height: u32,
    /// Frames a second: 20,000 by default.
    pub frame_rate_hz: f64,
    /// The file stores the bottom row first, as cameras do. On by default.
    pub flip: bool,
    /// Bits after each stored row that are no pixels: 16 in the 416-wide layout, and 0 by default.
    pub row_padding: u32,
}

impl Default for DatOptions {
    fn default() -> Self {
        Self { width: 400, height: 250, frame_rate_hz: 20_000.0, flip: true, row_padding: 0 }
    }
}

impl DatOptions {
    pub(crate) fn check(&self) -> Result<()> {
        check_size(self.width, self.height)?;
        if self.row_padding > 1024 {
            return Err(Error::new(format!("the row padding is {} bits, and the limit is 1024", self.row_padding)));
        }
        check_positive("the frame rate", self.frame_rate_hz)
    }

    pub(crate) fn row_bits(&self) -> usize {
        (self.width + self.row_padding) as usize
    }

    pub(crate) fn frame_bits(&self) -> usize {
        self.row_bits() * self.height as usize
    }

    /// Every frame starts on a new byte.
    pub(crate) fn frame_bytes(&self) -> usize {
        self.frame_bits().div_ceil(8)
    }

    /// The bit of a stored frame at which an upright row starts.
    pub(crate) fn row_start(&self, y: usize) -> usize {
        self.row_bits() * if self.flip { self.height as usize - 1 - y } else { y }
    }
}
