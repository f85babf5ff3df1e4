//! The emulator beside circuit-level waveforms: [`compare`] and [`calibrate`].
//!
//! A bench file is read into a [`plan::Plan`]. Each of its runs loads the circuit's signals
//! ([`recorded`]), drives a compiled firmware with some of them ([`emulate`]), and holds the probes
//! against the others ([`judge`]).

mod agreement;
mod bench;
mod calibrate;
mod compare;
mod comparison;
mod emulate;
mod judge;
mod page;
mod plan;
mod probe;
mod recorded;
mod signals;

pub use agreement::Agreement;
pub use bench::{Bench, BenchOptions};
pub use calibrate::{Calibration, calibrate};
pub use compare::compare;
pub use comparison::Comparison;
