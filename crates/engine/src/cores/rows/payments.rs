//! Lists of *payments*: multiples of a row's levels that are to be added to the incoming charge.
//!
//! The lanes wrap, so a payment can also take charge back. They are exact because a bound keeps each true sum below `2^32`:
//! the whole events' sums are below `2^31`, and so is each core's *load*. A row that would exceed the load is *oversized*.
//! It is added afterwards, saturating: in lanes too, unless it can change or its own charge is too large for them.

use super::adders;
use super::layout::{EDITABLE, Layout};
use super::payment::{Lists, Payer};
use super::pieces::Pieces;
use super::row::GroupBank;
use crate::cores::incoming::Incoming;
use crate::cores::slots::Slots;
use crate::simd::{Isa, LANES};

const MOST_LOAD: u64 = i32::MAX as u64;
/// The most that a saturating payment may add to a lane. Four masks are summed before they are added.
const MOST_IN_LANES: u64 = u32::MAX as u64 / 4;

/// Bounds on what the payments add to any lane of one core.
#[derive(Clone, Copy, Default)]
struct Load {
    /// In this period.
    total: u32,
    /// In each later period, for the pulses that are high.
    lasting: u32,
}

#[derive(Clone, Default)]
pub(super) struct Payments {
    /// The payments that change this period's charge, and those that change the steady charge.
    pub plain: Lists,
    pub steady: Lists,
    /// The payments of oversized rows.
    saturating: Lists,
    /// By core.
    loads: Vec<Load>,
    /// The lanes and charges of the oversized rows that are not added in lanes.
    excess: Vec<(usize, u32)>,
    pub rows_in_lanes: u64,
    pub scalar_rows: u64,
}

impl Payments {
    pub fn new(cores: usize) -> Self {
        Self { loads: vec![Load::default(); cores], ..Self::default() }
    }

    /// Makes room in a core's load for `charge` in this period, and in each later one if it `is_lasting`. False if there is none.
    #[inline(always)]
    pub fn reserve(&mut self, core: u32, charge: u64, is_lasting: bool) -> bool {
        let load = &mut self.loads[core as usize];
        let fits = u64::from(load.total) + charge <= MOST_LOAD;
        let taken = if fits { charge as u32 } else { 0 };
        (load.total, load.lasting) = (load.total + taken, load.lasting + if is_lasting { taken } else { 0 });
        fits
    }

    /// Gives reserved room back, from the next period on.
    #[inline(always)]
    pub fn release(&mut self, core: u32, charge: u32) {
        self.loads[core as usize].lasting -= charge;
    }

    /// Pays `unit` for each level of a row. That cannot be taken back, since the row may be oversized.
    #[inline(always)]
    pub fn pay(&mut self, layout: &Layout, bank: &GroupBank, is_off: bool, unit: u32, pieces: &Pieces) {
        let (payer, most) = (Payer::new(layout, bank, is_off), u64::from(unit) * u64::from(layout.highest));
        if self.reserve(bank.core, most, false) {
            self.plain.of(layout.kind).push(payer.pay(unit));
        } else if layout.form != EDITABLE && most <= MOST_IN_LANES {
            // These payments wait for the end of the period, by when an editable row may have other levels.
            self.saturating.of(layout.kind).push(payer.pay(unit));
        } else {
            self.pay_one_by_one(layout.form, &payer, unit, pieces);
        }
    }

    #[inline(never)]
    fn pay_one_by_one(&mut self, form: u8, payer: &Payer, unit: u32, pieces: &Pieces) {
        let one = payer.pay(1);
        let (first, swap) = ((one.target as usize & !1) * LANES, (one.target as usize & 1) * LANES);
        pieces.for_each_level(form, one.pieces(), |lane, level| {
            let charge = (u64::from(level) * u64::from(one.amount) * u64::from(unit)).try_into().unwrap_or(u32::MAX);
            self.excess.extend((charge > 0).then_some((first + (lane ^ swap), charge)));
        });
        self.scalar_rows += 1;
    }

    /// Adds all that has been listed, but for the oversized rows.
    pub fn flush(&mut self, isa: Isa, pieces: &Pieces, incoming: &mut Incoming) {
        self.rows_in_lanes += adders::add::<false>(isa, &mut self.plain, pieces, &mut incoming.charges);
        adders::add::<false>(isa, &mut self.steady, pieces, &mut incoming.steady);
    }

    /// Ends the period, after the last flush: adds the steady charge if there is any, and then what did not fit the loads.
    pub fn finish(&mut self, isa: Isa, has_steady: bool, slots: &Slots, pieces: &Pieces, incoming: &mut Incoming) {
        if has_steady {
            let busy = self.loads.iter().enumerate().filter(|(_, load)| load.lasting > 0);
            busy.flat_map(|(core, _)| slots.charged(core)).for_each(|blocks| adders::add_steady(isa, blocks, incoming));
        }
        let loads = self.loads.iter_mut().map(|load| std::mem::replace(&mut load.total, load.lasting));
        let has_load = loads.fold(0, u32::max) > 0;
        let saturating = adders::add::<true>(isa, &mut self.saturating, pieces, &mut incoming.charges);
        self.rows_in_lanes += saturating;
        if has_load || saturating > 0 {
            (incoming.charge_bits, incoming.is_used) = (u32::MAX, [true; 2]);
        }
        self.excess.drain(..).for_each(|(lane, charge)| incoming.receive(lane, charge));
    }
}
