//! Packets as the fabric knows them, and the little that it reads for each copy.

use std::ops::Range;
use std::sync::Arc;

use spikewright_chip::{Address, Cycle, Image, Packet, Polarity, Position, Rectangle};

use super::flit;
use super::latencies::SHORT;
use crate::copies::Copies;
use crate::huge::Huge;
use crate::simd::prefetch_at;

/// The flights that are written at once, whether or not the event has so many.
const STEP: usize = 4;

/// An event's cycle, and in the lowest bit whether it is `Off`.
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

/// One of a source's rectangles, with all that can be worked out before the run.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
pub(super) struct Route {
    pub source: Address,
    /// The number that a copy for the core at (0, 0) would have, wrapping.
    origin: u32,
    pub to: Rectangle,
    /// The rectangle as a short flit has it.
    pub packed: [u8; 2],
    width: u8,
    /// Whether it is the source's last.
    pub is_last: bool,
}

impl Route {
    /// The number of the copy for the core at `at`.
    #[inline(always)]
    pub fn copy_at(&self, at: Position) -> usize {
        self.origin.wrapping_add(u32::from(at.y) * u32::from(self.width) + u32::from(at.x)) as usize
    }
}

/// A packet.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Flight {
    pub stamp: Stamp,
    pub route: Route,
}

impl Flight {
    pub fn packet(&self) -> Packet {
        let Self { stamp, route } = *self;
        Packet { source: route.source, polarity: stamp.polarity(), destination: route.to, born: stamp.born() }
    }
}

pub(super) struct Table {
    pub copies: Arc<Copies>,
    /// For each copy, the cycles that serving it takes, saturating.
    pub service_cycles: Huge<u8>,
    /// A latency below this is short, and no service that has saturated is part of it.
    pub usual_latencies: Cycle,
    /// For each rectangle of the image's routes, and [`STEP`] to spare.
    routes: Vec<Route>,
}

impl Table {
    pub fn new(image: &Image, copies: Arc<Copies>) -> Self {
        let mut routes = Vec::with_capacity(copies.starts.len() + STEP);
        for source in (0..image.routes.ends.len() as u32).map(Address) {
            let places = image.routes.places(source);
            routes.extend(places.clone().map(|place| {
                let (to, is_last) = (image.routes.rectangles[place], place + 1 == places.end);
                let width = to.width() as u8;
                let corner = u32::from(to.north) * u32::from(width) + u32::from(to.west);
                let origin = copies.starts[place].wrapping_sub(corner);
                Route { source, origin, to, packed: flit::pack(to, &image.geometry), width, is_last }
            }));
        }
        routes.extend([Route::default(); STEP]);
        let service_cycles =
            Vec::from_iter(copies.work.iter().map(|work| work.service_cycles.try_into().unwrap_or(u8::MAX)));
        let usual_latencies = if service_cycles.contains(&u8::MAX) { u8::MAX.into() } else { SHORT as Cycle };
        Self { service_cycles: service_cycles.into(), usual_latencies, routes, copies }
    }

    /// Hints that [`Self::unfold`] will want these.
    #[inline(always)]
    pub fn warm_routes(&self, routes: &Range<usize>) {
        [routes.start, routes.start + STEP - 1].into_iter().for_each(|route| prefetch_at(&self.routes, route));
    }

    /// Writes an event's flights into `queue` from `place` on, and spoils a few after them. The queue grows as needed.
    #[inline(always)]
    pub fn unfold(&self, (stamp, routes): (Stamp, Range<usize>), queue: &mut Vec<Flight>, place: usize) {
        if queue.len() < place + routes.len() + STEP {
            std::hint::cold_path();
            queue.resize(2 * (place + routes.len() + STEP), Flight::default());
        }
        let mut done = 0;
        while done < routes.len() {
            for (flight, route) in
                queue[place + done..][..STEP].iter_mut().zip(&self.routes[routes.start + done..][..STEP])
            {
                flight.route = *route;
                flight.stamp = stamp;
            }
            done += STEP;
        }
    }

    /// Fetches what the readers will need of `flights`, so that the cache misses overlap.
    #[inline(always)]
    pub fn warm_copies(&self, flights: &[Flight]) {
        let service_cycles = &*self.service_cycles;
        for Flight { route, .. } in flights {
            let first = route.copy_at(Position { x: route.to.west, y: route.to.north });
            prefetch_at(service_cycles, first);
            prefetch_at(service_cycles, first + route.to.area() - 1);
        }
    }

    pub fn flight_of(&self, image: &Image, packet: &Packet) -> Flight {
        let earlier = image.routes.of(packet.source).iter().take_while(|&&to| to != packet.destination).count();
        let route = self.routes[image.routes.places(packet.source).start + earlier];
        Flight { stamp: Stamp::new(packet.born, packet.polarity), route }
    }
}

/// The events whose flights wait in `queue`: the first of each one's, and the routes that it has still to take.
pub(super) fn events<'a>(image: &Image, queue: &'a [Flight]) -> impl Iterator<Item = (&'a Flight, Range<usize>)> {
    queue.split_inclusive(|flight| flight.route.is_last).map(|flights| {
        let end = image.routes.places(flights[0].route.source).end;
        (&flights[0], end - flights.len()..end)
    })
}
