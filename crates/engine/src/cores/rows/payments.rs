//! Lists of *payments*: multiples of a row's levels that are to be added to the incoming charge.
//!
//! The lanes wrap, so a payment can also take charge back. They are exact because a bound keeps each true sum below `2^32`:
//! the whole events' sums are below `2^31`, and so is each core's *load*. A row that would exceed the load is added
//! afterwards, synapse by synapse and saturating.

use super::adders;
use super::layout::Layout;
use super::payment::{List, Lists, Payer};
use super::pieces::Pieces;
use super::row::GroupBank;
use crate::cores::incoming::Incoming;
use crate::cores::slots::Slots;
use crate::simd::{Isa, LANES};

const MOST_LOAD: u64 = i32::MAX as u64;

/// Bounds on what the payments add to any lane of one core.
#[derive(Clone, Copy, Default)]
struct Load {
    /// In this period.
    total: u32,
    /// In each later period, for the pulses that are high.
    lasting: u32,
}

#[derive(Default)]
pub(super) struct Payments {
    /// Those that change only this period's charge, and those that change the steady charge too.
    pub plain: Lists,
    pub with_steady: Lists,
    /// By core.
    loads: Vec<Load>,
    /// The lanes and charges that did not fit the loads.
    excess: Vec<(usize, u32)>,
    pub rows_in_lanes: u64,
    pub scalar_rows: u64,
}

impl Payments {
    pub fn new(cores: usize) -> Self {
        Self { loads: vec![Load::default(); cores], ..Self::default() }
    }

    /// Makes room in a core's load for `charge` in this period and each later one. False if there is none.
    #[inline(always)]
    pub fn reserve(&mut self, core: u32, charge: u64) -> bool {
        let load = &mut self.loads[core as usize];
        let fits = u64::from(load.total) + charge <= MOST_LOAD;
        if fits {
            (load.total, load.lasting) = (load.total + charge as u32, load.lasting + charge as u32);
        }
        fits
    }

    /// Makes room for `charge` in this period alone. False if there is none.
    #[inline(always)]
    pub fn reserve_once(&mut self, core: u32, charge: u64) -> bool {
        let total = &mut self.loads[core as usize].total;
        let fits = u64::from(*total) + charge <= MOST_LOAD;
        *total += if fits { charge as u32 } else { 0 };
        fits
    }

    /// Gives reserved room back, from the next period on.
    #[inline(always)]
    pub fn release(&mut self, core: u32, charge: u32) {
        self.loads[core as usize].lasting -= charge;
    }

    /// Pays a whole pulse of a row.
    #[inline(always)]
    pub fn pay_whole(&mut self, layout: &Layout, bank: &GroupBank, is_off: bool, pieces: &Pieces) {
        let payer = Payer::new(layout, bank, is_off);
        if self.reserve_once(bank.core, u64::from(bank.whole_charge) * u64::from(layout.highest)) {
            self.plain[usize::from(layout.form)].push(payer.pay(bank.whole_charge));
        } else {
            self.pay_one_by_one(layout.form, &payer, bank.whole_charge, pieces);
        }
    }

    /// Pays `unit` for each level outside the lanes, for a row that does not fit its core's load.
    #[cold]
    pub fn pay_one_by_one(&mut self, form: u8, payer: &Payer, unit: u32, pieces: &Pieces) {
        let (one, first, swap) =
            (payer.pay(1), (payer.target as usize & !1) * LANES, (payer.target as usize & 1) * LANES);
        pieces.for_each_level(form, one.pieces(), |lane, level| {
            let charge = (u64::from(level) * u64::from(one.amount) * u64::from(unit)).try_into().unwrap_or(u32::MAX);
            self.excess.extend((charge > 0).then_some((first + (lane ^ swap), charge)));
        });
        self.scalar_rows += 1;
    }

    /// Adds all that has been listed.
    pub fn flush(&mut self, isa: Isa, pieces: &Pieces, incoming: &mut Incoming) {
        let count: usize = self.plain.iter().chain(&self.with_steady).map(|list| list.as_slice().len()).sum();
        if count > 0 {
            adders::add(isa, &self.plain, &self.with_steady, pieces, incoming);
            self.plain.iter_mut().chain(&mut self.with_steady).for_each(List::clear);
            self.rows_in_lanes += count as u64;
        }
    }

    /// Ends the period, after the last flush: adds the steady charge if there is any, and then what did not fit the loads.
    pub fn finish(&mut self, isa: Isa, has_steady: bool, slots: &Slots, incoming: &mut Incoming) {
        if has_steady {
            let busy = self.loads.iter().enumerate().filter(|(_, load)| load.lasting > 0);
            busy.for_each(|(core, _)| adders::add_steady(isa, slots.blocks(core), incoming));
        }
        let most = self.loads.iter_mut().map(|load| std::mem::replace(&mut load.total, load.lasting)).fold(0, u32::max);
        incoming.most_charge += most;
        incoming.is_used = incoming.is_used.map(|is_used| is_used || most > 0);
        self.excess.drain(..).for_each(|(lane, charge)| incoming.receive(lane, charge));
    }
}
