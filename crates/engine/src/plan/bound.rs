//! A bound on the time that the fabric takes to serve a period's events.

use spikewright_chip::Cycle;

/// What is known of a period before its fabric has run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Plan {
    /// All events are whole.
    Proven,
    /// All events are whole if the fabric drops nothing and meets the bound's deadline.
    Bounded(DrainBound),
    /// Some events are timed, so the cores must wait for the fabric's report.
    Awaited,
}

/// What the fabric has to do in a period, and by when.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct DrainBound {
    /// The last cycle on which a packet can be served, if its pulses are to end within the period.
    pub deadline: Cycle,
    pub(super) moves: Moves,
    /// The most cycles that one core needs for all its packets.
    pub(super) service: Cycle,
    /// The most cycles that a core needs for one packet.
    pub(super) slowest: Cycle,
    /// The most copies that can find their core's FIFO full.
    pub(super) overflow: u64,
    pub(super) link_latency: Cycle,
}

/// How often packets enter a router's FIFO, and a core's.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Moves {
    pub to_routers: u64,
    pub to_cores: u64,
}

impl std::ops::Sub for Moves {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self { to_routers: self.to_routers - other.to_routers, to_cores: self.to_cores - other.to_cores }
    }
}

impl DrainBound {
    /// Whether the deadline is sure to be met, if by cycle `now` every event has come and the moves in `done` are made.
    ///
    /// Until the last copy has reached its core, each cycle moves a packet or serves one in a FIFO that another waits for.
    /// After that the cores serve what they have side by side.
    pub fn is_sure(&self, now: Cycle, done: Moves) -> bool {
        let Moves { to_routers, to_cores } = self.moves - done;
        let blocked = to_cores.min(self.overflow) * self.slowest;
        now + (1 + to_routers) * self.link_latency + to_cores + blocked + self.service <= self.deadline
    }
}
