//! What a run sums up as it goes.

use spikewright_chip::Polarity;
use spikewright_compiler::Program;
use spikewright_stored::Digest;

use crate::emulator::Emulator;
use crate::overview::Overview;

/// The sums behind the summary and the report. Their size doesn't depend on the run's length.
#[derive(Clone, Debug)]
pub(crate) struct Totals {
    pub digest: Digest,
    /// Each address's spikes. A binary source counts when it turns on.
    pub counts: Vec<u64>,
    pub overview: Option<Overview>,
}

impl Totals {
    pub fn new(program: &Program, has_report: bool) -> Self {
        let overview = has_report.then(|| Overview::new(program));
        Self { digest: Digest::default(), counts: vec![0; program.image.routes.ends.len()], overview }
    }

    /// Takes the period that has just run.
    pub fn add_period(&mut self, emulator: &Emulator) {
        self.digest.add_spikes(&emulator.events);
        for event in &emulator.events {
            self.counts[event.source.index()] += u64::from(event.polarity == Polarity::On);
        }
        self.overview.iter_mut().for_each(|overview| overview.add_period(emulator));
    }
}
