//! What the input asks of the port, which tells why the port drops events.

use spikewright_chip::{Cycle, Image, Spike};

/// A period is too quiet to matter if its events would fill less than one part in this of the FIFO, and of the period.
const QUIET: usize = 16;

/// The input, as met by an ideal port: one that sends a packet on every cycle, because the mesh never holds it back.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Inflow {
    /// The periods that it has taken.
    pub periods: u64,
    /// The routed events of those that were not quiet, and their packets.
    pub events: u64,
    pub packets: u64,
    /// The most events on one cycle.
    pub largest_burst: u64,
    /// With an endless FIFO: the cycle by which all packets will have left, and the last on which none was waiting.
    pub empty_at: Cycle,
    pub busy_since: Cycle,
    /// The most packets in that FIFO, and the cycles that they took to pile up.
    pub longest_queue: (u64, Cycle),
    /// With the chip's own FIFO: the cycle by which all packets will have left, and the events that were dropped.
    pub bounded_empty_at: Cycle,
    pub dropped: u64,
}

impl Inflow {
    /// Takes a period's events: the neurons', and then the inputs' in order of arrival.
    pub fn add_period(&mut self, image: &Image, events: &[Spike]) {
        self.periods += 1;
        let (first_input, depth) = (image.geometry.input_address(0), image.geometry.port_fifo_depth);
        let inputs = &events[events.partition_point(|event| event.source < first_input)..];
        let is_idle = inputs.first().is_none_or(|first| self.empty_at <= first.cycle);
        if is_idle && inputs.len() * QUIET <= depth.min(image.tick_cycles) as usize {
            return;
        }
        for burst in inputs.chunk_by(|a, b| a.cycle == b.cycle) {
            let routes = burst.iter().map(|event| image.routes.of(event.source).len() as u64);
            let (events, packets) = routes.fold((0, 0), |sums, routes| (sums.0 + routes.min(1), sums.1 + routes));
            if events > 0 {
                self.add_burst(burst[0].cycle, events, packets, depth.into());
            }
        }
    }

    fn add_burst(&mut self, now: Cycle, events: u64, packets: u64, depth: u64) {
        (self.events, self.packets) = (self.events + events, self.packets + packets);
        self.largest_burst = self.largest_burst.max(events);

        if self.empty_at <= now {
            self.busy_since = now;
        }
        let queue = self.empty_at.saturating_sub(now) + packets;
        if queue > self.longest_queue.0 {
            self.longest_queue = (queue, now - self.busy_since);
        }
        self.empty_at = self.empty_at.max(now + 1) + packets;

        // The events that wait are taken to have as many packets each as these.
        let waiting = self.bounded_empty_at.saturating_sub(now);
        let taken = if waiting + events <= depth {
            events
        } else {
            events.min(depth.saturating_sub(waiting * events / packets))
        };
        self.dropped += events - taken;
        self.bounded_empty_at =
            self.bounded_empty_at.max(now + 1) + if taken == events { packets } else { taken * packets / events };
    }
}
