//! What a run's results mean. [`measures`] turns spike trains and sampled signals into numbers.
//! [`comparison`] lines signals up with a circuit's, and [`fitting`] and [`least_squares`] search for the settings that match it.

pub mod comparison;
pub mod confidence;
pub mod fitting;
pub mod flow;
pub mod least_squares;
pub mod measures;
