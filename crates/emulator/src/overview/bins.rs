//! A run's time, cut into a bounded number of spans.

use std::ops::Range;

use spikewright_chip::Tick;

/// Equal spans of whole ticks. The last may be shorter.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Bins {
    pub width: Tick,
    pub end: Tick,
}

impl Bins {
    pub(super) fn new(end: Tick, most: u64) -> Self {
        Self { width: end.div_ceil(most), end }
    }

    pub fn spans(self) -> impl Iterator<Item = Range<Tick>> {
        (0..self.end.div_ceil(self.width)).map(move |bin| bin * self.width..self.end.min((bin + 1) * self.width))
    }

    pub(super) fn of(self, tick: Tick) -> usize {
        (tick / self.width) as usize
    }
}
