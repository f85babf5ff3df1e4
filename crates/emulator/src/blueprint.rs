//! A firmware that is compiled once, for many runs with inputs of any length and sensor.

use std::collections::BTreeMap;
use std::sync::Arc;

use spikewright_command::{Error, ErrorInternals, Result};
use spikewright_compiler::{self as compiler, Program};

use crate::engines::FirstState;
use crate::prepare::{Prepared, SetupInternals};
use crate::setup::Setup;

/// For each projection that has been given new weights, the codes of all its synapses, by source and then target.
pub(crate) type LoadedCodes = BTreeMap<String, Vec<i8>>;

/// A compiled firmware from which emulators start without compiling.
#[derive(Clone)]
pub struct Blueprint {
    /// What it was compiled from.
    setup: Setup,
    /// It has the firmware's own spikes and weights.
    program: Arc<Program>,
    pub(crate) loaded: LoadedCodes,
    pub(crate) first_state: FirstState,
}

impl Blueprint {
    /// Compiles the firmware.
    pub fn new(setup: &Setup) -> Result<Self> {
        Ok(Self::of(setup, setup.compile(&setup.load()?, None, None)?))
    }

    /// A program that the caller has compiled from `setup`.
    pub fn of(setup: &Setup, program: Program) -> Self {
        Self::sharing(setup, Arc::new(program))
    }

    pub(crate) fn sharing(setup: &Setup, program: Arc<Program>) -> Self {
        Self { setup: setup.clone(), program, loaded: LoadedCodes::new(), first_state: FirstState::default() }
    }

    /// The compiled firmware.
    pub fn program(&self) -> &Arc<Program> {
        &self.program
    }

    /// The program with its loaded weights, and the input of `sample`, with `tail_ticks` more at the end.
    pub(crate) fn prepare(&self, sample: &Setup, tail_ticks: u64) -> Result<Prepared> {
        self.require_same_firmware(sample)?;
        if let Some(prepared) = sample.prepare_image()? {
            return Ok(prepared);
        }
        let mut prepared = sample.prepare_compiled(&self.program, tail_ticks)?;
        for (projection, codes) in &self.loaded {
            load_codes(Arc::make_mut(&mut prepared.program), projection, codes)?;
        }
        Ok(prepared)
    }

    fn require_same_firmware(&self, sample: &Setup) -> Result<()> {
        let Setup { firmware, files, overrides, seed, chip_seed, .. } = &self.setup;
        let is_equal = |ours: &Arc<[u8]>, theirs: &Arc<[u8]>| Arc::ptr_eq(ours, theirs) || ours == theirs;
        let has_same_files = files.0.keys().eq(sample.files.0.keys())
            && files.0.values().zip(sample.files.0.values()).all(|(ours, theirs)| is_equal(ours, theirs));
        let differences = [
            (*firmware != sample.firmware || !has_same_files, "firmware"),
            (*overrides != sample.overrides, "setting"),
            ((*seed, *chip_seed) != (sample.seed, sample.chip_seed), "seed"),
        ];
        let Some((_, what)) = differences.into_iter().find(|&(differs, _)| differs) else { return Ok(()) };
        let cause = format!("a reset can change the input, and this setup has another {what}");
        Err(Error::usage(cause).with_remedy("make a new emulator"))
    }
}

/// Gives all synapses of a projection new codes.
pub(crate) fn load_codes(program: &mut Program, projection: &str, codes: &[i8]) -> Result<()> {
    let synapses = program.weights(projection, None).map(|weights| weights.synapses).unwrap_or_default();
    if synapses.len() != codes.len() {
        let cause = format!("`{projection}` has {} synapses, and not {}", synapses.len(), codes.len());
        return Err(Error::usage(cause));
    }
    let coded = synapses.into_iter().zip(codes).map(|(synapse, &code)| compiler::Synapse { code, ..synapse });
    Ok(program.load_weights(projection, &coded.collect::<Vec<_>>())?)
}
