//! A projection's weights: reading them during a run or after it, and loading new ones.

use std::sync::Arc;

use spikewright_chip::State;
use spikewright_command::Result;
use spikewright_compiler::{self as compiler, Program};

use crate::blueprint::load_codes;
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
    /// Each synapse's delay in ticks. It is empty if all have the same.
    pub delay_ticks: Vec<u8>,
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
        let stored = program.weights(name, Some(state)).expect("the projection was found");
        let synapse = |it: &compiler::Synapse| Synapse { source: it.source, target: it.target, code: it.code };
        Ok(Self {
            shape: [projection.from, projection.to].map(|place| program.populations[place].addresses.len()),
            step: projection.step,
            synapses: stored.synapses.iter().map(synapse).collect(),
            delay_ticks: stored.delay_ticks,
        })
    }
}

impl Emulator {
    /// A projection's weights now.
    pub fn weights(&mut self, projection: &str) -> Result<Weights> {
        Weights::of(&self.program, projection, &self.engines.current().state())
    }

    /// Stops the clock and loads new codes into a projection's synapses, each given as source, target and code.
    /// The others keep the weights that they have now. If one is refused, none is loaded. A pair with synapses of
    /// several delays takes its codes in order of delay.
    ///
    /// The wiring, the step and each device's mismatch stay. [`Self::reset`] goes back to these weights.
    pub fn load_weights(&mut self, projection: &str, codes: &[(u32, u32, i8)]) -> Result<()> {
        let codes_of = |weights: Weights| Vec::from_iter(weights.synapses.iter().map(|synapse| synapse.code));
        let (mut program, mut state) = (Program::clone(&self.program), self.engines.current().state());
        load_codes(&mut program, projection, &codes_of(Weights::of(&self.program, projection, &state)?))?;
        let given = codes.iter().map(|&(source, target, code)| compiler::Synapse { source, target, code });
        program.load_weights(projection, &given.collect::<Vec<_>>())?;
        program.load_weights_into(projection, &mut state)?;
        self.blueprint.loaded.insert(projection.to_owned(), codes_of(Weights::of(&program, projection, &state)?));
        self.engines.load_image(&program.image, state);
        self.program = Arc::new(program);
        Ok(())
    }
}

impl Run {
    /// The projections' names.
    pub fn projections(&self) -> impl Iterator<Item = &str> {
        self.program.projections.iter().map(|projection| projection.name.as_str())
    }

    /// A projection's weights at the end.
    pub fn weights(&self, projection: &str) -> Result<Weights> {
        Weights::of(&self.program, projection, &self.state)
    }
}
