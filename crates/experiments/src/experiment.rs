//! What each experiment's module declares.

use spikewright_command::Result;

use crate::findings::Findings;
use crate::lab::Lab;

pub(crate) struct Experiment {
    pub name: &'static str,
    /// The name of its built-in firmware.
    pub firmware: &'static str,
    /// What it shows, and where that was published.
    pub claim: &'static str,
    /// How many runs it takes, for reporting progress.
    pub runs: usize,
    pub perform: fn(&Lab<'_>) -> Result<Findings>,
}

impl Experiment {
    pub fn firmware_text(&self) -> &'static str {
        spikewright_shipped::text(spikewright_shipped::FIRMWARE, self.firmware)
    }
}
