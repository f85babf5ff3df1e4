//! A compiled firmware, and what a host can ask of it and do to it.

mod compiled;
mod live;
mod pulses;
mod survey;
mod synapses;

pub use self::compiled::{Population, Probe, ProbeTarget, Program};
pub use self::synapses::{Synapse, Weights};
