//! The pulses that are high, worked out period by period and sixteen at a time.
//!
//! With `C(r) = (R r) >> 32` the charge of a pulse's last `r` cycles, a new pulse owes `C(W)`. A trigger that stretches it
//! with `r` cycles left adds `C(W) - C(r)`. At each tick, with `r` cycles left, it pays `owed - C(r)` and then owes `C(r)`.
//!
//! For a period in which it is high throughout, that payment is one of two neighbouring integers. So a long pulse puts
//! the more frequent one into a *steady* charge, which every tick takes, and its row is visited only when it pays the other.

use spikewright_chip::Cycle;

use super::circuits::Circuits;
use super::layout::{EDITABLE, FORMS, TABLES_PER_FORM};
use super::learning::Edge;
use super::payment::Payer;
use super::payments::Payments;
use super::pulse_table::{Column, Owner, PAGE, Page, PulseTable};
use super::row::{GroupBank, Row};
use crate::simd::{Kernel, LANES, Lanes, Vector, ones, prefetch_all};

/// The first table of oversized rows, which don't fit their cores' loads. Each form has one for each of its usual tables.
const OVERSIZED: usize = FORMS * TABLES_PER_FORM;

pub(super) struct Pulses {
    tables: [PulseTable; 2 * OVERSIZED],
    /// A bit for each table that is not empty: the usual ones, and the oversized.
    in_use: [u64; 2],
    tick_cycles: u32,
    /// Whether any pulse is in the steady charge.
    pub has_steady: bool,
    /// The periods in which a row was high and was not visited.
    pub steady_rows: u64,
}

impl Pulses {
    pub fn new(tick_cycles: u32) -> Self {
        Self {
            tables: std::array::from_fn(|_| PulseTable::default()),
            in_use: [0; 2],
            tick_cycles,
            has_steady: false,
            steady_rows: 0,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.in_use == [0; 2]
    }

    /// Takes on a row's pulse, which owes `owed` in the period that ends on cycle `end`.
    #[inline(always)]
    pub fn raise(&mut self, row: &mut Row, bank: &GroupBank, owed: u32, end: Cycle, payments: &mut Payments) {
        let most = u64::from(owed.min(bank.most_in_a_period)) * u64::from(row.layout.highest);
        let mut table = usize::from(row.layout.table);
        // The steady charge is added only in cores that have a load.
        let (mut steady, mut reserved) = (if most > 0 { bank.steady_unit } else { 0 }, most as u32);
        if !payments.reserve(bank.core, most) {
            (table, steady, reserved) = (table + OVERSIZED, 0, row.layout.highest.into());
        }
        let ((page, number), reference) = (self.tables[table].take_place(), bank.registers.reference.to_bits());
        let at = number % PAGE;
        (page.payers[at], page.owners[at]) =
            (Payer::new(&row.layout, bank, row.is_off()), Owner { bank: row.bank, reserved });
        Vector::flatten_mut(&mut page.owed)[at] = owed;
        Vector::flatten_mut(&mut page.remaining)[at] = row.remaining(end) as u32;
        Vector::flatten_mut(&mut page.whole)[at] = (reference >> 32) as u32;
        Vector::flatten_mut(&mut page.fraction)[at] = reference as u32;
        Vector::flatten_mut(&mut page.steady)[at] = steady;
        (row.layout.is_oversized, row.entry) = ((table >= OVERSIZED).into(), number as u32);
        self.in_use[usize::from(table >= OVERSIZED)] |= 1 << row.layout.table;
    }

    /// Takes on the rest of a row's pulse, which is high as a period begins on cycle `start`.
    pub fn resume(&mut self, row: &mut Row, start: Cycle, circuits: &mut Circuits) {
        let bank = &circuits.banks[row.bank as usize];
        let (owed, end) = (bank.charge(row.remaining(start)), start + Cycle::from(self.tick_cycles));
        self.raise(row, bank, owed, end, &mut circuits.payments);
    }

    /// The table, the page and the place there of a row's pulse.
    #[inline(always)]
    fn find(&mut self, row: &Row) -> (usize, &mut Page, usize) {
        let table = usize::from(row.layout.table) + usize::from(row.layout.is_oversized) * OVERSIZED;
        let number = row.entry as usize;
        (table, &mut self.tables[table].pages()[number / PAGE], number % PAGE)
    }

    /// Gives a row's high pulse its bank's width from cycle `now` on. False if its core's load would not cover that.
    #[inline(always)]
    pub fn stretch(
        &mut self,
        row: &mut Row,
        bank: &GroupBank,
        now: Cycle,
        end: Cycle,
        payments: &mut Payments,
    ) -> bool {
        let ((table, page, at), highest) = (self.find(row), u64::from(row.layout.highest));
        // The two parts of the period are rounded apart, so they may pay one more than a whole period does.
        let is_covered = table < OVERSIZED
            && u64::from(page.owners[at].reserved) == u64::from(bank.most_in_a_period) * highest
            && payments.reserve_once(bank.core, highest);
        if is_covered {
            let owed = &mut Vector::flatten_mut(&mut page.owed)[at];
            *owed = owed.wrapping_add(bank.whole_charge).wrapping_sub(bank.charge(row.remaining(now)));
            row.set_pulse(now + Cycle::from(bank.registers.pulse_cycles), row.is_off());
            Vector::flatten_mut(&mut page.remaining)[at] = row.remaining(end) as u32;
        }
        is_covered
    }

    /// Pays what a row's pulse owes for the cycles before `now`, and forgets the rest. That is no falling edge.
    #[inline(never)]
    pub fn cut(&mut self, row: &Row, now: Cycle, Circuits { payments, pieces, banks, .. }: &mut Circuits) {
        let ((table, page, at), bank) = (self.find(row), &banks[row.bank as usize]);
        let (payer, unit) =
            (&page.payers[at], Vector::flatten(&page.owed)[at].wrapping_sub(bank.charge(row.remaining(now))));
        if table >= OVERSIZED {
            payments.pay_oversized(row.layout.form, payer, row.layout.highest, unit, pieces);
        } else {
            match page.joined >> at & 1 {
                0 => payments.plain[table / TABLES_PER_FORM].push(payer.pay(unit)),
                _ => payments.with_steady[table / TABLES_PER_FORM]
                    .push(payer.pay_with_steady(unit, Vector::flatten(&page.steady)[at].wrapping_neg())),
            }
            payments.release(bank.core, page.owners[at].reserved);
        }
        (page.used, page.joined) = (page.used & !(1 << at), page.joined & !(1 << at));
    }

    /// Lists every pulse's payment for the period, and the falling edges of those that end in it.
    pub fn advance(&mut self, circuits: &mut Circuits) {
        self.has_steady = false;
        for half in 0..2 {
            for bit in ones(self.in_use[half]) {
                let table = half * OVERSIZED + bit;
                circuits.isa.run(Advance { pulses: self, table }, circuits);
                self.tables[table].end_period();
                self.in_use[half] ^= u64::from(self.tables[table].is_empty()) << bit;
            }
        }
    }
}

/// Sets of the pulses of one page.
#[derive(Default)]
struct Outcome {
    /// The pulses that are still high after the tick.
    stay: u64,
    /// The pulses that are in the steady charge for this period.
    steady: u64,
    /// The pulses that have more or less than that to pay.
    due: u64,
}

/// Moves a page's pulses on by a period. Puts into `units` what each has to pay beyond its part of the steady charge.
#[inline(always)]
fn advance_page<L: Lanes>(page: &mut Page, period: L, units: &mut Column) -> Outcome {
    let (zero, mut all) = (L::splat(0), Outcome::default());
    for (part, units) in units.iter_mut().enumerate() {
        let remaining = L::load(&page.remaining[part]);
        let later = L::load(&page.whole[part]).mul(remaining).add(L::load(&page.fraction[part]).mul_high(remaining));
        let stays = remaining.above(zero);
        let steady = L::load(&page.steady[part]).and(stays);
        let unit = L::load(&page.owed[part]).sub(later).sub(steady);
        (page.owed[part], page.remaining[part]) = (later.store(), remaining.max_unsigned(period).sub(period).store());
        *units = unit.store();
        all.stay |= u64::from(stays.signs()) << (part * LANES);
        all.steady |= u64::from(steady.above(zero).signs()) << (part * LANES);
        all.due |= u64::from(unit.above(zero).signs()) << (part * LANES);
    }
    Outcome { stay: all.stay & page.used, steady: all.steady & page.used, due: all.due & page.used }
}

struct Advance<'a> {
    pulses: &'a mut Pulses,
    table: usize,
}

impl Kernel for Advance<'_> {
    type Subject = Circuits;

    #[inline(always)]
    fn run<L: Lanes>(self, Circuits { payments, pieces, learning, banks, .. }: &mut Circuits) {
        let Self { pulses: Pulses { tables, tick_cycles, has_steady, steady_rows, .. }, table } = self;
        let (pages, period, mut units) = (tables[table].pages(), L::splat(*tick_cycles as i32), Column::default());
        let form = table % OVERSIZED / TABLES_PER_FORM;
        for number in 0..pages.len() {
            pages.get(number + 1).into_iter().for_each(|next| prefetch_all(&next.payers));
            let page = &mut pages[number];
            if page.used == 0 {
                continue;
            }
            let Outcome { stay, steady, due } = advance_page(page, period, &mut units);
            let (units, payers, steady_units) = (Vector::flatten(&units), &page.payers, Vector::flatten(&page.steady));
            // A pulse joins the steady charge in its first period, and leaves it in its last.
            let (changes, ends) = (page.joined ^ steady, page.used & !stay);
            if table >= OVERSIZED {
                ones(due).for_each(|at| {
                    payments.pay_oversized(form as u8, &payers[at], page.owners[at].reserved as u16, units[at], pieces)
                });
            } else {
                payments.plain[form].push_each(due & !changes, |at| payers[at].pay(units[at]));
                payments.with_steady[form].push_each(changes, |at| {
                    let (joins, unit) = (steady >> at & 1 == 1, steady_units[at]);
                    payers[at]
                        .pay_with_steady(units[at], std::hint::select_unpredictable(joins, unit, unit.wrapping_neg()))
                });
                for Owner { bank, reserved } in ones(ends).map(|at| page.owners[at % PAGE]) {
                    payments.release(banks[bank as usize].core, reserved);
                }
            }
            for at in ones(if form == usize::from(EDITABLE) { ends } else { 0 }) {
                let (Payer { first_piece, pieces, .. }, bank) = (payers[at], page.owners[at].bank);
                let is_plastic = banks[bank as usize].registers.plastic;
                learning.falling.extend(is_plastic.then_some(Edge { first_piece, pieces: pieces.into(), bank }));
            }
            (page.used, page.joined) = (stay, steady);
            *has_steady |= steady != 0;
            *steady_rows += u64::from((steady & !due & !changes).count_ones());
        }
    }
}
