//! The caller's end of the fabric, which hands periods over in batches.
//!
//! A cache line can take a quarter of a microsecond to reach another core, and each hand-over moves several in turn.

use std::sync::{Arc, MutexGuard};

use spikewright_chip::{Cycle, Spike};

use super::shared_fabric::{Batch, Period, SharedFabric};
use crate::fabric::Fabric;
use crate::plan::Plan;

/// A batch is handed over once it has this much of the planner's work, some tens of microseconds, or this many periods.
const ENOUGH_WORK: u64 = 32_000;
const ENOUGH_PERIODS: usize = 64;

pub(crate) struct FabricQueue {
    shared: Arc<SharedFabric>,
    /// The periods after those that the shared fabric has.
    batch: Batch,
    enough_periods: usize,
}

impl FabricQueue {
    /// An eager queue hands each period over at once.
    pub fn new(shared: Arc<SharedFabric>, is_eager: bool) -> Self {
        Self { shared, batch: Batch::default(), enough_periods: if is_eager { 1 } else { ENOUGH_PERIODS } }
    }

    /// Runs a period at once.
    pub fn run(&mut self, period: &Period, events: &[Spike]) {
        let (shared, mut fabric) = self.catch_up();
        shared.run(&mut fabric, period, events);
    }

    /// Leaves a period for a helper, or else for whoever next needs the fabric. True if a helper can now take it.
    pub fn submit(&mut self, period: Period, events: &[Spike], work: u64) -> bool {
        let is_awaited = period.plan != Plan::Proven;
        self.batch.push(period, events, work);
        let is_due = is_awaited || self.batch.work >= ENOUGH_WORK || self.batch.len() >= self.enough_periods;
        if is_due {
            self.shared.submit(&mut self.batch);
        }
        is_due
    }

    /// The fabric, after every period that has been submitted.
    pub fn join(&mut self) -> MutexGuard<'_, Fabric> {
        self.catch_up().1
    }

    fn catch_up(&mut self) -> (&SharedFabric, MutexGuard<'_, Fabric>) {
        let mut fabric = self.shared.join();
        self.shared.run_batch(&mut fabric, &mut self.batch);
        (&self.shared, fabric)
    }

    /// Whether all events were whole in the last period, which has a bound and ends on `end`.
    pub fn confirms(&self, end: Cycle) -> bool {
        self.shared.confirms(end)
    }
}
