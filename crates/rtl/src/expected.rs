//! The records that a correct chip gives, taken from the reference engine.

use std::sync::Arc;

use spikewright_chip::{CoreId, Cycle, Image, Reference, Spike, TickInput, Weight};
use spikewright_image::weight_bits;

use crate::record::{Kind, READER, Record, SENDER, Signal, packet_bits};

/// The reference engine, and what it takes to tell what each cycle changed.
pub struct Expected {
    image: Arc<Image>,
    reference: Reference,
    cores: Vec<Seen>,
    port_dropped: u64,
    records: Vec<Record>,
}

/// A core as the cycle began.
struct Seen {
    dropped: u64,
    weight_updates: u64,
    weights: Vec<Weight>,
}

impl Expected {
    pub fn new(image: &Arc<Image>) -> Self {
        let cores =
            image.cores.iter().map(|core| Seen { dropped: 0, weight_updates: 0, weights: core.weights.clone() });
        let reference = Reference::new(image.clone());
        Self { image: image.clone(), reference, cores: cores.collect(), port_dropped: 0, records: Vec::new() }
    }

    pub fn reference(&self) -> &Reference {
        &self.reference
    }

    /// Runs one cycle and gives its records, in order of signal.
    pub fn cycle(&mut self, input: &TickInput, spikes: &mut Vec<Spike>) -> &[Record] {
        let (now, earlier) = (self.reference.current().cycle, spikes.len());
        self.reference.cycle(input, spikes);
        self.records.clear();
        self.packets(now);
        self.spikes(now, &spikes[earlier..]);
        self.weight_writes(now);
        if self.image.is_tick(now) {
            self.neurons(now);
        }
        &self.records
    }

    /// Every weight, as the read-back after the last cycle gives them.
    pub fn all_weights(&mut self) -> &[Record] {
        self.records.clear();
        for core in self.image.geometry.core_ids() {
            for row in 0..self.image.cores[core.index()].rows.len() {
                self.row(self.reference.current().cycle, core, row);
            }
        }
        &self.records
    }

    fn packets(&mut self, now: Cycle) {
        let traffic = self.reference.traffic();
        let hops = traffic.transfers.iter().map(|hop| (hop.router, hop.output as u32, hop.packet));
        let cores = self.image.geometry.core_ids();
        let sent = cores.zip(&traffic.sent).filter_map(|(core, &packet)| Some((core, SENDER, packet?)));
        let served = self.reference.served().iter().map(|&(core, packet)| (core, READER, packet));
        for (core, channel, packet) in hops.chain(sent).chain(served) {
            self.records.push(record(now, Kind::Channel, core, channel, packet_bits(&packet)));
        }
        self.records.sort_unstable_by_key(|record| record.signal);
        if let Some(packet) = &traffic.from_port {
            let row = packet.destination.entry_row().into();
            self.records.push(record(now, Kind::PortSend, CoreId(0), row, packet_bits(packet)));
        }
    }

    fn spikes(&mut self, now: Cycle, spikes: &[Spike]) {
        let geometry = &self.image.geometry;
        for spike in spikes.iter().filter(|spike| spike.source < geometry.input_address(0)) {
            let (core, slot) = (spike.source.0 / geometry.neurons_per_core, spike.source.0 % geometry.neurons_per_core);
            self.records.push(record(now, Kind::Spike, CoreId(core as u16), slot, 1));
        }
        let counters = &self.reference.current().counters;
        let mut drops = |kind, core, seen: &mut u64, total: u64| {
            let new = total - std::mem::replace(seen, total);
            if new > 0 {
                self.records.push(record(now, kind, core, 0, new));
            }
        };
        for ((core, seen), counters) in geometry.core_ids().zip(&mut self.cores).zip(&counters.cores) {
            drops(Kind::SpikesDropped, core, &mut seen.dropped, counters.source.dropped);
        }
        drops(Kind::PortDropped, CoreId(0), &mut self.port_dropped, counters.port.source.dropped);
    }

    fn weight_writes(&mut self, now: Cycle) {
        for core in self.image.geometry.core_ids() {
            let (state, seen) = (self.reference.current(), &mut self.cores[core.index()]);
            let updates = state.counters.cores[core.index()].synapses.weight_updates;
            if std::mem::replace(&mut seen.weight_updates, updates) == updates {
                continue;
            }
            let synapses = &state.cores[core.index()].synapses;
            let mut stepped = Vec::new();
            for (place, row) in self.image.cores[core.index()].rows.iter().enumerate() {
                let (before, after) = (&mut seen.weights[row.synapses()], &synapses.plastic[row.synapses()]);
                let after = after.iter().map(|synapse| synapse.weight);
                if synapses.pulses[place].remaining(now) == 1 && !after.clone().eq(before.iter().copied()) {
                    before.iter_mut().zip(after).for_each(|(seen, weight)| *seen = weight);
                    stepped.push(place);
                }
            }
            stepped.into_iter().for_each(|row| self.row(now, core, row));
        }
    }

    fn row(&mut self, now: Cycle, core: CoreId, row: usize) {
        let (memory, synapses) =
            (&self.image.cores[core.index()], &self.reference.current().cores[core.index()].synapses);
        for synapse in memory.rows[row].synapses() {
            let index = (row as u32) << 12 | u32::from(memory.targets[synapse]);
            let weight = synapses.sample(memory, row, synapse).weight;
            self.records.push(record(now, Kind::Weight, core, index, weight_bits(weight).into()));
        }
    }

    fn neurons(&mut self, now: Cycle) {
        for (id, core) in self.image.geometry.core_ids().zip(&self.reference.current().cores) {
            for (slot, neuron) in (0..).zip(&core.neurons) {
                let [excitatory, inhibitory] = neuron.dpis;
                let words = [
                    neuron.potential.cast_unsigned(),
                    neuron.refractory_ticks,
                    neuron.noise.0,
                    excitatory.stored,
                    inhibitory.stored,
                    excitatory.incoming,
                    inhibitory.incoming,
                ];
                let records =
                    (8 * slot..).zip(words).map(|(index, word)| record(now, Kind::Neuron, id, index, word.into()));
                self.records.extend(records);
            }
        }
    }
}

fn record(cycle: Cycle, kind: Kind, core: CoreId, index: u32, value: u64) -> Record {
    Record { cycle, signal: Signal { kind, core: core.0, index }, value }
}
