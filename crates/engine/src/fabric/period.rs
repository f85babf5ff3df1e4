//! One period of the fabric, from its list of events to its report.

use std::ops::Range;

use spikewright_chip::{Cycle, Spike};

use super::core_fifo::{CoreFifo, Service, SpikeTimes};
use super::cycle::Rest;
use super::state::Fabric;
use crate::plan::{DrainBound, Plan};
use crate::simd::prefetch_at;

/// How often the progress of a period is checked against its bound.
const HOPS_BETWEEN_CHECKS: Cycle = 4;

impl Fabric {
    /// Runs one period, whose `events` are the neurons' by address and then the inputs' by cycle.
    ///
    /// If the plan has a bound, `confirm` is called as soon as all events are sure to be whole, which is often long before
    /// the last packet is served. Periods with no events can be left out while the fabric [is clear](Self::is_clear).
    pub fn run_period(&mut self, cycles: &Range<Cycle>, events: &[Spike], plan: Plan, confirm: impl FnOnce()) {
        let first_input = self.geometry.input_address(0);
        let (spikes, arrivals) = events.split_at(events.partition_point(|event| event.source < first_input));
        let dropped_before = self.port_fifo.dropped();
        self.begin_period(cycles.start, events);
        self.senders.take(&self.tables, spikes, &mut self.losses);

        let mut rest = Rest { now: cycles.start, end: cycles.start + 1, arrivals };
        let (mut confirm, mut promised) = (Some(confirm), (plan == Plan::Proven).then_some(cycles.end - 1));
        match plan {
            Plan::Bounded(bound) if self.run_until_sure(&mut rest, cycles.end, &bound) => {
                promised = Some(bound.deadline);
                confirm.take().into_iter().for_each(|confirm| confirm());
            }
            Plan::Bounded(_) => {}
            Plan::Proven | Plan::Awaited => self.run_tick(&mut rest),
        }
        rest.end = cycles.end;
        self.run_cycles(&mut rest);
        if plan == Plan::Awaited {
            self.classifier.prefetch(&self.mesh.sent);
        }
        self.deliver(0..self.arrivals.len());
        self.is_idle = self.has_delivered() && self.last_served < self.clock.tick_cycles;

        let has_dropped = self.port_fifo.dropped() != dropped_before;
        let has_served_all_by =
            |cycle| self.is_idle && !has_dropped && cycles.start + Cycle::from(self.last_served) <= cycle;
        match (promised, plan) {
            (Some(cycle), _) => assert!(has_served_all_by(cycle), "the fabric took longer than its bound"),
            (None, Plan::Bounded(bound)) if has_served_all_by(bound.deadline) => {
                confirm.into_iter().for_each(|confirm| confirm());
            }
            (None, _) => self.write_report(events, if has_dropped { arrivals } else { &[] }),
        }
    }

    /// Runs the cycle of the tick, whose spikes wait at their senders from the next cycle on.
    fn run_tick(&mut self, rest: &mut Rest) {
        self.run_cycles(rest);
        self.admit();
    }

    /// Runs the tick and the next cycles, until the bound is sure to hold or it is too late for that to help. True if it is sure.
    fn run_until_sure(&mut self, rest: &mut Rest, end: Cycle, bound: &DrainBound) -> bool {
        let (moves_before, dropped_before) = (self.mesh.moves(), self.port_fifo.dropped());
        let last_arrival = rest.arrivals.last().map_or(rest.now, |last| last.cycle);
        self.run_tick(rest);
        rest.end = last_arrival;
        while rest.now < bound.deadline {
            rest.end = end.min(rest.end + HOPS_BETWEEN_CHECKS * Cycle::from(self.geometry.link_latency));
            self.run_cycles(rest);
            if self.port_fifo.dropped() == dropped_before && bound.is_sure(rest.now, self.mesh.moves() - moves_before) {
                return true;
            } else if self.has_delivered() {
                break;
            }
        }
        false
    }

    #[inline(never)]
    fn write_report(&mut self, events: &[Spike], dropping: &[Spike]) {
        self.classifier.begin(&mut self.report, events, dropping);
        if !self.has_delivered() {
            self.note_unfinished();
        }
        for fifo in &self.core_fifos {
            self.classifier.note_last_served(fifo, &self.mesh.sent, self.clock.tick_cycles);
        }
        self.classifier.finish(&mut self.report, &self.mesh.sent, &self.core_fifos);
    }

    /// Whether every packet has reached its cores.
    fn has_delivered(&self) -> bool {
        !self.is_busy() && self.mesh.links.is_empty()
    }

    fn readers(&mut self) -> (&mut [CoreFifo], Service<'_>) {
        let Self { core_fifos, clock, mesh, tables, latencies, spike_times, .. } = self;
        let cells = &tables.service_cycles;
        (core_fifos, Service { clock: *clock, sent: &mesh.sent, spike_times: *spike_times, tables, cells, latencies })
    }

    fn begin_period(&mut self, start: Cycle, events: &[Spike]) {
        let sources = &*self.tables.sources;
        events.iter().for_each(|event| prefetch_at(sources, event.source.index()));
        self.spike_times = match events.last() {
            _ if !self.is_idle => SpikeTimes::Earlier,
            Some(last) if last.cycle > start => SpikeTimes::WithinIt,
            _ => SpikeTimes::OnItsTick,
        };
        // More than a period has passed only if no packet waits.
        let elapsed = (start - std::mem::replace(&mut self.clock.start, start)) as u32;
        self.last_served = if self.is_idle { 0 } else { self.last_served.saturating_sub(elapsed) };
        for (core_fifos, arrivals) in self.core_fifos.chunks_mut(self.mesh.lanes).zip(&mut self.arrivals) {
            for (fifo, room) in core_fifos.iter_mut().zip(&mut arrivals.room.0) {
                fifo.forget(elapsed);
                *room = fifo.room();
            }
        }
        if self.is_idle {
            self.mesh.sent.clear();
            self.mesh.fill(&[], 0, &self.tables);
        } else {
            if self.mesh.sent.len() > self.most_sent {
                self.forget_gone_packets();
            }
            let (core_fifos, mut service) = self.readers();
            core_fifos.iter_mut().for_each(|fifo| fifo.count_waiting(&mut service));
        }
        self.prefetched = self.mesh.sent.len();
    }

    /// Keeps only the sent packets that a FIFO refers to.
    fn forget_gone_packets(&mut self) {
        let (in_the_mesh, old) = (self.mesh.packets(), std::mem::take(&mut self.mesh.sent));
        for entry in self.core_fifos.iter_mut().flat_map(|fifo| fifo.entries_mut()) {
            self.mesh.sent.push(old[entry.packet as usize]);
            entry.packet = self.mesh.sent.len() as u32 - 1;
        }
        self.mesh.fill(&in_the_mesh, 0, &self.tables);
        self.most_sent = 2 * self.mesh.sent.len() + 4 * self.core_fifos.len();
    }
}
