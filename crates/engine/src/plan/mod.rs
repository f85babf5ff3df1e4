//! Tells, before a period's fabric has run, whether the cores have to wait for it.
//!
//! Charge matters only at the next tick, and sums commute. So if every event of a period is whole,
//! what the neurons get follows from the list of events alone.

mod bound;
mod cost;
mod planner;

pub(crate) use self::bound::{DrainBound, Moves, Plan};
pub(crate) use self::cost::{ALWAYS_TIMED, can_stretch};
pub(crate) use self::planner::Planner;
