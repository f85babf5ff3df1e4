//! The input port's FIFO, with each event's routes looked up as it comes.

use spikewright_chip::counters::PortCounters;
use spikewright_chip::port::Port;
use spikewright_chip::{Image, Spike};

use super::table::{Flight, Route, Stamp, Table};
use crate::simd::prefetch_at;

pub(super) struct Inlet {
    /// Each event, and the next of its routes to leave. The first `gone` have left.
    events: Vec<(Stamp, usize)>,
    gone: usize,
    /// All but the camera's.
    pub counters: PortCounters,
}

impl Inlet {
    pub fn import(image: &Image, port: &Port, counters: &PortCounters) -> Self {
        let entry = |event: &Spike| (Stamp::new(event.cycle, event.polarity), image.routes.places(event.source).start);
        let mut events = Vec::from_iter(port.fifo.iter().map(entry));
        events.iter_mut().take(1).for_each(|(_, route)| *route += port.routes_sent as usize);
        Self { events, gone: 0, counters: counters.clone() }
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.gone >= self.events.len()
    }

    /// Takes a cycle's events, before that cycle's packet has [`Self::left`].
    #[inline(never)]
    pub fn take(&mut self, (image, table): (&Image, &Table), arriving: &[Spike]) {
        if 2 * self.gone >= self.events.len() {
            self.events.drain(..std::mem::take(&mut self.gone));
        }
        self.counters.source.events += arriving.len() as u64;
        for event in arriving {
            let routes = image.routes.places(event.source);
            if self.events.len() - self.gone == image.geometry.port_fifo_depth as usize {
                self.counters.source.dropped += u64::from(!routes.is_empty());
            } else if !routes.is_empty() {
                [routes.start, routes.end - 1].into_iter().for_each(|route| prefetch_at(&table.routes, route));
                self.events.push((Stamp::new(event.cycle, event.polarity), routes.start));
            }
        }
        self.counters.fifo_high_water = self.counters.fifo_high_water.max((self.events.len() - self.gone) as u32);
    }

    /// The next packet. There must be one.
    #[inline(always)]
    pub fn offer(&self, table: &Table) -> Flight {
        let (stamp, route) = self.events[self.gone];
        Flight { stamp, route: table.routes[route] }
    }

    /// Notes that the mesh took the packet on offer.
    #[inline(always)]
    pub fn left(&mut self, route: &Route) {
        self.events[self.gone].1 += 1;
        self.gone += usize::from(route.is_last);
        self.counters.source.packets += 1;
        self.counters.source.copies += route.copies() as u64;
        self.counters.entries[usize::from(route.to.entry_row())] += 1;
    }

    pub fn export(&self, image: &Image, table: &Table) -> Port {
        let (waiting, source) = (&self.events[self.gone..], |route: usize| table.routes[route].source);
        let event = |&(stamp, route): &(Stamp, _)| Spike {
            cycle: stamp.born(),
            source: source(route),
            polarity: stamp.polarity(),
        };
        let routes_sent = waiting.first().map_or(0, |&(_, route)| route - image.routes.places(source(route)).start);
        Port { fifo: waiting.iter().map(event).collect(), routes_sent: routes_sent as u32 }
    }
}
