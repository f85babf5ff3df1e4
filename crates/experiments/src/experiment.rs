//! What each experiment's module declares.

use spikewright_command::Result;

use crate::findings::Findings;
use crate::lab::Lab;

pub(crate) struct Experiment {
    /// Its firmware is the built-in one of this name.
    pub name: &'static str,
    /// What it shows, and where that was published.
    pub claim: &'static str,
    /// How many runs it takes, for reporting progress.
    pub runs: usize,
    pub perform: fn(&Lab<'_>) -> Result<Findings>,
}

impl Experiment {
    pub fn firmware(&self) -> &'static str {
        spikewright_shipped::text(spikewright_shipped::FIRMWARE, self.name)
    }
}
