//! Telling the caller how far long work has come, and hearing that it should stop.

use std::ops::ControlFlow;
use std::time::{Duration, Instant};

/// How often the caller hears of progress.
pub const INTERVAL: Duration = Duration::from_millis(50);

/// How far a run has come.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// The steps that are done. Those of a run are its ticks.
    pub done: u64,
    /// All its steps.
    pub total: u64,
}

/// Hears of progress, and can stop the work.
pub type Listener<'a> = &'a mut dyn FnMut(Progress) -> ControlFlow<()>;

/// Reports progress, and tells whether the listener wants the work to stop.
pub fn asks_to_stop(listener: Option<&mut Listener<'_>>, done: u64, total: u64) -> bool {
    listener.is_some_and(|listener| listener(Progress { done, total }).is_break())
}

/// Tells when a report is due, without reading the clock on each of a million quick steps.
pub struct Pace {
    last_report: Instant,
    last_look: Instant,
    /// The steps from one look at the clock to the next, and those that are left until then.
    stride: u32,
    left: u32,
}

impl Default for Pace {
    fn default() -> Self {
        let now = Instant::now();
        Self { last_report: now, last_look: now, stride: 1, left: 1 }
    }
}

impl Pace {
    /// Counts a step, and tells whether an [`INTERVAL`] has passed since it last said so.
    pub fn is_due(&mut self) -> bool {
        self.left -= 1;
        if self.left > 0 {
            return false;
        }
        let now = Instant::now();
        let is_quick = now - std::mem::replace(&mut self.last_look, now) < INTERVAL / 100;
        self.stride = if is_quick { (2 * self.stride).min(64) } else { 1 };
        self.left = self.stride;
        let is_due = now - self.last_report >= INTERVAL;
        if is_due {
            self.last_report = now;
        }
        is_due
    }
}
