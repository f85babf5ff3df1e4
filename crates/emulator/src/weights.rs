//! A projection's weights, during a run or after it.

use spikewright_chip::State;
use spikewright_command::Result;
use spikewright_compiler::Program;

use crate::emulator::Emulator;
use crate::result::Run;

/// A projection's synapses.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Weights {
    /// The sizes of its source and target populations.
    pub shape: [usize; 2],
    /// What one step of a code delivers, in the unit of the firmware's weight files.
    pub step: f64,
    /// In order of source and then target.
    pub synapses: Vec<Synapse>,
}

/// One synapse.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Synapse {
    /// The place in the source population.
    pub source: u32,
    /// The place in the target population.
    pub target: u32,
    /// The weight register, from -63 to 63.
    pub code: i8,
}

impl Weights {
    fn of(program: &Program, name: &str, state: &State) -> Result<Self> {
        let projection = &program.projections[program.find_projection(name)?];
        let stored = program.weights(name, Some(state)).into_iter().flat_map(|weights| weights.synapses);
        Ok(Self {
            shape: [projection.from, projection.to].map(|place| program.populations[place].addresses.len()),
            step: projection.step,
            synapses: stored.map(|it| Synapse { source: it.source, target: it.target, code: it.code }).collect(),
        })
    }
}

impl Emulator {
    /// A projection's weights now.
    pub fn weights(&mut self, projection: &str) -> Result<Weights> {
        Weights::of(&self.program, projection, &self.engines.current().state())
    }
}

impl Run {
    /// A projection's weights at the end.
    pub fn weights(&self, projection: &str) -> Result<Weights> {
        Weights::of(&self.program, projection, &self.state)
    }
}
