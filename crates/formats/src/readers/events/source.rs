//! An event recording that has been checked, and the passes over its events.

use std::fmt;
use std::path::{Path, PathBuf};

use super::decoder::{Batch, Decoder, Opener, Stored};
use super::order::Sorter;
use super::survey::Survey;
use super::{clock, sensor};
use crate::shared::event::Event;
use crate::shared::notes::Notes;
use crate::shared::options::{ClockSteps, Format, ReadOptions};
use crate::{Error, Result};

/// An event recording, every event of which lies on its sensor.
pub struct EventSource {
    path: Option<PathBuf>,
    opener: Opener,
    size: (u32, u32),
    flip: bool,
    survey: Survey,
    /// The clock steps back, and the user has yet to say what that means.
    in_doubt: bool,
}

impl EventSource {
    pub(crate) fn new(path: Option<&Path>, stored: Stored, options: &ReadOptions, notes: &mut Notes) -> Result<Self> {
        let Stored { format, mut opener, sensor } = stored;
        if options.clock_steps == Some(ClockSteps::Splice) {
            opener = clock::spliced(opener);
        }
        let mut survey = Survey::of(&mut *opener()?)?;
        // A table may be in any order, but a camera's file follows its clock.
        let has_clock = !matches!(
            format,
            Format::Text | Format::NpyEvents | Format::NpzEvents | Format::Hdf5Events | Format::EventList
        );
        if has_clock {
            survey.check_plausible(format, options)?;
        }
        let (size, opener) = sensor::choose(sensor, opener, &mut survey, options, notes)?;
        let in_doubt = has_clock && options.clock_steps.is_none() && survey.clock_steps > 0;
        survey.report(in_doubt, notes);
        Ok(Self { path: path.map(Path::to_owned), opener, size, flip: options.flip == Some(true), survey, in_doubt })
    }

    /// The sensor's width and height.
    pub fn size(&self) -> (u32, u32) {
        self.size
    }

    /// The number of events.
    pub fn events(&self) -> u64 {
        self.survey.events
    }

    /// The number of ON events.
    pub fn on_events(&self) -> u64 {
        self.survey.on_events
    }

    /// The number of events that are stored after a later one.
    pub fn late_events(&self) -> u64 {
        self.survey.late_events
    }

    /// The times of the events that are stored first and last.
    pub fn first_and_last_us(&self) -> Option<(i64, i64)> {
        self.survey.first_and_last_us
    }

    /// The earliest and the latest time.
    pub fn span_us(&self) -> Option<(i64, i64)> {
        self.survey.span_us
    }

    /// The events in the file's order.
    pub fn as_stored(&self) -> Result<Events> {
        Ok(Events {
            path: self.path.clone(),
            decoder: (self.opener)().map_err(|error| placed(error, self.path.as_deref()))?,
            batch: Batch::default(),
            size: self.size,
            flip: self.flip,
            span_us: self.survey.span_us.unwrap_or_default(),
            left: self.survey.events,
            sorter: None,
        })
    }

    /// The events in order of time. Those of one time keep the file's order.
    pub fn in_order(&self) -> Result<Events> {
        let place = |error| placed(error, self.path.as_deref());
        if self.in_doubt {
            return Err(place(Error::new(self.survey.clock_question())));
        }
        let sorter = (self.survey.late_events > 0).then(|| Sorter::new(&self.survey.batches));
        Ok(Events { sorter: sorter.transpose().map_err(place)?, ..self.as_stored()? })
    }
}

impl fmt::Debug for EventSource {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} events on {}x{} pixels", self.events(), self.size.0, self.size.1)
    }
}

fn placed(error: Error, path: Option<&Path>) -> Error {
    match path {
        Some(path) => error.in_file(path),
        None => error,
    }
}

/// One pass over a recording's events.
pub struct Events {
    path: Option<PathBuf>,
    decoder: Box<dyn Decoder>,
    batch: Batch,
    size: (u32, u32),
    flip: bool,
    span_us: (i64, i64),
    left: u64,
    sorter: Option<Sorter>,
}

impl Events {
    /// The next few thousand events, or none at the end.
    pub fn next_batch(&mut self) -> Result<&[Event]> {
        self.batch.events.clear();
        while self.batch.events.is_empty() && self.left > 0 {
            self.decode().map_err(|error| placed(error, self.path.as_deref()))?;
            if let Some(sorter) = &mut self.sorter {
                sorter.exchange(&mut self.batch.events);
            }
        }
        Ok(&self.batch.events)
    }

    /// Hands every event that is left to `take`.
    pub fn for_each(mut self, mut take: impl FnMut(Event)) -> Result<()> {
        while let batch @ [_, ..] = self.next_batch()? {
            batch.iter().copied().for_each(&mut take);
        }
        Ok(())
    }

    fn decode(&mut self) -> Result<()> {
        let changed = || Error::new("the file changed while it was being read");
        if !self.batch.refill(&mut *self.decoder)? {
            return Err(changed());
        }
        // A file that is still being recorded ends where it did when it was opened.
        self.batch.events.truncate(self.left.try_into().unwrap_or(usize::MAX));
        self.left -= self.batch.events.len() as u64;
        let ((width, height), span) = (self.size, self.span_us.0..=self.span_us.1);
        let fits =
            |event: &Event| u32::from(event.x) < width && u32::from(event.y) < height && span.contains(&event.time_us);
        if !self.batch.events.iter().all(fits) {
            return Err(changed());
        }
        if self.flip {
            self.batch.events.iter_mut().for_each(|event| event.y = (height - 1) as u16 - event.y);
        }
        Ok(())
    }
}

impl fmt::Debug for Events {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} events to decode", self.left)
    }
}
