//! Writing results without destroying inputs, earlier results or another command's work.

pub mod drafts;
pub mod durable;
mod guard;
mod identity;
mod lock;
pub mod owners;
mod write;

pub use guard::Guard;
pub use identity::is_same_place;
pub use lock::Lock;
pub use write::{Folder, create, write, write_with};
