//! A latency that no activity of the neurons can exceed.
//!
//! While any event is under way, something happens on every cycle but a tick: a packet is sent, crosses a link, enters a
//! core or is read. So the fabric cannot stay busy for longer than all those cycles take one after another. The bound is
//! the shortest span that holds the work of every event that can be born within it. It ignores that blocks work side by
//! side, so it is safe, and loose on a large chip.

use std::collections::BTreeMap;

use spikewright_chip::Address;
use spikewright_compiler::Program;

use crate::load::{Block, Demand, steps_of};

/// A bound beyond this many ticks would be of no use.
const MOST_TICKS: u64 = 1 << 20;

pub(crate) enum LatencyBound {
    /// No event takes longer, as long as at most `input_events` reach the port in any tick's time.
    Cycles { cycles: u64, input_events: Option<u32> },
    /// At their highest rates the neurons ask this block for this share of its cycles, which is more than all.
    Overloaded { block: String, load: f64 },
    /// No one block is overloaded, but the work of all together is more than the cycles.
    Unknown,
}

impl LatencyBound {
    pub fn of(program: &Program) -> Self {
        let (geometry, period) = (&program.image.geometry, u64::from(program.image.tick_cycles));
        let serial_cycles = |steps: &[(Block, u32)]| {
            let cycles = steps.iter().map(|&(block, steps)| match block {
                Block::Entry(_) | Block::Link(..) => geometry.link_latency,
                Block::Reader(_) => 1 + steps,
                Block::Port | Block::Sender(_) => steps,
            });
            // One more is the cycle of the event's birth.
            cycles.map(u64::from).sum::<u64>() + u64::from(!steps.is_empty())
        };
        // The work that can come with each interval, in cycles. Every tick pauses the readers for one.
        let (mut work, mut demand) = (BTreeMap::from([(period, 1)]), Demand::new(geometry));
        for (source, ticks) in shortest_intervals(program) {
            let steps = steps_of(program, source);
            demand.add(&steps, 1.0 / (ticks * period) as f64);
            *work.entry(ticks * period).or_default() += serial_cycles(&steps);
        }
        if let (block, load @ 1.0..) = demand.busiest() {
            return Self::Overloaded { block: block.name(geometry), load };
        }
        let inputs = (0..program.image.inputs).map(|input| steps_of(program, geometry.input_address(input)));
        let dearest = inputs.map(|steps| serial_cycles(&steps)).max().unwrap_or(0);
        *work.entry(period).or_default() += dearest * u64::from(geometry.port_fifo_depth);

        let mut span = 1;
        while span < MOST_TICKS * period {
            let born = work.iter().map(|(&interval, &cycles)| span.div_ceil(interval).saturating_mul(cycles));
            let needed = born.fold(0, u64::saturating_add);
            if needed <= span {
                return Self::Cycles { cycles: span, input_events: (dearest > 0).then_some(geometry.port_fifo_depth) };
            }
            span = needed;
        }
        Self::Unknown
    }
}

/// The fewest ticks from one spike of each neuron to its next, at any time of the run.
fn shortest_intervals(program: &Program) -> BTreeMap<Address, u64> {
    let mut intervals = BTreeMap::new();
    program.for_each_setting(|_, program| {
        for &address in program.populations.iter().flat_map(|population| &population.addresses) {
            let Some((core, slot)) = program.slot(address) else { continue };
            let ticks = u64::from(program.image.cores[core.index()].registers[slot].refractory_ticks) + 1;
            intervals.entry(address).and_modify(|least| *least = ticks.min(*least)).or_insert(ticks);
        }
    });
    intervals
}
