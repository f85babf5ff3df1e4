//! Time stamps that wrap, and clocks that are set back.

use super::decoder::{Batch, Decoder, Opener, Remark};
use crate::Result;
use crate::shared::event::MAX_TIME_US;

/// A step back of more than this is no jitter of a camera's readout.
pub(super) const CLOCK_STEP_US: i64 = 100_000;

/// Extends a counter of `BITS` bits.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Counter<const BITS: u32> {
    last: i64,
    wraps: i64,
}

impl<const BITS: u32> Counter<BITS> {
    const RANGE: i64 = 1 << BITS;

    /// A fall of over half the range is a wrap, and a smaller one a step back. A rise is a step forward, unless it
    /// goes only just back across the last wrap.
    pub fn extend(&mut self, stamp: u32, batch: &mut Batch) -> i64 {
        let step = i64::from(stamp) - self.last;
        if step < -Self::RANGE / 2 {
            self.wraps += 1;
            batch.count(Remark::Note("wraps of the time stamp, which were undone"), 1);
        } else if self.wraps > 0 && step > Self::RANGE - Self::RANGE / 256 {
            self.wraps -= 1;
        }
        self.last = stamp.into();
        // Anything past the limit is refused later; this only keeps the arithmetic in range.
        self.wraps.min(2 * MAX_TIME_US / Self::RANGE) * Self::RANGE + self.last
    }
}

/// Where the clock steps back, moves all that follows so that it carries on from the latest time.
pub(super) fn spliced(opener: Opener) -> Opener {
    Box::new(move || Ok(Box::new(Splicer { decoder: opener()?, offset_us: 0, latest_us: i64::MIN })))
}

struct Splicer {
    decoder: Box<dyn Decoder>,
    offset_us: i64,
    latest_us: i64,
}

impl Decoder for Splicer {
    fn read(&mut self, batch: &mut Batch) -> Result<bool> {
        let (first, mut splices) = (batch.events.len(), 0);
        let more = self.decoder.read(batch)?;
        for event in &mut batch.events[first..] {
            let behind_us = self.latest_us.saturating_sub(event.time_us.saturating_add(self.offset_us));
            if behind_us > CLOCK_STEP_US {
                self.offset_us = self.offset_us.saturating_add(behind_us);
                splices += 1;
            }
            event.time_us = event.time_us.saturating_add(self.offset_us);
            self.latest_us = self.latest_us.max(event.time_us);
        }
        batch.count(Remark::Note("steps back of the clock, after which time was made to carry on"), splices);
        Ok(more)
    }
}
