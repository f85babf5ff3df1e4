//! The senders, the input port, the mesh and the cores' FIFOs: everything that needs single cycles.
//!
//! Timing depends on how long rows are and never on what they hold, so the fabric runs a whole
//! period by itself and lists the cycles on which the cores served the timed events.

mod arrivals;
mod classifier;
mod core_fifo;
mod cycle;
mod deliver;
mod export;
mod flit;
mod import;
mod latencies;
mod mesh;
mod period;
mod port_fifo;
mod queues;
mod reader;
mod report;
mod routers;
mod routes;
mod routing;
mod senders;
mod service_map;
mod shortcut;
mod sides;
mod state;
mod trees;
mod wires;

pub(crate) use self::report::Delivery;
pub(crate) use self::state::Fabric;
