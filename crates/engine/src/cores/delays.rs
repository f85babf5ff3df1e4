//! The delay lines of a group's cores.
//!
//! A delayed bank's rows are added up as any others are, but into an *inlet*: further lanes of incoming charge, which no
//! neuron reads. When the period ends, each inlet is emptied into its stage, and the stage that is due joins the core's own lanes.

use std::collections::VecDeque;

use spikewright_chip::delay::DelayLines;
use spikewright_chip::{CoreId, State};

use super::incoming::{Incoming, lane_of, vector_of};
use super::slots::Slots;
use crate::simd::{Isa, Kernel, Lanes, Vector};

/// One stage of a core's lines, laid out as the core's incoming charge is.
type Stage = Vec<Vector>;

#[derive(Clone)]
pub(super) struct Delays {
    /// By core, from the stage that is due next. Empty if no core of the group has a delay.
    stages: Vec<VecDeque<Stage>>,
}

impl Delays {
    pub fn new(state: &State, slots: &Slots) -> Self {
        let cores = &state.cores[slots.cores.clone()];
        let import = |place: usize, charges: &[[u32; 2]]| {
            let mut stage = vec![Vector::default(); vector_of(slots.blocks(place).len(), 0)];
            for (slot, sides) in charges.iter().enumerate() {
                (0..2).for_each(|side| Vector::flatten_mut(&mut stage)[lane_of(slot, side)] = sides[side]);
            }
            stage
        };
        let of_core = |place: usize| cores[place].synapses.delayed.stages.iter().map(move |stage| import(place, stage));
        let count = if slots.has_inlets() { cores.len() } else { 0 };
        Self { stages: (0..count).map(|place| of_core(place).collect()).collect() }
    }

    /// Ends a period, once all its charge has been added.
    pub fn advance(&mut self, isa: Isa, slots: &Slots, incoming: &mut Incoming) {
        if !self.stages.is_empty() {
            isa.run(Advance { delays: self, slots }, incoming);
            (incoming.charge_bits, incoming.is_used) = (u32::MAX, [true; 2]);
        }
    }

    /// The lines of a core that has `neurons`, in the reference engine's terms.
    pub fn export(&self, slots: &Slots, core: CoreId, neurons: usize) -> DelayLines {
        let stages = self.stages.get(slots.place(core)).into_iter().flatten().map(|stage| {
            (0..neurons).map(|slot| [0, 1].map(|side| Vector::flatten(stage)[lane_of(slot, side)])).collect()
        });
        DelayLines { stages: stages.collect() }
    }
}

struct Advance<'a> {
    delays: &'a mut Delays,
    slots: &'a Slots,
}

impl Kernel for Advance<'_> {
    type Subject = Incoming;

    #[inline(always)]
    fn run<L: Lanes>(self, Incoming { charges, .. }: &mut Incoming) {
        for (place, stages) in self.delays.stages.iter_mut().enumerate() {
            let Some(mut due) = stages.pop_front() else { continue };
            let length = due.len();
            pour::<L>(&mut due, &mut charges[vector_of(self.slots.blocks(place).start, 0)..]);
            stages.push_back(due);
            for inlet in self.slots.inlets(place) {
                let stage = &mut stages[usize::from(inlet.delay_ticks) - 1];
                pour::<L>(&mut charges[vector_of(inlet.first_block, 0)..][..length], stage);
            }
        }
    }
}

/// Adds `from` to `to`, saturating, and leaves it empty.
#[inline(always)]
fn pour<L: Lanes>(from: &mut [Vector], to: &mut [Vector]) {
    for (from, to) in from.iter_mut().zip(to) {
        (*to, *from) = (L::load(to).saturating_add(L::load(from)).store(), Vector::default());
    }
}
