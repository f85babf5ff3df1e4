//! Decides whether the fabric's helper has time for a group of cores as well.
//!
//! A group that the helper leaves falls to the caller, after the caller's own. That is the quicker way if the fabric takes longer
//! than a group, and so more than half of the helper's time, whichever way is in use.

use std::time::{Duration, Instant};

/// The fabric's greatest share. The share is under a half, because a group that changes threads has to change caches.
const MOST_SHARE: f64 = 0.4;
/// How long a choice lasts.
const INTERVAL: Duration = Duration::from_millis(2);

pub(super) struct FabricLoad {
    pub takes_group: bool,
    since: Instant,
    on_fabric: Duration,
}

impl FabricLoad {
    pub fn new(now: Instant) -> Self {
        Self { takes_group: true, since: now, on_fabric: Duration::ZERO }
    }

    /// Notes that the helper ran the fabric for `time`, until `now`.
    pub fn enter(&mut self, time: Duration, now: Instant) {
        self.on_fabric += time;
        if now - self.since >= INTERVAL {
            *self = Self { takes_group: self.on_fabric < (now - self.since).mul_f64(MOST_SHARE), ..Self::new(now) };
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_helper_gives_the_group_up_while_the_fabric_is_busy_and_takes_it_back() {
        let mut now = Instant::now();
        let mut load = FabricLoad::new(now);
        for (busy_us, takes_group) in [(30, true), (60, false), (45, false), (10, true), (0, true)] {
            for _ in 0..40 {
                now += Duration::from_micros(100);
                load.enter(Duration::from_micros(busy_us), now);
            }
            assert_eq!(load.takes_group, takes_group, "{busy_us} us in 100");
        }
    }
}
