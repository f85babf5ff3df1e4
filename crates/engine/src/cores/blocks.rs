//! The state of neurons in blocks of sixteen, one array for each register, so that a tick reads only those in use.

use spikewright_chip::neuron::Neuron;
use spikewright_chip::noise::NoiseSource;

use super::parameters::Trims;
use super::tallies::{BLOCKS, Tallies};
use crate::simd::{LANES, Vector};

/// Each DPI's incoming charge: the sum of its lane and of what the tallies hold for it.
pub(super) struct Incoming {
    /// Unsigned lanes: the excitatory ones of all blocks, and then the inhibitory.
    pub charges: Vec<Vector>,
    /// Every bit that any of them may have.
    pub charge_bits: u32,
    pub tallies: Tallies,
    /// By side: whether any of its DPIs has ever held charge.
    pub is_used: [bool; 2],
}

impl Incoming {
    /// The blocks on each side. It is a power of two, and at least a page.
    #[inline(always)]
    pub fn per_side(&self) -> usize {
        self.charges.len() / 2
    }

    /// The place of one DPI among the lanes.
    #[inline(always)]
    pub fn place(&self, slot: usize, side: usize) -> usize {
        side * self.per_side() * LANES + slot
    }

    /// Adds charge, saturating.
    #[inline(always)]
    pub fn receive(&mut self, slot: usize, side: usize, charge: u32) {
        let place = self.place(slot, side);
        let lane = &mut self.charges[place / LANES].0[place % LANES];
        *lane = (*lane as u32).saturating_add(charge) as i32;
        (self.is_used[side], self.charge_bits) = (true, self.charge_bits | *lane as u32);
    }

    pub fn clear(&mut self) {
        self.charges.fill(Vector::default());
        self.tallies.clear();
        self.charge_bits = 0;
    }
}

pub(super) struct Blocks {
    pub incoming: Incoming,
    pub potential: Vec<Vector>,
    pub stored: [Vec<Vector>; 2],
    pub refractory_ticks: Vec<Vector>,
    /// The bias, net of the leak unless the neuron is binary.
    pub drive: Vec<Vector>,
    pub amplitude: Vec<Vector>,
    pub noise: Vec<Vector>,
    pub trims: Vec<Trims>,
    /// A mask of the binary neurons that are on.
    pub active: Vec<Vector>,
    /// A bit for each neuron that has just fired, in whole words.
    pub fired: Vec<u16>,
}

impl Blocks {
    pub fn new(count: usize) -> Self {
        let zeros = || vec![Vector::default(); count];
        let charges = vec![Vector::default(); 2 * count.next_power_of_two().max(BLOCKS)];
        let tallies = Tallies::new(count.div_ceil(BLOCKS));
        Self {
            incoming: Incoming { charges, charge_bits: 0, tallies, is_used: [false; 2] },
            potential: zeros(),
            stored: [zeros(), zeros()],
            refractory_ticks: zeros(),
            drive: zeros(),
            amplitude: zeros(),
            noise: zeros(),
            trims: vec![Trims::default(); count],
            active: zeros(),
            fired: vec![0; count.next_multiple_of(4)],
        }
    }

    pub fn get(&self, slot: usize) -> Neuron {
        let lane = |of: &[Vector], place: usize| of[place / LANES].0[place % LANES];
        let mut neuron = Neuron {
            potential: lane(&self.potential, slot),
            refractory_ticks: lane(&self.refractory_ticks, slot) as u32,
            noise: NoiseSource(lane(&self.noise, slot) as u32),
            active: lane(&self.active, slot) != 0,
            ..Neuron::default()
        };
        for (side, dpi) in neuron.dpis.iter_mut().enumerate() {
            dpi.stored = lane(&self.stored[side], slot) as u32;
            let charge = lane(&self.incoming.charges, self.incoming.place(slot, side)) as u32;
            dpi.incoming = charge.saturating_add(self.incoming.tallies.charge(slot, side));
        }
        neuron
    }

    /// The tallies are left as they are, so they must be empty, or be cleared before they are next read.
    pub fn set(&mut self, slot: usize, neuron: &Neuron) {
        let set = |of: &mut [Vector], place: usize, value: i32| of[place / LANES].0[place % LANES] = value;
        set(&mut self.potential, slot, neuron.potential);
        set(&mut self.refractory_ticks, slot, neuron.refractory_ticks as i32);
        set(&mut self.noise, slot, neuron.noise.0 as i32);
        set(&mut self.active, slot, -i32::from(neuron.active));
        for (side, dpi) in neuron.dpis.iter().enumerate() {
            let place = self.incoming.place(slot, side);
            set(&mut self.stored[side], slot, dpi.stored as i32);
            set(&mut self.incoming.charges, place, dpi.incoming as i32);
            self.incoming.is_used[side] |= dpi.stored | dpi.incoming != 0;
            self.incoming.charge_bits |= dpi.incoming;
        }
    }
}
