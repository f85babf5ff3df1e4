//! The input port's FIFO.

use std::ops::{Add, Sub};

use spikewright_chip::counters::SourceCounters;
use spikewright_chip::port::Port;
use spikewright_chip::{Losses, Spike, State};

use super::routes::{Event, Route, RouteTables, SentPacket};
use crate::simd::prefetch_at;

#[derive(Clone)]
pub(super) struct PortFifo {
    /// The events from `next` on wait.
    queue: Vec<Event>,
    next: usize,
    pub high_water: u32,
    /// These counters take the packets that wait as sent already.
    counters: SourceCounters,
}

impl PortFifo {
    pub fn import(tables: &RouteTables, State { port, counters, .. }: &State) -> Self {
        let sent = [port.routes_sent].into_iter().chain(std::iter::repeat(0));
        let queue = Vec::from_iter(port.fifo.iter().zip(sent).map(|(&spike, sent)| tables.event_of(spike, sent)));
        let (high_water, counters) = (counters.port.fifo_high_water, counters.port.source);
        Self { counters: tables.with_unsent(counters, u64::add, &queue), queue, next: 0, high_water }
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.next == self.queue.len()
    }

    /// Takes a cycle's events, before that cycle's packet is sent.
    #[inline(never)]
    pub fn take(&mut self, tables: &RouteTables, arriving: &[Spike], losses: &mut Losses) {
        if 2 * self.next >= self.queue.len() {
            self.queue.drain(..std::mem::take(&mut self.next));
        }
        let (sources, routes, mut counters) = (&*tables.sources, &*tables.routes, self.counters);
        let full = self.next + tables.image.geometry.port_fifo_depth as usize;
        for spike in arriving {
            let source = sources[spike.source.index()];
            if self.queue.len() == full && source.routes > 0 {
                counters.dropped += 1;
                losses.add(spike.source, 1);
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
    pub fn send(&mut self, route: &Route) -> SentPacket {
        let packet = self.queue[self.next].send(route);
        self.next += usize::from(route.is_last);
        packet
    }

    pub fn waiting(&self) -> &[Event] {
        &self.queue[self.next..]
    }

    pub fn dropped(&self) -> u64 {
        self.counters.dropped
    }

    pub fn counters(&self, tables: &RouteTables) -> SourceCounters {
        tables.with_unsent(self.counters, u64::sub, self.waiting())
    }

    pub fn export(&self, tables: &RouteTables) -> Port {
        let spike = |&Event { stamp, source, .. }| Spike { cycle: stamp.born(), source, polarity: stamp.polarity() };
        let waiting = self.waiting();
        Port {
            fifo: waiting.iter().map(spike).collect(),
            routes_sent: waiting.first().map_or(0, |first| tables.routes_sent(first)),
        }
    }
}
