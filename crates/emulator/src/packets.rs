//! The fabric's counters, summed.

use spikewright_chip::counters::Counters;

/// What became of the packets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Packets {
    /// Packets put into the mesh. Each can go to many cores.
    pub sent: u64,
    /// Copies that cores have served.
    pub delivered: u64,
    /// Copies still on their way at the end.
    pub in_flight: u64,
    /// Copies served after the tick that should have felt them.
    pub late: u64,
    /// Events lost at a neuron or at the input port.
    pub dropped: u64,
}

impl Packets {
    pub(crate) fn of(counters: &Counters) -> Self {
        let delivered = counters.total(|core| core.service.delivered);
        Self {
            sent: counters.total_sent(|source| source.packets),
            delivered,
            in_flight: counters.total_sent(|source| source.copies) - delivered,
            late: counters.total(|core| core.service.late),
            dropped: counters.total_sent(|source| source.dropped),
        }
    }
}
