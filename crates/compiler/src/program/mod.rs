//! A compiled firmware, and what a host can ask of it and do to it.

mod bare;
mod compiled;
mod live;
mod probes;
mod pulses;
mod raster;
mod rerun;
mod survey;
mod synapses;

pub use self::bare::Label;
pub(crate) use self::compiled::Rerun;
pub use self::compiled::{Population, Probe, ProbeTarget, Program, SheetProbe};
pub use self::synapses::{Synapse, Weights};
