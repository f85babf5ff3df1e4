//! The parts of the fabric.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use spikewright_chip::router::Side;
use spikewright_chip::{Address, CoreId, Cycle, Geometry, Losses};

use super::arrivals::Arrivals;
use super::classifier::Classifier;
use super::core_fifo::{CoreFifo, SpikeTimes};
use super::latencies::Latencies;
use super::mesh::{Mesh, Tiles};
use super::port_fifo::PortFifo;
use super::reader::Clock;
use super::report::Report;
use super::routes::RouteTables;
use super::senders::Senders;
use super::sides::LOCAL;
use super::trees::Trees;
use crate::simd::Isa;

/// The alignment keeps the fabric off the cache line of its lock, on which other threads spin.
#[derive(Clone)]
#[repr(align(128))]
pub(crate) struct Fabric {
    /// The timed events of the last period, unless that was proven or confirmed to have none.
    pub report: Report,
    pub(super) classifier: Classifier,
    /// Whether the last period left nothing on its way.
    pub(super) is_idle: bool,
    pub(super) geometry: Geometry,
    pub(super) tables: RouteTables,
    pub(super) latencies: Latencies,
    pub(super) isa: Isa,
    pub(super) mesh: Mesh,
    pub(super) port_fifo: PortFifo,
    pub(super) senders: Senders,
    /// By tile.
    pub(super) arrivals: Vec<Arrivals>,
    pub(super) core_fifos: Vec<CoreFifo>,
    /// The last serving cycle of any timed packet, from the period's start.
    pub(super) last_served: u32,
    /// The cores whose FIFOs are full, each after the first cycle on which it has room.
    pub(super) full_cores: BinaryHeap<Reverse<(Cycle, usize)>>,
    /// How many sent packets there may be before those that have gone are forgotten.
    pub(super) most_sent: usize,
    /// How many sent packets have had their service cycles fetched.
    pub(super) prefetched: usize,
    pub(super) clock: Clock,
    pub(super) spike_times: SpikeTimes,
    pub(super) trees: Trees,
    /// The packets that have crossed the mesh in one step.
    pub crossed_alone: u64,
    pub losses: Losses,
    pub(super) stalls: u64,
}

impl Fabric {
    /// The router beyond a side of `router`, if there is one.
    pub(super) fn neighbour(&self, router: CoreId, side: Side) -> Option<CoreId> {
        let (geometry, at) = (&self.geometry, self.geometry.position(router));
        let linked = [at.y > 0, at.x + 1 < geometry.width, at.y + 1 < geometry.height, at.x > 0, false];
        linked[side as usize].then(|| spikewright_chip::mesh::neighbour(geometry, router, side))
    }

    /// Whether the last period left no packet on its way and no short pulse high.
    pub fn is_clear(&self) -> bool {
        self.is_idle && !self.classifier.has_unfinished()
    }

    /// From now on, the events of these sources are timed.
    pub fn always_time(&mut self, sources: &[Address]) {
        sources.iter().for_each(|&source| self.classifier.always_time(source, &self.tables));
    }

    /// Tells the classifier the sources of the packets that have not reached their cores.
    pub(super) fn note_unfinished(&mut self) {
        let waiting = self.senders.waiting().chain(self.port_fifo.waiting());
        waiting.for_each(|event| self.classifier.note_unfinished(event.source));
        for placed in self.mesh.packets() {
            self.classifier.note_unfinished(self.classifier.source_of(&placed.packet));
        }
    }

    /// Blocks a core's router if its FIFO is full after this cycle of the period. The core's arrivals must have been delivered.
    #[inline(never)]
    pub(super) fn check_room(&mut self, core: usize, cycle: u32) {
        let ((tile, lane), full_until) = (self.mesh.locate(core), self.core_fifos[core].full_until(cycle));
        self.arrivals[tile].room.0[lane] = self.core_fifos[core].room();
        if let Some(room_from) = full_until {
            self.mesh.tiles[tile].core_full.0[lane] = 1 << LOCAL;
            self.full_cores.push(Reverse((self.clock.start + Cycle::from(room_from), core)));
        }
    }

    /// Lets the tick's spikes wait at their senders.
    pub(super) fn admit(&mut self) {
        if self.senders.admit() {
            let lanes = self.mesh.lanes;
            for (place, tile) in self.mesh.tiles.iter_mut().enumerate() {
                let word = self.senders.admitted[place * lanes / 64];
                tile.waiting = word >> (place * lanes % 64) & u64::MAX >> (64 - lanes);
                self.mesh.waiting |= Tiles::from(tile.waiting != 0) << (place >> self.mesh.pairing);
            }
        }
    }
}
