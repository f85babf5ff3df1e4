//! Event recordings: lists of single pixels' changes, each with its own time.
//!
//! A format's module gives a `Stored` stream. An [`EventSource`] decodes it once when it is opened, so that its size,
//! its span and its faults are known before any event is used, and again for each [`Events`] that it hands out.

pub(crate) mod aedat2;
pub(crate) mod aedat3;
pub(crate) mod aedat4;
pub(crate) mod array;
mod clock;
mod columns;
pub(crate) mod decoder;
mod flatbuffer;
mod header;
pub(crate) mod nmnist;
mod order;
pub(crate) mod prophesee;
pub(crate) mod sensor;
mod source;
mod survey;
mod systems;
pub(crate) mod text;
pub(crate) mod text_start;
mod time_unit;
pub mod write;

pub use self::source::{EventSource, Events};
pub use crate::shared::event::{Event, MAX_EVENTS, MAX_TIME_US};
