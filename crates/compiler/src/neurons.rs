//! A population's settings as registers.

use fixed::types::{I1F31, I22F10, U0F32};
use spikewright_chip::neuron::{Neuron, Rails};
use spikewright_chip::noise::NoiseSource;
use spikewright_chip::{Address, CoreImage, Mode, NeuronRegisters, Register, Write};

use crate::context::Context;
use crate::firmware::neuron::NeuronSpec;
use crate::firmware::population::PopulationSpec;
use crate::quantise::Law;
use crate::scale::{Scale, decay_format, time_constant};
use crate::spread::Spread;
use crate::{Problem, Result, dpis};

/// Puts every neuron's registers and first state into its slot. Bias and noise are left to [`crate::Stimuli`].
pub(crate) fn load(cores: &mut [CoreImage], scales: &[Option<Scale>], context: &mut Context<'_>) -> Result<()> {
    let (firmware, placement) = (context.firmware, context.placement);
    let per_core = firmware.chip.geometry.neurons_per_core as usize;
    for (core, owners) in cores.iter_mut().zip(placement.owners.chunks(per_core)) {
        let slots = owners.iter().rposition(Option::is_some).map_or(0, |last| last + 1);
        (core.registers, core.neurons) = (vec![NeuronRegisters::default(); slots], vec![Neuron::default(); slots]);
    }
    for ((population, addresses), scale) in firmware.populations.iter().zip(&placement.addresses).zip(scales) {
        if let Some((spec, scale)) = population.neurons().zip(scale.as_ref()) {
            build(Slots { cores, addresses, per_core }, population, spec, scale, context)?;
        }
    }
    Ok(())
}

/// The slots of one population.
struct Slots<'a> {
    cores: &'a mut [CoreImage],
    addresses: &'a [Address],
    per_core: usize,
}

impl Slots<'_> {
    fn at(&mut self, member: usize) -> (&mut NeuronRegisters, &mut Neuron) {
        let address = self.addresses[member].index();
        let (core, slot) = (&mut self.cores[address / self.per_core], address % self.per_core);
        (&mut core.registers[slot], &mut core.neurons[slot])
    }

    /// Gives each member its value, or all of them the only one.
    fn set<T: Copy>(&mut self, values: &[T], write: impl Fn(T, &mut NeuronRegisters, &mut Neuron)) {
        for (member, &value) in (0..self.addresses.len()).zip(values.iter().cycle()) {
            let (registers, neuron) = self.at(member);
            write(value, registers, neuron);
        }
    }
}

fn build(
    mut slots: Slots<'_>,
    population: &PopulationSpec,
    spec: &NeuronSpec,
    scale: &Scale,
    context: &mut Context<'_>,
) -> Result<()> {
    let (size, level) = (population.size(), scale.held_level());
    let count = |spread: &Spread| if spread.is_fixed() { 1 } else { size };
    let decay = |tau| context.spread(tau, count(tau), &decay_format(scale.timing));
    let leak_rates = spec.tau.as_ref().map_or(Ok(vec![0]), decay)?;
    let (shared, seeds) =
        (shared_registers(spec, scale, context)?, context.seed.named(population.origin.key()).named("noise seeds"));
    for member in 0..size {
        let (registers, neuron) = slots.at(member as usize);
        (*registers, neuron.noise) = (shared, NoiseSource((seeds.numbered(member.into()).0 as u32).max(1)));
    }
    slots.set(&leak_rates, |bits, registers, _| registers.leak_rate = I1F31::from_bits(bits as i32));
    for (side, dpi) in spec.dpis.iter().enumerate() {
        slots.set(&dpis::registers(spec, side, size, scale, context)?, |dpi, registers, _| registers.dpis[side] = dpi);
        let reversal = context.optional(&dpi.reversal, &level, 0)? as i32;
        slots.set(&[reversal], |bits, registers, _| registers.reversals[side] = bits);
    }
    let registers = [
        (Register::Threshold, spec.threshold.as_ref()),
        (Register::Reset, Some(&spec.reset)),
        (Register::Rest, Some(&spec.rest)),
        (Register::Barrier, spec.barrier.as_ref()),
        (Register::Potential, Some(&spec.initial)),
        (Register::Refractory, Some(&spec.refractory)),
        (Register::Leak, Some(&spec.leak)),
    ];
    for (register, spread) in registers.into_iter().filter_map(|(register, spread)| Some((register, spread?))) {
        let values = context.spread(spread, count(spread), &scale.register(register))?;
        slots.set(&values, |bits, registers, neuron| register.write(bits as i32, scale.rails, registers, neuron));
    }
    let reversals = context.spread(&spec.leak_reversal, count(&spec.leak_reversal), &level)?;
    slots.set(&reversals, |bits, registers, _| registers.leak_reversal = bits as i32);
    let Some(threshold) = spec.threshold.as_ref().filter(|_| spec.mode != Mode::Binary) else { return Ok(()) };
    (0..size as usize).try_for_each(|member| check_order(member, slots.at(member).0, threshold, scale))
}

fn shared_registers(spec: &NeuronSpec, scale: &Scale, context: &mut Context<'_>) -> Result<NeuronRegisters> {
    // A neuron updates when a word from 1 to 2^32 - 1 is at most this register.
    let chance = time_constant(Law::Inverse(scale.timing.tick_s() * f64::from(u32::MAX)), 1..=u32::MAX.into());
    Ok(NeuronRegisters {
        mode: spec.mode,
        reset_mode: spec.reset_mode,
        is_readout: spec.is_readout(),
        threshold: scale.rails.high,
        barrier: scale.rails.low,
        update_chance: U0F32::from_bits(context.optional(&spec.update, &chance, 0)? as u32),
        ..NeuronRegisters::default()
    })
}

/// A neuron whose reset or barrier reaches its threshold would fire on every tick.
fn check_order(member: usize, registers: &NeuronRegisters, threshold: &Spread, scale: &Scale) -> Result<()> {
    let show = |bits: i32| scale.membrane.dimension.show(f64::from(bits) * scale.membrane.lsb);
    let levels = [("reset", registers.reset), ("barrier", registers.barrier)];
    let Some((name, bits)) = levels.into_iter().find(|&(_, bits)| bits >= registers.threshold) else { return Ok(()) };
    let found =
        format!("neuron {member} has a threshold of {} and a {name} of {}", show(registers.threshold), show(bits));
    let remedy = format!("raise `threshold`, or set a lower `{name}`");
    Err(threshold.origin.error(Problem::Conflict, found, "a threshold above reset and barrier", remedy))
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
