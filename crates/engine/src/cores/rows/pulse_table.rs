//! A table of high pulses, in pages of 64 whose columns are read sixteen pulses at a time.

use super::payment::Payer;
use crate::simd::{LANES, Vector};

/// The pulses that one word has the bits of.
pub(super) const PAGE: usize = u64::BITS as usize;

pub(super) type Column = [Vector; PAGE / LANES];

/// What is read of a pulse only when it ends.
#[derive(Clone, Copy, Default)]
pub(super) struct Owner {
    pub bank: u32,
    /// What the pulse has of its core's load. For an oversized row, its highest level.
    pub reserved: u32,
}

#[repr(C)]
pub(super) struct Page {
    /// A bit for each place that has a pulse, and for each whose pulse is in the steady charge.
    pub used: u64,
    pub joined: u64,
    pub owed: Column,
    /// The cycles that the pulse has left after the next tick.
    pub remaining: Column,
    /// The two halves of its bank's `R`.
    pub whole: Column,
    pub fraction: Column,
    /// Each pulse's bank's steady unit.
    pub steady: Column,
    pub payers: [Payer; PAGE],
    pub owners: [Owner; PAGE],
}

#[derive(Default)]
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

    #[inline(never)]
    fn find_room(&mut self) {
        self.cursor += self.pages[self.cursor..self.len].iter().take_while(|page| page.used == u64::MAX).count();
        self.len = self.len.max(self.cursor + 1);
        if self.len > self.pages.len() {
            let [owed, remaining, whole, fraction, steady] = Default::default();
            let (payers, owners) = ([Payer::default(); _], [Owner::default(); _]);
            self.pages.push(Page { used: 0, joined: 0, owed, remaining, whole, fraction, steady, payers, owners });
        }
    }

    /// Drops the empty pages at the end. The next period fills the table from its first page.
    pub fn end_period(&mut self) {
        self.len -= self.pages[..self.len].iter().rev().take_while(|page| page.used == 0).count();
        self.cursor = 0;
    }
}
