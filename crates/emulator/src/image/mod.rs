//! A compiled firmware as an image's package, and a package as something to run.

mod labels;
mod open;
mod pack;
mod scene;

pub use self::labels::sizes;
pub(crate) use self::open::{open, refuse_as_firmware};
pub use self::pack::{pack, pack_case};
