//! The input port's FIFO.

use std::ops::{Add, Sub};

use spikewright_chip::counters::SourceCounters;
use spikewright_chip::port::Port;
use spikewright_chip::{Spike, State};

use super::table::{Event, Flight, Route, Table};
use crate::simd::prefetch_at;

pub(super) struct Inlet {
    /// Those from `next` on wait.
    queue: Vec<Event>,
    next: usize,
    pub high_water: u32,
    /// They count the packets that wait as sent.
    counters: SourceCounters,
}

impl Inlet {
    pub fn import(table: &Table, State { port, counters, .. }: &State) -> Self {
        let sent = [port.routes_sent].into_iter().chain(std::iter::repeat(0));
        let queue = Vec::from_iter(port.fifo.iter().zip(sent).map(|(&spike, sent)| table.event_of(spike, sent)));
        let (high_water, counters) = (counters.port.fifo_high_water, counters.port.source);
        Self { counters: table.with_unsent(counters, u64::add, &queue), queue, next: 0, high_water }
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.next == self.queue.len()
    }

    /// Takes a cycle's events, before that cycle's packet is sent.
    #[inline(never)]
    pub fn take(&mut self, table: &Table, arriving: &[Spike]) {
        if 2 * self.next >= self.queue.len() {
            self.queue.drain(..std::mem::take(&mut self.next));
        }
        let (sources, routes, mut counters) = (&*table.sources, &*table.routes, self.counters);
        let full = self.next + table.image.geometry.port_fifo_depth as usize;
        for spike in arriving {
            let source = sources[spike.source.index()];
            if self.queue.len() == full {
                counters.dropped += u64::from(source.routes > 0);
            } else if source.routes > 0 {
                let event = source.event(spike, &mut counters);
                prefetch_at(routes, event.route as usize);
                self.queue.push(event);
            }
        }
        self.counters = SourceCounters { events: counters.events + arriving.len() as u64, ..counters };
        self.high_water = self.high_water.max((self.queue.len() - self.next) as u32);
    }

    /// The route of the next packet. There must be one.
    #[inline(always)]
    pub fn offer<'a>(&self, routes: &'a [Route]) -> &'a Route {
        &routes[self.queue[self.next].route as usize]
    }

    /// Gives up the packet on offer.
    #[inline(always)]
    pub fn send(&mut self, route: &Route) -> Flight {
        let flight = self.queue[self.next].send(route);
        self.next += usize::from(route.is_last);
        flight
    }

    pub fn waiting(&self) -> &[Event] {
        &self.queue[self.next..]
    }

    pub fn dropped(&self) -> u64 {
        self.counters.dropped
    }

    pub fn counters(&self, table: &Table) -> SourceCounters {
        table.with_unsent(self.counters, u64::sub, self.waiting())
    }

    pub fn export(&self, table: &Table) -> Port {
        let spike = |&Event { stamp, source, .. }| Spike { cycle: stamp.born(), source, polarity: stamp.polarity() };
        let waiting = self.waiting();
        Port {
            fifo: waiting.iter().map(spike).collect(),
            routes_sent: waiting.first().map_or(0, |first| table.routes_sent(first)),
        }
    }
}
