//! Packets as the fabric knows them, and the little that it reads for each copy.

use std::sync::Arc;

use spikewright_chip::counters::SourceCounters;
use spikewright_chip::{Address, CoreId, Cycle, Image, Packet, Polarity, Position, Rectangle, Spike};

use super::flit;
use super::latencies::SHORT;
use super::service_map::ServiceMap;
use crate::copies::Copies;
use crate::huge_pages::HugeVec;
use crate::simd::prefetch_at;

/// A service map of up to this many bytes is likely to be in the cache.
const CACHED: usize = 64 << 10;

/// ```text
/// bits 63..1  an event's cycle
/// bit  0      whether its polarity is Off
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Stamp(u64);

impl Stamp {
    #[inline(always)]
    pub fn new(born: Cycle, polarity: Polarity) -> Self {
        Self(born << 1 | u64::from(polarity == Polarity::Off))
    }

    #[inline(always)]
    pub fn born(self) -> Cycle {
        self.0 >> 1
    }

    #[inline(always)]
    pub fn polarity(self) -> Polarity {
        if self.0 & 1 == 0 { Polarity::On } else { Polarity::Off }
    }
}

/// A source's places among the routes, and the cores that they reach. Its rectangles don't overlap, so the counts fit.
#[derive(Clone, Copy)]
pub(super) struct SourceRoutes {
    first: u32,
    pub routes: u16,
    copies: u16,
}

impl SourceRoutes {
    /// The place of the source's route, if it has exactly one.
    pub fn only_route(self) -> Option<usize> {
        (self.routes == 1).then_some(self.first as usize)
    }

    /// An event of this source, of which no packet has left. Counts all its packets as sent.
    #[inline(always)]
    pub fn event(self, spike: &Spike, counters: &mut SourceCounters) -> Event {
        counters.packets += u64::from(self.routes);
        counters.copies += u64::from(self.copies);
        Event { stamp: Stamp::new(spike.cycle, spike.polarity), route: self.first, source: spike.source }
    }
}

/// One of a source's rectangles, with what can be worked out before the run.
#[derive(Clone, Copy)]
pub(super) struct Route {
    /// The cell of the service map that a copy for core 0 would have, wrapping.
    origin: u32,
    /// The rectangle as a short flit has it.
    pub packed: [u8; 2],
    pub entry_row: u8,
    /// 1 for the source's last, and otherwise 0.
    pub is_last: u8,
}

/// An event with a packet still to send.
#[derive(Clone, Copy)]
pub(super) struct Event {
    pub stamp: Stamp,
    /// The route of the next packet.
    pub route: u32,
    pub source: Address,
}

impl Event {
    /// Sends the next packet, whose `route` is given.
    #[inline(always)]
    pub fn send(&mut self, route: &Route) -> SentPacket {
        self.route += 1;
        SentPacket { stamp: self.stamp, route: self.route - 1, origin: route.origin }
    }
}

/// A packet that has left its source. Flits and FIFOs refer to it by its number in a list of these.
#[derive(Clone, Copy, Debug)]
pub(super) struct SentPacket {
    pub stamp: Stamp,
    pub route: u32,
    origin: u32,
}

impl SentPacket {
    /// The cell of the service map for its copy to `core`.
    #[inline(always)]
    pub fn cell(&self, core: CoreId) -> usize {
        self.origin.wrapping_add(core.0.into()) as usize
    }
}

#[derive(Clone)]
pub(super) struct RouteTables {
    pub image: Arc<Image>,
    pub copies: Arc<Copies>,
    pub sources: Vec<SourceRoutes>,
    /// For each rectangle of the image's routes.
    pub routes: Vec<Route>,
    /// The cells of a [`ServiceMap`]. They saturate.
    pub service_cycles: HugeVec<u8>,
    /// A latency below this is short, and no service that has saturated is part of it.
    pub usual_latencies: u32,
}

impl RouteTables {
    pub fn new(image: Arc<Image>, copies: Arc<Copies>) -> Self {
        let cycles = Vec::from_iter(copies.all.iter().map(|copy| copy.service_cycles.try_into().unwrap_or(u8::MAX)));
        let (mut map, mut routes) =
            (ServiceMap::new(image.geometry.width.into()), Vec::with_capacity(copies.starts.len()));
        let source = |address| {
            let places = image.routes.places(Address(address));
            routes.extend(places.clone().map(|place| {
                let (to, patch) = (image.routes.rectangles[place], copies.starts[place] as usize);
                let cell = map.place(to.width(), &cycles[patch..][..to.area()]);
                let corner = image.geometry.core_at(Position { x: to.west, y: to.north });
                Route {
                    origin: (cell as u32).wrapping_sub(corner.0.into()),
                    packed: flit::pack(to, &image.geometry),
                    entry_row: to.entry_row(),
                    is_last: (place + 1 == places.end).into(),
                }
            }));
            SourceRoutes {
                first: places.start as u32,
                routes: places.len() as u16,
                copies: copies.within(places).len() as u16,
            }
        };
        let sources = Vec::from_iter((0..image.routes.ends.len() as u32).map(source));
        assert!(u32::try_from(map.cells.len()).is_ok(), "the service map takes under 4 GB");
        let usual_latencies = if cycles.contains(&u8::MAX) { u8::MAX.into() } else { SHORT as u32 };
        Self { service_cycles: map.cells.into(), usual_latencies, sources, routes, copies, image }
    }

    #[inline(always)]
    pub fn rectangle(&self, packet: &SentPacket) -> Rectangle {
        self.image.routes.rectangles[packet.route as usize]
    }

    /// The number of a packet's copy for the core at `at`.
    #[inline]
    pub fn copy(&self, packet: &SentPacket, at: Position) -> usize {
        let (to, first) = (self.rectangle(packet), self.copies.starts[packet.route as usize] as usize);
        first + usize::from(at.y - to.north) * to.width() + usize::from(at.x - to.west)
    }

    /// Fetches what the readers will need of `sent`, so that the cache misses overlap.
    #[inline(always)]
    pub fn prefetch_service_cycles(&self, sent: &[SentPacket]) {
        let (cells, geometry) = (&*self.service_cycles, &self.image.geometry);
        for packet in if cells.len() > CACHED { sent } else { &[] } {
            let Rectangle { west, east, north, south } = self.rectangle(packet);
            for corner in [Position { x: west, y: north }, Position { x: east, y: south }] {
                prefetch_at(cells, packet.cell(geometry.core_at(corner)));
            }
        }
    }

    pub fn packet(&self, packet: &SentPacket) -> Packet {
        let source = Address(self.image.routes.ends.partition_point(|&end| end <= packet.route) as u32);
        Packet {
            source,
            polarity: packet.stamp.polarity(),
            destination: self.rectangle(packet),
            born: packet.stamp.born(),
        }
    }

    pub fn sent_packet(&self, packet: &Packet) -> SentPacket {
        let earlier = self.image.routes.of(packet.source).iter().take_while(|&&to| to != packet.destination).count();
        let mut event = self
            .event_of(Spike { cycle: packet.born, source: packet.source, polarity: packet.polarity }, earlier as u32);
        event.send(&self.routes[event.route as usize])
    }

    /// An event of which some packets have left.
    pub fn event_of(&self, spike: Spike, routes_sent: u32) -> Event {
        let route = self.sources[spike.source.index()].first + routes_sent;
        Event { stamp: Stamp::new(spike.cycle, spike.polarity), route, source: spike.source }
    }

    pub fn routes_sent(&self, event: &Event) -> u32 {
        event.route - self.sources[event.source.index()].first
    }

    /// `counters`, with `change` applied for the packets and the copies that `events` have still to send.
    pub fn with_unsent<'a>(
        &self,
        mut counters: SourceCounters,
        change: fn(u64, u64) -> u64,
        events: impl IntoIterator<Item = &'a Event>,
    ) -> SourceCounters {
        for event in events {
            let routes = event.route as usize..self.image.routes.places(event.source).end;
            counters.packets = change(counters.packets, routes.len() as u64);
            counters.copies = change(counters.copies, self.copies.within(routes).len() as u64);
        }
        counters
    }
}
