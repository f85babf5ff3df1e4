//! The packets that a tile's cores have got, until their FIFOs take them.
//!
//! A cycle writes a whole row, with no work for each packet. A core's FIFO then reads its own column.

use super::flit::{self, NUMBER};
use super::routers::Slot;
use super::sides::Plane;
use crate::simd::Bytes;

/// A column's rows are the bits of a word.
const ROWS: usize = u64::BITS as usize;

#[derive(Clone)]
pub(super) struct Arrivals {
    /// The bytes of the flits' numbers.
    numbers: [[Plane; ROWS]; NUMBER.len()],
    /// For each row the cores that got a packet, and its cycle from the period's start.
    cores: [u64; ROWS],
    cycles: [u32; ROWS],
    rows: usize,
    /// For each core, a number of packets that can't overfill its FIFO. It is at least one.
    pub room: Plane,
}

/// A core's arrivals, oldest first.
pub(super) struct Column<'a> {
    arrivals: &'a Arrivals,
    lane: usize,
    rows: u64,
    first_number: usize,
}

impl Column<'_> {
    #[inline(always)]
    pub fn len(&self) -> usize {
        self.rows.count_ones() as usize
    }

    /// Takes the oldest, and gives its packet and its cycle.
    #[inline(always)]
    pub fn pop<const BYTES: usize>(&mut self) -> (usize, u32) {
        let (row, lane) = (self.rows.trailing_zeros() as usize % ROWS, self.lane % 64);
        self.rows &= self.rows.wrapping_sub(1);
        (
            flit::number(BYTES, self.first_number, |byte, _| self.arrivals.numbers[byte][row].0[lane]),
            self.arrivals.cycles[row],
        )
    }
}

impl Arrivals {
    pub fn new() -> Self {
        Self { numbers: [[Plane::default(); _]; _], cores: [0; _], cycles: [0; _], rows: 0, room: Plane([1; _]) }
    }

    /// Notes the flits that `cores` get on a cycle. Gives those that have no more room, and must be given some.
    #[inline(always)]
    pub fn note<B: Bytes, const BYTES: usize>(&mut self, flits: &Slot, cores: u64, cycle: u32) -> u64 {
        let row = self.rows % ROWS;
        for (numbers, place) in self.numbers.iter_mut().zip(NUMBER) {
            if place < BYTES {
                B::load(&flits[place].0).store(&mut numbers[row].0);
            }
        }
        (self.cores[row], self.cycles[row], self.rows) = (cores, cycle, row + usize::from(cores != 0));
        let room = B::load(&self.room.0).sub(B::splat(1).only(B::mask(cores)));
        room.store(&mut self.room.0);
        B::bits(room.is(0))
    }

    #[inline(always)]
    pub fn is_full(&self) -> bool {
        self.rows == ROWS
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.rows == 0
    }

    /// Gives the cores that have got any packet, and for each of the first `lanes` its rows. There must be a row.
    #[inline(always)]
    pub fn columns<B: Bytes>(&self, lanes: usize) -> (u64, [u64; 64]) {
        let (mut columns, mut any, rows) = ([0; 64], 0, u64::MAX >> (ROWS - self.rows));
        for (group, columns) in columns.as_chunks_mut::<8>().0.iter_mut().enumerate().take(lanes.div_ceil(8)) {
            let mut bytes = [0_u8; ROWS];
            for (byte, cores) in bytes.iter_mut().zip(&self.cores) {
                *byte = (cores >> (8 * group)) as u8;
            }
            for (bit, column) in columns.iter_mut().enumerate() {
                for first in (0..ROWS).step_by(B::LEN) {
                    *column |= B::bits(B::load(&bytes[first..]).has(1 << bit)) << first & rows;
                }
                any |= u64::from(*column != 0) << (8 * group + bit);
            }
        }
        (any, columns)
    }

    /// No packet in the column is before `first_number`.
    #[inline(always)]
    pub fn column(&self, lane: usize, rows: u64, first_number: usize) -> Column<'_> {
        Column { arrivals: self, lane, rows, first_number }
    }

    pub fn clear(&mut self) {
        self.rows = 0;
    }
}
