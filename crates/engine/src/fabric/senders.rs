//! The cores' senders. Between ticks no request appears, so each round robin's order is fixed at the tick.
//!
//! All waiting packets lie in one queue, by address. A sender goes once round its part of it.

use std::hint::select_unpredictable;
use std::ops::Range;

use spikewright_chip::counters::SourceCounters;
use spikewright_chip::sender::{Sender, Waiting};
use spikewright_chip::{Address, Core, CoreId, Image, Spike, State};

use super::table::{Flight, Stamp, Table, events};

struct Request {
    stamp: Stamp,
    /// Those that it has still to take.
    routes: Range<usize>,
    source: Address,
    core: u16,
}

#[derive(Default)]
#[repr(align(64))]
struct Outbox {
    /// Its part of the queue, the next packet to leave, and how many are left. `next` wraps when it is read.
    start: u32,
    end: u32,
    next: u32,
    left: u32,
    /// The round robin's, as an address.
    pointer: u32,
    counters: SourceCounters,
}

impl Outbox {
    /// The packets that wait, in two parts that are each in order of address.
    fn waiting<'a>(&self, queue: &'a [Flight]) -> [&'a [Flight]; 2] {
        if self.left == 0 {
            return [&[], &[]];
        }
        let ahead = self.left.min(self.end - self.next) as usize;
        [&queue[self.start as usize..][..self.left as usize - ahead], &queue[self.next as usize..][..ahead]]
    }
}

pub(super) struct Senders {
    outboxes: Vec<Outbox>,
    queue: Vec<Flight>,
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
        let mut senders = Self { outboxes, queue: Vec::new(), fresh: Vec::new(), busy: 0, admitted };
        for (id, Core { sender, .. }) in image.geometry.core_ids().zip(&state.cores) {
            for (&neuron, spike) in &sender.waiting {
                let source = image.geometry.neuron_address(id, neuron.into());
                senders.take((image, table), &[Spike { cycle: spike.born, source, polarity: spike.polarity }]);
                if let Some(request) = senders.fresh.last_mut().filter(|_| neuron == sender.pointer) {
                    request.routes.start += sender.routes_sent as usize;
                }
            }
            let outbox = &mut senders.outboxes[id.index()];
            outbox.pointer = image.geometry.neuron_address(id, 0).0 + u32::from(sender.pointer);
            outbox.counters = state.counters.cores[id.index()].source;
        }
        senders
    }

    /// Takes the neurons' events, in order of address, before their tick's cycle runs. True if one is dropped.
    pub fn take(&mut self, (image, table): (&Image, &Table), spikes: &[Spike]) -> bool {
        let (per_core, mut has_dropped) = (image.geometry.neurons_per_core, false);
        for &Spike { cycle: born, source, polarity } in spikes {
            let core = (source.0 / per_core) as u16;
            let (outbox, routes) = (&mut self.outboxes[usize::from(core)], image.routes.places(source));
            let has_it = |part: &[Flight]| part.binary_search_by_key(&source, |old| old.route.source).is_ok();
            outbox.counters.events += 1;
            if outbox.left > 0 && outbox.waiting(&self.queue).into_iter().any(has_it) {
                outbox.counters.dropped += 1;
                has_dropped = true;
            } else if !routes.is_empty() {
                table.warm_routes(&routes);
                self.fresh.push(Request { stamp: Stamp::new(born, polarity), routes, source, core });
            }
        }
        has_dropped
    }

    /// Lets the tick's events wait, once its cycle has run. False if there are none.
    pub fn admit(&mut self, (image, table): (&Image, &Table)) -> bool {
        if self.fresh.is_empty() {
            return false;
        }
        if self.busy > 0 {
            for (core, outbox) in (0..).zip(&mut self.outboxes) {
                let old = outbox.waiting(&self.queue).into_iter().flat_map(|part| events(image, part));
                self.fresh.extend(old.map(|(first, routes)| Request {
                    stamp: first.stamp,
                    routes,
                    source: first.route.source,
                    core,
                }));
                outbox.left = 0;
            }
            // It merges two runs that are in order.
            self.fresh.sort_by_key(|request| request.source);
        }
        self.admitted.fill(0);
        let (mut last_core, mut start, mut next, mut end) = (None, 0, 0, 0);
        let (outboxes, admitted) = (&mut self.outboxes[..], &mut self.admitted[..]);
        for Request { stamp, routes, source, core } in &self.fresh {
            table.unfold((*stamp, routes.clone()), &mut self.queue, end as usize);
            let outbox = &mut outboxes[usize::from(*core)];
            start = select_unpredictable(last_core.replace(*core) == Some(*core), start, end);
            end += routes.len() as u32;
            next = select_unpredictable(source.0 < outbox.pointer, end, next.max(start));
            (outbox.start, outbox.end, outbox.next, outbox.left) = (start, end, next, end - start);
            admitted[usize::from(*core) / 64] |= 1 << (core % 64);
        }
        self.fresh.clear();
        self.busy = admitted.iter().map(|cores| cores.count_ones() as usize).sum();
        true
    }

    /// Gives up a core's next packet, and tells whether it was the last. One must be waiting.
    #[inline(always)]
    pub fn send(&mut self, core: usize) -> (&Flight, bool) {
        let outbox = &mut self.outboxes[core];
        let place = select_unpredictable(outbox.next == outbox.end, outbox.start, outbox.next);
        let flight = &self.queue[place as usize];
        (outbox.next, outbox.left) = (place + 1, outbox.left - 1);
        outbox.pointer = flight.route.source.0 + u32::from(flight.route.is_last);
        outbox.counters.packets += 1;
        outbox.counters.copies += flight.route.to.area() as u64;
        (flight, outbox.left == 0)
    }

    pub fn counters(&self, core: CoreId) -> SourceCounters {
        self.outboxes[core.index()].counters
    }

    pub fn export(&self, core: CoreId, image: &Image) -> Sender {
        let (outbox, first) = (&self.outboxes[core.index()], image.geometry.neuron_address(core, 0).0);
        let mut sender = Sender { pointer: (outbox.pointer - first) as u16, ..Sender::default() };
        for (Flight { stamp, route }, left) in
            outbox.waiting(&self.queue).into_iter().flat_map(|part| events(image, part))
        {
            sender
                .waiting
                .insert((route.source.0 - first) as u16, Waiting { born: stamp.born(), polarity: stamp.polarity() });
            // At most one has sent any.
            sender.routes_sent += (left.start - image.routes.places(route.source).start) as u32;
        }
        sender
    }
}
