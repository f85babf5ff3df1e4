//! The fabric on another thread, where it may fall some periods behind the cores.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Mutex, MutexGuard};

use crossbeam_queue::ArrayQueue;
use spikewright_chip::{Cycle, Spike};

use super::waiting::{CacheAligned, pause, try_lock, wait_for};
use crate::fabric::Fabric;
use crate::plan::Plan;
use crate::simd::prefetch_all;

/// The most batches that can wait.
const BACKLOG: usize = 4;

pub(crate) struct Period {
    pub cycles: Range<Cycle>,
    pub plan: Plan,
}

/// Consecutive periods, each with the place of its events.
#[derive(Default)]
pub(super) struct Batch {
    periods: Vec<(Period, Range<usize>)>,
    events: Vec<Spike>,
    /// The planner's estimate of their work, in cycles.
    pub work: u64,
}

impl Batch {
    pub fn push(&mut self, period: Period, events: &[Spike], work: u64) {
        self.work += work;
        self.periods.push((period, self.events.len()..self.events.len() + events.len()));
        self.events.extend_from_slice(events);
    }

    pub fn len(&self) -> usize {
        self.periods.len()
    }
}

pub(crate) struct SharedFabric {
    fabric: Mutex<Fabric>,
    /// Only the holder of the fabric's lock takes from it, so periods run in order.
    waiting: ArrayQueue<Batch>,
    spare: ArrayQueue<Batch>,
    /// The end of the last period with a bound whose events have all turned out to be whole.
    confirmed: CacheAligned<AtomicU64>,
    /// Whether the cores had to wait for the last period that ran.
    was_awaited: CacheAligned<AtomicBool>,
}

impl SharedFabric {
    pub fn new(fabric: Fabric) -> Self {
        let (waiting, spare) = (ArrayQueue::new(BACKLOG), ArrayQueue::new(BACKLOG + 2));
        Self {
            fabric: Mutex::new(fabric),
            waiting,
            spare,
            confirmed: CacheAligned::default(),
            was_awaited: CacheAligned::default(),
        }
    }

    /// Runs a batch, and empties it.
    pub(super) fn run_batch(&self, fabric: &mut Fabric, Batch { periods, events, work }: &mut Batch) {
        prefetch_all(periods);
        for (period, place) in periods.drain(..) {
            // The next period's events are likely to be as many.
            prefetch_all(&events[place.start..events.len().min(place.end + place.len())]);
            self.run(fabric, &period, &events[place]);
        }
        events.clear();
        *work = 0;
    }

    pub(super) fn run(&self, fabric: &mut Fabric, Period { cycles, plan }: &Period, events: &[Spike]) {
        self.was_awaited.0.store(*plan == Plan::Awaited, Ordering::Relaxed);
        fabric.run_period(cycles, events, *plan, || self.confirmed.0.store(cycles.end, Ordering::Release));
    }

    /// Whether the cores had to wait for the last period that ran. It only guides the sharing of work.
    pub(super) fn was_awaited(&self) -> bool {
        self.was_awaited.0.load(Ordering::Relaxed)
    }

    /// Leaves a batch for a helper, or else for whoever next needs the fabric, and gives an empty one for it.
    pub(super) fn submit(&self, batch: &mut Batch) {
        let (mut entry, mut attempt) = (std::mem::take(batch), 0);
        while let Err(refused) = self.waiting.push(entry) {
            entry = refused;
            self.help();
            // Each attempt takes the queue's cache line from the helper, so they are spaced out.
            (attempt..attempt + 16).for_each(pause);
            attempt += 16;
        }
        *batch = self.spare.pop().unwrap_or_default();
    }

    /// The fabric, after every period that has been submitted. `None` if another thread has it.
    fn try_join(&self) -> Option<MutexGuard<'_, Fabric>> {
        let mut fabric = try_lock(&self.fabric)?;
        while let Some(mut batch) = self.waiting.pop() {
            self.run_batch(&mut fabric, &mut batch);
            _ = self.spare.push(batch);
        }
        Some(fabric)
    }

    pub(super) fn join(&self) -> MutexGuard<'_, Fabric> {
        wait_for(|| self.try_join())
    }

    /// Runs the waiting periods. False if there are none, or another thread is at it.
    pub(super) fn help(&self) -> bool {
        !self.waiting.is_empty() && self.try_join().is_some()
    }

    /// Whether all events were whole in the last period, which has a bound and ends on `end`.
    pub(super) fn confirms(&self, end: Cycle) -> bool {
        let is_confirmed = || self.confirmed.0.load(Ordering::Acquire) == end;
        wait_for(|| (is_confirmed() || self.try_join().is_some()).then(is_confirmed))
    }
}
