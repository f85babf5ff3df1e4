//! A part of a recording, as a recording.

use std::iter;
use std::ops::Range;

use spikewright_formats::events::{Event, EventSource, Events};
use spikewright_formats::recording::{ReadOptions, Recording, Source};
use spikewright_formats::{Frame, FrameSource, Result};

/// The frames with these numbers.
pub(crate) fn of_frames(all: Box<dyn FrameSource>, numbers: Range<u64>) -> Source {
    Source::Frames(Box::new(FrameExcerpt { all, numbers, next: 0 }))
}

/// The events with these times, in order.
pub(crate) fn of_events(all: EventSource, times_us: Range<i64>) -> Result<Source> {
    let options = ReadOptions { sensor: Some(all.size()), ..ReadOptions::default() };
    let start = move || {
        let (mut queue, Range { start, end }) = (EventQueue::new(all.in_order()?), times_us.clone());
        let early = iter::from_fn(move || queue.pop_before(end).transpose());
        Ok(early.filter(move |event| !event.as_ref().is_ok_and(|event| event.time_us < start)))
    };
    Ok(Recording::from_stream(start, &options)?.source)
}

/// A pass over events in order of time, which can wait before any of them.
pub(crate) struct EventQueue {
    pass: Events,
    /// Events that have been read, the next one last.
    waiting: Vec<Event>,
}

impl EventQueue {
    pub fn new(pass: Events) -> Self {
        Self { pass, waiting: Vec::new() }
    }

    /// The next event, if there is one before this time.
    pub fn pop_before(&mut self, end: i64) -> Result<Option<Event>> {
        if self.waiting.is_empty() {
            self.waiting.extend(self.pass.next_batch()?.iter().rev());
        }
        Ok(self.waiting.pop_if(|event| event.time_us < end))
    }
}

struct FrameExcerpt {
    all: Box<dyn FrameSource>,
    numbers: Range<u64>,
    /// The number of the frame that `all` gives next.
    next: u64,
}

impl FrameSource for FrameExcerpt {
    fn size(&self) -> (u32, u32) {
        self.all.size()
    }

    fn frame_rate_hz(&self) -> f64 {
        self.all.frame_rate_hz()
    }

    fn frames(&self) -> Option<u64> {
        Some(self.numbers.end - self.numbers.start)
    }

    fn next_into(&mut self, frame: &mut Frame) -> Result<bool> {
        if self.next == 0 {
            self.all.rewind()?;
        }
        while self.next < self.numbers.end && self.all.next_into(frame)? {
            self.next += 1;
            if self.next > self.numbers.start {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn rewind(&mut self) -> Result<()> {
        self.next = 0;
        Ok(())
    }

    fn warnings(&self) -> &[String] {
        self.all.warnings()
    }
}
