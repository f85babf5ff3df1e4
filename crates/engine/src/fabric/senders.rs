//! The cores' senders. Between ticks no request appears, so each round robin's order is fixed at the tick.
//!
//! All waiting events lie in one queue, by address. A sender goes once round its part of it.

use std::hint::select_unpredictable;
use std::ops::{Add, Sub};

use spikewright_chip::counters::SourceCounters;
use spikewright_chip::sender::{Sender, Waiting};
use spikewright_chip::{Core, CoreId, Losses, Spike, State};

use super::routes::{Event, Route, RouteTables, SentPacket};
use crate::simd::prefetch_at;

#[derive(Clone, Default)]
#[repr(align(64))]
struct CoreSender {
    /// Its part of the queue, the event that sends next, and how many are left. `next` wraps when it is read.
    start: u32,
    end: u32,
    next: u32,
    left: u32,
    /// The round robin's pointer, as an address.
    pointer: u32,
    /// These counters take the packets that wait as sent already.
    counters: SourceCounters,
}

impl CoreSender {
    /// The events that wait, in two parts that are each in order of address.
    fn waiting<'a>(&self, queue: &'a [Event]) -> [&'a [Event]; 2] {
        if self.left == 0 {
            return [&[], &[]];
        }
        let ahead = self.left.min(self.end - self.next) as usize;
        [&queue[self.start as usize..][..self.left as usize - ahead], &queue[self.next as usize..][..ahead]]
    }
}

#[derive(Clone)]
pub(super) struct Senders {
    by_core: Vec<CoreSender>,
    queue: Vec<Event>,
    /// This tick's spikes, which wait from the next cycle on.
    fresh: Vec<Event>,
    per_core: u32,
    /// How many cores have a packet to send.
    pub busy: usize,
    /// A bit for each of those cores, as of the last [`Self::admit`].
    pub admitted: Vec<u64>,
}

impl Senders {
    /// The senders of `state`, whose spikes have still to be admitted.
    pub fn import(tables: &RouteTables, state: &State) -> Self {
        let (geometry, mut by_core, mut fresh) = (&tables.image.geometry, Vec::new(), Vec::new());
        for (id, Core { sender, .. }) in geometry.core_ids().zip(&state.cores) {
            let first = fresh.len();
            fresh.extend(sender.waiting.iter().map(|(&neuron, &Waiting { born, polarity })| {
                let spike = Spike { cycle: born, source: geometry.neuron_address(id, neuron.into()), polarity };
                tables.event_of(spike, if neuron == sender.pointer { sender.routes_sent } else { 0 })
            }));
            by_core.push(CoreSender {
                pointer: geometry.neuron_address(id, 0).0 + u32::from(sender.pointer),
                counters: tables.with_unsent(state.counters.cores[id.index()].source, u64::add, &fresh[first..]),
                ..CoreSender::default()
            });
        }
        let admitted = vec![0; state.cores.len().div_ceil(64)];
        Self { by_core, queue: Vec::new(), fresh, per_core: geometry.neurons_per_core, busy: 0, admitted }
    }

    /// Takes the neurons' events, in order of address, before their tick's cycle runs.
    pub fn take(&mut self, tables: &RouteTables, spikes: &[Spike], losses: &mut Losses) {
        let (sources, routes, by_core) = (&*tables.sources, &*tables.routes, &mut self.by_core[..]);
        let (per_core, mut fresh) = (self.per_core, std::mem::take(&mut self.fresh));
        for spike in spikes {
            let (ours, source) = (&mut by_core[(spike.source.0 / per_core) as usize], sources[spike.source.index()]);
            let has_it = |part: &[Event]| part.binary_search_by_key(&spike.source, |old| old.source).is_ok();
            ours.counters.events += 1;
            if ours.left > 0 && ours.waiting(&self.queue).into_iter().any(has_it) {
                ours.counters.dropped += 1;
                losses.add(spike.source, 1);
            } else if source.routes > 0 {
                let event = source.event(spike, &mut ours.counters);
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
            self.fresh.extend(self.by_core.iter().flat_map(|ours| ours.waiting(&self.queue)).flatten());
            // The sort merges two runs that are in order.
            self.fresh.sort_by_key(|event| event.source);
        }
        std::mem::swap(&mut self.queue, &mut self.fresh);
        self.fresh.clear();
        self.admitted.fill(0);
        let (mut last_core, mut start, mut next) = (usize::MAX, 0, 0);
        let (by_core, admitted, per_core) = (&mut self.by_core[..], &mut self.admitted[..], self.per_core);
        for (end, Event { source, .. }) in (1..).zip(&self.queue) {
            let core = (source.0 / per_core) as usize;
            let ours = &mut by_core[core];
            start = select_unpredictable(std::mem::replace(&mut last_core, core) == core, start, end - 1);
            next = select_unpredictable(source.0 < ours.pointer, end, next.max(start));
            (ours.start, ours.end, ours.next, ours.left) = (start, end, next, end - start);
            admitted[core / 64] |= 1 << (core % 64);
        }
        self.busy = admitted.iter().map(|cores| cores.count_ones() as usize).sum();
        true
    }

    /// Gives up a core's next packet and its route, and tells whether it was the last. One must be waiting.
    #[inline(always)]
    pub fn send<'a>(&mut self, core: usize, routes: &'a [Route]) -> (SentPacket, &'a Route, bool) {
        let ours = &mut self.by_core[core];
        let place = select_unpredictable(ours.next == ours.end, ours.start, ours.next);
        let event = &mut self.queue[place as usize];
        let route = &routes[event.route as usize];
        let done = u32::from(route.is_last);
        (ours.next, ours.left, ours.pointer) = (place + done, ours.left - done, event.source.0 + done);
        (event.send(route), route, ours.left == 0)
    }

    /// The events that have a packet still to send.
    pub fn waiting(&self) -> impl Iterator<Item = &Event> {
        self.by_core.iter().flat_map(|ours| ours.waiting(&self.queue)).flatten()
    }

    pub fn counters(&self, core: CoreId, tables: &RouteTables) -> SourceCounters {
        let ours = &self.by_core[core.index()];
        tables.with_unsent(ours.counters, u64::sub, ours.waiting(&self.queue).into_iter().flatten())
    }

    pub fn export(&self, core: CoreId, tables: &RouteTables) -> Sender {
        let (ours, first) = (&self.by_core[core.index()], tables.image.geometry.neuron_address(core, 0).0);
        let mut sender = Sender { pointer: (ours.pointer - first) as u16, ..Sender::default() };
        for event @ Event { stamp, source, .. } in ours.waiting(&self.queue).into_iter().flatten() {
            sender
                .waiting
                .insert((source.0 - first) as u16, Waiting { born: stamp.born(), polarity: stamp.polarity() });
            // At most one has sent any.
            sender.routes_sent += tables.routes_sent(event);
        }
        sender
    }
}
