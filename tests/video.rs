//! Pictures over time, and the player in a report.

#[cfg(unix)]
mod browser;
mod kept;
mod overload;
mod player;
mod reconstruction;
mod stretches;
mod support;
