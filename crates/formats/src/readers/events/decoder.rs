//! What every event format provides, and the reading of records of one size.

use std::collections::BTreeMap;
use std::io::Read;

use crate::Result;
use crate::shared::event::Event;
use crate::shared::options::Format;
use crate::shared::span::{Body, Span};

/// A batch ends once it has this many events.
pub(crate) const BATCH_EVENTS: usize = 1 << 14;
/// The most bytes in one packet of an AEDAT file, before and after decompression.
pub(super) const MAX_PACKET_BYTES: u64 = 1 << 27;

/// One pass over a file.
pub(crate) trait Decoder: Send {
    /// Adds the events of the next piece of the file, which may have none. Gives `false` at the end.
    fn read(&mut self, batch: &mut Batch) -> Result<bool>;
}

/// Starts a pass.
pub(crate) type Opener = Box<dyn Fn() -> Result<Box<dyn Decoder>> + Send + Sync>;

/// A file whose header has been read.
pub(crate) struct Stored {
    pub format: Format,
    pub opener: Opener,
    pub sensor: Option<Sensor>,
}

/// What a header tells of its sensor's size.
#[derive(Clone, Debug)]
pub(crate) enum Sensor {
    Stated(u32, u32),
    /// The size of the camera of this name.
    Named(String, (u32, u32)),
}

impl Sensor {
    pub fn size(&self) -> (u32, u32) {
        match *self {
            Self::Stated(width, height) | Self::Named(_, (width, height)) => (width, height),
        }
    }
}

/// Something that a decoder counts for the user.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Remark {
    /// A normal part of the format.
    Note(&'static str),
    /// Data that may be missed.
    Warning(&'static str),
    /// Records that break the layout that is being read.
    Misfit,
}

pub(super) const CUT_OFF: Remark = Remark::Warning("the file is cut off; bytes left out of its last record or packet");

/// A decoder's output.
#[derive(Debug, Default)]
pub(crate) struct Batch {
    pub events: Vec<Event>,
    /// Counts since the start of the pass.
    pub remarks: BTreeMap<Remark, u64>,
}

impl Batch {
    pub fn push(&mut self, time_us: i64, x: u32, y: u32, on: bool) {
        // No sensor has 65,535 columns or rows, so what saturates is refused later.
        let narrow = |at: u32| at.try_into().unwrap_or(u16::MAX);
        self.events.push(Event { time_us, x: narrow(x), y: narrow(y), on });
    }

    pub fn count(&mut self, remark: Remark, times: u64) {
        if times > 0 {
            *self.remarks.entry(remark).or_default() += times;
        }
    }

    /// Replaces the events with the next ones, and tells whether there are any.
    pub fn refill(&mut self, decoder: &mut dyn Decoder) -> Result<bool> {
        self.events.clear();
        while self.events.len() < BATCH_EVENTS && decoder.read(self)? {}
        Ok(!self.events.is_empty())
    }
}

/// The next `N` bytes. If there are fewer, they are counted as cut off.
pub(super) fn record<const N: usize>(body: &mut Body, batch: &mut Batch) -> Result<Option<[u8; N]>> {
    if body.limit() < N as u64 {
        batch.count(CUT_OFF, body.limit());
        body.set_limit(0);
        return Ok(None);
    }
    let mut bytes = [0; N];
    body.read_exact(&mut bytes)?;
    Ok(Some(bytes))
}

/// Passes over up to so many bytes.
pub(super) fn skip(body: &mut Body, bytes: u64) -> Result<()> {
    let bytes = bytes.min(body.limit());
    body.get_mut().seek_relative(bytes as i64)?;
    body.set_limit(body.limit() - bytes);
    Ok(())
}

/// Reads records of `N` bytes. Each pass starts with a new copy of `decode` and the state that it holds.
pub(super) fn records<const N: usize, F>(span: Span, decode: F) -> Opener
where
    F: FnMut([u8; N], &mut Batch) + Clone + Send + Sync + 'static,
{
    Box::new(move || Ok(Box::new(Records { body: span.open()?, block: Vec::new(), decode: decode.clone() })))
}

struct Records<const N: usize, F> {
    body: Body,
    block: Vec<[u8; N]>,
    decode: F,
}

impl<const N: usize, F: FnMut([u8; N], &mut Batch) + Send> Decoder for Records<N, F> {
    fn read(&mut self, batch: &mut Batch) -> Result<bool> {
        let whole = (self.body.limit() / N as u64).min(BATCH_EVENTS as u64);
        if whole == 0 {
            return record::<N>(&mut self.body, batch).map(|_| false);
        }
        self.block.resize(whole as usize, [0; N]);
        self.body.read_exact(self.block.as_flattened_mut())?;
        self.block.iter().for_each(|&record| (self.decode)(record, batch));
        Ok(true)
    }
}

/// Passes every event through `adjust`, which may change it and tells whether to keep it.
pub(super) fn adjusted(opener: Opener, adjust: impl Fn(&mut Event) -> bool + Copy + Send + Sync + 'static) -> Opener {
    Box::new(move || Ok(Box::new(Adjusted { decoder: opener()?, adjust })))
}

struct Adjusted<F> {
    decoder: Box<dyn Decoder>,
    adjust: F,
}

impl<F: Fn(&mut Event) -> bool + Send> Decoder for Adjusted<F> {
    fn read(&mut self, batch: &mut Batch) -> Result<bool> {
        let first = batch.events.len();
        let more = self.decoder.read(batch)?;
        batch.events.extract_if(first.., |event| !(self.adjust)(event)).for_each(drop);
        Ok(more)
    }
}

/// The `count` bits of a word from bit `first` up.
pub(super) fn bits(word: impl Into<u32>, first: u32, count: u32) -> u32 {
    word.into() >> first & ((1 << count) - 1)
}
