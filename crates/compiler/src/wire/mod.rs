//! Draws the synapses into the cores' memories, and routes each source to them.
//!
//! Sources are visited in order of address, which is the order of a core's rows, and a source's
//! targets come in the order of their slots. So each synapse goes straight to its final place, and
//! nothing larger than one source's fan-out is ever held beside the image.

mod capacity;
mod dac;
mod estimate;
mod link;
mod patterns;
mod projection;
mod store;
mod weights;

pub(crate) use self::capacity::check_network;
pub(crate) use self::dac::pulse_format;
pub(crate) use self::estimate::Estimate;
pub use self::link::Trim;
pub(crate) use self::link::{Link, links};
pub use self::projection::Projection;
pub(crate) use self::store::{Wiring, wire};
