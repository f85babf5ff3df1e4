//! Counts of the ways that the engine's work has taken. They describe the host's work and not the chip's.

/// How much work has gone each way, so that tests can see a fall to a slower one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Usage {
    /// Periods with traffic in which the cores went ahead, because a bound proved all events whole.
    pub proven_periods: u64,
    /// Periods in which the fabric confirmed that all events were whole.
    pub confirmed_periods: u64,
    /// Periods in which the cores waited for the fabric's list of timed copies.
    pub awaited_periods: u64,
    /// Events that were whole.
    pub whole_events: u64,
    /// Events with short pulses that the fabric found to be timed.
    pub withdrawn_events: u64,
    /// Packets from the port that crossed an empty mesh in one step.
    pub packets_alone: u64,
    /// Copies of packets that were taken with their serving cycle.
    pub timed_copies: u64,
    /// Times that one row's charge for one period was added in lanes.
    pub rows_in_lanes: u64,
    /// Times that a row was left in the steady sums for one period.
    pub steady_rows: u64,
    /// Rising edges of plastic rows whose comparators ran in lanes.
    pub comparisons_in_lanes: u64,
    /// Times that a row's charge or comparators were too large for the lanes, and were worked out synapse by synapse.
    pub scalar_rows: u64,
    /// Ticks of a block of sixteen neurons in lanes.
    pub blocks_in_lanes: u64,
    /// Ticks of a block that ran neuron by neuron.
    pub scalar_blocks: u64,
}
