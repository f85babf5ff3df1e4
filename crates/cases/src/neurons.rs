//! Random neurons, in runs of one kind as populations are.

use fixed::types::{I1F31, I16F16, I22F10, U0F32};
use rand::Rng;
use spikewright_chip::dpi::{DpiRegisters, Nonlinear};
use spikewright_chip::neuron::Neuron;
use spikewright_chip::noise::NoiseSource;
use spikewright_chip::{CoreImage, Geometry, Mode, NeuronRegisters, ResetMode};

use crate::draw::{Random, any_value, pick, scale};

/// Fills a core. `wild` neurons have some registers anywhere in their range.
pub fn populate(core: &mut CoreImage, geometry: &Geometry, (optional, wild): (bool, bool), random: &mut Random) {
    let slots = geometry.neurons_per_core as usize;
    let some = random.random_range(0..=slots);
    let count = pick(random, &[slots, slots, some]);
    while core.registers.len() < count {
        let mut kind = ordinary(geometry, random);
        if optional {
            add_modes(&mut kind, geometry, random);
        }
        for _ in 0..pick(random, &[1, 5, 16, 32, 256]).min(count - core.registers.len()) {
            let mut registers =
                NeuronRegisters { bias: kind.bias + random.random_range(0..scale(geometry) / 64), ..kind };
            let mut neuron = Neuron {
                potential: random.random_range(0..scale(geometry)),
                noise: NoiseSource(random.random_range(1..=u32::MAX)),
                ..Neuron::default()
            };
            if wild && random.random_bool(0.1) {
                derange((&mut registers, &mut neuron), geometry, optional, random);
            }
            core.registers.push(registers);
            core.neurons.push(neuron);
        }
    }
}

fn ordinary(geometry: &Geometry, random: &mut Random) -> NeuronRegisters {
    let scale = scale(geometry);
    let mut dpi = || DpiRegisters {
        keep: U0F32::from_num(pick(random, &[0.0, 0.3, 0.9, 0.99])),
        gain: I16F16::from_num(pick(random, &[1.0, 1.0, 1.0, 1.0, 0.37, 2.6])),
        nonlinear: None,
    };
    NeuronRegisters {
        dpis: [dpi(), dpi()],
        reset_mode: pick(random, &[ResetMode::Value, ResetMode::Subtract]),
        threshold: scale,
        reset: pick(random, &[0, scale / 2, -scale / 3]),
        barrier: pick(random, &[0, -scale, geometry.rails().low]),
        rest: pick(random, &[0, scale / 2]),
        refractory_ticks: pick(random, &[0, 0, 1, 4]),
        leak: pick(random, &[0, scale / 50]),
        bias: scale / pick(random, &[1, 5, 20, 40, 100]),
        noise: I22F10::from_bits(pick(random, &[0, scale / 3])),
        ..NeuronRegisters::default()
    }
}

fn add_modes(registers: &mut NeuronRegisters, geometry: &Geometry, random: &mut Random) {
    let scale = scale(geometry);
    registers.mode = pick(random, &[Mode::Current, Mode::Current, Mode::Conductance, Mode::Binary]);
    registers.leak_rate = I1F31::from_num(pick(random, &[0.0, 0.0, 0.02, 0.7]));
    registers.leak_reversal = pick(random, &[0, 2 * scale]);
    if random.random_bool(0.2) {
        let (knee, bend) = (pick(random, &[0, scale as u32 / 8]), pick(random, &[0, scale as u32]));
        registers.dpis[random.random_range(0..2)].nonlinear = Some(Nonlinear { knee, floor: knee / 4 + 1, bend });
    }
    registers.reversals = [5 * scale, -2 * scale];
    registers.update_chance = U0F32::from_num(pick(random, &[0.05, 0.8]));
    registers.is_readout = random.random_bool(0.1);
}

fn derange(
    (registers, neuron): (&mut NeuronRegisters, &mut Neuron),
    geometry: &Geometry,
    optional: bool,
    random: &mut Random,
) {
    let (value, side) = (any_value(geometry, random), random.random_range(0..2));
    let bits = random.random_range(0..=i32::MAX) >> random.random_range(0..12);
    match random.random_range(0..if optional { 14 } else { 11 }) {
        0 => registers.threshold = value,
        1 => registers.reset = value,
        2 => registers.barrier = value,
        3 => registers.rest = value,
        4 => registers.leak = value,
        5 => registers.bias = value,
        6 => registers.noise = I22F10::from_bits(bits),
        7 => registers.dpis[side].gain = I16F16::from_bits(bits),
        8 => registers.dpis[side].keep = U0F32::MAX,
        9 => neuron.potential = value,
        10 => neuron.dpis[side].stored = value as u32 & geometry.rails().dpi_high,
        11 => registers.leak_rate = I1F31::from_bits(bits),
        12 => registers.leak_reversal = value,
        _ => registers.reversals[side] = value,
    }
}
