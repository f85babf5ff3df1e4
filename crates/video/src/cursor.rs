//! A clip's spikes in order of time, whether they are stored as frames or as events.

use spikewright_formats::events::Event;
use spikewright_formats::recording::Source;
use spikewright_formats::{Frame, FrameSource, Result};

use crate::clip::Clip;
use crate::excerpt::EventQueue;

/// One pixel's spike or event.
#[derive(Clone, Copy)]
pub(crate) struct PixelSpike {
    pub step: u64,
    /// The pixel's place, row by row from the top left.
    pub pixel: usize,
    pub on: bool,
}

/// A place in a clip, which moves only forward.
pub(crate) enum Cursor<'a> {
    Frames { source: &'a mut dyn FrameSource, frame: Frame, next: u64 },
    Events { queue: Box<EventQueue>, origin: i64, width: usize },
}

impl<'a> Cursor<'a> {
    /// A cursor at step 0 of a clip whose events are timed in its steps.
    pub fn new(clip: &'a mut Clip) -> Result<Self> {
        Ok(match &mut clip.recording.source {
            Source::Frames(source) => {
                source.rewind()?;
                Self::Frames { source: &mut **source, frame: Frame::default(), next: 0 }
            }
            Source::Events(source) => {
                let queue = Box::new(EventQueue::new(source.in_order()?));
                Self::Events { queue, origin: clip.origin, width: source.size().0 as usize }
            }
        })
    }

    /// Moves to step `end`, and hands the spikes on the way to `take`.
    pub fn advance(&mut self, end: u64, mut take: impl FnMut(PixelSpike)) -> Result<()> {
        match self {
            Self::Frames { source, frame, next } => {
                while *next < end && source.next_into(frame)? {
                    let (step, width) = (*next, frame.width());
                    frame.for_each_spike(|x, y| take(PixelSpike { step, pixel: (y * width + x) as usize, on: true }));
                    *next += 1;
                }
            }
            Self::Events { queue, origin, width } => {
                while let Some(Event { time_us, x, y, on }) = queue.pop_before(origin.saturating_add_unsigned(end))? {
                    let pixel = usize::from(y) * *width + usize::from(x);
                    take(PixelSpike { step: (time_us - *origin) as u64, pixel, on });
                }
            }
        }
        Ok(())
    }

    /// Moves to step `end` without looking at the pixels of frames.
    pub fn skip(&mut self, end: u64) -> Result<()> {
        let Self::Frames { source, frame, next } = self else { return self.advance(end, drop) };
        while *next < end && source.next_into(frame)? {
            *next += 1;
        }
        Ok(())
    }
}
