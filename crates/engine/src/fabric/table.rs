//! Packets as the fabric knows them, and the little that it reads for each copy.

use std::sync::Arc;

use spikewright_chip::{Address, Cycle, Image, Packet, Polarity, Position, Rectangle, Spike};

use crate::copies::Copies;
use crate::huge::Huge;
use crate::simd::{prefetch, prefetch_all};

/// A packet that has been sent.
#[derive(Clone, Copy, Debug)]
pub(super) struct Flight {
    /// Its [`Self::record`] at a latency of zero.
    stamp: u64,
    pub to: Rectangle,
    /// The number that a copy for the core at (0, 0) would have, wrapping, and the step from row to row.
    origin: u32,
    stride: u32,
}

impl Flight {
    #[inline(always)]
    pub fn born(&self) -> Cycle {
        self.stamp >> 1
    }

    /// The record of a copy that is served after `latency`: that cycle, and in the lowest bit whether it is `Off`.
    #[inline(always)]
    pub fn record(&self, latency: Cycle) -> u64 {
        self.stamp + 2 * latency
    }

    /// The number of the copy for the core at `at`.
    #[inline(always)]
    pub fn copy_at(&self, at: Position) -> usize {
        self.origin.wrapping_add(u32::from(at.y) * self.stride + u32::from(at.x)) as usize
    }

    #[inline(always)]
    pub fn polarity(&self) -> Polarity {
        polarity_of(self.stamp)
    }
}

#[inline(always)]
fn polarity_of(record: u64) -> Polarity {
    if record & 1 == 0 { Polarity::On } else { Polarity::Off }
}

/// The last cycle on which a copy was served, and its polarity then.
pub(super) fn last_service(record: u64) -> Option<(Cycle, Polarity)> {
    (record > 0).then_some((record >> 1, polarity_of(record)))
}

pub(super) struct Table {
    pub copies: Arc<Copies>,
    /// For each copy, the cycles that serving it takes, saturating.
    pub service_cycles: Huge<u8>,
    /// Each rectangle of the image's routes, with its first copy, and a last entry to end them.
    routes: Vec<(Rectangle, u32)>,
}

impl Table {
    pub fn new(image: &Image, copies: Arc<Copies>) -> Self {
        let rectangles = image.routes.rectangles.iter().copied().chain([Rectangle::default()]);
        Self {
            service_cycles: copies
                .work
                .iter()
                .map(|work| work.service_cycles.try_into().unwrap_or(u8::MAX))
                .collect::<Vec<_>>()
                .into(),
            routes: rectangles.zip(copies.starts.iter().copied()).collect(),
            copies,
        }
    }

    /// The packet for the rectangle at `route` in the image's routes.
    #[inline(always)]
    pub fn flight(&self, route: usize, polarity: Polarity, born: Cycle) -> Flight {
        let (to, first) = self.routes[route];
        let stride = to.width() as u32;
        let origin = first.wrapping_sub(u32::from(to.north) * stride + u32::from(to.west));
        Flight { stamp: born << 1 | u64::from(polarity == Polarity::Off), to, origin, stride }
    }

    /// Fetches the routes of `events`, so that the cache misses overlap.
    #[inline(always)]
    pub fn warm_routes(&self, image: &Image, events: &[Spike]) {
        events.iter().for_each(|event| prefetch(&image.routes.ends[event.source.index()]));
        events.iter().for_each(|event| prefetch(&self.routes[image.routes.places(event.source).start]));
    }

    /// Likewise what the readers will need of their copies.
    #[inline(always)]
    pub fn warm_copies(&self, flights: &[Flight], records: &[u64]) {
        let service_cycles = &*self.service_cycles;
        for flight in flights {
            let first = flight.copy_at(Position { x: flight.to.west, y: flight.to.north });
            let last = flight.copy_at(Position { x: flight.to.east, y: flight.to.south });
            [first, last].into_iter().for_each(|copy| prefetch(&service_cycles[copy]));
            prefetch_all(&records[first..=last]);
        }
    }

    pub fn flight_of(&self, image: &Image, packet: &Packet) -> Flight {
        let earlier = image.routes.of(packet.source).iter().take_while(|&&to| to != packet.destination).count();
        self.flight(image.routes.places(packet.source).start + earlier, packet.polarity, packet.born)
    }

    pub fn packet(&self, image: &Image, flight: &Flight) -> Packet {
        let route = self.copies.route(flight.copy_at(Position { x: flight.to.west, y: flight.to.north }));
        let source = Address(image.routes.ends.partition_point(|&end| end as usize <= route) as u32);
        Packet { source, polarity: flight.polarity(), destination: flight.to, born: flight.born() }
    }
}
