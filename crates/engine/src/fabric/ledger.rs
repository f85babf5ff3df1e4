//! What the readers have to write down of each copy: its latency, and its new record.
//!
//! Both go to places that are known late, and a processor may hold loads back behind such stores. So a
//! reader only lists them, and they are posted in batches. Short latencies are binned when they are read.

use spikewright_chip::Cycle;
use spikewright_chip::counters::LatencyHistogram;

use crate::huge::Huge;

/// Latencies below this are counted one by one.
pub(super) const SHORT: usize = 4096;
/// The notes that are posted at once: few enough that their records are still in the cache.
const BATCH: usize = 256;

#[derive(Clone, Copy, Default)]
pub(super) struct Note {
    pub record: u64,
    pub copy: u32,
    /// A short one.
    pub latency: u32,
}

pub(super) struct Ledger {
    /// For each copy, its last [`super::table::Flight::record`] or 0.
    records: Huge<u64>,
    /// The first `kept` have still to be posted.
    notes: Vec<Note>,
    kept: usize,
    short: Box<[u64; SHORT]>,
    others: LatencyHistogram,
}

impl Ledger {
    pub fn new(copies: usize, earlier: LatencyHistogram) -> Self {
        Self {
            records: vec![0; copies].into(),
            notes: vec![Note::default(); BATCH],
            kept: 0,
            short: Box::new([0; _]),
            others: earlier,
        }
    }

    /// The records, as of the last [`Self::post`].
    #[inline(always)]
    pub fn records(&self) -> &[u64] {
        &self.records
    }

    /// Room for `count` notes, which are lost without [`Self::keep`].
    #[inline(always)]
    pub fn room(&mut self, count: usize) -> &mut [Note] {
        if self.kept + count > BATCH {
            self.post();
            self.notes.resize(self.notes.len().max(count), Note::default());
        }
        &mut self.notes[self.kept..][..count]
    }

    #[inline(always)]
    pub fn keep(&mut self, count: usize) {
        self.kept += count;
    }

    #[inline(never)]
    pub fn post(&mut self) {
        let (records, short) = (&mut *self.records, &mut *self.short);
        for note in &self.notes[..std::mem::take(&mut self.kept)] {
            records[note.copy as usize] = note.record;
            short[note.latency as usize % SHORT] += 1;
        }
    }

    /// Writes a record at once, after any earlier one that is still a note.
    pub fn set_record(&mut self, copy: usize, record: u64) {
        self.post();
        self.records[copy] = record;
    }

    pub fn count_latency(&mut self, latency: Cycle) {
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
