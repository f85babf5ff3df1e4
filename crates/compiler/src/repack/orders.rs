//! The order in which neurons are placed. Neurons that share rows should follow one another.

use std::cmp::Reverse;
use std::collections::{BTreeSet, VecDeque};

use super::needs::Needs;
use crate::{Firmware, Shape};

/// How the members of a population are lined up.
#[derive(Clone, Copy)]
pub(super) enum Order {
    /// A list by number. A sheet in compact patches, with all the channels of one place together.
    Patches,
    /// By the rows that they listen to, so that neurons with the same sources meet wherever they are numbered.
    Sources,
    /// Those with most synapses first.
    Heaviest,
}

impl Order {
    pub const ALL: [Self; 3] = [Self::Patches, Self::Sources, Self::Heaviest];
}

/// The members of one population that have no core yet.
pub(super) struct Queue {
    pub population: usize,
    pub members: VecDeque<u32>,
}

/// A queue for each population without `place`. Those that are hardest to fit come first.
pub(super) fn queues(order: Order, needs: &Needs, firmware: &Firmware) -> Vec<Queue> {
    let mut queues = Vec::new();
    for (population, spec) in firmware.populations.iter().enumerate() {
        if spec.neurons().is_none_or(|neurons| neurons.place.is_some()) {
            continue;
        }
        let (rows, mut members) = (&needs.rows[population], (0..spec.size()).collect::<Vec<_>>());
        match order {
            Order::Patches => members.sort_by_cached_key(|&member| patch_rank(spec.shape, member)),
            Order::Sources => members.sort_by_key(|&member| &rows[member as usize]),
            Order::Heaviest => members.sort_by_key(|&member| Reverse(rows[member as usize].len())),
        }
        queues.push(Queue { population, members: members.into() });
    }
    queues.sort_by_cached_key(|queue| {
        let neurons = &needs.rows[queue.population];
        let banks: BTreeSet<_> = neurons.iter().flatten().map(|&row| needs.banks[row as usize]).collect();
        let fan_in = neurons.iter().map(Vec::len).sum::<usize>() / neurons.len();
        let capacity = firmware.chip.capacity;
        // The largest share of one of a core's memories that the population would take if it filled the core.
        let crowd = neurons.len().min(firmware.chip.geometry.neurons_per_core as usize);
        let shares = [(fan_in * crowd, capacity.synapses), (fan_in, capacity.rows), (banks.len(), capacity.banks)];
        let share = shares.into_iter().map(|(need, room)| ((need as u64) << 16) / u64::from(room)).max();
        (Reverse(share), banks)
    });
    queues
}

/// A member's place on the Z-order curve, which visits a sheet in nested squares.
fn patch_rank(shape: Shape, member: u32) -> u64 {
    let [x, y, _] = shape.locate(member).map(u64::from);
    (0..32).map(|bit| ((x >> bit & 1) | (y >> bit & 1) << 1) << (2 * bit)).sum()
}
