//! The charge that each DPI has been given since the last tick.

use super::slots::Slots;
use super::tallies::{BLOCKS, Tallies};
use crate::simd::{LANES, Vector};

/// The lanes of both sides of the largest core. Any core's lanes lie in a window this long, which spares the bounds checks.
pub(super) const WINDOW: usize = 2 * 4096;

/// The place of a block's excitatory or inhibitory DPIs among the vectors of charge.
#[inline(always)]
pub(super) const fn vector_of(block: usize, side: usize) -> usize {
    2 * block + side
}

/// The place of one DPI among the lanes of those vectors. Flipping the bit of [`LANES`] gives the neuron's other DPI.
#[inline(always)]
pub(super) const fn lane_of(slot: usize, side: usize) -> usize {
    vector_of(slot / LANES, side) * LANES + slot % LANES
}

/// A DPI's incoming charge is the sum of its lane of `charges` and of what the tallies hold for it.
#[derive(Clone)]
pub(super) struct Incoming {
    /// This period's charge, in unsigned lanes:
    ///
    /// ```text
    /// block 0 excitatory, block 0 inhibitory, block 1 excitatory, block 1 inhibitory, ..., the inlets' blocks, a window of padding
    /// ```
    pub charges: Vec<Vector>,
    /// The charge that long pulses give in every period, laid out alike.
    pub steady: Vec<Vector>,
    /// Not 0 if any lane of `charges` may hold charge. While whole events are summed, it has every bit that any lane has.
    pub charge_bits: u32,
    pub tallies: Tallies,
    /// By side: whether any of its DPIs has ever held charge.
    pub is_used: [bool; 2],
}

impl Incoming {
    pub fn new(slots: &Slots) -> Self {
        let charges = vec![Vector::default(); vector_of(slots.charged_blocks, 0) + WINDOW / LANES];
        let tallies = Tallies::new(slots.all_blocks().div_ceil(BLOCKS));
        Self { steady: charges.clone(), charges, charge_bits: 0, tallies, is_used: [false; 2] }
    }

    pub fn get(&self, slot: usize, side: usize) -> u32 {
        Vector::flatten(&self.charges)[lane_of(slot, side)].saturating_add(self.tallies.charge(slot, side))
    }

    /// Sets one lane of `charges`.
    pub fn set(&mut self, lane: usize, charge: u32) {
        Vector::flatten_mut(&mut self.charges)[lane] = charge;
        self.is_used[lane / LANES % 2] |= charge > 0;
        self.charge_bits |= charge;
    }

    /// Adds to one lane of `charges`, saturating.
    pub fn receive(&mut self, lane: usize, charge: u32) {
        self.set(lane, Vector::flatten(&self.charges)[lane].saturating_add(charge));
    }

    /// Forgets this period's charge.
    pub fn clear(&mut self) {
        self.charges.fill(Vector::default());
        self.tallies.clear();
        self.charge_bits = 0;
    }
}
