//! The synapses and neurons of the cores. No core's work depends on another's within a period.
//!
//! Charge reaches the [`incoming`] sums in two ways. [`whole`] adds up the fixed synapses of whole events, source by
//! source. [`rows`] takes everything else row by row: timed events, pulses that are still high, and learning.
//! [`delays`] holds some of that charge back. Then the [`neurons`] run the tick.

mod delays;
mod group;
mod incoming;
mod neurons;
mod rows;
mod slots;
mod tallies;
mod whole;

pub(crate) use self::group::{Group, Task};
