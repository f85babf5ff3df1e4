//! What the mesh moves of a packet: a number, and as much of the rectangle as the routers need.
//!
//! Each byte costs time in every slot of every FIFO, so the mesh uses the shortest [`Format`] that will do.

use spikewright_chip::{Geometry, Image, Rectangle};

use crate::simd::{Isa, Simd};

/// The places of a flit's bytes. A format has the first few:
///
/// ```text
/// byte 0  NUMBER       bits 7..0 of the packet's number                          NumberOnly ends here
/// byte 1  ROWS         on a small mesh, a bit for each row of the rectangle;
///                      on a large one, (rows - 1) << bits of a position | first row;
///                      in a full flit, the first row
/// byte 2  COLUMNS      the columns, in the same way                              Short ends here
/// byte 3  NUMBER       bits 15..8                                                Medium ends here
/// byte 4  NUMBER       bits 23..16
/// byte 5  LAST_ROW
/// byte 6  LAST_COLUMN                                                            Full ends here
/// ```
pub(super) const NUMBER: [usize; 3] = [0, 3, 4];
pub(super) const ROWS: usize = 1;
pub(super) const COLUMNS: usize = 2;
pub(super) const LAST_ROW: usize = 5;
pub(super) const LAST_COLUMN: usize = 6;
pub(super) const MOST_BYTES: usize = 7;

/// The value of each format is its number of bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Format {
    /// For a small mesh whose routes all have the same rectangle.
    NumberOnly = 1,
    /// For any other small mesh, while it holds few packets.
    Short = 3,
    /// For rectangles whose sizes fit the bits that their positions leave: any up to 16x16 cores, and 4x4 on 64x64.
    Medium = 4,
    Full = 7,
}

impl Format {
    /// The shortest format that can carry the image's rectangles, among those whose loops are compiled for `isa`.
    pub fn least(image: &Image, isa: Isa) -> Self {
        let ([x_bits, y_bits], rectangles) = (position_bits(&image.geometry), &image.routes.rectangles);
        let fits = |first: u8, last: u8, bits: u32| last - first <= u8::MAX >> bits;
        if !rectangles.iter().all(|to| fits(to.west, to.east, x_bits) && fits(to.north, to.south, y_bits)) {
            Self::Full
        } else if !is_small(&image.geometry) || isa.simd() == Simd::Portable {
            Self::Medium
        } else if rectangles.iter().all(|&to| to == rectangles[0]) {
            Self::NumberOnly
        } else {
            Self::Short
        }
    }

    /// How many packets the format can tell apart. `Full` has more than twice what the largest mesh holds.
    #[inline(always)]
    pub fn numbers(self) -> usize {
        1 << (8 * NUMBER.iter().filter(|&&place| place < self as usize).count())
    }

    /// The shortest format from this one on that has `numbers`.
    pub fn with(self, numbers: usize) -> Self {
        let fits = |format: &Self| *format >= self && format.numbers() >= numbers;
        [self, Self::Medium].into_iter().find(fits).unwrap_or(Self::Full)
    }
}

/// The bits of a column's number, and of a row's.
pub(super) fn position_bits(geometry: &Geometry) -> [u32; 2] {
    [geometry.width, geometry.height].map(|side| side.next_power_of_two().ilog2())
}

/// Whether a byte has a bit for each column and row, and links take one cycle.
pub(super) fn is_small(geometry: &Geometry) -> bool {
    geometry.width.max(geometry.height) <= 8 && geometry.link_latency == 1
}

/// The rows and the columns of a short flit. They mean nothing if the rectangle doesn't fit one.
pub(super) fn pack(to: Rectangle, geometry: &Geometry) -> [u8; 2] {
    let [x_bits, y_bits] = position_bits(geometry);
    [(to.north, to.south, y_bits), (to.west, to.east, x_bits)].map(|(first, last, bits)| match is_small(geometry) {
        true => u8::MAX << first & u8::MAX >> (7 - last),
        false => (last - first) << bits | first,
    })
}

/// A flit in the format of `bytes` bytes. Only the longest asks for the rectangle.
#[inline(always)]
pub(super) fn encode(bytes: usize, number: usize, packed: [u8; 2], to: impl FnOnce() -> Rectangle) -> [u8; MOST_BYTES] {
    let mut flit = [0; MOST_BYTES];
    for (byte, place) in NUMBER.into_iter().enumerate() {
        flit[place] = (number >> (8 * byte)) as u8;
    }
    [flit[ROWS], flit[COLUMNS]] = packed;
    if bytes == MOST_BYTES {
        Rectangle { north: flit[ROWS], west: flit[COLUMNS], south: flit[LAST_ROW], east: flit[LAST_COLUMN] } = to();
    }
    flit
}

/// The number of a packet, given a flit of `bytes` bytes that `byte` reads.
/// The flit has the lowest bits of the number, which is `first` or later.
#[inline(always)]
pub(super) fn number(bytes: usize, first: usize, byte: impl Fn(usize, usize) -> u8) -> usize {
    let places = NUMBER.into_iter().enumerate().filter(|&(_, place)| place < bytes);
    let (number, mask) = places.rev().fold((0, 0), |(number, mask), (order, place)| {
        (number << 8 | usize::from(byte(order, place)), mask << 8 | 0xFF)
    });
    first + (usize::wrapping_sub(number, first) & mask)
}
