//! One firmware on one engine, from start to end.
//!
//! A [`Setup`] names a firmware and its [`input`]. An [`Emulator`] is that firmware, compiled and loaded. [`drive`] is
//! the only loop that steps one, and calls each [`Watcher`] around every tick. [`run`] drives it with the watchers that
//! keep the totals, the files, the traces and the checkpoint, and gives a [`Run`]. A [`Blueprint`] starts many
//! emulators from one compilation, and a [`Snapshot`] holds one between two ticks.
//!
//! The `spikewright` crate makes most of these types public. What only the other internal crates may use of them is in
//! the `...Internals` traits, which it doesn't export.

mod analog_energy;
mod blueprint;
mod connect;
mod drive;
mod emulator;
mod energy;
mod engines;
mod envelope;
mod feeding;
pub mod image;
pub mod input;
mod overview;
mod packets;
mod prepare;
mod probes;
mod rasters;
pub mod report;
mod reset;
mod result;
mod rtl_error;
mod run;
mod setup;
mod snapshot;
pub mod stretching;
mod summary;
mod totals;
pub mod warnings;
mod weights;

pub use blueprint::Blueprint;
pub use drive::{Watcher, drive};
pub use emulator::{Emulator, EmulatorInternals, Spike};
pub use energy::Energy;
pub use engines::Engine;
pub use packets::Packets;
pub use prepare::{Prepared, SetupInternals};
pub use probes::*;
pub use result::{Activity, Run, RunInternals};
pub use rtl_error::rtl_error;
pub use run::{RunOptions, TraceOptions, run, run_traced, run_watched};
pub use setup::{Setup, parse_duration, parse_frequency, parse_overrides};
pub use snapshot::Snapshot;
pub use summary::summary_json;
pub use weights::{Synapse, Weights};
