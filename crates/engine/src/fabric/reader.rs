//! The cycles on which a core's reader serves its packets.

use spikewright_chip::{CoreId, Cycle};

use super::arrivals::Column;
use super::routes::SentPacket;
use crate::simd::branchless_max;

/// A copy of a packet that has reached its core.
#[derive(Clone, Copy, Default)]
pub(super) struct Entry {
    /// Its place among the mesh's sent packets.
    pub packet: u32,
    /// From the period's start, the cycle on which it came and that on which its service ends.
    /// A period and a full FIFO's service together are shorter than `2^31` cycles.
    pub came: u32,
    pub served: u32,
}

/// A core's reader counts cycles from a tick on. It works on every cycle but the ticks.
#[derive(Clone, Copy)]
pub(super) struct Clock {
    /// The period's first cycle.
    pub start: Cycle,
    pub tick_cycles: u32,
}

impl Clock {
    /// The working cycles before `cycle`.
    pub fn worked(self, cycle: u32) -> u32 {
        cycle - cycle.div_ceil(self.tick_cycles)
    }

    /// The last of `cycles` working cycles after `cycle`.
    pub fn finish(self, cycle: u32, cycles: u32) -> u32 {
        let last = self.worked(cycle + 1) + cycles - 1;
        last + last / (self.tick_cycles - 1) + 1
    }
}

/// What finds the cycles that a core takes to serve a packet.
#[derive(Clone, Copy)]
pub(super) struct Lookup<'a> {
    pub sent: &'a [SentPacket],
    /// The cells of the service map.
    pub cells: &'a [u8],
    pub core: CoreId,
}

/// The last serving cycle, and the sum and the worst of the latencies.
pub(super) struct Timing {
    pub busy: u32,
    pub sum: u64,
    pub worst: u32,
}

/// Makes `entries` of a column, for a reader that is `busy` until a cycle, as if no tick came. Lists their latencies.
/// `start` has the lowest bits of the period's first cycle.
#[inline(always)]
pub(super) fn time_column<const BYTES: usize, const ON_THE_TICK: bool>(
    mut column: Column,
    entries: &mut [Entry],
    list: &mut [u16],
    Lookup { sent, cells, core }: Lookup,
    mut busy: u32,
    start: u32,
) -> Timing {
    let (mut sum, mut worst) = (0, 0);
    for (entry, listed) in entries.iter_mut().zip(list) {
        let (place, came) = column.pop::<BYTES>();
        let packet = &sent[place];
        busy = branchless_max(busy, came) + u32::from(cells[packet.cell(core)]);
        let latency =
            if ON_THE_TICK { busy } else { busy.wrapping_add(start).wrapping_sub(packet.stamp.born() as u32) };
        (*entry, *listed) = (Entry { packet: place as u32, came, served: busy }, latency as u16);
        (sum, worst) = (sum + u64::from(latency), latency.max(worst));
    }
    Timing { busy, sum, worst: if ON_THE_TICK { busy } else { worst } }
}
