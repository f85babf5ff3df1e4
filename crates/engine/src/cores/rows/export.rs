//! A group's rows in the reference engine's terms.

use spikewright_chip::counters::{CoreCounters, SynapseCounters};
use spikewright_chip::learning::{Latch, PlasticSynapse};
use spikewright_chip::{CoreId, CoreImage, Cycle, SynapseSample, synapse};

use super::layout::EDITABLE;
use super::learning::Steps;
use super::row::Row;
use super::synapses::{Counts, Synapses};
use crate::simd::LANES;
use crate::usage::Usage;

impl Synapses {
    /// The synapse at `place` in a core's memory. `row` is ours for the row that begins at `start` there.
    fn synapse(&self, memory: &CoreImage, row: &Row, start: u32, place: usize) -> PlasticSynapse {
        match row.layout.form {
            EDITABLE => {
                self.circuits.pieces.editable_synapse(row.layout.first_piece as usize * LANES + place - start as usize)
            }
            _ => PlasticSynapse { weight: memory.weights[place], latch: Latch::default() },
        }
    }

    /// A synapse, with the last pulse that a timed event raised in its row.
    pub fn sample(&self, core: CoreId, row: usize, synapse: usize) -> SynapseSample {
        let (memory, rows) = (&self.image.cores[core.index()], &self.cores[self.circuits.slots.place(core)].rows);
        let ours = &self.rows[rows[row] as usize];
        let PlasticSynapse { weight, latch } = self.synapse(memory, ours, memory.rows[row].start, synapse);
        SynapseSample { pulse: ours.pulse(), weight, latch }
    }

    /// A core's synapses as cycle `now` begins, with only the pulses of timed events.
    pub fn export(&self, id: CoreId, now: Cycle) -> synapse::Synapses {
        let (memory, core, all) =
            (&self.image.cores[id.index()], &self.cores[self.circuits.slots.place(id)], &*self.rows);
        let rows = || core.rows.iter().map(|&place| &all[place as usize]);
        let mut synapses = core.registers.clone();
        for (place, row) in (0..).zip(rows()) {
            synapses.pulses.push(row.pulse());
            synapses.high.extend((row.remaining(now) > 0).then_some(place));
        }
        if memory.banks.iter().any(|bank| bank.plastic) {
            for (ours, row) in rows().zip(&memory.rows) {
                synapses.plastic.extend(row.synapses().map(|place| self.synapse(memory, ours, row.start, place)));
            }
        }
        synapses
    }

    /// Fills in what the core at `place` counts of learning and of timed events.
    pub fn count(&self, place: usize, counters: &mut CoreCounters) {
        let (Counts { events, stretched, unmatched }, Steps { taken, refused }) =
            (self.counts[place], self.circuits.learning.steps[place]);
        counters.synapses = SynapseCounters { events, stretched, weight_updates: taken, weight_saturations: refused };
        counters.service.unmatched = unmatched;
    }

    pub fn add_usage(&self, usage: &mut Usage) {
        let (payments, learning) = (&self.circuits.payments, &self.circuits.learning);
        usage.timed_copies += self.timed_copies;
        usage.rows_in_lanes += payments.rows_in_lanes;
        usage.steady_rows += self.pulses.steady_rows;
        usage.comparisons_in_lanes += learning.comparisons_in_lanes;
        usage.scalar_rows += payments.scalar_rows + learning.scalar_rows;
    }
}
