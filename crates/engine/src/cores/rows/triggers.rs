//! From a period's events to the pulses of their rows.

use std::ops::Range;

use spikewright_chip::{Cycle, Polarity, Spike};

use super::circuits::Circuits;
use super::learning::Edge;
use super::payment::Payer;
use super::row::{Keeper, Row};
use super::synapses::Synapses;
use crate::cores::neurons::Blocks;
use crate::fabric::Delivery;
use crate::simd::{prefetch_all, prefetch_at};

/// How many deliveries ahead their rows are fetched.
const AHEAD: usize = 8;

impl Synapses {
    /// Visits the rows of `events` in this group, and tells for each whether its event is `Off`.
    fn for_each_row(&mut self, events: impl Iterator<Item = Spike>, mut visit: impl FnMut(&mut Circuits, &Row, bool)) {
        let rows = &*self.rows;
        for event in events {
            for copy in &self.copies.group_rows[self.copies.numbers(&self.image, event.source)] {
                if self.circuits.slots.has(copy.core()) {
                    rows[copy.places()]
                        .iter()
                        .for_each(|row| visit(&mut self.circuits, row, event.polarity == Polarity::Off));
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
                let payment = Payer::new(&row.layout, bank, is_off).pay(bank.whole_charge.wrapping_neg());
                circuits.payments.plain.of(row.layout.kind).push(payment);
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
                circuits.payments.pay(&row.layout, bank, is_off, bank.whole_charge, &circuits.pieces);
            }
        });
        self.has_plastic = has_plastic;
    }

    /// Fetches the rows of some packets' copies.
    ///
    /// The rows of one packet lie together, and memory gives those much sooner than it gives them core by core.
    pub fn prefetch(&self, packets: &[Range<u32>]) {
        if packets.is_empty() {
            return;
        }
        let (rows, slots) = (&*self.rows, &self.circuits.slots);
        let copies = |packet: &Range<u32>| &self.copies.group_rows[packet.start as usize..packet.end as usize];
        // A rectangle's copies are in order of core, so those of this group follow one another.
        let our_rows = |packet: &Range<u32>| {
            let mut ours = copies(packet).iter().filter(|copy| slots.has(copy.core()));
            let first = ours.next().map_or(0..0, |copy| copy.places());
            &rows[first.start..ours.next_back().map_or(first.end, |copy| copy.places().end)]
        };
        packets.iter().for_each(|packet| prefetch_all(copies(packet)));
        packets.iter().for_each(|packet| prefetch_all(our_rows(packet)));
    }

    /// Lists what the high pulses pay ahead for the period that ends on cycle `end`, unless that has been done.
    pub fn pay_ahead(&mut self, end: Cycle) {
        if !std::mem::replace(&mut self.has_paid_ahead, true) && !self.pulses.is_empty() {
            let cycles = self.image.tick_cycles;
            self.pulses.start_period(&mut self.rows, (end - Cycle::from(cycles), cycles), &mut self.circuits);
            self.has_paid = true;
        }
    }

    /// Adds the payments that have been listed so far.
    pub fn flush(&mut self, blocks: &mut Blocks) {
        self.circuits.flush(blocks);
    }

    /// Serves the period's timed copies, and brings the DPIs and the weights up to the tick on cycle `end`.
    pub fn settle(&mut self, deliveries: &[Delivery], end: Cycle, blocks: &mut Blocks) {
        self.pay_ahead(end);
        self.has_paid_ahead = false;
        if !std::mem::take(&mut self.has_paid) && deliveries.is_empty() {
            return;
        }
        self.serve(deliveries, end, blocks);
        let circuits = &mut self.circuits;
        self.pulses.end_period(&mut self.rows, end, circuits);
        circuits.flush(blocks);
        circuits.payments.finish(
            circuits.isa,
            self.pulses.steady > 0,
            &circuits.slots,
            &circuits.pieces,
            &mut blocks.incoming,
        );
        circuits.learning.has_distances.fill(false);
    }

    #[inline(never)]
    fn serve(&mut self, deliveries: &[Delivery], end: Cycle, blocks: &mut Blocks) {
        let Self { rows, pulses, circuits, counts, .. } = self;
        let (rows, copies, start) = (&mut **rows, &*self.copies.group_rows, end - Cycle::from(self.image.tick_cycles));
        self.timed_copies += deliveries.len() as u64;
        for (at, delivery) in deliveries.iter().enumerate() {
            if let Some([soon, .., later]) = deliveries.get(at + AHEAD..at + 2 * AHEAD) {
                let soon = copies[soon.copy as usize].places();
                [soon.start, soon.end.wrapping_sub(1)].into_iter().for_each(|row| prefetch_at(rows, row));
                prefetch_at(copies, later.copy as usize);
            }
            let (copy, now) = (&copies[delivery.copy as usize], start + Cycle::from(delivery.cycle()));
            let counts = &mut counts[circuits.slots.place(copy.core())];
            counts.unmatched += u64::from(copy.places().is_empty());
            for (place, row) in (copy.places().start as u32..).zip(&mut rows[copy.places()]) {
                let (bank, is_rising) = (&circuits.banks[row.bank as usize], row.remaining(now) == 0);
                let (low_from, is_plastic) = (now + Cycle::from(bank.registers.pulse_cycles), bank.registers.plastic);
                let is_off = if is_rising { delivery.is_off() } else { row.is_off() };
                counts.events += u64::from(row.layout.synapses);
                counts.stretched += u64::from(!is_rising);
                if row.keeper() == Keeper::List {
                    // The row's last pulse has been high in this period, and the new one takes over its place in the list.
                    let unit = row.note - bank.charge(row.remaining(now));
                    circuits.payments.pay(&row.layout, bank, row.is_off(), unit, &circuits.pieces);
                    row.note = bank.whole_charge;
                    row.set_pulse(low_from, is_off);
                    if is_plastic && is_rising {
                        circuits.learning.falling.push(Edge::of(row));
                        circuits.flush(blocks);
                    }
                } else {
                    if !is_rising {
                        if pulses.stretch(row, bank, (now, end), &mut circuits.payments) {
                            continue;
                        }
                        pulses.cut(row, bank, (now, end), &mut circuits.payments);
                    }
                    row.set_pulse(low_from, is_off);
                    pulses.raise((place, row), bank, end, &mut circuits.payments);
                }
                if is_plastic && is_rising {
                    circuits.learning.rising.push(Edge::of(row));
                }
            }
        }
    }
}
