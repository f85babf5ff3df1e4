//! Why the input port dropped events, and what would cure it.

use spikewright_chip::CoreImage;
use spikewright_chip::counters::Counters;
use spikewright_chip::router::Side;
use spikewright_command::text::si;
use spikewright_compiler::Program;
use spikewright_report::{grouped, significant};

use crate::totals::Inflow;

/// A cure aims this far past the limit, because the input varies.
const MARGIN: f64 = 1.25;

/// A run whose port dropped events.
pub(super) struct Overload<'a> {
    pub program: &'a Program,
    pub counters: &'a Counters,
    pub inflow: &'a Inflow,
    /// Each address's events, dropped or not.
    pub counts: &'a [u64],
}

/// What held the events up, and what the chip would need to lift that.
struct Limit {
    cause: String,
    /// How many times faster its clock must be, and how many events its FIFO must hold.
    speedup: f64,
    depth: u64,
}

impl Overload<'_> {
    /// A full FIFO is only the symptom. The limit is the port's rate, the FIFO's depth, or what lies behind the port.
    pub fn warning(&self) -> String {
        let limits = match self.mesh_limit() {
            Some(mesh) if self.inflow.dropped == 0 => vec![mesh],
            mesh => {
                let port = self.rate_limit().unwrap_or_else(|| self.depth_limit());
                [port].into_iter().chain(mesh.or_else(|| self.core_limit())).collect()
            }
        };
        let causes = limits.iter().map(|limit| limit.cause.as_str()).collect::<Vec<_>>().join(". Also, ");
        let speedup = limits.iter().map(|limit| limit.speedup).fold(1.0, f64::max);
        let depth = limits.iter().map(|limit| limit.depth).fold(0, u64::max);
        let less_input = self.less_input(speedup.max(depth as f64 / self.depth() as f64));
        let source = self.counters.port.source;
        let percent = significant(100.0 * source.dropped as f64 / source.events as f64, 2);
        format!(
            "{} input events were dropped ({percent}%), because {causes}. Try {less_input}; or {}",
            grouped(source.dropped),
            self.more_chip(speedup, depth)
        )
    }

    fn cycles(&self) -> u64 {
        self.inflow.periods * u64::from(self.program.image.tick_cycles)
    }

    fn depth(&self) -> u64 {
        self.program.image.geometry.port_fifo_depth.into()
    }

    /// The port cannot keep up: for longer than a burst or two, or on average over the whole run.
    fn rate_limit(&self) -> Option<Limit> {
        let Inflow { events, packets, largest_burst, longest_queue: (queue, piling), .. } = *self.inflow;
        let (cycles, packets_each) = (self.cycles(), packets as f64 / events.max(1) as f64);
        // The burst that ended the piling up has had no time to leave, and would overstate the rate.
        let burst = largest_burst as f64 * packets_each;
        let (demand, cycles) = if queue as f64 > 2.0 * burst && piling > 0 {
            (1.0 + (queue as f64 - burst) / piling as f64, piling)
        } else if packets > cycles {
            (packets as f64 / cycles as f64, cycles)
        } else {
            return None;
        };
        let limit = match significant(packets_each, 2).as_str() {
            "1" => "the port passes at most one event a cycle, and the input asked for".to_owned(),
            each => format!("the port sends one packet a cycle, and with {each} for each event the input asked for"),
        };
        let (asked, time) = (significant(demand, 3), si(cycles as f64 / self.program.chip.clock_hz, "s"));
        Some(Limit { cause: format!("{limit} {asked} a cycle over {time}"), speedup: demand, depth: largest_burst })
    }

    /// The port would catch up between bursts, if its FIFO held them.
    fn depth_limit(&self) -> Limit {
        let Inflow { largest_burst, longest_queue: (queue, _), .. } = *self.inflow;
        let [burst, depth] = [largest_burst, self.depth()].map(grouped);
        let earlier = if largest_burst <= self.depth() { " while earlier ones waited" } else { "" };
        let cause = format!("up to {burst} came on one cycle{earlier}, and the port's FIFO holds {depth}");
        Limit { cause, speedup: 1.0, depth: queue.max(self.depth()) }
    }

    /// The port had to wait for the mesh, and lost clearly more than it would have otherwise.
    fn mesh_limit(&self) -> Option<Limit> {
        let (geometry, Counters { cores, routers, port, .. }) = (&self.program.image.geometry, self.counters);
        let (events, dropped) = (port.source.events, port.source.dropped);
        let [taken, ideally_taken] =
            [dropped, self.inflow.dropped].map(|dropped| events.saturating_sub(dropped) as f64);
        let is_worse = dropped > 2 * self.inflow.dropped || taken * MARGIN < ideally_taken;
        let mut entries = geometry.core_ids().zip(routers).filter(|(id, _)| geometry.position(*id).x == 0);
        let has_waited = entries.any(|(_, it)| it.fifo_high_water[Side::West as usize] >= geometry.router_fifo_depth);
        if !is_worse || !has_waited {
            return None;
        }
        let full = geometry.core_ids().zip(cores).filter(|(_, core)| core.fifo_high_water >= geometry.core_fifo_depth);
        let slow = match full.max_by_key(|(_, core)| core.synapses.events).map(|(id, _)| geometry.position(id)) {
            Some(core) => format!("core ({}, {}) served", core.x, core.y),
            None => "the mesh's links took".to_owned(),
        };
        let cause = format!("{slow} packets more slowly than they came, which held the port back");
        // Events that still wait in a deep FIFO count as taken, so what the cores need may be more.
        let speedup = self.core_limit().map_or(1.0, |core| core.speedup).max(events as f64 / taken.max(1.0));
        Some(Limit { cause, speedup, depth: self.inflow.largest_burst })
    }

    /// A core could not have served all events, had none been dropped. A cure for the port alone would move the losses there.
    fn core_limit(&self) -> Option<Limit> {
        let image = &self.program.image;
        let service_cycles = |core: &CoreImage| -> u64 {
            let sources = core.rows.chunk_by(|a, b| a.source == b.source).map(|rows| rows[0].source);
            let each = |source| u64::from(core.service_cycles(core.rows_of(source), &image.geometry));
            sources.map(|source| self.counts[source.index()] * each(source)).sum()
        };
        let (id, needed) =
            image.geometry.core_ids().zip(image.cores.iter().map(service_cycles)).max_by_key(|it| it.1)?;
        let (core, speedup) = (image.geometry.position(id), needed as f64 / self.cycles() as f64);
        let times = significant(speedup, 2);
        let cause =
            format!("core ({}, {}) would need {times} times the run's cycles to serve them all", core.x, core.y);
        (speedup > 1.0).then_some(Limit { cause, speedup, depth: self.inflow.largest_burst })
    }

    /// The change to the firmware that takes away an `excess` of input.
    fn less_input(&self, excess: f64) -> String {
        let (factor, port) = (with_margin(excess), &self.counters.port);
        match self.program.image.camera.as_ref().filter(|_| 2 * port.camera_events >= port.source.events) {
            Some(camera) => {
                format!(
                    "`camera.divider` = {}, or a smaller `camera.crop`",
                    factor.saturating_mul(camera.divider.into())
                )
            }
            None => format!("1/{factor} as many input events"),
        }
    }

    /// The change to the chip that makes it so many times faster, and lets its FIFO hold so many events.
    fn more_chip(&self, speedup: f64, depth: u64) -> String {
        let clock_hz = self.program.chip.clock_hz * speedup * MARGIN;
        let round_hz = format!("{clock_hz:.1e}").parse().expect("a formatted number reads back");
        let clock = (speedup > 1.0).then(|| format!("`chip.clock` = {}", si(round_hz, "Hz")));
        let deeper = Some(with_margin(depth as f64)).filter(|&deeper| deeper > self.depth());
        let fifo = deeper.map(|deeper| format!("`chip.port.fifo_depth` = {deeper}"));
        clock.into_iter().chain(fifo).collect::<Vec<_>>().join(" with ")
    }
}

/// The first power of two that leaves room to spare above `need`.
fn with_margin(need: f64) -> u64 {
    ((need * MARGIN).ceil() as u64).checked_next_power_of_two().unwrap_or(u64::MAX)
}
