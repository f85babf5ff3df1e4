//! An open recording, and its frames or events.

use std::fmt;
use std::path::Path;

use crate::readers::events::EventSource;
use crate::readers::events::decoder::Stored;
use crate::shared::notes::Notes;
use crate::shared::options::{Format, ReadOptions};
use crate::{FrameSource, Result};

/// An open recording.
#[derive(Debug)]
#[non_exhaustive]
pub struct Recording {
    /// What it was read as.
    pub format: Format,
    /// Its frames or events.
    pub source: Source,
    /// What the user should know about it.
    pub notes: Notes,
}

/// What a camera saw.
pub enum Source {
    /// A spike camera's frames.
    Frames(Box<dyn FrameSource>),
    /// An event camera's events.
    Events(Box<EventSource>),
}

impl Source {
    /// The sensor's width and height.
    pub fn size(&self) -> (u32, u32) {
        match self {
            Self::Frames(frames) => frames.size(),
            Self::Events(events) => events.size(),
        }
    }
}

impl fmt::Debug for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Frames(frames) => write!(f, "{:?} frames of size {:?}", frames.frames(), frames.size()),
            Self::Events(events) => events.fmt(f),
        }
    }
}

/// Checks stored events from end to end, and gives them as a source.
pub(super) fn events(
    path: Option<&Path>,
    stored: Stored,
    options: &ReadOptions,
    notes: &mut Notes,
) -> Result<(Format, Source)> {
    Ok((stored.format, Source::Events(Box::new(EventSource::new(path, stored, options, notes)?))))
}
