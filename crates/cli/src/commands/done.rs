use spikewright::{Outcome, Result};

/// What a command gives.
pub type Done = Result<Box<dyn Outcome>>;
