//! The histogram of latencies. Short ones are counted one by one, and binned when they are read.
//!
//! A count's place is known late, and a processor may hold loads back behind such a store. So the readers
//! only list their latencies, which are counted in batches.

use spikewright_chip::Cycle;
use spikewright_chip::counters::LatencyHistogram;

pub(super) const SHORT: usize = 4096;
/// The latencies that are counted at once: few enough to stay in the cache.
const BATCH: usize = 1024;

#[derive(Clone)]
pub(super) struct Latencies {
    /// Short latencies. The first `kept` have still to be counted.
    listed: Vec<u16>,
    kept: usize,
    short: Box<[u64; SHORT]>,
    others: LatencyHistogram,
}

impl Latencies {
    pub fn new(earlier: LatencyHistogram) -> Self {
        Self { listed: vec![0; BATCH], kept: 0, short: Box::new([0; _]), others: earlier }
    }

    /// Room to list `count` short latencies, which are lost without [`Self::keep`].
    #[inline(always)]
    pub fn room(&mut self, count: usize) -> &mut [u16] {
        if self.kept + count > self.listed.len() {
            self.count_listed();
            self.listed.resize(self.listed.len().max(count), 0);
        }
        &mut self.listed[self.kept..][..count]
    }

    #[inline(always)]
    pub fn keep(&mut self, count: usize) {
        self.kept += count;
    }

    #[inline(never)]
    fn count_listed(&mut self) {
        let (short, (fours, rest)) = (&mut *self.short, self.listed[..std::mem::take(&mut self.kept)].as_chunks::<4>());
        let mut count = |latency: u16| short[usize::from(latency) % SHORT] += 1;
        fours.iter().for_each(|&four| four.into_iter().for_each(&mut count));
        rest.iter().copied().for_each(count);
    }

    pub fn count(&mut self, latency: Cycle) {
        match usize::try_from(latency).ok().and_then(|latency| self.short.get_mut(latency)) {
            Some(count) => *count += 1,
            None => self.others.record(latency),
        }
    }

    pub fn histogram(&mut self) -> LatencyHistogram {
        self.count_listed();
        let mut histogram = self.others.clone();
        (0..)
            .zip(&*self.short)
            .filter(|(_, count)| **count > 0)
            .for_each(|(latency, count)| histogram.bins[LatencyHistogram::bin(latency)] += count);
        histogram
    }
}
