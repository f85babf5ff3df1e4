//! Shrinks a case's values to a few LSB. Among values of many bits, `<` and `<=` or two roundings almost never differ.

use fixed::types::{I1F31, I16F16, I22F10, U0F32, U32F32};
use rand::Rng;
use spikewright_chip::dac::Gain;
use spikewright_chip::{Bank, Image, NeuronRegisters, Register, TickInput, Weight, Write};

use crate::draw::{Random, pick};

/// Levels lie within this many LSB of zero.
const SPAN: i32 = 12;

/// Keeps the wiring, the modes and the times of the input.
pub fn shrink(image: &mut Image, inputs: &mut [TickInput], random: &mut Random) {
    for core in &mut image.cores {
        core.registers.iter_mut().for_each(|registers| shrink_neuron(registers, random));
        core.neurons.iter_mut().for_each(|neuron| neuron.potential = random.random_range(0..SPAN));
        core.banks.iter_mut().for_each(|bank| shrink_bank(bank, random));
        for level in core.transfers.iter_mut().flat_map(|table| &mut table.0[1..]) {
            *level = random.random_range(0..6);
        }
        core.gains.iter_mut().for_each(|gain| *gain = Gain::from_num(pick(random, &[0.5, 1.0, 1.25, 1.5])));
        // The few large weights that stay meet the ends of the weight counter.
        for weight in &mut core.weights {
            let small = i32::from(weight.steps() % 3);
            let steps = if random.random_bool(0.03) { pick(random, &[-63, -62, 62, 63]) } else { small };
            *weight = Weight::new(steps).expect("the steps are in range");
        }
    }
    for write in inputs.iter_mut().flat_map(|input| &mut input.writes) {
        if let Write::Neurons { register, value, .. } = write {
            *value = match register {
                Register::Refractory => *value,
                Register::Threshold => random.random_range(SPAN / 2..SPAN),
                Register::Noise => noise(random).to_bits(),
                _ => random.random_range(-2..=3),
            };
        }
    }
}

/// A sample of the noise source has a deviation of 148, so these add a few LSB, or sometimes many.
fn noise(random: &mut Random) -> I22F10 {
    I22F10::from_bits(pick(random, &[0, 0, 8, 16, 21, 32, 64, 512]))
}

fn shrink_neuron(registers: &mut NeuronRegisters, random: &mut Random) {
    registers.threshold = random.random_range(SPAN / 2..SPAN);
    registers.reset = random.random_range(-2..3);
    registers.barrier = pick(random, &[0, -3, -SPAN]);
    registers.rest = random.random_range(0..SPAN / 2);
    registers.bias = random.random_range(0..4);
    registers.leak = pick(random, &[0, 0, 1]);
    registers.noise = noise(random);
    if registers.leak_rate != 0 {
        registers.leak_rate = I1F31::from_num(pick(random, &[0.125, 0.25, 0.5]));
        registers.leak_reversal = random.random_range(-SPAN..2 * SPAN);
    }
    for dpi in &mut registers.dpis {
        dpi.keep = U0F32::from_num(pick(random, &[0.0, 0.5, 0.75]));
        dpi.gain = I16F16::from_num(pick(random, &[0.25, 0.5, 1.0]));
    }
}

fn shrink_bank(bank: &mut Bank, random: &mut Random) {
    bank.pulse_cycles = pick(random, &[1, 2, 4, 16]);
    bank.reference = U32F32::from_num(pick(random, &[1.0, 1.5])) / u64::from(bank.pulse_cycles);
    bank.plastic = random.random_bool(0.7);
    bank.learning = bank.plastic;
    bank.feedback = pick(random, &[0, 1, 2, 2]);
    bank.stop_band = random.random_range(0..4);
}
