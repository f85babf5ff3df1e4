//! What the mesh moves of a packet: a number, and as much of the rectangle as the routers need.
//!
//! Each byte costs time in every slot of every FIFO, so the mesh uses the shortest [`Format`] that will do.

use spikewright_chip::{Address, Image, Rectangle};

use crate::plan::origin;

/// The places of a flit's bytes. A format has the first few.
pub(super) const NUMBER: [usize; 3] = [0, 3, 4];
/// The first row. In a short format, the first and the last, each modulo 16.
pub(super) const ROWS: usize = 1;
pub(super) const COLUMNS: usize = 2;
pub(super) const LAST_ROW: usize = 5;
pub(super) const LAST_COLUMN: usize = 6;
pub(super) const MOST_BYTES: usize = 7;

/// Its value is its number of bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Format {
    /// For a chip whose routes all have the same rectangle.
    Bare = 1,
    /// For one whose routes each stay within 8 rows and 8 columns, so that 4-bit differences have the right sign.
    Short = 3,
    /// The same, with more numbers.
    Crowded = 4,
    Full = 7,
}

impl Format {
    /// The shortest that can carry the image's rectangles.
    pub fn least(image: &Image) -> Self {
        let is_short = |source: Address| {
            image.routes.of(source).iter().all(|&to| {
                let from = origin(image, source, to);
                to.east.max(from.x) - to.west.min(from.x) < 8 && to.south.max(from.y) - to.north.min(from.y) < 8
            })
        };
        let rectangles = &image.routes.rectangles;
        if !(0..image.routes.ends.len() as u32).map(Address).all(is_short) {
            Self::Full
        } else if rectangles.iter().all(|&to| to == rectangles[0]) {
            Self::Bare
        } else {
            Self::Short
        }
    }

    /// How many packets it can tell apart. `Full` has more than twice what the largest mesh holds.
    #[inline(always)]
    pub fn numbers(self) -> usize {
        1 << (8 * NUMBER.iter().filter(|&&place| place < self as usize).count())
    }

    /// The shortest from this one on that has `numbers`.
    pub fn with(self, numbers: usize) -> Self {
        let fits = |format: &Self| *format >= self && format.numbers() >= numbers;
        [self, Self::Crowded].into_iter().find(fits).unwrap_or(Self::Full)
    }
}

/// A flit in the format of `bytes` bytes.
#[inline(always)]
pub(super) fn encode(bytes: usize, number: usize, to: Rectangle) -> [u8; MOST_BYTES] {
    let mut flit = [0; MOST_BYTES];
    for (byte, place) in NUMBER.into_iter().enumerate() {
        flit[place] = (number >> (8 * byte)) as u8;
    }
    let pair = |first: u8, last: u8| if bytes == MOST_BYTES { first } else { first << 4 | last & 0xF };
    (flit[ROWS], flit[COLUMNS]) = (pair(to.north, to.south), pair(to.west, to.east));
    (flit[LAST_ROW], flit[LAST_COLUMN]) = (to.south, to.east);
    flit
}

/// The number of a flit of `bytes` bytes, which `byte` reads.
#[inline(always)]
pub(super) fn number(bytes: usize, byte: impl Fn(usize) -> u8) -> u32 {
    NUMBER.into_iter().rev().fold(0, |number, place| number << 8 | if place < bytes { byte(place).into() } else { 0 })
}
