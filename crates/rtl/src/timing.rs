//! The RTL alone, as fast as Verilator runs it.

use std::borrow::Borrow;

use spikewright_chip::{Cycle, Image, TickInput};

use crate::parameters::Parameters;
use crate::simulator::Simulator;
use crate::stimulus::{Stimulus, load};
use crate::{Optimise, Options, Result, verilator};

/// Commands that are queued before waiting for the simulator.
const BATCH_COMMANDS: usize = 1 << 18;

/// What a free run took.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Timing {
    /// The time spent clocking cycles and frames. Building, loading, timed writes and moving the input are left out.
    pub seconds: f64,
    /// The cycles run.
    pub cycles: Cycle,
    /// The neurons' spikes, to check that the engines did the same work.
    pub spikes: u64,
}

/// Runs the RTL for one period of each input: fully optimised, with no observation and no comparison.
pub fn time(image: &Image, inputs: impl IntoIterator<Item: Borrow<TickInput>>, options: &Options) -> Result<Timing> {
    let parameters = Parameters::new(image, options.capacities, false)?.offered_by(&options.sources, image)?;
    let mut commands = load(image, &parameters);
    let mut simulator = Simulator::start(&verilator::build(options, &parameters, Optimise::Most)?)?;
    let mut stimulus = Stimulus::new(image, parameters);
    for input in inputs {
        stimulus.period(input.borrow(), &mut commands)?;
        if commands.len() >= BATCH_COMMANDS {
            simulator.send(&std::mem::take(&mut commands))?;
            simulator.read_mark()?;
        }
    }
    simulator.send(&commands)?;
    let (running, spikes) = simulator.read_mark()?;
    Ok(Timing { seconds: running.as_secs_f64(), cycles: stimulus.cycles(), spikes })
}
