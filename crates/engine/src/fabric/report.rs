//! What the fabric tells the cores of a period in which not all events were whole.

use std::ops::Range;

use spikewright_chip::Address;

/// A copy of a timed event's packet that a core has served.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Delivery {
    /// Its place among the [`crate::copies::Copies`].
    pub copy: u32,
    /// ```text
    /// bits 31..1  the cycle on which its service ended, from the period's start
    /// bit  0      whether its polarity is Off
    /// ```
    stamp: u32,
}

impl Delivery {
    #[inline(always)]
    pub(super) fn new(copy: u32, cycle: u32, is_off: bool) -> Self {
        Self { copy, stamp: cycle << 1 | u32::from(is_off) }
    }

    /// The cycle on which its service ended, from the period's start.
    #[inline(always)]
    pub fn cycle(self) -> u32 {
        self.stamp >> 1
    }

    #[inline(always)]
    pub fn is_off(self) -> bool {
        self.stamp & 1 == 1
    }
}

#[derive(Clone, Default)]
pub(crate) struct Report {
    /// The short sources whose events in this period are timed after all, in order.
    pub withdrawn: Vec<Address>,
    /// The copies of each widely forked, timed packet that has lately been on its way. The cores fetch their rows ahead, packet by packet.
    pub packets: Vec<Range<u32>>,
    /// Core by core, and for each in order of cycle.
    pub(super) deliveries: Vec<Delivery>,
    /// Where each core's deliveries begin, and where the last one's end. Empty if there are none.
    pub(super) starts: Vec<usize>,
}

impl Report {
    /// The timed copies that some cores served.
    pub fn deliveries(&self, cores: Range<usize>) -> &[Delivery] {
        if self.starts.is_empty() { &[] } else { &self.deliveries[self.starts[cores.start]..self.starts[cores.end]] }
    }
}
