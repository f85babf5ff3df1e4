//! A stopped run: what is kept of it, the frozen form of that, and the file.

mod contents;
mod file;
mod frozen;
mod identity;

pub use contents::{Checkpoint, Marks, Snapshot, TraceMark};
pub use file::refusal;
pub use identity::Identity;
