//! What a finished run gives.

use std::path::PathBuf;
use std::sync::Arc;

use spikewright_chip::State;
use spikewright_compiler::{Population, Program};

use crate::emulator::{Emulator, Spike};
use crate::overview::Overview;
use crate::packets::Packets;
use crate::probes::{ProbeTrace, SheetTrace};
use crate::totals::Totals;
use crate::warnings;

/// A finished run.
#[non_exhaustive]
pub struct Run {
    /// Clock cycles emulated.
    pub cycles: u64,
    /// Ticks emulated.
    pub ticks: u64,
    /// The time that passed on the chip.
    pub chip_seconds: f64,
    /// The time that emulating it took, with reading the input and without compiling.
    pub run_seconds: f64,
    /// A hash of all spikes with their cycles, the counters and the final state.
    pub digest: String,
    /// Synapses in all rows that were served.
    pub synaptic_events: u64,
    /// What became of the packets.
    pub packets: Packets,
    /// The camera's population, if any, and then the others in the firmware's order.
    pub populations: Vec<Activity>,
    /// Every spike, if [`crate::RunOptions::keep_traces`] was set.
    pub spikes: Vec<Spike>,
    /// Every probe, likewise.
    pub probes: Vec<ProbeTrace>,
    /// Every probe of a whole sheet, likewise.
    pub sheet_probes: Vec<SheetTrace>,
    pub(crate) name: String,
    pub(crate) program: Arc<Program>,
    pub(crate) state: State,
    /// Where the camera's frames came from.
    pub(crate) source: Option<String>,
    /// What the recording's reader assumed.
    pub(crate) assumptions: Vec<String>,
    pub(crate) overview: Option<Overview>,
    /// Each address's dropped events, up to the last that has any.
    pub(crate) losses: Vec<u64>,
    /// The populations whose spikes were not kept.
    pub(crate) left_out: Vec<String>,
    pub(crate) out: Option<PathBuf>,
    pub(crate) warnings: Vec<String>,
    /// The tick of the checkpoint that it carried on from, or 0.
    pub(crate) resumed_at_tick: u64,
}

/// What one population did.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Activity {
    /// Its name.
    pub name: String,
    /// `[size]` for a list, and `[height, width]` or `[channels, height, width]` for a sheet.
    pub shape: Vec<usize>,
    /// Each neuron's spikes, with a sheet's row 0 at the top. A binary neuron counts when it turns on.
    pub counts: Vec<u64>,
    /// Their sum.
    pub spikes: u64,
    /// The mean over its neurons and the whole run.
    pub rate_hz: f64,
}

impl Run {
    /// The run of a chip that has reached its end. It has no spikes, probes or folder yet.
    pub(crate) fn new(emulator: Emulator, totals: Totals, run_seconds: f64) -> Self {
        let Emulator { program, feed, mut engines, name, .. } = emulator;
        let state = engines.current().state();
        let counters = &state.counters;
        let chip_seconds = program.duration_s();
        let activity = |population: &Population| {
            let counts: Vec<u64> = population.addresses.iter().map(|address| totals.counts[address.index()]).collect();
            let spikes = counts.iter().sum();
            let rate_hz = spikes as f64 / (counts.len() as f64 * chip_seconds);
            Activity { name: population.name.clone(), shape: population.shape.axes(), counts, spikes, rate_hz }
        };
        Self {
            cycles: state.cycle,
            ticks: program.ticks,
            chip_seconds,
            run_seconds,
            synaptic_events: counters.total(|core| core.synapses.events),
            packets: Packets::of(counters),
            populations: program.populations.iter().map(activity).collect(),
            digest: totals.digest.finish(&state),
            spikes: Vec::new(),
            probes: Vec::new(),
            sheet_probes: Vec::new(),
            name,
            source: feed.source().map(str::to_owned),
            assumptions: feed.assumptions().to_vec(),
            warnings: feed
                .warnings
                .into_iter()
                .chain(warnings::of_firmware(&program))
                .chain(warnings::of_run(&program, counters, &totals.inflow, &totals.counts))
                .collect(),
            program,
            state,
            overview: totals.overview,
            losses: totals.losses,
            left_out: Vec::new(),
            out: None,
            resumed_at_tick: 0,
        }
    }

    /// The dropped events of each member of the population at this place.
    pub(crate) fn dropped(&self, population: usize) -> Vec<u64> {
        let addresses = self.program.populations[population].addresses.iter();
        addresses.map(|address| self.losses.get(address.index()).copied().unwrap_or(0)).collect()
    }

    /// The population of this name.
    pub fn population(&self, name: &str) -> Option<&Activity> {
        self.populations.iter().find(|population| population.name == name)
    }

    /// The chip's clock, which turns a spike's cycle into a time.
    pub fn clock_hz(&self) -> f64 {
        self.program.chip.clock_hz
    }
}

/// What the internal crates may read of a [`Run`].
pub trait RunInternals {
    /// The compiled firmware.
    fn program(&self) -> &Program;

    /// The chip at the end.
    fn state(&self) -> &State;

    /// Where the camera's frames came from.
    fn source(&self) -> Option<&str>;

    /// The longest time from a spike to its service, in cycles, and the mean.
    fn latency_cycles(&self) -> (u64, f64);
}

impl RunInternals for Run {
    fn program(&self) -> &Program {
        &self.program
    }

    fn state(&self) -> &State {
        &self.state
    }

    fn source(&self) -> Option<&str> {
        self.source.as_deref()
    }

    fn latency_cycles(&self) -> (u64, f64) {
        let counters = &self.state.counters;
        let worst = counters.cores.iter().map(|core| core.service.worst_latency).fold(0, u64::max);
        (worst, counters.total(|core| core.service.latency_sum) as f64 / self.packets.delivered.max(1) as f64)
    }
}
