//! A router's five sides as plain numbers, and the planes of bytes that hold a tile's registers.

use spikewright_chip::router::Side;

pub(super) const NORTH: usize = Side::North as usize;
pub(super) const EAST: usize = Side::East as usize;
pub(super) const SOUTH: usize = Side::South as usize;
pub(super) const WEST: usize = Side::West as usize;
pub(super) const LOCAL: usize = Side::Local as usize;

/// The byte of requests of an input's oldest packet:
///
/// ```text
/// bit  7     PRESENT: set until the packet is dropped
/// bits 4..0  OUTPUTS: the local, west, south, east and north outputs that it has still to leave by
/// ```
pub(super) const PRESENT: u8 = 0x80;
pub(super) const OUTPUTS: u8 = 0x1F;

/// A byte for each router of a tile.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub(super) struct Plane(pub [u8; 64]);

impl Default for Plane {
    fn default() -> Self {
        Self([0; _])
    }
}

#[inline(always)]
pub(super) const fn opposite(side: usize) -> usize {
    Side::ALL[side].opposite() as usize
}

/// Whether X-then-Y routing ever connects the two.
#[inline(always)]
pub(super) const fn connects(input: usize, output: usize) -> bool {
    output == LOCAL || (input != output && !(matches!(input, NORTH | SOUTH) && matches!(output, EAST | WEST)))
}
