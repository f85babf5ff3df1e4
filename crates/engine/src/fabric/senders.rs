//! The cores' senders. Between ticks no request appears, so each round robin's order is fixed at the tick.
//!
//! All waiting events lie in one queue, by address. A sender goes once round its part of it.

use std::hint::select_unpredictable;
use std::ops::{Add, Sub};

use spikewright_chip::counters::SourceCounters;
use spikewright_chip::sender::{Sender, Waiting};
use spikewright_chip::{Core, CoreId, Spike, State};

use super::table::{Event, Flight, Route, Table};
use crate::simd::prefetch_at;

#[derive(Default)]
#[repr(align(64))]
struct Outbox {
    /// Its part of the queue, the event that sends next, and how many are left. `next` wraps when it is read.
    start: u32,
    end: u32,
    next: u32,
    left: u32,
    /// The round robin's, as an address.
    pointer: u32,
    /// They count the packets that wait as sent.
    counters: SourceCounters,
}

impl Outbox {
    /// The events that wait, in two parts that are each in order of address.
    fn waiting<'a>(&self, queue: &'a [Event]) -> [&'a [Event]; 2] {
        if self.left == 0 {
            return [&[], &[]];
        }
        let ahead = self.left.min(self.end - self.next) as usize;
        [&queue[self.start as usize..][..self.left as usize - ahead], &queue[self.next as usize..][..ahead]]
    }
}

pub(super) struct Senders {
    outboxes: Vec<Outbox>,
    queue: Vec<Event>,
    /// This tick's spikes, which wait from the next cycle on.
    fresh: Vec<Event>,
    per_core: u32,
    /// How many cores have a packet to send.
    pub busy: usize,
    /// A bit for each of them, as of the last [`Self::admit`].
    pub admitted: Vec<u64>,
}

impl Senders {
    /// Their spikes have still to be admitted.
    pub fn import(table: &Table, state: &State) -> Self {
        let (geometry, mut outboxes, mut fresh) = (&table.image.geometry, Vec::new(), Vec::new());
        for (id, Core { sender, .. }) in geometry.core_ids().zip(&state.cores) {
            let first = fresh.len();
            fresh.extend(sender.waiting.iter().map(|(&neuron, &Waiting { born, polarity })| {
                let spike = Spike { cycle: born, source: geometry.neuron_address(id, neuron.into()), polarity };
                table.event_of(spike, if neuron == sender.pointer { sender.routes_sent } else { 0 })
            }));
            outboxes.push(Outbox {
                pointer: geometry.neuron_address(id, 0).0 + u32::from(sender.pointer),
                counters: table.with_unsent(state.counters.cores[id.index()].source, u64::add, &fresh[first..]),
                ..Outbox::default()
            });
        }
        let admitted = vec![0; state.cores.len().div_ceil(64)];
        Self { outboxes, queue: Vec::new(), fresh, per_core: geometry.neurons_per_core, busy: 0, admitted }
    }

    /// Takes the neurons' events, in order of address, before their tick's cycle runs.
    pub fn take(&mut self, table: &Table, spikes: &[Spike]) {
        let (sources, routes, outboxes) = (&*table.sources, &*table.routes, &mut self.outboxes[..]);
        let (per_core, mut fresh) = (self.per_core, std::mem::take(&mut self.fresh));
        for spike in spikes {
            let (outbox, source) = (&mut outboxes[(spike.source.0 / per_core) as usize], sources[spike.source.index()]);
            let has_it = |part: &[Event]| part.binary_search_by_key(&spike.source, |old| old.source).is_ok();
            outbox.counters.events += 1;
            if outbox.left > 0 && outbox.waiting(&self.queue).into_iter().any(has_it) {
                outbox.counters.dropped += 1;
            } else if source.routes > 0 {
                let event = source.event(spike, &mut outbox.counters);
                prefetch_at(routes, event.route as usize);
                fresh.push(event);
            }
        }
        self.fresh = fresh;
    }

    /// Lets the tick's events wait, once its cycle has run. False if there are none.
    pub fn admit(&mut self) -> bool {
        if self.fresh.is_empty() {
            return false;
        }
        if self.busy > 0 {
            self.fresh.extend(self.outboxes.iter().flat_map(|outbox| outbox.waiting(&self.queue)).flatten());
            // It merges two runs that are in order.
            self.fresh.sort_by_key(|event| event.source);
        }
        std::mem::swap(&mut self.queue, &mut self.fresh);
        self.fresh.clear();
        self.admitted.fill(0);
        let (mut last_core, mut start, mut next) = (usize::MAX, 0, 0);
        let (outboxes, admitted, per_core) = (&mut self.outboxes[..], &mut self.admitted[..], self.per_core);
        for (end, Event { source, .. }) in (1..).zip(&self.queue) {
            let core = (source.0 / per_core) as usize;
            let outbox = &mut outboxes[core];
            start = select_unpredictable(std::mem::replace(&mut last_core, core) == core, start, end - 1);
            next = select_unpredictable(source.0 < outbox.pointer, end, next.max(start));
            (outbox.start, outbox.end, outbox.next, outbox.left) = (start, end, next, end - start);
            admitted[core / 64] |= 1 << (core % 64);
        }
        self.busy = admitted.iter().map(|cores| cores.count_ones() as usize).sum();
        true
    }

    /// Gives up a core's next packet and its route, and tells whether it was the last. One must be waiting.
    #[inline(always)]
    pub fn send<'a>(&mut self, core: usize, routes: &'a [Route]) -> (Flight, &'a Route, bool) {
        let outbox = &mut self.outboxes[core];
        let place = select_unpredictable(outbox.next == outbox.end, outbox.start, outbox.next);
        let event = &mut self.queue[place as usize];
        let route = &routes[event.route as usize];
        let done = u32::from(route.is_last);
        (outbox.next, outbox.left, outbox.pointer) = (place + done, outbox.left - done, event.source.0 + done);
        (event.send(route), route, outbox.left == 0)
    }

    /// The events that have a packet still to send.
    pub fn waiting(&self) -> impl Iterator<Item = &Event> {
        self.outboxes.iter().flat_map(|outbox| outbox.waiting(&self.queue)).flatten()
    }

    pub fn counters(&self, core: CoreId, table: &Table) -> SourceCounters {
        let outbox = &self.outboxes[core.index()];
        table.with_unsent(outbox.counters, u64::sub, outbox.waiting(&self.queue).into_iter().flatten())
    }

    pub fn export(&self, core: CoreId, table: &Table) -> Sender {
        let (outbox, first) = (&self.outboxes[core.index()], table.image.geometry.neuron_address(core, 0).0);
        let mut sender = Sender { pointer: (outbox.pointer - first) as u16, ..Sender::default() };
        for event @ Event { stamp, source, .. } in outbox.waiting(&self.queue).into_iter().flatten() {
            sender
                .waiting
                .insert((source.0 - first) as u16, Waiting { born: stamp.born(), polarity: stamp.polarity() });
            // At most one has sent any.
            sender.routes_sent += table.routes_sent(event);
        }
        sender
    }
}
