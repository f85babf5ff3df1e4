//! Sharing work among threads, thousands of times a second.
//!
//! A piece of work lasts microseconds, less than waking a sleeping thread takes, so helpers spin
//! between pieces. The caller never waits for a helper to turn up: it does what nobody has begun.

mod chooser;
mod fabric_load;
mod fabric_queue;
mod helper;
mod pool;
mod shared_fabric;
mod waiting;

pub(crate) use self::chooser::ThreadChooser;
pub(crate) use self::fabric_queue::FabricQueue;
pub(crate) use self::helper::Helpers;
pub(crate) use self::pool::Pool;
pub(crate) use self::shared_fabric::{Period, SharedFabric};
