//! One firmware on one engine, from start to end.
//!
//! A [`Setup`] names a firmware and its [`input`]. An [`Emulator`] is that firmware, compiled and loaded. [`drive`] is
//! the only loop that steps one, and calls each [`Watcher`] around every tick. [`run`] drives it with the watchers that
//! keep the totals, the files, the traces and the checkpoint, and gives a [`Run`].
//!
//! The `spikewright` crate makes most of these types public. What only the other internal crates may use of them is in
//! the `...Internals` traits, which it doesn't export.

mod analog_energy;
mod drive;
mod emulator;
mod energy;
mod engines;
pub mod input;
mod overview;
mod packets;
mod probes;
pub mod report;
mod result;
mod rtl_error;
mod run;
mod setup;
pub mod stretching;
mod summary;
mod totals;
pub mod warnings;
mod weights;

pub use drive::{Watcher, drive};
pub use emulator::{Emulator, EmulatorInternals, Spike};
pub use energy::Energy;
pub use engines::Engine;
pub use packets::Packets;
pub use probes::ProbeTrace;
pub use result::{Activity, Run, RunInternals};
pub use rtl_error::rtl_error;
pub use run::{RunOptions, TraceOptions, run, run_traced, run_watched};
pub use setup::{Prepared, Setup, SetupInternals, parse_duration, parse_frequency, parse_overrides};
pub use summary::summary_json;
pub use weights::{Synapse, Weights};
