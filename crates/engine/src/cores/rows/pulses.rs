//! The pulse extenders, worked out packet by packet but not cycle by cycle.
//!
//! With `C(r)` the charge of a pulse's last `r` cycles, and `left(c)` the cycles that it has left on cycle `c`:
//!
//! ```text
//! a trigger on cycle s:   owed += C(W) - C(left(s))                   which covers stretching
//! the tick on cycle T:    pay owed - C(left(T)), and owe C(left(T))
//! ```

use spikewright_chip::{Cycle, Polarity, Spike};

use super::learning::Edge;
use super::row::{CLOSED, OPEN, Row, STEADY};
use super::steady::{Steady, steady_unit};
use super::synapses::{Circuits, Open, Synapses};
use crate::cores::neurons::Blocks;
use crate::fabric::Delivery;
use crate::simd::prefetch_at;

/// A row becomes steady if its pulse has more than this many periods to go. For fewer, joining and leaving cost too much.
const LEAST_STEADY_PERIODS: u64 = 3;
/// How many steps ahead a loop fetches what it will read.
const AHEAD: usize = 12;

impl Synapses {
    /// Visits the rows of `events` in this group.
    fn for_each_row(&mut self, events: impl Iterator<Item = Spike>, mut visit: impl FnMut(&mut Circuits, &Row, u16)) {
        let rows = &*self.rows;
        for event in events {
            for copy in self.copies.of(&self.image, event.source) {
                if self.circuits.slots.has(copy.core) {
                    let is_off = u16::from(event.polarity == Polarity::Off);
                    rows[copy.group_rows()].iter().for_each(|row| visit(&mut self.circuits, row, is_off));
                    self.has_paid = true;
                }
            }
        }
    }

    /// Takes back what the sums of whole events have added for `events`.
    pub fn withdraw(&mut self, events: &[Spike]) {
        self.for_each_row(events.iter().copied(), |circuits, row, is_off| {
            let bank = &circuits.banks[row.bank as usize];
            if !bank.registers.plastic {
                let target = bank.first_vector | u32::from(is_off);
                circuits.payments.adjust(&row.layout, target, (bank.whole_charge as u32).wrapping_neg());
            }
        });
    }

    /// Raises and ends the pulses of whole events: in their plastic rows, and in the others unless those have been summed.
    pub fn add_whole(&mut self, events: &[Spike], is_summed: bool) {
        if is_summed && self.has_plastic.is_empty() {
            return;
        }
        let has_plastic = std::mem::take(&mut self.has_plastic);
        let is_wanted = |event: &Spike| {
            !is_summed || has_plastic[event.source.index() / 64] >> (event.source.index() % 64) & 1 == 1
        };
        self.for_each_row(events.iter().copied().filter(is_wanted), |circuits, row, is_off| {
            let bank = &circuits.banks[row.bank as usize];
            if bank.registers.plastic {
                circuits.learning.rising.push(Edge::of(row));
                circuits.learning.falling.push(Edge::of(row));
            }
            if bank.registers.plastic || !is_summed {
                circuits.payments.pay(&row.layout, bank, is_off, bank.whole_charge, 0, &circuits.pieces);
            }
        });
        self.has_plastic = has_plastic;
    }

    /// Serves the period's timed copies, and brings the DPIs and the weights up to the tick on cycle `end`.
    pub fn settle(&mut self, deliveries: &[Delivery], end: Cycle, blocks: &mut Blocks) {
        if !std::mem::take(&mut self.has_paid)
            && deliveries.is_empty()
            && self.open.is_empty()
            && self.steady.is_empty()
        {
            return;
        }
        let (tick_cycles, isa) = (self.image.tick_cycles, self.circuits.isa);
        let start = end - Cycle::from(tick_cycles);
        self.serve(deliveries, start, blocks);

        self.steady.advance(isa, tick_cycles, &mut self.circuits.payments, &mut self.ending);
        let rows = &mut *self.rows;
        for (at, &place) in self.ending.iter().enumerate() {
            self.ending.get(at + AHEAD).into_iter().for_each(|&later| prefetch_at(rows, later as usize));
            reopen(
                place,
                &mut rows[place as usize],
                start,
                tick_cycles,
                &mut self.steady,
                &mut self.open,
                &mut self.circuits,
            );
        }
        self.ending.clear();

        self.pay_open_rows(end);
        let circuits = &mut self.circuits;
        circuits.flush(blocks);
        circuits.payments.finish(isa, &circuits.slots, &mut blocks.incoming);
        circuits.learning.has_distances.fill(false);
    }

    fn serve(&mut self, deliveries: &[Delivery], start: Cycle, blocks: &mut Blocks) {
        let Self { rows, open, steady, circuits, counts, .. } = self;
        let (rows, copies, tick_cycles) = (&mut **rows, &self.copies.all[..], self.image.tick_cycles);
        self.timed_copies += deliveries.len() as u64;
        deliveries.iter().take(2 * AHEAD).for_each(|first| prefetch_at(copies, first.copy as usize));
        for (at, delivery) in deliveries.iter().enumerate() {
            if let Some([soon, .., later]) = deliveries.get(at + AHEAD..at + 2 * AHEAD) {
                prefetch_at(rows, copies[soon.copy as usize].group_rows().start);
                prefetch_at(copies, later.copy as usize);
            }
            let (copy, now) = (&copies[delivery.copy as usize], start + Cycle::from(delivery.cycle()));
            let counts = &mut counts[circuits.slots.place(copy.core)];
            counts.events += u64::from(copy.synapses);
            counts.unmatched += u64::from(copy.synapses == 0);
            for place in copy.group_rows() {
                let row = &mut rows[place];
                match row.status {
                    CLOSED => {
                        (row.status, row.entry) = (OPEN, open.len() as u32);
                        open.push(Open { row: place as u32, owed: 0 });
                    }
                    STEADY => reopen(place as u32, row, start, tick_cycles, steady, open, circuits),
                    _ => {}
                }
                let (owed, remaining) = (&mut open[row.entry as usize].owed, row.remaining(now));
                // An open row whose pulse is low has had one earlier in this period.
                if remaining == 0 && row.low_from > start {
                    end_pulse_early(row, std::mem::take(owed), circuits, blocks);
                }
                let bank = &circuits.banks[row.bank as usize];
                *owed = *owed + bank.whole_charge - bank.charge(remaining);
                row.low_from = now + Cycle::from(bank.registers.pulse_cycles);
                if remaining > 0 {
                    counts.stretched += 1;
                    continue;
                }
                row.is_off = u16::from(delivery.polarity() == Polarity::Off);
                if bank.registers.plastic {
                    circuits.learning.rising.push(Edge::of(row));
                }
            }
        }
    }

    /// Pays what the open rows owe for the cycles before `end`. Those that have ended close, and long ones become steady.
    fn pay_open_rows(&mut self, end: Cycle) {
        let Circuits { pieces, payments, learning, banks, .. } = &mut self.circuits;
        let (rows, open, tick_cycles, mut kept) = (&mut *self.rows, &mut self.open[..], self.image.tick_cycles, 0);
        for at in 0..open.len() {
            open.get(at + AHEAD).into_iter().for_each(|later| prefetch_at(rows, later.row as usize));
            let Open { row: place, owed } = open[at];
            let row = &mut rows[place as usize];
            let (bank, remaining, mut prepaid) = (&banks[row.bank as usize], row.remaining(end), 0);
            let still_owed = bank.charge(remaining);
            if remaining == 0 {
                row.status = CLOSED;
                if bank.registers.plastic {
                    learning.falling.push(Edge::of(row));
                }
            } else if remaining > LEAST_STEADY_PERIODS * u64::from(tick_cycles)
                && payments.join_steady(&row.layout, bank, row.is_off, steady_unit(bank, tick_cycles))
            {
                let target = bank.first_vector | u32::from(row.is_off);
                let entry = self.steady.insert(place, row.layout, target, bank, remaining as u32, tick_cycles);
                (row.status, row.entry, prepaid) = (STEADY, entry, steady_unit(bank, tick_cycles));
            } else {
                (open[kept], row.entry) = (Open { row: place, owed: still_owed }, kept as u32);
                kept += 1;
            }
            payments.pay(&row.layout, bank, row.is_off, owed - still_owed, prepaid, pieces);
        }
        self.open.truncate(kept);
    }
}

/// Makes a steady row an open one, as of the period that begins on cycle `start`.
#[inline(always)]
pub(super) fn reopen(
    place: u32,
    row: &mut Row,
    start: Cycle,
    tick_cycles: u32,
    steady: &mut Steady,
    open: &mut Vec<Open>,
    circuits: &mut Circuits,
) {
    let bank = &circuits.banks[row.bank as usize];
    steady.remove(row.entry);
    circuits.payments.leave_steady(&row.layout, bank, row.is_off, steady_unit(bank, tick_cycles));
    (row.status, row.entry) = (OPEN, open.len() as u32);
    open.push(Open { row: place, owed: bank.charge(row.remaining(start)) });
}

/// Pays the rest of a pulse that has ended, before the same row's next one rises in the same period.
#[inline(never)]
fn end_pulse_early(row: &Row, owed: u64, circuits: &mut Circuits, blocks: &mut Blocks) {
    let bank = &circuits.banks[row.bank as usize];
    circuits.payments.pay(&row.layout, bank, row.is_off, owed, 0, &circuits.pieces);
    if bank.registers.plastic {
        circuits.learning.falling.push(Edge::of(row));
        circuits.flush(blocks);
    }
}
