//! Packets as the fabric knows them, and the little that it reads and writes for each copy.

use std::sync::Arc;

use spikewright_chip::{Address, Cycle, Image, Packet, Polarity, Position, Rectangle, Spike};

use crate::copies::Copies;
use crate::huge::Huge;
use crate::simd::{prefetch, prefetch_all};

/// A packet that has been sent.
#[derive(Clone, Copy, Debug)]
pub(super) struct Flight {
    pub born: Cycle,
    pub to: Rectangle,
    /// The number that a copy for the core at (0, 0) would have, wrapping, and the step from row to row.
    origin: u32,
    stride: u32,
    /// Its polarity, as a record has it.
    sign: u32,
}

impl Flight {
    /// The number of the copy for the core at `at`.
    #[inline(always)]
    pub fn copy_at(&self, at: Position) -> usize {
        self.origin.wrapping_add(u32::from(at.y) * self.stride + u32::from(at.x)) as usize
    }

    #[inline(always)]
    pub fn polarity(&self) -> Polarity {
        if self.sign == 0 { Polarity::On } else { Polarity::Off }
    }
}

/// A copy's record. From the top: the cycle on which it was last served, or 0; the bit [`OFF`] if that
/// was its polarity; and in the bits of this mask its service cycles, or all ones if they are too many.
const SERVICE: u64 = 0x1FF;
const OFF: u64 = SERVICE + 1;

/// The cycles that serving a copy takes, unless they are too many for its record.
#[inline(always)]
pub(super) fn service_cycles(record: u64) -> Option<u32> {
    (record & SERVICE < SERVICE).then_some((record & SERVICE) as u32)
}

/// Notes in a copy's record that it is served on `cycle`.
#[inline(always)]
pub(super) fn note_service(record: &mut u64, flight: &Flight, cycle: Cycle) {
    *record = cycle << (OFF.ilog2() + 1) | u64::from(flight.sign) | *record & SERVICE;
}

/// The last cycle on which a copy was served, and its polarity then.
pub(super) fn last_service(record: u64) -> Option<(Cycle, Polarity)> {
    let cycle = record >> (OFF.ilog2() + 1);
    (cycle > 0).then_some((cycle, if record & OFF == 0 { Polarity::On } else { Polarity::Off }))
}

pub(super) struct Table {
    pub copies: Arc<Copies>,
    /// One for each copy.
    pub records: Huge<u64>,
    /// Each rectangle of the image's routes, with its first copy, and a last entry to end them.
    routes: Vec<(Rectangle, u32)>,
}

impl Table {
    pub fn new(image: &Image, copies: Arc<Copies>) -> Self {
        let rectangles = image.routes.rectangles.iter().copied().chain([Rectangle::default()]);
        Self {
            records: copies.work.iter().map(|work| SERVICE.min(work.service_cycles.into())).collect::<Vec<_>>().into(),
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
        Flight { born, to, origin, stride, sign: if polarity == Polarity::Off { OFF as u32 } else { 0 } }
    }

    /// Fetches what the copies of `events` will need, so that the cache misses overlap.
    #[inline(always)]
    pub fn warm(&self, image: &Image, events: &[Spike]) {
        let records = &*self.records;
        events.iter().for_each(|event| prefetch(&image.routes.ends[event.source.index()]));
        events.iter().for_each(|event| prefetch(&self.routes[image.routes.places(event.source).start]));
        for event in events {
            let routes = image.routes.places(event.source);
            prefetch_all(&records[self.routes[routes.start].1 as usize..self.routes[routes.end].1 as usize]);
        }
    }

    pub fn flight_of(&self, image: &Image, packet: &Packet) -> Flight {
        let earlier = image.routes.of(packet.source).iter().take_while(|&&to| to != packet.destination).count();
        self.flight(image.routes.places(packet.source).start + earlier, packet.polarity, packet.born)
    }

    pub fn packet(&self, image: &Image, flight: &Flight) -> Packet {
        let route = self.copies.route(flight.copy_at(Position { x: flight.to.west, y: flight.to.north }));
        let source = Address(image.routes.ends.partition_point(|&end| end as usize <= route) as u32);
        Packet { source, polarity: flight.polarity(), destination: flight.to, born: flight.born }
    }
}
