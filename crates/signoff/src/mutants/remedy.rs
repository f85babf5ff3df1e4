//! Finding an expectation that tells a mutant from its firmware.
//!
//! The usual measures are put into the firmware as expectations, and read on both. So the expectation that is
//! suggested has been measured exactly as `check` will measure it.

use std::sync::OnceLock;

use spikewright_command::{Listener, Result};
use spikewright_compiler::{Kind, Mutant, Shape};
use spikewright_emulator::{Emulator, EmulatorInternals, Run, RunInternals, Setup, SetupInternals};

use crate::running::{self, Reading};
use crate::terms::Terms;

/// Two values must differ by this share of the larger. A smaller difference could be that of another seed.
const LEAST_CHANGE: f64 = 0.05;
/// The first measure that changes this much is taken, because the plainest come first.
const CLEAR_CHANGE: f64 = 0.2;

pub(super) struct Candidates {
    /// The setup whose expectations are the candidates.
    setup: Setup,
    /// Each candidate's keys, without a bound.
    keys: Vec<String>,
    /// What they measure on the firmware itself, once a mutant has survived.
    unbroken: OnceLock<Result<Vec<Reading>>>,
}

impl Candidates {
    pub fn new(setup: &Setup, run: &Run) -> Self {
        let (program, mut keys) = (run.program(), Vec::new());
        let has_camera = program.populations.iter().any(|it| it.kind == Kind::Camera);
        for measure in ["rate", "picture-correlation", "active-share", "rate-spread", "cv"] {
            let suits = |shape: Shape| measure != "picture-correlation" || has_camera && shape.is_sheet();
            let populations = program.populations.iter().filter(|it| !it.kind.is_input() && suits(it.shape));
            keys.extend(populations.map(|it| format!("measure = \"{measure}\", population = \"{}\"", it.name)));
        }
        for projection in program.projections.iter().filter(|it| it.plastic) {
            let key =
                |of| format!("measure = \"final-weight\", projection = \"{}\", statistic = \"{of}\"", projection.name);
            keys.extend(["mean", "rms"].map(key));
        }
        let listed: Vec<_> = keys.iter().map(|keys| format!("{{ {keys}, min = {} }}", any_bound(keys))).collect();
        Self {
            setup: setup.clone().with("expect", format!("[{}]", listed.join(", "))),
            keys,
            unbroken: OnceLock::new(),
        }
    }

    /// An inline table whose bound lies halfway between the firmware's value and the mutant's.
    pub fn that_catches(&self, mutant: &Mutant, listener: Listener<'_>) -> Result<Option<String>> {
        let unbroken = self.unbroken.get_or_init(|| self.read(None, listener)).as_ref().map_err(Clone::clone)?;
        let broken = self.read(Some(mutant), listener)?;
        let changes = self.keys.iter().zip(unbroken).zip(&broken).filter_map(|((keys, reading), other)| {
            let (right, wrong) = (*reading.value.as_ref().ok()?, *other.value.as_ref().ok()?);
            let (side, bound) = (if wrong < right { "min" } else { "max" }, reading.show(right.midpoint(wrong)));
            let bound = if reading.unit().is_empty() { bound } else { format!("\"{bound}\"") };
            let change = (right - wrong).abs() / right.abs().max(wrong.abs());
            (change >= LEAST_CHANGE).then(|| (change, format!("{{ {keys}, {side} = {} }}", bound.replace(',', ""))))
        });
        let best = changes.rev().max_by(|a, b| a.0.min(CLEAR_CHANGE).total_cmp(&b.0.min(CLEAR_CHANGE)));
        Ok(best.map(|(_, expectation)| expectation))
    }

    fn read(&self, mutant: Option<&Mutant>, listener: Listener<'_>) -> Result<Vec<Reading>> {
        let firmware = self.setup.load()?;
        let terms = Terms::new(&self.setup, firmware.sign_off().clone())?;
        let firmware = mutant.map_or(firmware.clone(), |it| firmware.mutated(it));
        let emulator = Emulator::load(&self.setup, self.setup.prepare_loaded(&firmware)?)?;
        Ok(running::trial(&self.setup, &firmware, emulator, &terms, listener)?.readings)
    }
}

/// An expectation needs a bound in its measure's unit, though only its value is read here.
fn any_bound(keys: &str) -> &'static str {
    if keys.starts_with("measure = \"rate\"") { "\"0 Hz\"" } else { "0" }
}
