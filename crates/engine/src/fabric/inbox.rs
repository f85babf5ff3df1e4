//! A core's FIFO and reader.
//!
//! The mesh needs to know of them only whether the FIFO is full. So arrivals are merely listed, and
//! *timed* in one sweep when the period ends, or when so many have come that it might be.

use spikewright_chip::counters::ServiceCounters;
use spikewright_chip::{Cycle, Position};

use super::latencies::{Latencies, SHORT};
use super::table::{Flight, Table};

/// A copy of a packet that has reached its core.
#[derive(Clone, Copy)]
pub(super) struct Entry {
    /// Its place among the mesh's flights.
    pub flight: u32,
    /// From the period's start, the cycle on which it came. Once it is timed, that on which its service ends.
    /// A period and a full FIFO's service together are shorter than `2^31` cycles.
    pub cycle: u32,
}

/// The reader's sense of time, from a tick on: it works on every cycle but the ticks.
#[derive(Clone, Copy)]
pub(super) struct Clock {
    /// The period's first cycle.
    pub start: Cycle,
    pub tick_cycles: u32,
}

impl Clock {
    /// The working cycles before `cycle`.
    pub fn worked(self, cycle: u32) -> u32 {
        cycle - cycle.div_ceil(self.tick_cycles)
    }

    /// The last of `cycles` working cycles after `cycle`.
    pub fn finish(self, cycle: u32, cycles: u32) -> u32 {
        let last = self.worked(cycle + 1) + cycles - 1;
        last + last / (self.tick_cycles - 1) + 1
    }
}

/// What all readers share.
pub(super) struct Service<'a> {
    pub clock: Clock,
    pub flights: &'a [Flight],
    pub table: &'a Table,
    pub latencies: &'a mut Latencies,
}

#[repr(align(128))]
pub(super) struct Inbox {
    /// The packets that this period serves, and those that wait longer, in order.
    pub entries: Vec<Entry>,
    /// With fewer entries than this the FIFO is known to have room.
    limit: usize,
    /// How many entries are timed, and how many of those the period serves.
    timed: usize,
    served: usize,
    depth: usize,
    pub at: Position,
    pub high_water: u32,
    /// All but `unmatched`.
    pub counters: ServiceCounters,
}

impl Inbox {
    /// `entries` are timed, and not counted yet.
    pub fn new(at: Position, depth: usize, entries: Vec<Entry>, high_water: u32, counters: ServiceCounters) -> Self {
        Self { limit: depth, timed: entries.len(), served: 0, entries, depth, at, high_water, counters }
    }

    /// Takes a packet. True if the FIFO might now be full.
    #[inline(always)]
    pub fn take(&mut self, entry: Entry) -> bool {
        self.entries.push(entry);
        self.entries.len() >= self.limit
    }

    /// If the FIFO is full after cycle `now`, gives the first cycle on which it has room. All entries must be timed.
    pub fn full_until(&mut self, now: u32) -> Option<u32> {
        let gone = self.limit - self.depth;
        let waiting = &self.entries[gone..];
        let waiting = &waiting[waiting.iter().take_while(|entry| entry.cycle <= now).count()..];
        self.limit = self.entries.len() - waiting.len() + self.depth;
        (waiting.len() >= self.depth).then(|| waiting[0].cycle + 1)
    }

    /// The last timed serving cycle.
    #[inline(always)]
    fn busy_until(&self) -> u32 {
        self.timed.checked_sub(1).map_or(0, |last| self.entries[last].cycle)
    }

    /// Times the new entries, and counts those that the period serves. Gives the last serving cycle.
    #[inline(always)]
    pub fn time(&mut self, service: &mut Service) -> u32 {
        loop {
            self.time_usual(service);
            if self.timed == self.entries.len() {
                return self.busy_until();
            }
            self.time_one(service);
        }
    }

    /// Does so up to an entry that is slow, late or finds the FIFO fuller than ever.
    #[inline(always)]
    fn time_usual(&mut self, service: &mut Service) {
        let (mut busy, listed) =
            (Cycle::from(self.busy_until()), service.latencies.room(self.entries.len() - self.timed));
        let (Clock { start, tick_cycles }, flights, at) = (service.clock, service.flights, self.at);
        let (service_cycles, entries, first) = (&*service.table.service_cycles, &mut self.entries[..], self.timed);
        let (mut sum, mut worst, mut place, high_water) = (0, 0, first, self.high_water as usize);
        let end = Cycle::from(tick_cycles);
        for listed in listed {
            let Entry { flight, cycle: came } = entries[place];
            let Flight { stamp, route } = &flights[flight as usize];
            let cycles = service_cycles[route.copy_at(at)];
            let served = busy.max(came.into()) + Cycle::from(cycles);
            let (latency, is_late) = served.overflowing_sub(stamp.born().wrapping_sub(start));
            let is_fullest = entries.get(place.wrapping_sub(high_water)).is_some_and(|older| older.cycle >= came);
            if cycles == u8::MAX || served >= end || is_late || latency >= SHORT as u64 || is_fullest {
                break;
            }
            *listed = latency as u16;
            (entries[place].cycle, busy, sum, worst) = (served as u32, served, sum + latency, worst.max(latency));
            place += 1;
        }
        if place > first {
            service.latencies.keep(place - first);
            let counters = &mut self.counters;
            counters.delivered += (place - first) as u64;
            counters.latency_sum += sum;
            counters.worst_latency = counters.worst_latency.max(worst);
            counters.latest_service = counters.latest_service.max(busy);
            (self.timed, self.served) = (place, place);
        }
    }

    #[inline(never)]
    fn time_one(&mut self, service: &mut Service) {
        let (Entry { flight, cycle: came }, clock) = (self.entries[self.timed], service.clock);
        let copy = service.flights[flight as usize].route.copy_at(self.at);
        let served = clock.finish(self.busy_until().max(came), service.table.copies.work[copy].service_cycles);
        self.entries[self.timed].cycle = served;
        let older = self.timed.checked_sub(self.high_water as usize);
        self.high_water += u32::from(older.is_some_and(|older| self.entries[older].cycle >= came));
        self.timed += 1;
        if served < clock.tick_cycles {
            self.count_next(service);
        }
    }

    /// Counts the first entry that isn't counted yet.
    fn count_next(&mut self, service: &mut Service) {
        let (Entry { flight, cycle }, Clock { start, tick_cycles }) = (self.entries[self.served], service.clock);
        let (born, counters) = (service.flights[flight as usize].stamp.born(), &mut self.counters);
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
        if self.served == self.entries.len() {
            self.entries.clear();
        } else {
            self.entries.drain(..self.served);
            self.entries.iter_mut().for_each(|entry| entry.cycle -= elapsed);
        }
        (self.timed, self.served, self.limit) = (self.entries.len(), 0, self.depth);
    }

    /// Counts the packets of earlier periods that this one serves.
    pub fn count_waiting(&mut self, service: &mut Service) {
        while self.entries.get(self.served).is_some_and(|entry| entry.cycle < service.clock.tick_cycles) {
            self.count_next(service);
        }
    }

    /// The packets that the last period served.
    pub fn served(&self) -> &[Entry] {
        &self.entries[..self.served]
    }

    /// The FIFO, between periods.
    pub fn waiting(&self) -> &[Entry] {
        &self.entries[self.served..]
    }
}
