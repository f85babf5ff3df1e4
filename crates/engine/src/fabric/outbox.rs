//! A core's sender. Between ticks no request appears, so the round robin's order is fixed at each.

use std::cmp::Reverse;

use spikewright_chip::counters::SourceCounters;
use spikewright_chip::sender::{Sender, Waiting};
use spikewright_chip::{Address, Image, Spike};

use super::table::{Flight, Table};

#[derive(Clone, Copy)]
struct Request {
    spike: Waiting,
    neuron: u16,
    first_route: u32,
    routes: u32,
}

#[derive(Default)]
pub(super) struct Outbox {
    /// The waiting spikes, the next to leave last.
    waiting: Vec<Request>,
    /// This tick's spikes, which wait from the next cycle on.
    fresh: Vec<Request>,
    pointer: u16,
    routes_sent: u32,
    pub counters: SourceCounters,
}

impl Outbox {
    /// `first` is the address of slot 0. The spikes have still to be admitted.
    pub fn import(image: &Image, first: Address, sender: &Sender, counters: SourceCounters) -> Self {
        let mut outbox = Self { pointer: sender.pointer, routes_sent: sender.routes_sent, ..Self::default() };
        for (&neuron, spike) in &sender.waiting {
            let source = Address(first.0 + u32::from(neuron));
            outbox.take(image, neuron, &Spike { cycle: spike.born, source, polarity: spike.polarity });
        }
        Self { counters, ..outbox }
    }

    /// Takes a neuron's event, before its tick's cycle runs. False if it is dropped.
    #[inline(always)]
    pub fn take(&mut self, image: &Image, neuron: u16, event: &Spike) -> bool {
        self.counters.events += 1;
        let (routes, turn) = (image.routes.places(event.source), |neuron: u16| neuron.wrapping_sub(self.pointer));
        if self.waiting.binary_search_by(|old| turn(neuron).cmp(&turn(old.neuron))).is_ok() {
            self.counters.dropped += 1;
            return false;
        }
        if !routes.is_empty() {
            let spike = Waiting { born: event.cycle, polarity: event.polarity };
            self.fresh.push(Request { spike, neuron, first_route: routes.start as u32, routes: routes.len() as u32 });
        }
        true
    }

    /// Lets the tick's events wait, once its cycle has run. True if any spike waits.
    #[inline]
    pub fn admit(&mut self) -> bool {
        if self.waiting.is_empty() {
            let (wrapped, ahead) = self.fresh.split_at(self.fresh.partition_point(|new| new.neuron < self.pointer));
            self.waiting.extend(wrapped.iter().rev().chain(ahead.iter().rev()));
        } else {
            self.waiting.extend(&self.fresh);
            self.waiting.sort_unstable_by_key(|request| Reverse(request.neuron.wrapping_sub(self.pointer)));
        }
        self.fresh.clear();
        !self.is_empty()
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.waiting.is_empty()
    }

    /// Gives up the next packet. One must be waiting.
    #[inline(always)]
    pub fn send(&mut self, table: &Table) -> Flight {
        let Request { spike, neuron, first_route, routes } = self.waiting[self.waiting.len() - 1];
        let flight = table.flight((first_route + self.routes_sent) as usize, spike.polarity, spike.born);
        self.counters.packets += 1;
        self.counters.copies += flight.to.area() as u64;
        (self.pointer, self.routes_sent) = (neuron, self.routes_sent + 1);
        if self.routes_sent == routes {
            self.waiting.pop();
            (self.pointer, self.routes_sent) = (neuron + 1, 0);
        }
        flight
    }

    pub fn export(&self) -> Sender {
        let waiting = self.waiting.iter().map(|request| (request.neuron, request.spike)).collect();
        Sender { waiting, pointer: self.pointer, routes_sent: self.routes_sent }
    }
}
