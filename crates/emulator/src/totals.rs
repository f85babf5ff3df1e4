//! What a run sums up as it goes.

mod inflow;

use spikewright_chip::{Polarity, Tick};
use spikewright_compiler::Program;
use spikewright_stored::Digest;

use crate::emulator::Emulator;
use crate::overview::Overview;

pub(crate) use self::inflow::Inflow;

/// The sums behind the summary and the report. Their size doesn't depend on the run's length.
#[derive(Clone, Debug)]
pub(crate) struct Totals {
    pub digest: Digest,
    /// Each address's spikes. A binary source counts when it turns on.
    pub counts: Vec<u64>,
    pub overview: Option<Overview>,
    pub inflow: Inflow,
    /// Each address's dropped events, as of the last [`Self::collect_losses`]. It ends with the last that has any.
    pub losses: Vec<u64>,
}

impl Totals {
    pub fn new(program: &Program, has_report: bool) -> Self {
        let overview = has_report.then(|| Overview::new(program));
        let counts = vec![0; program.image.routes.ends.len()];
        Self { digest: Digest::default(), counts, overview, inflow: Inflow::default(), losses: Vec::new() }
    }

    /// Whether these could be the totals of a run of `program` with a report, after so many ticks.
    pub fn fit(&self, program: &Program, ticks: Tick) -> bool {
        let (addresses, added_ticks) =
            (program.image.routes.ends.len(), if self.lacks_additions() { 0 } else { ticks });
        self.counts.len() == addresses
            && self.losses.len() <= addresses
            && self.inflow.periods == added_ticks
            && self.overview.as_ref().is_some_and(|it| it.fits(program) && it.reel.fits(program, added_ticks))
    }

    /// Takes the period that has just run.
    pub fn add_period(&mut self, emulator: &Emulator) {
        self.digest.add_spikes(&emulator.events);
        for event in &emulator.events {
            self.counts[event.source.index()] += u64::from(event.polarity == Polarity::On);
        }
        self.overview.iter_mut().for_each(|overview| overview.add_period(emulator));
        self.add_to_additions(emulator);
    }

    /// Gives the period to the totals that a checkpoint may lack, and that the input and the spikes alone decide.
    pub fn add_to_additions(&mut self, emulator: &Emulator) {
        self.inflow.add_period(&emulator.program.image, &emulator.events);
        self.overview.iter_mut().for_each(|overview| overview.reel.add_period(emulator));
    }

    /// Whether these come from a checkpoint that lacks what [`Self::add_to_additions`] keeps.
    pub fn lacks_additions(&self) -> bool {
        self.inflow.periods == 0
    }

    /// Takes over the engine's notes of dropped events. They would be lost with the engine, and are no part of its state.
    pub fn collect_losses(&mut self, emulator: &mut Emulator) {
        let fresh = emulator.engines.current().take_losses().by_address;
        self.losses.resize(self.losses.len().max(fresh.len()), 0);
        self.losses.iter_mut().zip(fresh).for_each(|(total, fresh)| *total += fresh);
    }
}
