//! The fabric's state in the reference engine's terms.

use spikewright_chip::counters::Counters;
use spikewright_chip::port::Port;
use spikewright_chip::pulse::Pulse;
use spikewright_chip::receiver::Receiver;
use spikewright_chip::router::{Router, Side};
use spikewright_chip::sender::Sender;
use spikewright_chip::{CoreId, Cycle};

use super::mesh::requests;
use super::state::Fabric;
use crate::simd::ones;

impl Fabric {
    /// Fills in the counters of the routers, the port, the senders and the cores' FIFOs and readers.
    pub fn count(&mut self, counters: &mut Counters) {
        self.mesh.empty_counters();
        (counters.port.source, counters.port.fifo_high_water) =
            (self.port_fifo.counters(&self.tables), self.port_fifo.high_water);
        let west_edge = self.mesh.pushes.iter().step_by(self.geometry.width.into());
        counters.port.entries = west_edge.map(|pushes| pushes[Side::West as usize]).collect();
        counters.stalls = self.stalls;
        counters.latency = self.latencies.histogram();
        for id in self.geometry.core_ids() {
            let (fifo, (tile, lane)) = (&self.core_fifos[id.index()], self.mesh.locate(id.index()));
            counters.cores[id.index()].source = self.senders.counters(id, &self.tables);
            counters.cores[id.index()].fifo_high_water = fifo.high_water;
            counters.cores[id.index()].service = fifo.counters;
            let router = &mut counters.routers[id.index()];
            for (side, input) in Side::ALL.into_iter().zip(&self.mesh.tiles[tile].inputs) {
                let is_used = self.mesh.pushes[id.index()][side as usize] > 0;
                router.fifo_high_water[side as usize] = u32::from(input.most_found.0[lane]) + u32::from(is_used);
                if let Some(next) = self.neighbour(id, side) {
                    router.transfers[side as usize] = self.mesh.pushes[next.index()][side.opposite() as usize];
                }
            }
            router.transfers[Side::Local as usize] = fifo.counters.delivered + fifo.waiting().len() as u64;
        }
    }

    /// The rows that short sources triggered in a core in the last period, and the pulses that they would have raised.
    pub fn short_pulses(&self, core: CoreId) -> impl Iterator<Item = (usize, Pulse)> {
        let (memory, fifo) = (&self.tables.image.cores[core.index()], &self.core_fifos[core.index()]);
        let served = fifo.served().iter().map(|entry| (&self.mesh.sent[entry.packet as usize], entry.served));
        served.filter(|(packet, _)| self.classifier.is_short(self.classifier.source_of(packet))).flat_map(
            move |(packet, cycle)| {
                self.tables.copies.all[self.tables.copy(packet, fifo.at)].rows().map(move |row| {
                    let width = memory.banks[usize::from(memory.rows[row].bank)].pulse_cycles;
                    (
                        row,
                        Pulse {
                            low_from: self.clock.start + Cycle::from(cycle + width),
                            polarity: packet.stamp.polarity(),
                        },
                    )
                })
            },
        )
    }

    pub fn port(&self) -> Port {
        self.port_fifo.export(&self.tables)
    }

    pub fn routers(&self) -> Vec<Router> {
        let mut routers: Vec<Router> = self.geometry.core_ids().map(|id| self.router(id)).collect();
        for link in self.mesh.links.iter().rev() {
            for lane in ones(link.lanes) {
                let input = &mut routers[link.tile * self.mesh.lanes + lane].inputs[link.input];
                input.fifo.pop_back().into_iter().for_each(|packet| input.link.push_front((link.due, packet)));
            }
        }
        routers
    }

    /// A router, with the packets that are on its links still in its FIFOs.
    fn router(&self, id: CoreId) -> Router {
        let ((tile, lane), mut router) = (self.mesh.locate(id.index()), Router::default());
        let inputs = &self.mesh.tiles[tile].inputs;
        for (side, input) in Side::ALL.into_iter().zip(&mut router.inputs) {
            let sent = self.mesh.contents(id.index(), side as usize);
            input.fifo = sent.map(|packet| self.tables.packet(&packet)).collect();
            let open = inputs[side as usize].requests.0[lane];
            if open != 0 {
                let taken = requests(self.geometry.position(id), side, input.fifo[0].destination) & !open;
                input.taken = Side::ALL.map(|output| taken >> output as u8 & 1 == 1);
            }
        }
        let ahead = |output: Side| inputs.iter().filter(|input| input.ahead.0[lane] >> output as u8 & 1 == 1).count();
        router.last_served = Side::ALL.map(|output| Side::ALL[4 - ahead(output)]);
        router
    }

    /// A core's sender and receiver as cycle `now` begins.
    pub fn core(&self, id: CoreId, now: Cycle) -> (Sender, Receiver) {
        let (queue, memory) = (self.core_fifos[id.index()].waiting(), &self.tables.image.cores[id.index()]);
        let packets = queue.iter().map(|entry| self.tables.packet(&self.mesh.sent[entry.packet as usize]));
        let mut receiver = Receiver { fifo: packets.collect(), progress: 0 };
        if let Some(oldest) = queue.first() {
            let needed = memory.service_cycles(memory.rows_of(receiver.fifo[0].source), &self.geometry);
            let left = self.clock.worked(oldest.served + 1) - self.clock.worked((now - self.clock.start) as u32);
            receiver.progress = needed - left;
        }
        (self.senders.export(id, &self.tables), receiver)
    }
}
