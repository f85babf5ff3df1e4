//! A cycle-accurate emulator of a multi-core, event-routed neuromorphic chip.
//!
//! A [`Setup`] names a firmware and what to change in it. [`run`] emulates it from start to end and
//! gives a [`Run`]; an [`Emulator`] does the same a tick at a time. Every command of the
//! `spikewright` program is one function here, and gives an [`Outcome`] or an [`Error`].
//!
//! ```
//! let firmware = r#"
//!     format = 1
//!     chip = "mesh-1x1"
//!     tick = "10 us"
//!     duration = "100 ms"
//!     populations.cell = { size = 1, threshold = 1, bias = "105 /s" }
//! "#;
//! let setup = spikewright::Setup::from_text("cell.toml", firmware);
//! let run = spikewright::run(&setup, spikewright::RunOptions::default())?;
//! assert_eq!(run.populations[0].spikes, 10);
//! # Ok::<(), spikewright::Error>(())
//! ```

mod bias_list;
mod compile;
mod convert;
mod init;
mod inspect;
mod record;
mod rtl;

pub use compile::{CompileOptions, Compiled, compile, compile_with};
pub use convert::{ConvertOptions, Converted, convert, convert_with};
pub use init::{Starter, init};
pub use inspect::{Inspection, inspect, inspect_with};
pub use record::{Recorded, record};
pub use rtl::{Cosim, CosimOptions, RandomCases, cosim, cosim_random, time_rtl};
pub use spikewright_analysis::measures;
pub use spikewright_circuit::{Agreement, Bench, BenchOptions, Calibration, Comparison, calibrate, compare};
pub use spikewright_command::{Error, ErrorKind, Outcome, Progress, Result};
pub use spikewright_diff::{Diff, DiffOptions, diff};
pub use spikewright_emulator::input::RecordingOptions;
pub use spikewright_emulator::{
    Activity, Emulator, Engine, Packets, ProbeTrace, Run, RunOptions, Setup, SheetTrace, Snapshot, Spike, Synapse,
    TraceOptions, Weights, parse_duration, parse_frequency, run, run_traced,
};
pub use spikewright_evaluate::{Dataset, EvaluateOptions, Evaluation, Samples, evaluate};
pub use spikewright_experiments::{Measure, ReproduceOptions, Reproduced, Reproduction, reproduce};
pub use spikewright_import::{ImportOptions, Imported, Reset, import_nir};
pub use spikewright_signoff::{Check, CheckOptions, Finding, Severity, check};
pub use spikewright_sweep::{Sweep, SweepOptions, SweepRow, SweepTable, merge, sweep};
pub use spikewright_video::ViewOptions;
