//! The groups of cores, which all run their tasks once in each round.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, MutexGuard};

use super::waiting::{CacheAligned, try_lock, wait_for};
use crate::cores::Group;

/// A group of cores. The alignment keeps it off the cache line of its lock.
#[repr(align(128))]
pub(crate) struct Slot {
    pub group: Group,
    /// The last round that the group ran in.
    round: u64,
}

pub(crate) struct Pool {
    slots: Vec<Mutex<Slot>>,
    /// The threads that have groups. They take them in turn, from the caller on.
    pub owners: usize,
    round: CacheAligned<AtomicU64>,
    /// The last round that the helpers were called to.
    called: CacheAligned<AtomicU64>,
}

impl Pool {
    pub fn new(groups: impl Iterator<Item = Group>, owners: usize) -> Self {
        let slots: Vec<_> = groups.map(|group| Mutex::new(Slot { group, round: 0 })).collect();
        Self { owners: owners.min(slots.len()), slots, round: CacheAligned::default(), called: CacheAligned::default() }
    }

    /// One group, after its run in the last round. `None` if another thread has it.
    fn try_lock(&self, place: usize) -> Option<MutexGuard<'_, Slot>> {
        let mut slot = try_lock(&self.slots[place])?;
        let round = self.round.0.load(Ordering::Acquire);
        if std::mem::replace(&mut slot.round, round) != round {
            slot.group.run();
        }
        Some(slot)
    }

    pub fn lock(&self, place: usize) -> MutexGuard<'_, Slot> {
        wait_for(|| self.try_lock(place))
    }

    /// Every group in turn, after its run in the last round.
    pub fn each(&self, mut visit: impl FnMut(&mut Group)) {
        (0..self.slots.len()).for_each(|place| visit(&mut self.lock(place).group));
    }

    /// Begins a round. A group that no helper has taken runs when it is next locked.
    pub fn start_round(&self, with_helpers: bool) {
        let round = self.round.0.load(Ordering::Relaxed) + 1;
        self.round.0.store(round, Ordering::Release);
        if with_helpers {
            self.called.0.store(round, Ordering::Release);
        }
    }

    /// The groups in the order in which a thread takes them: its own, and then the others from the last, which their owners reach last.
    fn in_turn(&self, owner: usize) -> impl Iterator<Item = usize> {
        let (all, owners) = (0..self.slots.len(), self.owners);
        // A thread's first group is left to it, since a group that changes threads has to change caches.
        let others = all.clone().skip(owners).rev().filter(move |place| place % owners != owner);
        all.skip(owner).step_by(owners).chain(others)
    }

    /// Runs the groups that have not run in this round, and that no other thread has begun.
    pub fn run_own(&self, owner: usize) {
        self.in_turn(owner).for_each(|place| drop(self.try_lock(place)));
    }

    /// Runs a helper's groups if the helpers have been called since the round `seen`, and tells whether they have.
    pub(super) fn help(&self, owner: usize, seen: &mut u64) -> bool {
        let called = self.called.0.load(Ordering::Acquire);
        let is_new = std::mem::replace(seen, called) != called;
        if is_new {
            self.run_own(owner);
        }
        is_new
    }
}
