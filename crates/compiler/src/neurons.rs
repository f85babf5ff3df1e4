//! A population's settings as registers.

use fixed::types::{I22F10, U0F32};
use spikewright_chip::neuron::{Neuron, Rails};
use spikewright_chip::noise::NoiseSource;
use spikewright_chip::{CoreImage, Mode, NeuronRegisters, Register, Write};

use crate::context::Context;
use crate::firmware::neuron::NeuronSpec;
use crate::firmware::population::PopulationSpec;
use crate::quantise::Law;
use crate::scale::{Scale, time_constant};
use crate::spread::Spread;
use crate::{Problem, Result, dpis};

/// Each neuron's registers and first state. Bias and noise are left to [`crate::Stimuli`].
pub(crate) fn build(
    population: &PopulationSpec,
    spec: &NeuronSpec,
    scale: &Scale,
    context: &mut Context<'_>,
) -> Result<Vec<(NeuronRegisters, Neuron)>> {
    let (size, level) = (population.size(), scale.held_level());
    let shared = shared_registers(spec, scale, context)?;
    let seeds = context.seed.named(population.origin.key()).named("noise seeds");
    let start = |member: u32| Neuron {
        noise: NoiseSource((seeds.numbered(member.into()).0 as u32).max(1)),
        ..Neuron::default()
    };
    let mut neurons: Vec<_> = (0..size).map(|member| (shared, start(member))).collect();

    let registers = [
        (Register::Threshold, Some(&spec.threshold)),
        (Register::Reset, Some(&spec.reset)),
        (Register::Rest, Some(&spec.rest)),
        (Register::Barrier, spec.barrier.as_ref()),
        (Register::Potential, Some(&spec.initial)),
        (Register::Refractory, Some(&spec.refractory)),
        (Register::Leak, Some(&spec.leak)),
    ];
    for (register, spread) in registers.into_iter().filter_map(|(register, spread)| Some((register, spread?))) {
        for ((registers, neuron), bits) in
            neurons.iter_mut().zip(context.spread(spread, size, &scale.register(register))?)
        {
            register.write(bits as i32, scale.rails, registers, neuron);
        }
    }
    for ((registers, _), bits) in neurons.iter_mut().zip(context.spread(&spec.leak_reversal, size, &level)?) {
        registers.leak_reversal = bits as i32;
    }
    if spec.mode != Mode::Binary {
        check_order(&neurons, &spec.threshold, scale)?;
    }
    Ok(neurons)
}

fn shared_registers(spec: &NeuronSpec, scale: &Scale, context: &mut Context<'_>) -> Result<NeuronRegisters> {
    // A neuron updates when a word from 1 to 2^32 - 1 is at most this register.
    let chance = time_constant(Law::Inverse(scale.timing.tick_s() * f64::from(u32::MAX)), 1..=u32::MAX.into());
    let mut registers = NeuronRegisters {
        mode: spec.mode,
        reset_mode: spec.reset_mode,
        barrier: scale.rails.low,
        leak_rate: scale.leak_rate,
        is_readout: false,
        update_chance: U0F32::from_bits(context.optional(&spec.update, &chance, 0)? as u32),
        ..NeuronRegisters::default()
    };
    for (side, dpi) in spec.dpis.iter().enumerate() {
        registers.dpis[side] = dpis::registers(spec, side, scale, context)?;
        registers.reversals[side] = context.optional(&dpi.reversal, &scale.held_level(), 0)? as i32;
    }
    Ok(registers)
}

/// A neuron whose reset or barrier reaches its threshold would fire on every tick.
fn check_order(neurons: &[(NeuronRegisters, Neuron)], threshold: &Spread, scale: &Scale) -> Result<()> {
    let show = |bits: i32| scale.membrane.dimension.show(f64::from(bits) * scale.membrane.lsb);
    for (member, (registers, _)) in neurons.iter().enumerate() {
        let levels = [("reset", registers.reset), ("barrier", registers.barrier)];
        if let Some((name, bits)) = levels.into_iter().find(|&(_, bits)| bits >= registers.threshold) {
            let found = format!(
                "neuron {member} has a threshold of {} and a {name} of {}",
                show(registers.threshold),
                show(bits)
            );
            let remedy = format!("raise `threshold`, or set a lower `{name}`");
            return Err(threshold.origin.error(
                Problem::Conflict,
                found,
                "a threshold above reset and barrier",
                remedy,
            ));
        }
    }
    Ok(())
}

/// Fills the slots that no population has, below the last that one has, with neurons that never fire.
///
/// Where it can, each copies the registers before it, which keeps its block uniform for the fast engine.
pub(crate) fn fill_gaps(core: &mut CoreImage, is_used: impl Fn(usize) -> bool, rails: Rails) {
    for slot in (1..core.registers.len()).filter(|&slot| !is_used(slot)) {
        let before = core.registers[slot - 1];
        let mut registers = NeuronRegisters { bias: before.leak, noise: I22F10::ZERO, ..before };
        let mut potential = registers.leak_reversal.max(registers.barrier);
        if potential >= registers.threshold {
            (registers, potential) = (NeuronRegisters { threshold: rails.high, ..NeuronRegisters::default() }, 0);
        }
        core.registers[slot] = registers;
        core.neurons[slot] = Neuron { potential, ..Neuron::default() };
    }
}

/// Puts what `writes` would write to neurons into the image itself.
pub(crate) fn load_writes(cores: &mut [CoreImage], writes: &[Write], rails: Rails) {
    for &write in writes {
        let Write::Neurons { core, first, count, register, value } = write else { continue };
        let core = &mut cores[core.index()];
        for slot in (first..first + count).map(usize::from) {
            register.write(value, rails, &mut core.registers[slot], &mut core.neurons[slot]);
        }
    }
}
