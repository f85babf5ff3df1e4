//! Sign-off: whether a configuration will work in silicon, and what to change if not.
//!
//! A `Judge` holds the firmware's own terms, and judges a setup by the `statics` and by a
//! `running` trial. Yield, corners, margins, mutants and suggestions are all that same judgement on changed setups,
//! so whatever they report as passing has been run.

mod check;
mod chips;
mod corners;
mod datasets;
mod finding;
mod judge;
mod load;
mod margins;
mod mutants;
mod network;
mod output;
mod record;
mod rules;
mod running;
mod statics;
mod suggest;
mod terms;
mod verdict;

pub use check::{CheckOptions, appraise, check, examine, start};
pub use finding::{Finding, Severity, printable};
pub use verdict::Check;
