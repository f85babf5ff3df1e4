//! Sharing work among threads, thousands of times a second.
//!
//! A piece of work lasts microseconds, less than waking a sleeping thread takes, so helpers spin
//! between pieces. The caller never waits for a helper to turn up: it does what nobody has begun.

mod duty;
mod feed;
mod governor;
mod helper;
mod pool;
mod runner;

use std::sync::{Mutex, MutexGuard, TryLockError};
use std::thread;

pub(crate) use self::feed::Feed;
pub(crate) use self::governor::Governor;
pub(crate) use self::helper::Helpers;
pub(crate) use self::pool::Pool;
pub(crate) use self::runner::{Period, Runner};

/// A value on cache lines of its own.
#[derive(Default)]
#[repr(align(128))]
struct Apart<T>(T);

/// The lock, unless another thread has it.
fn try_lock<T>(mutex: &Mutex<T>) -> Option<MutexGuard<'_, T>> {
    match mutex.try_lock() {
        Ok(guard) => Some(guard),
        Err(TryLockError::WouldBlock) => None,
        Err(TryLockError::Poisoned(_)) => panic!("an engine thread has panicked"),
    }
}

/// Waits a moment, for the `attempt`th time in a row. Now and then it lets another thread run.
fn pause(attempt: u64) {
    if attempt % 256 == 255 { thread::yield_now() } else { std::hint::spin_loop() }
}

/// Waits for something that never takes long enough to sleep on.
fn wait_for<T>(mut outcome: impl FnMut() -> Option<T>) -> T {
    let mut attempt = 0;
    loop {
        if let Some(outcome) = outcome() {
            return outcome;
        }
        pause(attempt);
        attempt += 1;
    }
}
