//! Latencies, counted one by one while they are short and put into bins when they are read.

use spikewright_chip::Cycle;
use spikewright_chip::counters::LatencyHistogram;

const SHORT: usize = 4096;

pub(super) struct Latencies {
    short: Box<[u64; SHORT]>,
    others: LatencyHistogram,
}

impl Latencies {
    pub fn new(earlier: LatencyHistogram) -> Self {
        Self { short: Box::new([0; _]), others: earlier }
    }

    /// The count of each short latency.
    #[inline(always)]
    pub fn short(&mut self) -> &mut [u64; SHORT] {
        &mut self.short
    }

    pub fn record(&mut self, latency: Cycle) {
        match usize::try_from(latency).ok().and_then(|latency| self.short.get_mut(latency)) {
            Some(count) => *count += 1,
            None => self.others.record(latency),
        }
    }

    pub fn histogram(&self) -> LatencyHistogram {
        let mut histogram = self.others.clone();
        (0..)
            .zip(&*self.short)
            .filter(|(_, count)| **count > 0)
            .for_each(|(latency, count)| histogram.bins[LatencyHistogram::bin(latency)] += count);
        histogram
    }
}
