//! The caller's end of the fabric, which hands periods over in batches.
//!
//! A cache line can take a quarter of a microsecond to reach another core, and each hand-over moves several in turn.

use std::sync::{Arc, MutexGuard};

use spikewright_chip::{Cycle, Spike};

use super::runner::{Batch, Period, Runner};
use crate::fabric::Fabric;
use crate::plan::Outlook;

/// A batch is handed over once it has this much of the planner's work, some tens of microseconds, or this many periods.
const ENOUGH_WORK: u64 = 32_000;
const ENOUGH_PERIODS: usize = 64;

pub(crate) struct Feed {
    runner: Arc<Runner>,
    /// The periods after those that the runner has.
    batch: Batch,
    enough_periods: usize,
}

impl Feed {
    /// An eager one hands each period over at once.
    pub fn new(runner: Arc<Runner>, is_eager: bool) -> Self {
        Self { runner, batch: Batch::default(), enough_periods: if is_eager { 1 } else { ENOUGH_PERIODS } }
    }

    /// Runs a period at once.
    pub fn run(&mut self, period: &Period, events: &[Spike]) {
        let (runner, mut fabric) = self.catch_up();
        runner.run(&mut fabric, period, events);
    }

    /// Leaves a period for a helper, or else for whoever next needs the fabric. True if a helper can now take it.
    pub fn submit(&mut self, period: Period, events: &[Spike], work: u64) -> bool {
        let is_awaited = period.outlook != Outlook::Proven;
        self.batch.push(period, events, work);
        let is_due = is_awaited || self.batch.work >= ENOUGH_WORK || self.batch.len() >= self.enough_periods;
        if is_due {
            self.runner.submit(&mut self.batch);
        }
        is_due
    }

    /// The fabric, after every period that has been submitted.
    pub fn join(&mut self) -> MutexGuard<'_, Fabric> {
        self.catch_up().1
    }

    fn catch_up(&mut self) -> (&Runner, MutexGuard<'_, Fabric>) {
        let mut fabric = self.runner.join();
        self.runner.run_batch(&mut fabric, &mut self.batch);
        (&self.runner, fabric)
    }

    /// Whether the last period, which is hopeful and ends on `end`, is regular.
    pub fn confirms(&self, end: Cycle) -> bool {
        self.runner.confirms(end)
    }
}
