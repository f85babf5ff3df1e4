//! The senders, the input port, the mesh and the cores' FIFOs: everything that needs single cycles.
//!
//! Timing depends on how long rows are and never on what they hold, so the fabric runs a whole
//! period by itself and lists the cycles on which the cores served the timed events.

mod arrivals;
mod atlas;
mod classifier;
mod cycle;
mod deliver;
mod export;
mod flit;
mod import;
mod inbox;
mod inlet;
mod latencies;
mod mesh;
mod period;
mod queues;
mod reader;
mod report;
mod routers;
mod routing;
mod senders;
mod sides;
mod state;
mod table;
mod wires;

pub(crate) use self::report::Delivery;
pub(crate) use self::state::Fabric;
