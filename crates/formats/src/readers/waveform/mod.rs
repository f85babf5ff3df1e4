//! Transient waveforms from circuit simulators, oscilloscopes and plain CSV, told apart by content.
//!
//! A [`Waveform`] has [`Signal`]s, and a signal has one [`Trace`] per step of a stepped run, or else just one.
//! Times are in seconds and never fall, values are in SI units, and all are finite.

mod builder;
mod columns;
mod ending;
mod hspice;
mod lookup;
mod open;
mod psf;
mod raw;
mod signals;

pub use self::open::is_waveform;
pub use self::signals::{Format, Signal, Trace, Waveform};
