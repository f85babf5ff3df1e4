//! The outputs that a packet asks for, in every router of a tile at once.
//!
//! The rule is `leaves_by`, less the tests that the packet's way to the input has passed.

use spikewright_chip::{Geometry, Position};

use super::flit::{self, COLUMNS, LAST_COLUMN, LAST_ROW, MOST_BYTES, ROWS};
use super::sides::{EAST, LOCAL, NORTH, PRESENT, Plane, SOUTH, WEST, connects};
use crate::simd::{Bytes, unrolled};

/// Where the routers of a tile are. Each pair is for columns and rows.
#[derive(Clone, Default)]
pub(super) struct Positions {
    position: [Plane; 2],
    /// The bits that a position takes in a short flit, and their mask in every lane.
    position_bits: [u32; 2],
    position_masks: [Plane; 2],
    /// On a small mesh: the bit of the router's own line, and by side those of the lines beyond it.
    own_lines: [Plane; 2],
    lines_beyond: [Plane; 4],
}

impl Positions {
    pub fn new(geometry: &Geometry) -> Self {
        let position_bits = flit::position_bits(geometry);
        let position_masks = position_bits.map(|bits| Plane([!(u8::MAX << bits); _]));
        Self { position_bits, position_masks, ..Self::default() }
    }

    pub fn set(&mut self, lane: usize, at: Position) {
        for (axis, (line, [before, after])) in [(at.x, [WEST, EAST]), (at.y, [NORTH, SOUTH])].into_iter().enumerate() {
            let own = 1 << (line % 8);
            (self.position[axis].0[lane], self.own_lines[axis].0[lane]) = (line, own);
            (self.lines_beyond[before].0[lane], self.lines_beyond[after].0[lane]) = (own - 1, !(own | (own - 1)));
        }
    }

    /// The requests of a packet in `INPUT`.
    #[inline(always)]
    pub fn requests<B: Bytes, const BYTES: usize, const SMALL: bool, const INPUT: usize>(
        &self,
        flit: &[B; MOST_BYTES],
    ) -> B {
        let View { in_column, in_row, goes_on } =
            if SMALL { self.view_of_lines(flit) } else { self.view::<B, BYTES, INPUT>(flit) };
        let mut wants = [B::splat(1 << LOCAL).only(in_row); 5];
        unrolled!(OUTPUT in [NORTH, EAST, SOUTH, WEST] {
            wants[OUTPUT] = B::splat(u8::from(connects(INPUT, OUTPUT)) << OUTPUT).only(goes_on[OUTPUT]);
        });
        let here = wants[LOCAL].or(wants[NORTH]).or(wants[SOUTH]);
        let here = if matches!(INPUT, NORTH | SOUTH) { here } else { here.only(in_column) };
        here.or(wants[EAST].or(wants[WEST]).or(B::splat(PRESENT)))
    }

    #[inline(always)]
    fn view_of_lines<B: Bytes>(&self, flit: &[B; MOST_BYTES]) -> View<B> {
        let ([columns, rows], [north, east, south, west]) = (&self.own_lines, &self.lines_beyond);
        View {
            in_column: flit[COLUMNS].meets(B::load(&columns.0)),
            in_row: flit[ROWS].meets(B::load(&rows.0)),
            goes_on: [
                flit[ROWS].meets(B::load(&north.0)),
                flit[COLUMNS].meets(B::load(&east.0)),
                flit[ROWS].meets(B::load(&south.0)),
                flit[COLUMNS].meets(B::load(&west.0)),
            ],
        }
    }

    #[inline(always)]
    fn view<B: Bytes, const BYTES: usize, const INPUT: usize>(&self, flit: &[B; MOST_BYTES]) -> View<B> {
        let (zero, below_zero) = (B::splat(0), B::splat(u8::MAX));
        let (to_north, to_south) = self.distances::<B, BYTES>(1, [flit[ROWS], flit[LAST_ROW]]);
        let (to_west, to_east) = self.distances::<B, BYTES>(0, [flit[COLUMNS], flit[LAST_COLUMN]]);
        let (in_column, in_row) = match INPUT {
            NORTH => (zero, to_north),
            SOUTH => (zero, to_south),
            EAST => (to_east, to_north.or(to_south)),
            WEST => (to_west, to_north.or(to_south)),
            _ => (to_west.or(to_east), to_north.or(to_south)),
        };
        View {
            in_column: in_column.greater(below_zero),
            in_row: in_row.greater(below_zero),
            goes_on: [to_north.greater(zero), to_east.greater(zero), to_south.greater(zero), to_west.greater(zero)],
        }
    }

    /// How far the router is past the first of a rectangle's columns or rows, and how far short of the last.
    #[inline(always)]
    fn distances<B: Bytes, const BYTES: usize>(&self, axis: usize, [first, last]: [B; 2]) -> (B, B) {
        let at = B::load(&self.position[axis].0);
        if BYTES == MOST_BYTES {
            return (at.sub(first), last.sub(at));
        }
        let position = first.and(B::load(&self.position_masks[axis].0));
        let past_first = at.sub(position);
        (past_first, first.sub(position).shr(self.position_bits[axis]).sub(past_first))
    }
}

/// A rectangle, as a router sees it.
struct View<B: Bytes> {
    in_column: B::Mask,
    in_row: B::Mask,
    /// By side: whether it reaches beyond the router.
    goes_on: [B::Mask; 4],
}
