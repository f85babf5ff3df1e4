//! The emulator beside circuit-level waveforms: [`compare`] and [`calibrate`].
//!
//! A bench file is read into a [`plan::Plan`]. Each of its runs loads the circuit's signals
//! ([`recorded`]), drives a compiled firmware with some of them ([`emulate`]), and holds the probes
//! against the others ([`judge`]). A calibration repeats that for many values of its parameters ([`fit`]).

mod agreement;
mod bench;
mod calibrate;
mod calibration;
mod compare;
mod comparison;
mod emulate;
mod estimate;
mod firing;
mod fit;
mod judge;
mod page;
mod parameter;
mod plan;
mod probe;
mod recorded;
mod signals;
mod source;

pub use agreement::Agreement;
pub use bench::{Bench, BenchOptions};
pub use calibrate::calibrate;
pub use calibration::Calibration;
pub use compare::compare;
pub use comparison::Comparison;
