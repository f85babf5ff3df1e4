//! Waiting for another thread, for times too short to sleep on.

use std::sync::{Mutex, MutexGuard, TryLockError};
use std::thread;

/// A value on cache lines of its own.
#[derive(Default)]
#[repr(align(128))]
pub(super) struct CacheAligned<T>(pub T);

/// The lock, unless another thread has it.
pub(super) fn try_lock<T>(mutex: &Mutex<T>) -> Option<MutexGuard<'_, T>> {
    match mutex.try_lock() {
        Ok(guard) => Some(guard),
        Err(TryLockError::WouldBlock) => None,
        Err(TryLockError::Poisoned(_)) => panic!("an engine thread has panicked"),
    }
}

/// Waits a moment, for the `attempt`th time in a row. Now and then the wait lets another thread run.
pub(super) fn pause(attempt: u64) {
    if attempt % 256 == 255 { thread::yield_now() } else { std::hint::spin_loop() }
}

/// Waits for something that never takes long enough to sleep on.
pub(super) fn wait_for<T>(mut outcome: impl FnMut() -> Option<T>) -> T {
    let mut attempt = 0;
    loop {
        if let Some(outcome) = outcome() {
            return outcome;
        }
        pause(attempt);
        attempt += 1;
    }
}
