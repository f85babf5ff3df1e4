//! Pictures over time, and the player in a report.

mod reconstruction;
mod stretches;
mod support;
