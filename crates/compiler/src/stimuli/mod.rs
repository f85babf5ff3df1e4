//! Everything that the host sends during a run, made one tick at a time.

mod build;
mod drive;
mod inputs;
mod saved;
mod signal;
mod stream;
mod words;
mod writes;

pub(crate) use self::build::build;
pub(crate) use self::drive::{Term, Waveform};
pub(crate) use self::inputs::{MAX_EVENTS_PER_TICK, Source, Train};
pub use self::signal::Signal;
pub use self::stream::Stimuli;
pub(crate) use self::stream::{Action, Outlet};
pub(crate) use self::writes::push_write;
