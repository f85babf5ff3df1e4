//! A core's FIFO and reader.
//!
//! The mesh needs to know of them only whether the FIFO is full. So arrivals are merely listed, and
//! *timed* in one sweep when the period ends, or when so many have come that it might be.

use spikewright_chip::counters::ServiceCounters;
use spikewright_chip::{CoreId, Cycle, Position};

use super::latencies::Latencies;
use super::table::{Flight, Table};
use crate::simd::steady_max;

/// A copy of a packet that has reached its core.
#[derive(Clone, Copy)]
pub(super) struct Entry {
    /// Its place among the mesh's flights.
    pub flight: u32,
    /// From the period's start, the cycle on which it came and, once it is timed, that on which its service ends.
    /// A period and a full FIFO's service together are shorter than `2^31` cycles.
    pub came: u32,
    pub served: u32,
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

/// When the events of a period's packets may have been born.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Births {
    OnItsTick,
    WithinIt,
    Earlier,
}

/// What all readers share.
pub(super) struct Service<'a> {
    pub clock: Clock,
    pub flights: &'a [Flight],
    pub births: Births,
    pub table: &'a Table,
    /// Its `service_cycles`.
    pub cells: &'a [u8],
    pub latencies: &'a mut Latencies,
}

/// The last serving cycle, and the sum and the worst of the latencies.
struct Sweep {
    busy: u32,
    sum: u64,
    worst: u32,
}

/// Times the entries of a reader that is `busy` until a cycle, as if no tick came, and lists their latencies.
/// `start` has the lowest bits of the period's first cycle.
#[inline(always)]
fn sweep<const ON_THE_TICK: bool>(
    entries: &mut [Entry],
    list: &mut [u16],
    (flights, cells, core): (&[Flight], &[u8], CoreId),
    (mut busy, start): (u32, u32),
) -> Sweep {
    let (mut sum, mut worst) = (0, 0);
    for (entry, listed) in entries.iter_mut().zip(list) {
        let flight = &flights[entry.flight as usize];
        busy = steady_max(busy, entry.came) + u32::from(cells[flight.cell(core)]);
        let latency =
            if ON_THE_TICK { busy } else { busy.wrapping_add(start).wrapping_sub(flight.stamp.born() as u32) };
        (entry.served, *listed) = (busy, latency as u16);
        (sum, worst) = (sum + u64::from(latency), latency.max(worst));
    }
    Sweep { busy, sum, worst: if ON_THE_TICK { busy } else { worst } }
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
    core: CoreId,
    pub at: Position,
    pub high_water: u32,
    /// All but `unmatched`.
    pub counters: ServiceCounters,
}

impl Inbox {
    /// `entries` are timed, and not counted yet.
    pub fn new(
        (core, at): (CoreId, Position),
        depth: usize,
        entries: Vec<Entry>,
        high_water: u32,
        counters: ServiceCounters,
    ) -> Self {
        Self { limit: depth, timed: entries.len(), served: 0, entries, depth, core, at, high_water, counters }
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
        let waiting = &waiting[waiting.iter().take_while(|entry| entry.served <= now).count()..];
        self.limit = self.entries.len() - waiting.len() + self.depth;
        (waiting.len() >= self.depth).then(|| waiting[0].served + 1)
    }

    /// The last timed serving cycle.
    #[inline(always)]
    fn busy_until(&self) -> u32 {
        self.timed.checked_sub(1).map_or(0, |last| self.entries[last].served)
    }

    /// Times the new entries, and counts those that the period serves. Gives the last serving cycle.
    #[inline(always)]
    pub fn time(&mut self, service: &mut Service) -> u32 {
        let first = self.timed;
        if first == self.entries.len() {
            return self.busy_until();
        }
        if !self.time_usual(service) {
            self.time_one_by_one(service);
        }
        for place in first.max(self.high_water as usize)..self.entries.len() {
            if self.entries[place - self.high_water as usize].served >= self.entries[place].came {
                std::hint::cold_path();
                self.high_water += 1;
            }
        }
        self.busy_until()
    }

    /// Does so with no test on the way. False, and nothing is counted, if an entry was slow or late.
    #[inline(always)]
    fn time_usual(&mut self, service: &mut Service) -> bool {
        let (before, new) = (self.busy_until(), &mut self.entries[self.timed..]);
        let (Clock { start, tick_cycles }, flights, count) = (service.clock, service.flights, new.len());
        let (work, list) = ((flights, service.cells, self.core), service.latencies.room(count));
        let is_late = |entry: &Entry| flights[entry.flight as usize].stamp.born() < start;
        let Sweep { busy, sum, worst } = match service.births {
            Births::OnItsTick => sweep::<true>(new, list, work, (before, 0)),
            Births::Earlier if new.iter().any(is_late) => return false,
            _ => sweep::<false>(new, list, work, (before, start as u32)),
        };
        if busy >= tick_cycles || worst >= service.table.usual_latencies {
            return false;
        }
        service.latencies.keep(count);
        let counters = &mut self.counters;
        counters.delivered += count as u64;
        counters.latency_sum += sum;
        counters.worst_latency = counters.worst_latency.max(worst.into());
        counters.latest_service = counters.latest_service.max(busy.into());
        (self.timed, self.served) = (self.entries.len(), self.served + count);
        true
    }

    #[inline(never)]
    fn time_one_by_one(&mut self, service: &mut Service) {
        while let Some(&Entry { flight, came, .. }) = self.entries.get(self.timed) {
            let copy = service.table.copy(&service.flights[flight as usize], self.at);
            let cycles = service.table.copies.work[copy].service_cycles;
            self.entries[self.timed].served = service.clock.finish(self.busy_until().max(came), cycles);
            self.timed += 1;
            if self.busy_until() < service.clock.tick_cycles {
                self.count_next(service);
            }
        }
    }

    /// Counts the first entry that isn't counted yet.
    fn count_next(&mut self, service: &mut Service) {
        let (Entry { flight, served: cycle, .. }, Clock { start, tick_cycles }) =
            (self.entries[self.served], service.clock);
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
            self.entries.iter_mut().for_each(|entry| entry.served -= elapsed);
        }
        (self.timed, self.served, self.limit) = (self.entries.len(), 0, self.depth);
    }

    /// Counts the packets of earlier periods that this one serves.
    pub fn count_waiting(&mut self, service: &mut Service) {
        while self.entries.get(self.served).is_some_and(|entry| entry.served < service.clock.tick_cycles) {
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
