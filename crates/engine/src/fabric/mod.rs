//! The senders, the input port, the mesh and the cores' FIFOs: everything that needs single cycles.
//!
//! Timing depends on how long rows are and never on what they hold, so the fabric runs a whole
//! period by itself and leaves each core a list of the packets that it served.

mod arrivals;
mod atlas;
mod cycle;
mod deliver;
mod export;
mod flit;
mod import;
mod inbox;
mod inlet;
mod latencies;
mod mesh;
mod queues;
mod reader;
mod routers;
mod routing;
mod senders;
mod table;
mod wires;

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use spikewright_chip::router::Side;
use spikewright_chip::{CoreId, Cycle, Geometry, Polarity, Spike};

use self::arrivals::Arrivals;
use self::cycle::Rest;
use self::inbox::{Births, Inbox, Service};
use self::inlet::Inlet;
use self::latencies::Latencies;
use self::mesh::{Mesh, Tiles};
use self::reader::Clock;
use self::routers::LOCAL;
use self::senders::Senders;
use self::table::Table;
use crate::plan::Hope;
use crate::simd::{Isa, prefetch_at};

/// How often a hopeful period's progress is looked at.
const HOPS_BETWEEN_LOOKS: Cycle = 4;

/// A copy of a packet that a core has served.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Delivery {
    /// The cycle on which its service ended.
    pub served: Cycle,
    pub copy: u32,
    pub polarity: Polarity,
}

/// Its alignment keeps it off the cache line of its lock, on which other threads spin.
#[repr(align(128))]
pub(crate) struct Fabric {
    /// Whether the last period left nothing on its way.
    pub is_idle: bool,
    geometry: Geometry,
    table: Table,
    latencies: Latencies,
    isa: Isa,
    mesh: Mesh,
    inlet: Inlet,
    senders: Senders,
    /// By tile.
    arrivals: Vec<Arrivals>,
    inboxes: Vec<Inbox>,
    /// The last serving cycle of any timed packet, from the period's start.
    last_served: u32,
    /// The cores whose FIFOs are full, each after the first cycle on which it has room.
    full_cores: BinaryHeap<Reverse<(Cycle, usize)>>,
    /// How many flights there may be before those that have gone are weeded out.
    most_flights: usize,
    /// How many have had their service cycles fetched.
    warm_flights: usize,
    clock: Clock,
    births: Births,
    stalls: u64,
}

impl Fabric {
    /// The router beyond a side of `router`, if there is one.
    fn neighbour(&self, router: CoreId, side: Side) -> Option<CoreId> {
        let (geometry, at) = (&self.geometry, self.geometry.position(router));
        let linked = [at.y > 0, at.x + 1 < geometry.width, at.y + 1 < geometry.height, at.x > 0, false];
        linked[side as usize].then(|| spikewright_chip::mesh::neighbour(geometry, router, side))
    }

    /// Runs the mesh for one period, whose `events` are the neurons' by address and then the inputs' by cycle.
    /// True if none is dropped. Calls `on_sure` as soon as `hope` is bound to come true, if ever.
    ///
    /// [`Self::serve_packets`] must follow. Periods with no events can be left out while the fabric is idle.
    pub fn move_packets(
        &mut self,
        cycles: Range<Cycle>,
        events: &[Spike],
        hope: Option<Hope>,
        on_sure: impl FnOnce(Hope),
    ) -> bool {
        let sources = &*self.table.sources;
        events.iter().for_each(|event| prefetch_at(sources, event.source.index()));
        self.births = match events.last() {
            _ if !self.is_idle => Births::Earlier,
            Some(last) if last.cycle > cycles.start => Births::WithinIt,
            _ => Births::OnItsTick,
        };
        self.begin_period(cycles.start);
        self.warm_flights = self.mesh.flights.len();
        let first_input = self.geometry.input_address(0);
        let (spikes, arrivals) = events.split_at(events.partition_point(|event| event.source < first_input));
        let dropped_at_a_neuron = self.senders.take(&self.table, spikes);
        let dropped_at_the_port = self.inlet.dropped();

        let is_whole = |fabric: &Self| !dropped_at_a_neuron && dropped_at_the_port == fabric.inlet.dropped();
        let before = hope.map(|hope| (hope, self.mesh.moves()));

        let mut rest = Rest { now: cycles.start, end: cycles.start + 1, arrivals };
        self.run_cycles(&mut rest);
        self.admit();
        if let Some((hope, before)) = before {
            rest.end = arrivals.last().map_or(cycles.start, |last| last.cycle);
            while rest.now < hope.by {
                rest.end = cycles.end.min(rest.end + HOPS_BETWEEN_LOOKS * Cycle::from(self.geometry.link_latency));
                self.run_cycles(&mut rest);
                if is_whole(self) && hope.is_sure(rest.now, self.mesh.moves() - before) {
                    on_sure(hope);
                    break;
                } else if self.has_delivered() {
                    break;
                }
            }
        }
        rest.end = cycles.end;
        self.run_cycles(&mut rest);
        is_whole(self)
    }

    /// Ends the period by delivering every packet that has come. If it leaves none on its way, gives its last serving cycle.
    #[inline(never)]
    pub fn serve_packets(&mut self) -> Option<Cycle> {
        self.deliver(0..self.arrivals.len());
        self.is_idle = self.has_delivered() && self.last_served < self.clock.tick_cycles;
        self.is_idle.then_some(self.clock.start + Cycle::from(self.last_served))
    }

    /// Whether every packet has reached its cores.
    fn has_delivered(&self) -> bool {
        !self.is_busy() && self.mesh.links.is_empty()
    }

    /// The packets that `cores` served in the last period.
    pub fn served(&self, cores: Range<usize>) -> impl Iterator<Item = Delivery> {
        self.inboxes[cores].iter().flat_map(move |inbox| {
            inbox.served().iter().map(move |entry| {
                let (flight, served) = (&self.mesh.flights[entry.flight as usize], entry.served.into());
                let copy = self.table.copy(flight, inbox.at) as u32;
                Delivery { served: self.clock.start.saturating_add(served), copy, polarity: flight.stamp.polarity() }
            })
        })
    }

    fn readers(&mut self) -> (&mut [Inbox], Service<'_>) {
        let Self { inboxes, clock, mesh, table, latencies, births, .. } = self;
        let cells = &table.service_cycles;
        (inboxes, Service { clock: *clock, flights: &mesh.flights, births: *births, table, cells, latencies })
    }

    fn begin_period(&mut self, start: Cycle) {
        // More than a period has passed only if no packet waits.
        let elapsed = (start - std::mem::replace(&mut self.clock.start, start)) as u32;
        self.last_served = if self.is_idle { 0 } else { self.last_served.saturating_sub(elapsed) };
        for (inboxes, arrivals) in self.inboxes.chunks_mut(self.mesh.lanes).zip(&mut self.arrivals) {
            for (inbox, room) in inboxes.iter_mut().zip(&mut arrivals.room.0) {
                inbox.forget(elapsed);
                *room = inbox.room();
            }
        }
        if self.is_idle {
            self.mesh.flights.clear();
            return self.mesh.fill(&[], 0, &self.table);
        }
        if self.mesh.flights.len() > self.most_flights {
            self.weed_flights();
        }
        let (inboxes, mut service) = self.readers();
        inboxes.iter_mut().for_each(|inbox| inbox.count_waiting(&mut service));
    }

    /// Keeps only the flights that a FIFO refers to.
    fn weed_flights(&mut self) {
        let (in_the_mesh, old) = (self.mesh.packets(), std::mem::take(&mut self.mesh.flights));
        for entry in self.inboxes.iter_mut().flat_map(|inbox| inbox.entries_mut()) {
            self.mesh.flights.push(old[entry.flight as usize]);
            entry.flight = self.mesh.flights.len() as u32 - 1;
        }
        self.mesh.fill(&in_the_mesh, 0, &self.table);
        self.most_flights = 2 * self.mesh.flights.len() + 4 * self.inboxes.len();
    }

    /// Blocks a core's router if its FIFO is full after this cycle of the period. Its arrivals must have been delivered.
    #[inline(never)]
    fn check_room(&mut self, core: usize, cycle: u32) {
        let ((tile, lane), full_until) = (self.mesh.locate(core), self.inboxes[core].full_until(cycle));
        self.arrivals[tile].room.0[lane] = self.inboxes[core].room();
        if let Some(room_from) = full_until {
            self.mesh.tiles[tile].core_full.0[lane] = 1 << LOCAL;
            self.full_cores.push(Reverse((self.clock.start + Cycle::from(room_from), core)));
        }
    }

    /// Lets the tick's spikes wait.
    fn admit(&mut self) {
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
