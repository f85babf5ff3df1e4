//! Recordings that a program holds in memory.

use std::sync::Arc;

use super::source::events;
use super::{Recording, Source};
use crate::readers::events::decoder::{BATCH_EVENTS, Batch, Decoder, Stored};
use crate::shared::event::Event;
use crate::shared::frame::{check_positive, check_size};
use crate::shared::notes::Notes;
use crate::shared::options::{Format, ReadOptions};
use crate::{Error, Frame, FrameSource, Result};

impl Recording {
    /// Frames from an array of 0s and 1s whose shape is `[frames, rows, columns]`, with row 0 at the top.
    /// Of the options, `frame_rate_hz` and `defaults` apply.
    pub fn from_spikes(shape: [usize; 3], spikes: &[u8], options: &ReadOptions) -> Result<Self> {
        let mut notes = Notes::default();
        let frame_rate_hz = options.frame_rate(&mut notes);
        let [count, height, width] = shape;
        let size = (width.try_into().unwrap_or(u32::MAX), height.try_into().unwrap_or(u32::MAX));
        check_size(size.0, size.1)?;
        check_positive("the frame rate", frame_rate_hz)?;
        if count == 0 || count.checked_mul(width * height) != Some(spikes.len()) {
            return Err(Error::new(format!("{} values don't make frames of shape {shape:?}", spikes.len())));
        }
        if let Some(value) = spikes.iter().find(|&&value| value > 1) {
            return Err(Error::new(format!("the array holds {value}, and spikes are 0 or 1")));
        }
        let pack = |pixels: &[u8]| pixels.iter().rev().fold(0, |byte, spike| byte << 1 | spike);
        let bytes = spikes.chunks_exact(width).flat_map(|row| row.chunks(8).map(pack)).collect();
        let frames = FrameList { size, frame_rate_hz, frames: count as u64, bytes, next_byte: 0 };
        Ok(Self { format: Format::FrameList, source: Source::Frames(Box::new(frames)), notes })
    }

    /// Events in any order. Of the options, `sensor`, `flip`, `clock_steps` and `defaults` apply.
    pub fn from_events(list: Arc<[Event]>, options: &ReadOptions) -> Result<Self> {
        let start = move || {
            let list = Arc::clone(&list);
            Ok((0..list.len()).map(move |index| Ok(list[index])))
        };
        Self::from_stream(start, options)
    }

    /// The same for events that `start` gives again each time that it is called.
    pub fn from_stream<I>(start: impl Fn() -> Result<I> + Send + Sync + 'static, options: &ReadOptions) -> Result<Self>
    where
        I: Iterator<Item = Result<Event>> + Send + 'static,
    {
        let opener = move || -> Result<Box<dyn Decoder>> { Ok(Box::new(EventList(start()?.fuse()))) };
        let (stored, mut notes) =
            (Stored { format: Format::EventList, opener: Box::new(opener), sensor: None }, Notes::default());
        let (format, source) = events(None, stored, options, &mut notes)?;
        Ok(Self { format, source, notes })
    }
}

struct EventList<I>(I);

impl<I: Iterator<Item = Result<Event>> + Send> Decoder for EventList<I> {
    fn read(&mut self, batch: &mut Batch) -> Result<bool> {
        let before = batch.events.len();
        for event in self.0.by_ref().take(BATCH_EVENTS) {
            batch.events.push(event?);
        }
        Ok(batch.events.len() > before)
    }
}

struct FrameList {
    size: (u32, u32),
    frame_rate_hz: f64,
    frames: u64,
    bytes: Vec<u8>,
    next_byte: usize,
}

impl FrameSource for FrameList {
    fn size(&self) -> (u32, u32) {
        self.size
    }

    fn frame_rate_hz(&self) -> f64 {
        self.frame_rate_hz
    }

    fn frames(&self) -> Option<u64> {
        Some(self.frames)
    }

    fn next_into(&mut self, frame: &mut Frame) -> Result<bool> {
        if self.next_byte == self.bytes.len() {
            return Ok(false);
        }
        for row in frame.overwrite(self.size.0, self.size.1) {
            row.copy_from_slice(&self.bytes[self.next_byte..][..row.len()]);
            self.next_byte += row.len();
        }
        Ok(true)
    }

    fn rewind(&mut self) -> Result<()> {
        self.next_byte = 0;
        Ok(())
    }

    fn warnings(&self) -> &[String] {
        &[]
    }
}
