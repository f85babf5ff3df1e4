//! Tests of the analysis crate.

mod comparison;
mod least_squares;
mod measures;
