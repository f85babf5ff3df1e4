//! The fabric, from a state in the reference engine's terms.

use std::collections::BinaryHeap;
use std::sync::Arc;

use spikewright_chip::router::Side;
use spikewright_chip::{CoreId, Image, State};

use super::arrivals::Arrivals;
use super::classifier::Classifier;
use super::core_fifo::{CoreFifo, SpikeTimes};
use super::latencies::Latencies;
use super::mesh::{Mesh, OnLink, Placed, requests};
use super::port_fifo::PortFifo;
use super::reader::{Clock, Entry};
use super::report::Report;
use super::routes::RouteTables;
use super::senders::Senders;
use super::sides::opposite;
use super::state::Fabric;
use super::trees::Trees;
use super::wires::MARGIN;
use crate::copies::Copies;
use crate::simd::Isa;

impl Fabric {
    /// `widths` are the planner's.
    pub fn new(image: Arc<Image>, copies: Arc<Copies>, widths: Vec<u32>, state: &State, isa: Isa) -> Self {
        let (geometry, tables) = (image.geometry, RouteTables::new(Arc::clone(&image), copies));
        let mesh = Mesh::new(&image, isa);
        let mut fabric = Self {
            report: Report::default(),
            classifier: Classifier::new(&tables, widths),
            is_idle: state.is_drained(),
            geometry,
            latencies: Latencies::new(state.counters.latency.clone()),
            isa,
            arrivals: vec![Arrivals::new(); mesh.tiles.len()],
            mesh,
            port_fifo: PortFifo::import(&tables, state),
            senders: Senders::import(&tables, state),
            core_fifos: Vec::new(),
            full_cores: BinaryHeap::new(),
            most_sent: 0,
            prefetched: 0,
            last_served: 0,
            clock: Clock { start: state.cycle, tick_cycles: image.tick_cycles },
            spike_times: SpikeTimes::Earlier,
            trees: Trees::default(),
            crossed_alone: 0,
            losses: Default::default(),
            stalls: state.counters.stalls,
            tables,
        };
        let mut packets = Vec::new();
        for id in geometry.core_ids() {
            Side::ALL.into_iter().for_each(|side| fabric.import_input(id, side, state, &mut packets));
            fabric.import_core(id, state);
        }
        fabric.mesh.fill(&packets, 0, &fabric.tables);
        fabric.mesh.links.make_contiguous().sort_unstable();
        fabric.admit();
        fabric.note_unfinished();
        for (core, memory) in state.cores.iter().zip(&image.cores) {
            let high = core.synapses.high.iter().map(|&row| memory.rows[row as usize].source);
            let waiting = core.receiver.fifo.iter().map(|packet| packet.source);
            high.chain(waiting).for_each(|source| fabric.classifier.note_unfinished(source));
        }
        fabric
    }

    fn import_input(&mut self, id: CoreId, side: Side, state: &State, packets: &mut Vec<Placed>) {
        let (router, input, (tile, lane)) = (id.index(), side as usize, self.mesh.locate(id.index()));
        let (theirs, counters) = (&state.routers[router].inputs[input], &state.counters.routers);
        let high_water = counters[router].fifo_high_water[input];
        let transfers = self.neighbour(id, side).map(|upstream| counters[upstream.index()].transfers[opposite(input)]);
        let entries =
            (side == Side::West).then(|| state.counters.port.entries[usize::from(self.geometry.position(id).y)]);
        // Of any other input, only the high-water mark is read: that needs no more than one.
        self.mesh.pushes[router][input] = transfers.or(entries).unwrap_or(u64::from(high_water > 0));
        self.mesh.wires.full[input].0[MARGIN + router] = u8::from(theirs.is_full(&self.geometry)) << opposite(input);

        let ours = &mut self.mesh.tiles[tile].inputs[input];
        ours.most_found.0[lane] = high_water.saturating_sub(1) as u8;
        (ours.held.0[lane], ours.on_link.0[lane]) = (theirs.occupancy() as u8, theirs.link.len() as u8);
        let bits = |set: [bool; 5]| set.into_iter().rev().fold(0, |bits, is_set| bits << 1 | u8::from(is_set));
        ours.ahead.0[lane] = bits(state.routers[router].last_served.map(|last| input > last as usize));
        if let Some(oldest) = theirs.fifo.front() {
            ours.requests.0[lane] =
                requests(self.geometry.position(id), side, oldest.destination) & !bits(theirs.taken);
            self.mesh.requesting |= self.mesh.set_of(tile);
        }
        let held = theirs.fifo.iter().chain(theirs.link.iter().map(|(_, packet)| packet)).enumerate();
        packets.extend(held.map(|(slot, packet)| Placed {
            router,
            input,
            slot,
            packet: self.tables.sent_packet(packet),
        }));
        self.mesh.links.extend(theirs.link.iter().map(|&(due, _)| OnLink { due, tile, input, lanes: 1 << lane }));
    }

    fn import_core(&mut self, id: CoreId, state: &State) {
        let (core, counters, at) =
            (&state.cores[id.index()], &state.counters.cores[id.index()], self.geometry.position(id));
        let (mut progress, mut cycle, mut entries) = (core.receiver.progress, 0, Vec::new());
        for packet in &core.receiver.fifo {
            let packet = self.tables.sent_packet(packet);
            let needed = self.tables.copies.all[self.tables.copy(&packet, at)].service_cycles;
            cycle = self.clock.finish(cycle, needed - std::mem::take(&mut progress));
            entries.push(Entry { packet: self.mesh.sent.len() as u32, came: 0, served: cycle });
            self.mesh.sent.push(packet);
        }
        self.last_served = self.last_served.max(cycle);
        let depth = self.geometry.core_fifo_depth as usize;
        self.core_fifos.push(CoreFifo::new(id, at, depth, entries, counters.fifo_high_water, counters.service));
        self.check_room(id.index(), 0);
    }
}
