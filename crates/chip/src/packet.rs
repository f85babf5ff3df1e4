//! The single-flit address event that the mesh carries.

use crate::{Address, Cycle, Polarity, Position};

/// The cores that one packet goes to. All four bounds are inclusive.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Rectangle {
    /// The first column.
    pub west: u8,
    /// The last column.
    pub east: u8,
    /// The first row.
    pub north: u8,
    /// The last row.
    pub south: u8,
}

impl Rectangle {
    /// The rectangle of one core.
    pub fn single(at: Position) -> Self {
        Self { west: at.x, east: at.x, north: at.y, south: at.y }
    }

    /// The number of columns.
    #[inline]
    pub fn width(self) -> usize {
        usize::from(self.east - self.west) + 1
    }

    /// The number of cores, each of which gets one copy of the packet.
    #[inline]
    pub fn area(self) -> usize {
        self.width() * (usize::from(self.south - self.north) + 1)
    }

    /// Whether the core at `at` gets a copy.
    pub fn contains(self, at: Position) -> bool {
        (self.west..=self.east).contains(&at.x) && (self.north..=self.south).contains(&at.y)
    }

    /// Whether the two share a core.
    pub fn overlaps(self, other: Self) -> bool {
        self.west <= other.east && other.west <= self.east && self.north <= other.south && other.north <= self.south
    }

    /// The cores, row by row.
    pub fn positions(self) -> impl Iterator<Item = Position> {
        (self.north..=self.south).flat_map(move |y| (self.west..=self.east).map(move |x| Position { x, y }))
    }

    /// The row of the west edge on which the input port injects a packet for these cores.
    #[inline]
    pub fn entry_row(self) -> u8 {
        self.north.midpoint(self.south)
    }
}

/// An address event on its way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Packet {
    /// Who fired.
    pub source: Address,
    /// `Off` only from a binary source.
    pub polarity: Polarity,
    /// Where it goes.
    pub destination: Rectangle,
    /// The cycle of the spike. Only the counters read it; it is not among the packet's bits.
    pub born: Cycle,
}
