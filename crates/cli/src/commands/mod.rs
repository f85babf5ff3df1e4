//! The commands, a module for each.

mod calibrate;
mod check;
mod compare;
mod compile;
mod convert;
mod cosim;
mod diff;
mod done;
mod evaluate;
mod import;
mod init;
mod inspect;
mod merge;
mod record;
mod reproduce;
mod run;
mod sweep;

use clap::Subcommand;

use self::done::Done;

#[derive(Subcommand)]
pub enum Command {
    /// Write a firmware, a chip model and a recording to start from
    Init(init::Arguments),
    /// Emulate a firmware, cycle by cycle
    Run(run::Arguments),
    /// Say whether a firmware will work in silicon, and what to change if not
    Check(check::Arguments),
    /// Emulate a firmware over lists of settings, seeds and chips, and make one table
    Sweep(sweep::Arguments),
    /// Join the shards of a sweep
    Merge(merge::Arguments),
    /// Make a firmware from a trained network in NIR
    Import(import::Arguments),
    /// Measure a trained network's accuracy, on the nominal chip and on mismatched ones
    Evaluate(evaluate::Arguments),
    /// Show what differs between two firmwares, or two runs
    Diff(diff::Arguments),
    /// Show what a firmware uses of its chip, and how its settings are rounded
    Compile(compile::Arguments),
    /// Run a firmware on the RTL under Verilator, and compare every cycle
    Cosim(cosim::Arguments),
    /// Run the published experiments, and hold the results to their marks
    Reproduce(reproduce::Arguments),
    /// Compare the emulator with circuit-level waveforms
    Compare(compare::Arguments),
    /// Fit settings to circuit-level waveforms
    Calibrate(calibrate::Arguments),
    /// Record a scene with the spike-camera model
    Record(record::Arguments),
    /// Show what a recording or a waveform file holds
    Inspect(inspect::Arguments),
    /// Write a recording, or a run's spikes, in another format
    Convert(convert::Arguments),
}

impl Command {
    pub fn execute(self) -> Done {
        match self {
            Self::Init(arguments) => init::execute(arguments),
            Self::Run(arguments) => run::execute(arguments),
            Self::Check(arguments) => check::execute(arguments),
            Self::Sweep(arguments) => sweep::execute(arguments),
            Self::Merge(arguments) => merge::execute(arguments),
            Self::Import(arguments) => import::execute(arguments),
            Self::Evaluate(arguments) => evaluate::execute(arguments),
            Self::Diff(arguments) => diff::execute(arguments),
            Self::Compile(arguments) => compile::execute(arguments),
            Self::Cosim(arguments) => cosim::execute(arguments),
            Self::Reproduce(arguments) => reproduce::execute(arguments),
            Self::Compare(arguments) => compare::execute(arguments),
            Self::Calibrate(arguments) => calibrate::execute(arguments),
            Self::Record(arguments) => record::execute(arguments),
            Self::Inspect(arguments) => inspect::execute(arguments),
            Self::Convert(arguments) => convert::execute(arguments),
        }
    }
}
