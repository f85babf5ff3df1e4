//! A table of high pulses, in pages of 64 whose columns are read sixteen pulses at a time.

use super::payment::Payer;
use crate::simd::{LANES, Lanes, Vector};

/// The pulses that one word has the bits of.
pub(super) const PAGE: usize = u64::BITS as usize;

type Column = [Vector; PAGE / LANES];

/// What is read of a pulse only when it is paid in full.
#[derive(Clone, Copy, Default)]
pub(super) struct Owner {
    /// Its row's place in the group.
    pub row: u32,
    pub bank: u32,
    /// What the pulse has of its core's load.
    pub reserved: u32,
}

#[derive(Clone)]
#[repr(C)]
pub(super) struct Page {
    /// A bit for each place that has a pulse, and for each whose pulse is in the steady charge.
    pub used: u64,
    pub steady: u64,
    /// The lower half of the first cycle on which each pulse is low again.
    pub low_from: Column,
    /// The lower half of its bank's `R`.
    pub fraction: Column,
    pub payers: [Payer; PAGE],
    pub owners: [Owner; PAGE],
}

/// What one period brings the pulses of a page, as sets of places.
#[derive(Default)]
pub(super) struct Outcome {
    /// The pulses that are low after the period.
    pub ending: u64,
    /// Of pulses that are high throughout: those whose rounding carries, and those whose steady unit is rounded up as if it did.
    pub carrying: u64,
    pub rounded_up: u64,
}

impl Page {
    /// What happens in the period of `cycles` that begins on cycle `start`.
    #[inline(always)]
    pub fn in_period<L: Lanes>(&self, start: L, cycles: L) -> Outcome {
        let mut all = Outcome::default();
        for (part, (low_from, fraction)) in self.low_from.iter().zip(&self.fraction).enumerate() {
            let (remaining, fraction) = (L::load(low_from).sub(start), L::load(fraction));
            let in_a_period = fraction.mul(cycles);
            all.ending |= u64::from(!remaining.above(cycles).signs()) << (part * LANES);
            all.carrying |= u64::from(in_a_period.above(fraction.mul(remaining)).signs()) << (part * LANES);
            all.rounded_up |= u64::from(in_a_period.signs()) << (part * LANES);
        }
        all
    }
}

#[derive(Clone, Default)]
pub(super) struct PulseTable {
    /// The pages from `len` on are empty.
    pages: Vec<Page>,
    len: usize,
    /// The page from which room is looked for, until the period ends.
    cursor: usize,
}

impl PulseTable {
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    #[inline(always)]
    pub fn pages(&mut self) -> &mut [Page] {
        &mut self.pages[..self.len]
    }

    /// Takes a free place. Gives its page, and its number in the table.
    #[inline(always)]
    pub fn take_place(&mut self) -> (&mut Page, usize) {
        if self.cursor == self.len || self.pages[self.cursor].used == u64::MAX {
            self.find_room();
        }
        let page = &mut self.pages[self.cursor];
        let at = page.used.trailing_ones() as usize;
        page.used |= page.used + 1;
        (page, self.cursor * PAGE + at)
    }

    /// Moves to a page that has room for many. Filling a few holes in each page would cost a cache miss for each pulse.
    #[inline(never)]
    fn find_room(&mut self) {
        let is_crowded = |page: &&Page| page.used.count_ones() as usize > PAGE * 3 / 4;
        self.cursor += self.pages[self.cursor..self.len].iter().take_while(is_crowded).count();
        self.len = self.len.max(self.cursor + 1);
        if self.len > self.pages.len() {
            let ([low_from, fraction], payers, owners) =
                (Default::default(), [Payer::default(); _], [Owner::default(); _]);
            self.pages.push(Page { used: 0, steady: 0, low_from, fraction, payers, owners });
        }
    }

    /// Drops the empty pages at the end. The table is then filled from its first page again.
    pub fn tidy(&mut self) {
        self.len -= self.pages[..self.len].iter().rev().take_while(|page| page.used == 0).count();
        self.cursor = 0;
    }
}
