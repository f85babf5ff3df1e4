//! Decides whether threads are worth using, from an account of the time that they have saved.
//!
//! On a busy host a helper can lose its core while it holds work that the caller needs, and on a
//! quiet chip handing work over can cost more than doing it. No result depends on the choice.

use std::time::Instant;

/// The work between readings of the clock, in neuron updates: some tens of microseconds.
const WORK_BETWEEN_READINGS: u64 = 100_000;
/// How long one thread works before it is timed, while the helpers' data comes back, and for how long it is timed.
const WARM_UP_S: f64 = 0.5e-3;
const TRIAL_S: f64 = 1e-3;
/// How long threads are shared at first, and at most, after which one thread is timed again.
const SHARING_TIMES_S: [f64; 2] = [0.02, 0.32];
/// What the first turn of sharing may lose while the helpers wake, and the most saved time that can excuse a stall.
const CREDITS_S: [f64; 2] = [0.5e-3, 0.05];
/// Sharing has to take less than this share of one thread's time, because a trial is short and so not exact.
const WORTHWHILE: f64 = 0.9;
/// After a loss, one thread works for this many times as long: the first time, and if it happens again.
const PENALTIES: [f64; 2] = [16.0, 80.0];
const LONGEST_PENALTY_S: f64 = 2.0;

pub(crate) struct ThreadChooser {
    account: Account,
    last_reading: Option<Instant>,
    work: u64,
}

impl ThreadChooser {
    pub fn new() -> Self {
        Self { account: Account::new(), last_reading: None, work: 0 }
    }

    /// Takes a period's work, and tells whether to share it.
    pub fn shares(&mut self, work: u64) -> bool {
        if self.work >= WORK_BETWEEN_READINGS || self.last_reading.is_none() {
            let (now, done) = (Instant::now(), std::mem::take(&mut self.work));
            if let Some(before) = self.last_reading.replace(now) {
                self.account.enter(done as f64, (now - before).as_secs_f64());
            }
        }
        self.work += work;
        self.account.is_sharing
    }
}

struct Account {
    is_sharing: bool,
    /// The time that is left before the choice is made again.
    left_s: f64,
    /// The work in the last trial of one thread, and the time that it took.
    trial_work: f64,
    trial_s: f64,
    credit_s: f64,
    sharing_time_s: f64,
    has_lost: bool,
}

impl Account {
    fn new() -> Self {
        let (left_s, credit_s, sharing_time_s) = (WARM_UP_S + TRIAL_S, CREDITS_S[0], SHARING_TIMES_S[0]);
        Self { is_sharing: false, left_s, trial_work: 0.0, trial_s: 0.0, credit_s, sharing_time_s, has_lost: false }
    }

    /// Notes that `work` took `time_s`.
    fn enter(&mut self, work: f64, time_s: f64) {
        // A piece that began in the warm-up may have waited for the helpers' backlog.
        let is_trial = self.left_s <= TRIAL_S;
        self.left_s -= time_s;
        if !self.is_sharing {
            if is_trial {
                self.trial_work += work;
                self.trial_s += time_s;
            }
            if is_trial && self.left_s <= 0.0 {
                (self.is_sharing, self.left_s) = (true, self.sharing_time_s);
            }
            return;
        }
        self.credit_s = (self.credit_s + WORTHWHILE * work * self.trial_s / self.trial_work - time_s).min(CREDITS_S[1]);
        if self.credit_s < 0.0 {
            let penalty_s = PENALTIES[usize::from(self.has_lost)] * (CREDITS_S[0] - self.credit_s);
            *self = Self { left_s: penalty_s.min(LONGEST_PENALTY_S), has_lost: true, ..Self::new() };
        } else if self.left_s <= 0.0 {
            *self = Self {
                credit_s: self.credit_s,
                sharing_time_s: (4.0 * self.sharing_time_s).min(SHARING_TIMES_S[1]),
                ..Self::new()
            };
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Account;

    /// The time for 20,000 pieces of work that each take one thread 50 us, over one thread's time.
    fn slowdown(account: &mut Account, shared_s: impl Fn(u32) -> f64) -> f64 {
        let piece = |place| {
            let time_s = if account.is_sharing { shared_s(place) } else { 50e-6 };
            account.enter(1.0, time_s);
            time_s
        };
        (0..20_000).map(piece).sum()
    }

    #[test]
    fn the_chooser_keeps_to_the_faster_way_and_follows_a_change() {
        let mut account = Account::new();
        assert!(slowdown(&mut account, |_| 75e-6) < 1.02);
        assert!(slowdown(&mut account, |_| 25e-6) < 0.53);
        assert!(slowdown(&mut account, |_| 75e-6) < 1.08);
        assert!(slowdown(&mut account, |_| 75e-6) < 1.02);
    }

    #[test]
    fn waiting_for_a_backlog_does_not_make_one_thread_look_slow() {
        let mut account = Account::new();
        account.enter(1.0, 2e-3);
        assert!(slowdown(&mut account, |_| 75e-6) < 1.02);
    }

    #[test]
    fn the_chooser_gives_up_on_a_helper_that_often_stalls_and_forgives_one_that_seldom_does() {
        let stalls_every = |pieces: u32| move |place: u32| if place % pieces == pieces - 1 { 4e-3 } else { 25e-6 };
        assert!(slowdown(&mut Account::new(), stalls_every(100)) < 1.03);
        assert!(slowdown(&mut Account::new(), stalls_every(2000)) < 0.56);
    }
}
