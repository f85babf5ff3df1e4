//! The cores' senders. Between ticks no request appears, so each round robin's order is fixed at the tick.
//!
//! All requests lie in one list, by address. A sender goes once round its part of it.

use spikewright_chip::counters::SourceCounters;
use spikewright_chip::sender::{Sender, Waiting};
use spikewright_chip::{CoreId, Cycle, Image, Polarity, Spike, State};

use super::table::{Flight, Table};

#[derive(Clone, Copy)]
struct Request {
    born: Cycle,
    polarity: Polarity,
    core: u16,
    neuron: u16,
    first_route: u32,
    routes: u32,
}

#[derive(Default)]
#[repr(align(64))]
struct Outbox {
    /// Its part of the list, the next request to leave, and how many are left. `next` wraps when it is read.
    start: u32,
    end: u32,
    next: u32,
    left: u32,
    pointer: u16,
    routes_sent: u32,
    counters: SourceCounters,
}

impl Outbox {
    /// The requests that wait, in two parts that are each in order of address.
    fn waiting<'a>(&self, requests: &'a [Request]) -> [&'a [Request]; 2] {
        if self.left == 0 {
            return [&[], &[]];
        }
        let ahead = self.left.min(self.end - self.next) as usize;
        [&requests[self.start as usize..][..self.left as usize - ahead], &requests[self.next as usize..][..ahead]]
    }
}

pub(super) struct Senders {
    outboxes: Vec<Outbox>,
    requests: Vec<Request>,
    /// This tick's spikes, which wait from the next cycle on.
    fresh: Vec<Request>,
    /// How many cores have a packet to send.
    pub busy: usize,
}

impl Senders {
    /// Their spikes have still to be admitted.
    pub fn import(image: &Image, state: &State) -> Self {
        let outboxes = state.cores.iter().map(|_| Outbox::default()).collect();
        let mut senders = Self { outboxes, requests: Vec::new(), fresh: Vec::new(), busy: 0 };
        for (id, core) in image.geometry.core_ids().zip(&state.cores) {
            for (&neuron, spike) in &core.sender.waiting {
                let source = image.geometry.neuron_address(id, neuron.into());
                senders.take(image, &[Spike { cycle: spike.born, source, polarity: spike.polarity }]);
            }
            let outbox = &mut senders.outboxes[id.index()];
            (outbox.pointer, outbox.routes_sent) = (core.sender.pointer, core.sender.routes_sent);
            outbox.counters = state.counters.cores[id.index()].source;
        }
        senders
    }

    /// Takes the neurons' events, in order of address, before their tick's cycle runs. True if one is dropped.
    pub fn take(&mut self, image: &Image, spikes: &[Spike]) -> bool {
        let (per_core, mut has_dropped) = (image.geometry.neurons_per_core, false);
        for &Spike { cycle: born, source, polarity } in spikes {
            let (core, neuron) = ((source.0 / per_core) as u16, (source.0 % per_core) as u16);
            let (outbox, routes) = (&mut self.outboxes[usize::from(core)], image.routes.places(source));
            let has_it = |part: &[Request]| part.binary_search_by_key(&neuron, |old| old.neuron).is_ok();
            outbox.counters.events += 1;
            if outbox.left > 0 && outbox.waiting(&self.requests).into_iter().any(has_it) {
                outbox.counters.dropped += 1;
                has_dropped = true;
            } else if !routes.is_empty() {
                let (first_route, routes) = (routes.start as u32, routes.len() as u32);
                self.fresh.push(Request { born, polarity, core, neuron, first_route, routes });
            }
        }
        has_dropped
    }

    /// Lets the tick's events wait, once its cycle has run. Calls `wake` for each core that has one, at least once.
    #[inline(always)]
    pub fn admit(&mut self, mut wake: impl FnMut(usize)) {
        if self.fresh.is_empty() {
            return;
        }
        if self.busy > 0 {
            for outbox in &mut self.outboxes {
                self.fresh.extend(outbox.waiting(&self.requests).into_iter().flatten());
                outbox.left = 0;
            }
            // It merges two runs that are in order.
            self.fresh.sort_by_key(|request| (request.core, request.neuron));
        }
        std::mem::swap(&mut self.requests, &mut self.fresh);
        self.fresh.clear();
        let (mut core, mut start, mut next, mut busy) = (None, 0, 0, 0);
        for (place, request) in (0..).zip(&self.requests) {
            let is_first = core.replace(request.core) != Some(request.core);
            let outbox = &mut self.outboxes[usize::from(request.core)];
            start = std::hint::select_unpredictable(is_first, place, start);
            next = next.max(start) + u32::from(request.neuron < outbox.pointer);
            (outbox.start, outbox.end, outbox.next, outbox.left) = (start, place + 1, next, place + 1 - start);
            busy += usize::from(is_first);
            wake(request.core.into());
        }
        self.busy = busy;
    }

    /// Gives up a core's next packet, and tells whether it was the last. One must be waiting.
    #[inline(always)]
    pub fn send(&mut self, core: usize, table: &Table) -> (Flight, bool) {
        let outbox = &mut self.outboxes[core];
        let place = std::hint::select_unpredictable(outbox.next == outbox.end, outbox.start, outbox.next);
        let request = &self.requests[place as usize];
        let flight = table.flight((request.first_route + outbox.routes_sent) as usize, request.polarity, request.born);
        let is_done = outbox.routes_sent + 1 == request.routes;
        outbox.counters.packets += 1;
        outbox.counters.copies += flight.to.area() as u64;
        outbox.routes_sent = std::hint::select_unpredictable(is_done, 0, outbox.routes_sent + 1);
        (outbox.next, outbox.left) = (place + u32::from(is_done), outbox.left - u32::from(is_done));
        outbox.pointer = request.neuron + u16::from(is_done);
        (flight, outbox.left == 0)
    }

    pub fn counters(&self, core: CoreId) -> SourceCounters {
        self.outboxes[core.index()].counters
    }

    pub fn export(&self, core: CoreId) -> Sender {
        let outbox = &self.outboxes[core.index()];
        let waiting = outbox.waiting(&self.requests).into_iter().flatten();
        let waiting = waiting.map(|one| (one.neuron, Waiting { born: one.born, polarity: one.polarity })).collect();
        Sender { waiting, pointer: outbox.pointer, routes_sent: outbox.routes_sent }
    }
}
