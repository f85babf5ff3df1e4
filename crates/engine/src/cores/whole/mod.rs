//! The fixed synapses of whole events, added up straight from the list of events.

mod record_table;
mod records;
mod sums;
mod tally_plan;

pub(super) use self::sums::Sums;
