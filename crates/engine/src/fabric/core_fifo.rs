//! A core's FIFO, and what it counts.
//!
//! The mesh needs to know only whether the FIFO is full. So packets are taken and timed many at a time,
//! when the period ends or when so many have come that it might be.

use spikewright_chip::counters::ServiceCounters;
use spikewright_chip::{CoreId, Cycle, Position};

use super::arrivals::Column;
use super::latencies::Latencies;
use super::reader::{Clock, Entry, Lookup, Timing, time_column};
use super::routes::{RouteTables, SentPacket};

/// When the events of a period's packets may have been born.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum SpikeTimes {
    OnItsTick,
    WithinIt,
    Earlier,
}

/// What all readers share.
pub(super) struct Service<'a> {
    pub clock: Clock,
    pub sent: &'a [SentPacket],
    pub spike_times: SpikeTimes,
    pub tables: &'a RouteTables,
    /// The tables' `service_cycles`.
    pub cells: &'a [u8],
    pub latencies: &'a mut Latencies,
}

#[derive(Clone)]
#[repr(align(128))]
pub(super) struct CoreFifo {
    /// The packets that this period serves, and those that wait longer, in order. Those from `len` on are spare.
    entries: Vec<Entry>,
    len: usize,
    /// How many entries the period serves.
    served: usize,
    /// The last entry's serving cycle.
    busy_until: u32,
    /// With fewer entries than this the FIFO is known to have room.
    limit: usize,
    depth: usize,
    core: CoreId,
    pub at: Position,
    pub high_water: u32,
    /// All but `unmatched`.
    pub counters: ServiceCounters,
}

impl CoreFifo {
    /// `entries` have their serving cycles, and are not counted yet.
    pub fn new(
        core: CoreId,
        at: Position,
        depth: usize,
        entries: Vec<Entry>,
        high_water: u32,
        counters: ServiceCounters,
    ) -> Self {
        let busy_until = entries.last().map_or(0, |last| last.served);
        Self { limit: depth, len: entries.len(), served: 0, busy_until, entries, depth, core, at, high_water, counters }
    }

    /// A number of packets after which the FIFO might be full.
    #[inline(always)]
    pub fn room(&self) -> u8 {
        self.limit.saturating_sub(self.len).clamp(1, u8::MAX.into()) as u8
    }

    /// The packets that the period serves, and those that wait longer.
    pub fn entries(&self) -> &[Entry] {
        &self.entries[..self.len]
    }

    pub fn entries_mut(&mut self) -> &mut [Entry] {
        &mut self.entries[..self.len]
    }

    /// If the FIFO is full after cycle `now`, gives the first cycle on which it has room.
    pub fn full_until(&mut self, now: u32) -> Option<u32> {
        let gone = self.limit - self.depth;
        let waiting = &self.entries[gone..self.len];
        let waiting = &waiting[waiting.iter().take_while(|entry| entry.served <= now).count()..];
        self.limit = self.len - waiting.len() + self.depth;
        (waiting.len() >= self.depth).then(|| waiting[0].served + 1)
    }

    /// Times a column of new packets, and counts those that the period serves. Gives the last serving cycle.
    #[inline(always)]
    pub fn take<const BYTES: usize>(&mut self, column: Column, service: &mut Service) -> u32 {
        let (first, end) = (self.len, self.len + column.len());
        if end > self.entries.len() {
            std::hint::cold_path();
            self.entries.resize(2 * end, Entry::default());
        }
        if !self.time_usual::<BYTES>(column, service) {
            self.time_one_by_one(end, service);
        }
        for place in first.max(self.high_water as usize)..end {
            if self.entries[place - self.high_water as usize].served >= self.entries[place].came {
                std::hint::cold_path();
                self.high_water += 1;
            }
        }
        self.busy_until
    }

    /// Times and counts a column with no test on the way. False, and nothing is counted, if an entry was slow or late.
    #[inline(always)]
    fn time_usual<const BYTES: usize>(&mut self, column: Column, service: &mut Service) -> bool {
        let (before, count) = (self.busy_until, column.len());
        let (Clock { start, tick_cycles }, sent, new) =
            (service.clock, service.sent, &mut self.entries[self.len..][..count]);
        let lookup = Lookup { sent, cells: service.cells, core: self.core };
        let list = service.latencies.room(count);
        let Timing { busy, sum, worst } = match service.spike_times {
            SpikeTimes::OnItsTick => time_column::<BYTES, true>(column, new, list, lookup, before, 0),
            _ => time_column::<BYTES, false>(column, new, list, lookup, before, start as u32),
        };
        let is_late = |entry: &Entry| sent[entry.packet as usize].stamp.born() < start;
        if busy >= tick_cycles
            || worst >= service.tables.usual_latencies
            || service.spike_times == SpikeTimes::Earlier && new.iter().any(is_late)
        {
            return false;
        }
        service.latencies.keep(count);
        let counters = &mut self.counters;
        counters.delivered += count as u64;
        counters.latency_sum += sum;
        counters.worst_latency = counters.worst_latency.max(worst.into());
        counters.latest_service = counters.latest_service.max(busy.into());
        (self.len, self.served, self.busy_until) = (self.len + count, self.served + count, busy);
        true
    }

    #[inline(never)]
    fn time_one_by_one(&mut self, end: usize, service: &mut Service) {
        while let Some(&Entry { packet, came, .. }) = self.entries[..end].get(self.len) {
            let copy = service.tables.copy(&service.sent[packet as usize], self.at);
            let cycles = service.tables.copies.all[copy].service_cycles;
            self.busy_until = service.clock.finish(self.busy_until.max(came), cycles);
            self.entries[self.len].served = self.busy_until;
            self.len += 1;
            if self.busy_until < service.clock.tick_cycles {
                self.count_next(service);
            }
        }
    }

    /// Counts the first entry that isn't counted yet.
    fn count_next(&mut self, service: &mut Service) {
        let (Entry { packet, served: cycle, .. }, Clock { start, tick_cycles }) =
            (self.entries[self.served], service.clock);
        let (born, counters) = (service.sent[packet as usize].stamp.born(), &mut self.counters);
        let latency = start + Cycle::from(cycle) - born;
        service.latencies.count(latency);
        counters.delivered += 1;
        counters.late += u64::from(born < start);
        counters.latency_sum += latency;
        counters.worst_latency = counters.worst_latency.max(latency);
        counters.latest_service = counters.latest_service.max(latency + born % Cycle::from(tick_cycles));
        self.served += 1;
    }

    /// Forgets the packets that the last period served, and counts the others' cycles from `elapsed` cycles later.
    #[inline(always)]
    pub fn forget(&mut self, elapsed: u32) {
        if self.served < self.len {
            self.entries.copy_within(self.served..self.len, 0);
            self.entries[..self.len - self.served].iter_mut().for_each(|entry| entry.served -= elapsed);
        }
        (self.len, self.served, self.limit) = (self.len - self.served, 0, self.depth);
        self.busy_until = self.busy_until.saturating_sub(elapsed);
    }

    /// Counts the packets of earlier periods that this one serves.
    pub fn count_waiting(&mut self, service: &mut Service) {
        while self.waiting().first().is_some_and(|entry| entry.served < service.clock.tick_cycles) {
            self.count_next(service);
        }
    }

    /// The packets that the last period served.
    pub fn served(&self) -> &[Entry] {
        &self.entries[..self.served]
    }

    /// The FIFO, between periods.
    pub fn waiting(&self) -> &[Entry] {
        &self.entries[self.served..self.len]
    }
}
