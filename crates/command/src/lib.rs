//! What every command shares, whatever it computes.
//!
//! A command gives an [`Outcome`] or an [`Error`]. It tells a [`Listener`] of its [`Progress`], spreads independent
//! cases over [`workers`], and writes only what the [`disk::Guard`] has granted.

pub mod disk;
mod error;
mod outcome;
pub mod progress;
pub mod text;
pub mod workers;

pub use error::{Error, ErrorInternals, ErrorKind, Result};
pub use outcome::{Outcome, stamped};
pub use progress::{Listener, Progress};
