//! The *steady* rows, whose pulses are high for the whole of this period and more.
//!
//! With `r` cycles to go, a period of `P` cycles delivers `C(r) - C(r - P)`, where `C(r) = (R r) >> 32`.
//! That is `q + carry`, with `(q, f) = divmod(R P, 2^32)` and `carry = (R r mod 2^32) < f`. So a row is added once to a
//! steady charge that every tick takes, and is visited only in the periods in which it has a carry.
//! If most periods have one, the steady charge has `q + 1` and the other periods take one back.

use super::payments::Payments;
use super::row::{GroupBank, Layout};
use crate::simd::{Isa, Kernel, LANES, Lanes, Vector, ones};

/// The entries that one word has the bits of.
const PAGE: usize = u64::BITS as usize;

/// What the steady charge holds of a bank's row for a level of one: `R P / 2^32`, rounded to the nearest.
/// The pulse must be longer than the period, so that the product fits.
#[inline(always)]
pub(super) fn steady_unit(bank: &GroupBank, tick_cycles: u32) -> u32 {
    let product = bank.registers.reference.to_bits() * u64::from(tick_cycles);
    ((product >> 32) as u32).saturating_add(product as u32 >> 31)
}

#[derive(Clone, Copy, Default)]
struct Entry {
    layout: Layout,
    /// As a payment has it.
    target: u32,
    /// 1 or -1.
    correction: u32,
    row: u32,
}

/// What is read of 64 entries in every period.
#[derive(Clone, Default)]
struct Page {
    /// An entry is due a correction when taking its step from its phase borrows.
    phases: [Vector; PAGE / LANES],
    steps: [Vector; PAGE / LANES],
    /// The cycles that its pulse is still high as the next period begins.
    remaining: [Vector; PAGE / LANES],
    used: u64,
}

#[derive(Default)]
pub(super) struct Steady {
    pages: Vec<Page>,
    entries: Vec<[Entry; PAGE]>,
    /// No page before this one has a free entry.
    first_free: usize,
    /// The periods that rows have spent here.
    pub row_periods: u64,
}

impl Steady {
    pub fn is_empty(&self) -> bool {
        self.pages.is_empty()
    }

    /// Adds a row whose pulse stays high for `remaining` cycles after this period, and gives its entry.
    #[inline(always)]
    pub fn insert(
        &mut self,
        row: u32,
        layout: Layout,
        target: u32,
        bank: &GroupBank,
        remaining: u32,
        tick_cycles: u32,
    ) -> u32 {
        while self.pages.get(self.first_free).is_some_and(|page| page.used == u64::MAX) {
            self.first_free += 1;
        }
        if self.first_free == self.pages.len() {
            self.pages.push(Page::default());
            self.entries.push([Entry::default(); _]);
        }
        let fraction = bank.registers.reference.to_bits() as u32;
        let (phase, step) = (fraction.wrapping_mul(remaining), fraction.wrapping_mul(tick_cycles));
        // `phase >= step` is `!phase < -step`, so the periods without a carry are found as the others are.
        let (phase, step, correction) =
            if step >> 31 == 0 { (phase, step, 1) } else { (!phase, step.wrapping_neg(), u32::MAX) };
        let page = &mut self.pages[self.first_free];
        let at = page.used.trailing_ones() as usize % PAGE;
        page.used |= 1 << at;
        for (lanes, value) in [(&mut page.phases, phase), (&mut page.steps, step), (&mut page.remaining, remaining)] {
            Vector::flatten_mut(lanes)[at] = value;
        }
        self.entries[self.first_free][at] = Entry { layout, target, correction, row };
        (self.first_free * PAGE + at) as u32
    }

    #[inline(always)]
    pub fn remove(&mut self, entry: u32) {
        let page = entry as usize / PAGE;
        self.pages[page].used &= !(1 << (entry as usize % PAGE));
        self.first_free = self.first_free.min(page);
    }

    /// Runs one period. Lists the corrections that are due, and appends the rows whose pulses end in it. Those are to be removed.
    pub fn advance(&mut self, isa: Isa, tick_cycles: u32, payments: &mut Payments, ending: &mut Vec<u32>) {
        while self.pages.pop_if(|page| page.used == 0).is_some() {
            self.entries.pop();
        }
        self.first_free = self.first_free.min(self.pages.len());
        if !self.is_empty() {
            isa.run(Advance { steady: self, tick_cycles, ending }, payments);
        }
    }
}

struct Advance<'a> {
    steady: &'a mut Steady,
    tick_cycles: u32,
    ending: &'a mut Vec<u32>,
}

impl Kernel for Advance<'_> {
    type Subject = Payments;

    #[inline(always)]
    fn run<L: Lanes>(self, payments: &mut Payments) {
        let (Steady { pages, entries, row_periods, .. }, period) = (self.steady, L::splat(self.tick_cycles as i32));
        for (page, entries) in pages.iter_mut().zip(entries) {
            let (mut stays, mut borrows) = (0, 0);
            for part in 0..PAGE / LANES {
                let (phase, step, remaining) =
                    (L::load(&page.phases[part]), L::load(&page.steps[part]), L::load(&page.remaining[part]));
                stays |= u64::from(remaining.above(period).signs()) << (part * LANES);
                borrows |= u64::from(step.above(phase).signs()) << (part * LANES);
                (page.phases[part], page.remaining[part]) = (phase.sub(step).store(), remaining.sub(period).store());
            }
            *row_periods += u64::from((page.used & stays).count_ones());
            for at in ones(page.used & stays & borrows) {
                let Entry { layout, target, correction, .. } = &entries[at % PAGE];
                payments.adjust(layout, *target, *correction);
            }
            for at in ones(page.used & !stays) {
                self.ending.push(entries[at % PAGE].row);
            }
        }
    }
}
