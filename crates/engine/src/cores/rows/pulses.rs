//! The pulses that are high, and what each pays in a period.
//!
//! With `C(r) = (R r) >> 32` the charge of a pulse's last `r` cycles, a pulse pays `C(r) - C(r')` for the time in which its
//! remaining cycles fall from `r` to `r'`.
//!
//! Most pulses *pay ahead*: for the whole period, before it is known what the period's packets do. So that work runs beside the
//! fabric, and a trigger that stretches a pulse takes back the part that comes after it. Such pulses lie in tables.
//!
//! For a period in which a pulse is high throughout, its payment is one of two neighbouring integers. So a long pulse puts
//! the more frequent one into a *steady* charge, which every tick takes, and its row is visited only when it pays the other.
//!
//! A pulse *pays behind*, at the period's end, if its charge could not be taken back: it might saturate, or its weights may
//! step when it falls. Such pulses lie in a plain list.

use spikewright_chip::Cycle;

use super::circuits::Circuits;
use super::layout::{EDITABLE, KINDS, KINDS_PER_FORM, MASKS, form_of};
use super::learning::Edge;
use super::payment::Payer;
use super::payments::Payments;
use super::pulse_table::{Outcome, Owner, PAGE, PulseTable};
use super::row::{GroupBank, Keeper, Row};
use crate::simd::{Kernel, Lanes, Vector, ones, prefetch_all, prefetch_at};

/// How many places ahead the rows that pay behind are fetched.
const AHEAD: usize = 8;

/// The table of a row's pulses. Masks are added together if they go to one core, so each core has its own tables for them.
#[inline(always)]
fn table_of(row: &Row, bank: &GroupBank) -> usize {
    let first = if row.layout.form == MASKS { KINDS + bank.core as usize * KINDS_PER_FORM } else { 0 };
    first + usize::from(row.layout.kind)
}

#[derive(Clone)]
pub(super) struct Pulses {
    /// See [`table_of`].
    tables: Vec<PulseTable>,
    /// The tables that are not empty, each with the kind of its rows.
    in_use: Vec<(usize, u8)>,
    /// The rows that pay behind.
    behind: Vec<u32>,
    /// How many pulses are in the steady charge.
    pub steady: u64,
    /// The periods in which a row was high and was not visited.
    pub steady_rows: u64,
}

impl Pulses {
    pub fn new(cores: usize) -> Self {
        let tables = (0..KINDS + cores * KINDS_PER_FORM).map(|_| PulseTable::default()).collect();
        Self { tables, in_use: Vec::new(), behind: Vec::new(), steady: 0, steady_rows: 0 }
    }

    pub fn is_empty(&self) -> bool {
        self.in_use.is_empty() && self.behind.is_empty()
    }

    /// Takes on the pulse that the row at `place` has just raised, in the period that ends on cycle `end`.
    #[inline(always)]
    pub fn raise(&mut self, (place, row): (u32, &mut Row), bank: &GroupBank, end: Cycle, payments: &mut Payments) {
        let (remaining, kind) = (row.remaining(end), row.layout.kind);
        // A steady pulse keeps its room when it is stretched, perhaps to another width.
        let most_unit =
            if bank.is_steady { bank.most_in_a_period } else { bank.most_in_a_period.min(bank.whole_charge) };
        let most = u64::from(most_unit) * u64::from(row.layout.highest);
        let can_pay_ahead = row.layout.form != EDITABLE || bank.is_steady;
        if !(can_pay_ahead && payments.reserve(bank.core, most, remaining > 0)) {
            return self.pay_behind((place, row), bank.whole_charge);
        }
        let (payer, mut unit) =
            (Payer::new(&row.layout, bank, row.is_off()), bank.whole_charge - bank.charge(remaining));
        if bank.is_steady {
            payments.steady.of(kind).push(payer.pay(bank.steady_unit));
            unit = unit.wrapping_sub(bank.steady_unit);
            self.steady += 1;
        }
        payments.plain.of(kind).push(payer.pay(unit));
        if remaining > 0 {
            let table = &mut self.tables[table_of(row, bank)];
            if table.is_empty() {
                self.in_use.push((table_of(row, bank), kind));
            }
            let (page, number) = table.take_place();
            let at = number % PAGE;
            (page.payers[at], page.owners[at]) = (payer, Owner { row: place, bank: row.bank, reserved: most as u32 });
            Vector::flatten_mut(&mut page.low_from)[at] = (end + remaining) as u32;
            Vector::flatten_mut(&mut page.fraction)[at] = bank.registers.reference.to_bits() as u32;
            page.steady |= u64::from(bank.is_steady) << at;
            row.keep(if bank.is_steady { Keeper::Steady } else { Keeper::Table }, number as u32);
        }
    }

    /// Lists a row whose pulse has `owed` still to pay.
    #[inline(always)]
    pub fn pay_behind(&mut self, (place, row): (u32, &mut Row), owed: u32) {
        row.keep(Keeper::List, owed);
        self.behind.push(place);
    }

    /// Gives a row's steady pulse its bank's width from cycle `now` on. False if it is not steady both before and after,
    /// or its core's load would not cover the change.
    #[inline(always)]
    pub fn stretch(
        &mut self,
        row: &mut Row,
        bank: &GroupBank,
        (now, end): (Cycle, Cycle),
        payments: &mut Payments,
    ) -> bool {
        // The two parts of the period are rounded apart, so they may pay one more than a whole period does.
        let stays = row.keeper() == Keeper::Steady && row.remaining(end) > 0 && bank.is_steady;
        if !(stays && payments.reserve(bank.core, row.layout.highest.into(), false)) {
            return false;
        }
        let paid = bank.charge(row.remaining(now)) - bank.charge(row.remaining(end));
        row.set_pulse(now + Cycle::from(bank.registers.pulse_cycles), row.is_off());
        let due = bank.whole_charge - bank.charge(row.remaining(end));
        if due != paid {
            payments
                .plain
                .of(row.layout.kind)
                .push(Payer::new(&row.layout, bank, row.is_off()).pay(due.wrapping_sub(paid)));
        }
        let (pages, number) = (self.tables[table_of(row, bank)].pages(), row.note as usize);
        Vector::flatten_mut(&mut pages[number / PAGE].low_from)[number % PAGE] = (end + row.remaining(end)) as u32;
        true
    }

    /// Forgets a pulse that has paid ahead until cycle `end`, and takes back what it has paid from cycle `now` on.
    #[inline(never)]
    pub fn cut(&mut self, row: &Row, bank: &GroupBank, (now, end): (Cycle, Cycle), payments: &mut Payments) {
        let mut unit = bank.charge(row.remaining(end)).wrapping_sub(bank.charge(row.remaining(now)));
        if row.remaining(end) > 0 && self.remove(row, bank, payments) {
            unit = unit.wrapping_add(bank.steady_unit);
        }
        payments.plain.of(row.layout.kind).push(Payer::new(&row.layout, bank, row.is_off()).pay(unit));
    }

    /// Takes a row's pulse out of its table and out of the steady charge. Tells whether it was in that.
    pub fn remove(&mut self, row: &Row, bank: &GroupBank, payments: &mut Payments) -> bool {
        let (pages, number) = (self.tables[table_of(row, bank)].pages(), row.note as usize);
        let (page, at, was_steady) = (&mut pages[number / PAGE], number % PAGE, row.keeper() == Keeper::Steady);
        if was_steady {
            payments.steady.of(row.layout.kind).push(page.payers[at].pay(bank.steady_unit.wrapping_neg()));
            self.steady -= 1;
        }
        payments.release(bank.core, page.owners[at].reserved);
        (page.used, page.steady) = (page.used & !(1 << at), page.steady & !(1 << at));
        was_steady
    }

    /// Lists the payments of the pulses that pay ahead, for the period of `cycles` that begins on cycle `start`.
    pub fn start_period(&mut self, rows: &mut [Row], (start, cycles): (Cycle, u32), circuits: &mut Circuits) {
        let mut in_use = std::mem::take(&mut self.in_use);
        in_use.retain(|&(table, kind)| {
            circuits.isa.run(PayAhead { pulses: self, rows, table, kind, start: start as u32, cycles }, circuits);
            self.tables[table].tidy();
            !self.tables[table].is_empty()
        });
        self.in_use = in_use;
    }

    /// Lists the payments of the pulses that pay behind, up to cycle `end`, and the falling edges of those that have ended.
    pub fn end_period(
        &mut self,
        rows: &mut [Row],
        end: Cycle,
        Circuits { payments, pieces, learning, banks, .. }: &mut Circuits,
    ) {
        let mut kept = 0;
        for at in 0..self.behind.len() {
            self.behind.get(at + AHEAD).into_iter().for_each(|&later| prefetch_at(rows, later as usize));
            let row = &mut rows[self.behind[at] as usize];
            let (bank, remaining) = (&banks[row.bank as usize], row.remaining(end));
            let owed = bank.charge(remaining);
            payments.pay(&row.layout, bank, row.is_off(), row.note - owed, pieces);
            learning.falling.extend((bank.registers.plastic && remaining == 0).then(|| Edge::of(row)));
            row.keep(if remaining > 0 { Keeper::List } else { Keeper::Table }, owed);
            (self.behind[kept], kept) = (self.behind[at], kept + usize::from(remaining > 0));
        }
        self.behind.truncate(kept);
    }
}

struct PayAhead<'a> {
    pulses: &'a mut Pulses,
    rows: &'a mut [Row],
    table: usize,
    kind: u8,
    start: u32,
    cycles: u32,
}

impl Kernel for PayAhead<'_> {
    type Subject = Circuits;

    #[inline(always)]
    fn run<L: Lanes>(self, Circuits { payments, banks, .. }: &mut Circuits) {
        let Self { pulses: Pulses { tables, behind, steady, steady_rows, .. }, rows, table, kind, start, cycles } =
            self;
        let pages = tables[table].pages();
        for number in 0..pages.len() {
            if let Some(next) = pages.get(number + 1) {
                [&next.low_from, &next.fraction].into_iter().for_each(|column| prefetch_all(column));
                prefetch_all(&next.payers);
            }
            let page = &mut pages[number];
            if page.used == 0 {
                continue;
            }
            let Outcome { ending, carrying, rounded_up } =
                page.in_period(L::splat(start as i32), L::splat(cycles as i32));
            let (ending, staying) = (page.used & ending, page.steady & !ending);
            ones(ending).for_each(|at| prefetch_at(&page.owners, at));
            let (mut odd, payers) = (staying & (carrying ^ rounded_up), &page.payers);
            *steady_rows += u64::from((staying & !odd).count_ones());
            payments.plain.of(kind).extend((0..odd.count_ones()).map(|_| {
                let at = odd.trailing_zeros() as usize % PAGE;
                odd &= odd - 1;
                payers[at].pay(1_u32.wrapping_sub(2 * (rounded_up >> at & 1) as u32))
            }));

            for at in ones(page.used & !staying) {
                let (payer, Owner { row, bank, reserved }) = (&payers[at % PAGE], page.owners[at % PAGE]);
                let (bank, remaining) =
                    (&banks[bank as usize], Vector::flatten(&page.low_from)[at].wrapping_sub(start));
                let unit = bank.charge(remaining.into()) - bank.charge(remaining.saturating_sub(cycles).into());
                if page.steady >> at & 1 == 1 {
                    payments.steady.of(kind).push(payer.pay(bank.steady_unit.wrapping_neg()));
                }
                payments.release(bank.core, if ending >> at & 1 == 1 { reserved } else { 0 });
                // An editable row is here only while it is steady. Its last period is paid behind, because of its falling edge.
                if form_of(kind) == EDITABLE {
                    rows[row as usize].keep(Keeper::List, unit);
                    behind.push(row);
                } else {
                    payments.plain.of(kind).push(payer.pay(unit));
                }
            }
            *steady -= u64::from((page.steady & ending).count_ones());
            (page.used, page.steady) = (page.used & !ending, staying);
        }
    }
}
