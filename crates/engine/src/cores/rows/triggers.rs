//! From a period's events to the pulses of their rows.

use std::ops::Range;

use spikewright_chip::{Cycle, Polarity, Spike};

use super::circuits::Circuits;
use super::learning::Edge;
use super::payment::Payer;
use super::row::Row;
use super::synapses::Synapses;
use crate::cores::neurons::Blocks;
use crate::fabric::Delivery;
use crate::simd::{prefetch_all, prefetch_at};

/// How many deliveries ahead their rows are fetched.
const AHEAD: usize = 6;

impl Synapses {
    /// Visits the rows of `events` in this group, and tells for each whether its event is `Off`.
    fn for_each_row(&mut self, events: impl Iterator<Item = Spike>, mut visit: impl FnMut(&mut Circuits, &Row, bool)) {
        let rows = &*self.rows;
        for event in events {
            for copy in self.copies.of(&self.image, event.source) {
                if self.circuits.slots.has(copy.core) {
                    rows[copy.group_rows()]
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
                circuits.payments.plain[usize::from(row.layout.form)].push(payment);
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
                circuits.payments.pay_whole(&row.layout, bank, is_off, &circuits.pieces);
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
        let copies = |packet: &Range<u32>| &self.copies.all[packet.start as usize..packet.end as usize];
        // A rectangle's copies are in order of core, so those of this group follow one another.
        let our_rows = |packet: &Range<u32>| {
            let mut ours = copies(packet).iter().filter(|copy| slots.has(copy.core));
            let first = ours.next().map_or(0..0, |copy| copy.group_rows());
            &rows[first.start..ours.next_back().map_or(first.end, |copy| copy.group_rows().end)]
        };
        packets.iter().for_each(|packet| prefetch_all(copies(packet)));
        packets.iter().for_each(|packet| prefetch_all(our_rows(packet)));
    }

    /// Serves the period's timed copies, and brings the DPIs and the weights up to the tick on cycle `end`.
    pub fn settle(&mut self, deliveries: &[Delivery], end: Cycle, blocks: &mut Blocks) {
        if !std::mem::take(&mut self.has_paid) && deliveries.is_empty() && self.pulses.is_empty() {
            return;
        }
        self.serve(deliveries, end, blocks);
        let circuits = &mut self.circuits;
        self.pulses.advance(circuits);
        circuits.flush(blocks);
        circuits.payments.finish(
            circuits.isa,
            self.pulses.has_steady,
            &circuits.slots,
            &circuits.pieces,
            &mut blocks.incoming,
        );
        circuits.learning.has_distances.fill(false);
    }

    #[inline(never)]
    fn serve(&mut self, deliveries: &[Delivery], end: Cycle, blocks: &mut Blocks) {
        let Self { rows, pulses, circuits, counts, .. } = self;
        let (rows, copies, start) = (&mut **rows, &self.copies.all[..], end - Cycle::from(self.image.tick_cycles));
        self.timed_copies += deliveries.len() as u64;
        for (at, delivery) in deliveries.iter().enumerate() {
            if let Some([soon, .., later]) = deliveries.get(at + AHEAD..at + 2 * AHEAD) {
                prefetch_at(rows, copies[soon.copy as usize].group_rows().start);
                prefetch_at(copies, later.copy as usize);
            }
            let (copy, now) = (&copies[delivery.copy as usize], start + Cycle::from(delivery.cycle()));
            let counts = &mut counts[circuits.slots.place(copy.core)];
            counts.events += u64::from(copy.synapses);
            counts.unmatched += u64::from(copy.synapses == 0);
            for row in &mut rows[copy.group_rows()] {
                let (mut is_off, mut is_rising) = (delivery.is_off(), true);
                if row.remaining(start) > 0 {
                    let bank = &circuits.banks[row.bank as usize];
                    is_rising = row.remaining(now) == 0;
                    counts.stretched += u64::from(!is_rising);
                    if !is_rising && pulses.stretch(row, bank, now, end, &mut circuits.payments) {
                        continue;
                    }
                    // The row's last pulse has been high in this period, and a new one takes over from it.
                    let has_falling_edge = is_rising && bank.registers.plastic;
                    pulses.cut(row, now, circuits);
                    is_off = if is_rising { is_off } else { row.is_off() };
                    if has_falling_edge {
                        circuits.learning.falling.push(Edge::of(row));
                        circuits.flush(blocks);
                    }
                }
                let bank = &circuits.banks[row.bank as usize];
                row.set_pulse(now + Cycle::from(bank.registers.pulse_cycles), is_off);
                if bank.registers.plastic && is_rising {
                    circuits.learning.rising.push(Edge::of(row));
                }
                pulses.raise(row, bank, bank.whole_charge, end, &mut circuits.payments);
            }
        }
    }
}
