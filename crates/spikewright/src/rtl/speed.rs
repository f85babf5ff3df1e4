//! The RTL alone, timed for the benchmark.

use std::fmt;
use std::path::Path;

use serde_json::json;
use spikewright_command::{Outcome, Result, stamped};
use spikewright_emulator::{Prepared, Setup, SetupInternals};
use spikewright_report::{grouped, significant};
use spikewright_rtl::{Capacities, Options, Timing};

use super::cosim::build_options;
use super::periods::with_periods;

struct Timed(Timing);

/// Runs the RTL fully optimised, with the smallest memories that hold the image, and compares nothing.
#[doc(hidden)]
pub fn time_rtl(setup: &Setup, rtl: Option<&Path>) -> Result<Box<dyn Outcome>> {
    let Prepared { program, mut feed, .. } = setup.prepare()?;
    let options = Options { capacities: Capacities::SMALLEST, ..build_options(rtl)? };
    let time = |inputs: &mut dyn Iterator<Item = _>| spikewright_rtl::time(&program.image, inputs, &options);
    Ok(Box::new(Timed(with_periods(&mut feed, program.ticks, None, time)?)))
}

impl Outcome for Timed {
    fn to_json(&self) -> String {
        let Timing { seconds, cycles, spikes } = self.0;
        stamped(json!({"run_seconds": seconds, "cycles": cycles, "spikes": spikes}), &[])
    }
}

impl fmt::Display for Timed {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [cycles, spikes] = [self.0.cycles, self.0.spikes].map(grouped);
        writeln!(out, "The RTL ran {cycles} cycles in {} s, and fired {spikes} spikes.", significant(self.0.seconds, 3))
    }
}
