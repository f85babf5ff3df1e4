//! The state of neurons in blocks of sixteen, one array for each register, so that a tick reads only those in use.

use spikewright_chip::neuron::Neuron;
use spikewright_chip::noise::NoiseSource;

use super::nonlinear::NonlinearDpis;
use super::parameters::OwnParameters;
use crate::cores::incoming::{Incoming, lane_of};
use crate::cores::slots::Slots;
use crate::simd::{LANES, Vector};

/// The most blocks with nonlinear DPIs that are ticked in one go.
pub(super) const MOST_NONLINEAR: usize = 16;

#[derive(Clone)]
pub(in crate::cores) struct Blocks {
    pub incoming: Incoming,
    pub potential: Vec<Vector>,
    pub stored: [Vec<Vector>; 2],
    pub refractory_ticks: Vec<Vector>,
    /// The bias, net of the leak unless the neuron is binary.
    pub drive: Vec<Vector>,
    /// Of the noise.
    pub amplitude: Vec<Vector>,
    pub noise: Vec<Vector>,
    pub rest: Vec<Vector>,
    pub(super) own: Vec<OwnParameters>,
    /// This list ends with the last block that has a nonlinear DPI.
    pub(super) nonlinear: Vec<NonlinearDpis>,
    /// What the nonlinear DPIs of the blocks that are being ticked take in, laid out as the incoming charge is.
    pub admitted: Vec<Vector>,
    /// A mask of the binary neurons that are on.
    pub active: Vec<Vector>,
    /// A bit for each neuron that has just fired, in whole words.
    pub fired: Vec<u16>,
}

impl Blocks {
    pub fn new(slots: &Slots) -> Self {
        let count = slots.all_blocks();
        let zeros = || vec![Vector::default(); count];
        Self {
            incoming: Incoming::new(slots),
            potential: zeros(),
            stored: [zeros(), zeros()],
            refractory_ticks: zeros(),
            drive: zeros(),
            amplitude: zeros(),
            noise: zeros(),
            rest: zeros(),
            own: vec![OwnParameters::default(); count],
            nonlinear: Vec::new(),
            admitted: vec![Vector::default(); 2 * MOST_NONLINEAR],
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
            dpi.incoming = self.incoming.get(slot, side);
        }
        neuron
    }

    /// Sets a neuron's state. The tallies are left as they are, so they must be empty, or be cleared before they are next read.
    pub fn set(&mut self, slot: usize, neuron: &Neuron) {
        let set = |of: &mut [Vector], place: usize, value: i32| of[place / LANES].0[place % LANES] = value;
        set(&mut self.potential, slot, neuron.potential);
        set(&mut self.refractory_ticks, slot, neuron.refractory_ticks as i32);
        set(&mut self.noise, slot, neuron.noise.0 as i32);
        set(&mut self.active, slot, -i32::from(neuron.active));
        for (side, dpi) in neuron.dpis.iter().enumerate() {
            set(&mut self.stored[side], slot, dpi.stored as i32);
            self.incoming.set(lane_of(slot, side), dpi.incoming);
            self.incoming.is_used[side] |= dpi.stored != 0;
        }
    }
}
