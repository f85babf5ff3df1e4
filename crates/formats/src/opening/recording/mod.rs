//! Any recording, whatever its format: [`open()`] tells which by the content.

mod arrays;
mod container;
mod detect;
mod files;
mod memory;
mod open;
mod picture;
mod source;

pub use self::files::files;
pub use self::open::open;
pub use self::picture::Picture;
pub use self::source::{Recording, Source};
pub use crate::shared::notes::Notes;
pub use crate::shared::options::{Axes, ClockSteps, Format, ReadOptions, TimeUnit};
