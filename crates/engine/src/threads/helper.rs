//! The threads beside the caller's, which poll for work and sleep when they have found none for a while.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use super::fabric_load::FabricLoad;
use super::pool::Pool;
use super::shared_fabric::SharedFabric;
use super::waiting::pause;

/// Polls that find nothing before a helper sleeps: about half a millisecond's worth.
const POLLS_BEFORE_SLEEP: u64 = 20_000;

/// Each group has one thread, in whose cache it then stays. The last helper runs the fabric.
pub(crate) struct Helpers {
    threads: Vec<JoinHandle<()>>,
    closing: Arc<AtomicBool>,
}

impl Helpers {
    /// Starts at most `most`. If that leaves none to spare for the fabric, it comes before the last helper's group.
    pub fn new(most: usize, groups: &Arc<Pool>, fabric: &Arc<SharedFabric>) -> Self {
        let (count, closing) = (most.min(groups.owners), Arc::new(AtomicBool::new(false)));
        let spawn = |place: usize| {
            let (closing, groups) = (Arc::clone(&closing), (place < groups.owners).then(|| Arc::clone(groups)));
            let fabric = (place == count).then(|| Arc::clone(fabric));
            let work = move || {
                let (mut idle, mut round, mut load) = (0, 0, FabricLoad::new(Instant::now()));
                while !closing.load(Ordering::Acquire) {
                    let has_worked = match (&fabric, &groups) {
                        (Some(fabric), Some(groups)) => help_both(fabric, &mut load, || groups.help(place, &mut round)),
                        (Some(fabric), None) => fabric.help(),
                        (None, groups) => groups.as_ref().is_some_and(|groups| groups.help(place, &mut round)),
                    };
                    idle = if has_worked { 0 } else { idle + 1 };
                    if idle < POLLS_BEFORE_SLEEP { pause(idle) } else { thread::park() }
                }
            };
            // If the system has no thread to give, the caller does its work.
            thread::Builder::new().spawn(work).ok()
        };
        Self { threads: (1..=count).filter_map(spawn).collect(), closing }
    }

    pub fn wake(&self) {
        self.threads.iter().for_each(|handle| handle.thread().unpark());
    }
}

/// Runs the fabric, or else the group if there is time for it. False if there is nothing to do.
fn help_both(fabric: &SharedFabric, load: &mut FabricLoad, help_group: impl FnOnce() -> bool) -> bool {
    let before = Instant::now();
    let has_run = fabric.help();
    let now = if has_run { Instant::now() } else { before };
    // A period that the cores wait for takes none of the time that a group needs.
    load.enter(if has_run && !fabric.was_awaited() { now - before } else { Duration::ZERO }, now);
    has_run || load.takes_group && help_group()
}

impl Drop for Helpers {
    fn drop(&mut self) {
        self.closing.store(true, Ordering::Release);
        self.wake();
        // A helper's panic reaches the caller through the lock that it poisons.
        self.threads.drain(..).for_each(|handle| _ = handle.join());
    }
}
