//! Independent cases, worked on side by side.

use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, PoisonError};
use std::thread;

use crate::error::Result;
use crate::progress::{INTERVAL, Listener};

/// The number of threads that `wanted` stands for. `None` means as many as the host has cores.
pub fn count(wanted: Option<usize>) -> usize {
    wanted.unwrap_or_else(|| thread::available_parallelism().map_or(1, usize::from)).max(1)
}

/// The threads that each of `cases` may use for itself, while [`map`] works on them with `threads` in all.
pub fn share(threads: usize, cases: usize) -> usize {
    threads / cases.clamp(1, threads)
}

/// Maps `cases` on up to `threads` threads. Results keep the cases' order, and an error is the earliest failing case's.
///
/// `work` gets a listener that breaks once its result is no longer wanted. `oversee` runs on the calling thread: at the
/// start, with each new result, and every [`INTERVAL`] in between. It hears how many cases are done, and its error
/// stops the work.
pub fn map<C: Send, T: Send>(
    cases: Vec<C>,
    threads: usize,
    work: impl Fn(C, Listener<'_>) -> Result<T> + Sync,
    mut oversee: impl FnMut(u64, Option<&T>) -> Result<()>,
) -> Result<Vec<T>> {
    let workers = threads.max(1).min(cases.len());
    // Only the cases before this place are still wanted.
    let wanted = AtomicUsize::new(cases.len());
    let is_wanted = |place: usize| place < wanted.load(Ordering::Relaxed);
    let waiting = Mutex::new(cases.into_iter().enumerate());
    let next = || waiting.lock().unwrap_or_else(PoisonError::into_inner).next().filter(|(place, _)| is_wanted(*place));
    let take_cases = |results: mpsc::Sender<(usize, Result<T>)>| {
        while let Some((place, case)) = next() {
            let mut heed = |_| if is_wanted(place) { ControlFlow::Continue(()) } else { ControlFlow::Break(()) };
            let result = work(case, &mut heed);
            if result.is_err() {
                wanted.fetch_min(place, Ordering::Relaxed);
            }
            _ = results.send((place, result));
        }
    };

    oversee(0, None)?;
    let (sender, receiver) = mpsc::channel();
    thread::scope(|scope| {
        for sender in std::iter::repeat_n(sender, workers) {
            scope.spawn(|| take_cases(sender));
        }
        let (mut results, mut done) = (BTreeMap::new(), 0);
        loop {
            let newest = match receiver.recv_timeout(INTERVAL) {
                Ok((place, result)) => results.entry(place).or_insert(result).as_ref().ok(),
                Err(RecvTimeoutError::Timeout) => None,
                Err(RecvTimeoutError::Disconnected) => return results.into_values().collect(),
            };
            done += u64::from(newest.is_some());
            oversee(done, newest).inspect_err(|_| wanted.store(0, Ordering::Relaxed))?;
        }
    })
}

#[cfg(test)]
mod tests {
    use super::map;
    use crate::error::{Error, ErrorInternals, Result};
    use crate::progress::{Listener, asks_to_stop};

    fn work_until_stopped(mut listener: Listener<'_>) -> Result<()> {
        while !asks_to_stop(Some(&mut listener), 0, 1) {
            std::thread::yield_now();
        }
        Err(Error::stopped("early"))
    }

    #[test]
    fn results_keep_the_order_of_their_cases_and_each_is_overseen_once() {
        for threads in [1, 3, 200] {
            let mut sum = 0;
            let add = |_, newest: Option<&u32>| {
                sum += newest.unwrap_or(&0);
                Ok(())
            };
            let doubled = map((0..100).collect(), threads, |case: u32, _| Ok(2 * case), add).unwrap();
            assert_eq!((doubled, sum), ((0..200).step_by(2).collect(), 9900));
        }
    }

    #[test]
    fn the_error_is_the_earliest_cases_and_later_cases_are_stopped() {
        let work = |case, listener: Listener<'_>| match case {
            0 => Ok(()),
            1 | 2 => Err(Error::usage(case)),
            _ => work_until_stopped(listener),
        };
        assert_eq!(map((0..9).collect(), 4, work, |_, _| Ok(())).unwrap_err().to_string(), "error: 1");
    }

    #[test]
    fn the_overseer_can_stop_work_that_would_never_end() {
        let mut reports = 0..2;
        let oversee = |_, _: Option<&()>| reports.next().map(drop).ok_or_else(|| Error::stopped("on request"));
        let stop = map(vec![(); 5], 2, |(), listener| work_until_stopped(listener), oversee).unwrap_err();
        assert_eq!(stop.to_string(), "stopped on request");
    }
}
