//! `diff`: what changed between two firmwares, or two runs.
//!
//! Each of the two becomes a `Side`: a firmware is checked on the spot, and a folder is read. Their `settings`,
//! `registers`, `spikes` and `results` are then compared, as far as both sides have them.

mod change;
mod compare;
mod outcome;
mod registers;
mod results;
mod settings;
mod side;
mod spikes;
mod weights;

pub use compare::{DiffOptions, diff};
pub use outcome::Diff;
