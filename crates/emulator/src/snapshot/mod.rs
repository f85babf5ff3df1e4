//! An [`crate::Emulator`] between two ticks: what is kept of it, the file, and taking and restoring one.

mod contents;
mod file;
mod restore;

pub use file::Snapshot;
