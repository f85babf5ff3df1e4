//! `evaluate`: how accurate a trained network is on each chip.
//!
//! A *case* is one chip at one corner, trimmed or not. Its firmware is compiled once, and each of the [`Samples`] then
//! runs on a fresh copy of that chip and gives an *answer*. An [`Evaluation`] holds every case's answers.

mod answer;
mod case;
mod classifier;
mod evaluate;
mod evaluation;
mod json;
mod page;
mod parts;
mod samples;
mod saving;
mod score;
mod text;
mod trim;
mod verdict;

pub use evaluate::{EvaluateOptions, evaluate};
pub use evaluation::Evaluation;
pub use samples::{Dataset, Samples};

/// What sign-off and the Python package use.
#[doc(hidden)]
pub mod internals {
    pub use crate::answer::Answer;
    pub use crate::classifier::start_sample;
    pub use crate::evaluate::score;
    pub use crate::parts::{case_count, check_outputs, evaluate_part, join_parts};
    pub use crate::score::Score;
}
