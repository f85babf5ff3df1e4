//! The input port's FIFO, with each event unfolded into its packets as it comes.

use spikewright_chip::counters::SourceCounters;
use spikewright_chip::port::Port;
use spikewright_chip::{Image, Spike, State};

use super::table::{Flight, Stamp, Table, events};

#[derive(Default)]
pub(super) struct Inlet {
    /// The packets from `next` to `end` wait.
    queue: Vec<Flight>,
    next: usize,
    end: usize,
    /// The events that they belong to.
    events: u32,
    pub high_water: u32,
    pub counters: SourceCounters,
}

impl Inlet {
    pub fn import(tables: (&Image, &Table), State { port, counters, .. }: &State) -> Self {
        let mut inlet = Self::default();
        inlet.take(tables, &Vec::from(port.fifo.clone()));
        let (high_water, counters) = (counters.port.fifo_high_water, counters.port.source);
        Self { next: port.routes_sent as usize, high_water, counters, ..inlet }
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.events == 0
    }

    /// Takes a cycle's events, before that cycle's packet has [`Self::left`].
    #[inline(never)]
    pub fn take(&mut self, (image, table): (&Image, &Table), arriving: &[Spike]) {
        if 2 * self.next >= self.end {
            self.queue.copy_within(self.next..self.end, 0);
            (self.next, self.end) = (0, self.end - self.next);
        }
        self.counters.events += arriving.len() as u64;
        for event in arriving {
            let routes = image.routes.places(event.source);
            if self.events == image.geometry.port_fifo_depth {
                self.counters.dropped += u64::from(!routes.is_empty());
            } else if !routes.is_empty() {
                table.unfold((Stamp::new(event.cycle, event.polarity), routes.clone()), &mut self.queue, self.end);
                (self.end, self.events) = (self.end + routes.len(), self.events + 1);
            }
        }
        self.high_water = self.high_water.max(self.events);
    }

    /// The next packet. There must be one.
    #[inline(always)]
    pub fn offer(&self) -> &Flight {
        &self.queue[self.next]
    }

    /// Notes that the mesh took the packet on offer.
    #[inline(always)]
    pub fn left(&mut self) {
        let route = &self.queue[self.next].route;
        (self.next, self.events) = (self.next + 1, self.events - u32::from(route.is_last));
        self.counters.packets += 1;
        self.counters.copies += route.to.area() as u64;
    }

    pub fn export(&self, image: &Image) -> Port {
        let waiting = || events(image, &self.queue[self.next..self.end]);
        let event = |Flight { stamp, route }: &Flight| Spike {
            cycle: stamp.born(),
            source: route.source,
            polarity: stamp.polarity(),
        };
        let routes_sent =
            waiting().next().map_or(0, |(first, left)| left.start - image.routes.places(first.route.source).start);
        Port { fifo: waiting().map(|(first, _)| event(first)).collect(), routes_sent: routes_sent as u32 }
    }
}
