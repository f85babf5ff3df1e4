//! The cores' senders. Between ticks no request appears, so each round robin's order is fixed at the tick.
//!
//! All requests lie in one list, by address. A sender goes once round its part of it.

use spikewright_chip::counters::SourceCounters;
use spikewright_chip::sender::{Sender, Waiting};
use spikewright_chip::{Core, CoreId, Image, Spike, State};

use super::table::{Flight, Stamp, Table};
use crate::simd::prefetch_at;

#[derive(Clone, Copy)]
struct Request {
    stamp: Stamp,
    /// The next of its routes to leave.
    route: u32,
    core: u16,
    neuron: u16,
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
    /// A bit for each of them, as of the last [`Self::admit`].
    pub admitted: Vec<u64>,
}

impl Senders {
    /// Their spikes have still to be admitted.
    pub fn import((image, table): (&Image, &Table), state: &State) -> Self {
        let outboxes = state.cores.iter().map(|_| Outbox::default()).collect();
        let admitted = vec![0; state.cores.len().div_ceil(64)];
        let mut senders = Self { outboxes, requests: Vec::new(), fresh: Vec::new(), busy: 0, admitted };
        for (id, Core { sender, .. }) in image.geometry.core_ids().zip(&state.cores) {
            for (&neuron, spike) in &sender.waiting {
                let source = image.geometry.neuron_address(id, neuron.into());
                senders.take((image, table), &[Spike { cycle: spike.born, source, polarity: spike.polarity }]);
                if let Some(request) = senders.fresh.last_mut().filter(|_| neuron == sender.pointer) {
                    request.route += sender.routes_sent;
                }
            }
            let outbox = &mut senders.outboxes[id.index()];
            (outbox.pointer, outbox.counters) = (sender.pointer, state.counters.cores[id.index()].source);
        }
        senders
    }

    /// Takes the neurons' events, in order of address, before their tick's cycle runs. True if one is dropped.
    pub fn take(&mut self, (image, table): (&Image, &Table), spikes: &[Spike]) -> bool {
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
                [routes.start, routes.end - 1].into_iter().for_each(|route| prefetch_at(&table.routes, route));
                self.fresh.push(Request {
                    stamp: Stamp::new(born, polarity),
                    route: routes.start as u32,
                    core,
                    neuron,
                });
            }
        }
        has_dropped
    }

    /// Lets the tick's events wait, once its cycle has run. False if there are none.
    pub fn admit(&mut self) -> bool {
        if self.fresh.is_empty() {
            return false;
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
        self.admitted.fill(0);
        let (mut core, mut start, mut next) = (None, 0, 0);
        let (outboxes, admitted) = (&mut self.outboxes[..], &mut self.admitted[..]);
        for (place, request) in (0..).zip(&self.requests) {
            let is_first = core.replace(request.core) != Some(request.core);
            let outbox = &mut outboxes[usize::from(request.core)];
            start = std::hint::select_unpredictable(is_first, place, start);
            next = next.max(start) + u32::from(request.neuron < outbox.pointer);
            (outbox.start, outbox.end, outbox.next, outbox.left) = (start, place + 1, next, place + 1 - start);
            admitted[usize::from(request.core) / 64] |= 1 << (request.core % 64);
        }
        self.busy = admitted.iter().map(|cores| cores.count_ones() as usize).sum();
        true
    }

    /// Gives up a core's next packet, and tells whether it was the last. One must be waiting.
    #[inline(always)]
    pub fn send(&mut self, core: usize, table: &Table) -> (Flight, bool) {
        let outbox = &mut self.outboxes[core];
        let place = std::hint::select_unpredictable(outbox.next == outbox.end, outbox.start, outbox.next);
        let request = &mut self.requests[place as usize];
        let route = table.routes[request.route as usize];
        request.route += 1;
        outbox.counters.packets += 1;
        outbox.counters.copies += route.copies() as u64;
        (outbox.next, outbox.left) = (place + u32::from(route.is_last), outbox.left - u32::from(route.is_last));
        outbox.pointer = request.neuron + u16::from(route.is_last);
        (Flight { stamp: request.stamp, route }, outbox.left == 0)
    }

    pub fn counters(&self, core: CoreId) -> SourceCounters {
        self.outboxes[core.index()].counters
    }

    pub fn export(&self, core: CoreId, image: &Image) -> Sender {
        let outbox = &self.outboxes[core.index()];
        let mut sender = Sender { pointer: outbox.pointer, ..Sender::default() };
        for &Request { stamp, route, neuron, .. } in outbox.waiting(&self.requests).into_iter().flatten() {
            sender.waiting.insert(neuron, Waiting { born: stamp.born(), polarity: stamp.polarity() });
            // At most one has sent any.
            let source = image.geometry.neuron_address(core, neuron.into());
            sender.routes_sent += route - image.routes.places(source).start as u32;
        }
        sender
    }
}
