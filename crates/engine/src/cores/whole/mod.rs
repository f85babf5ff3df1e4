//! The fixed synapses of whole events, added up straight from the list of events.

mod records;
mod sums;
mod table;
mod tally_plan;

pub(super) use self::sums::Sums;
