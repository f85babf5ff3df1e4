//! The integrate-and-fire neuron.

use fixed::types::I22F10;

use crate::counters::Saturations;
use crate::dpi::Dpi;
use crate::noise::NoiseSource;
pub use crate::rails::Rails;
use crate::rails::rounded_product;
use crate::{Mode, NeuronRegisters, Polarity, Register, ResetMode};

/// One neuron's state.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Neuron {
    /// The membrane, `I_mem`.
    pub potential: i32,
    /// Ticks for which the membrane is still held.
    pub refractory_ticks: u32,
    /// The excitatory and the inhibitory DPI.
    pub dpis: [Dpi; 2],
    /// It steps only on ticks that use it.
    pub noise: NoiseSource,
    /// A binary neuron's state.
    pub active: bool,
}

impl Neuron {
    /// Advances one tick, and gives the event that the neuron emits, if any.
    pub fn tick(
        &mut self,
        registers: &NeuronRegisters,
        rails: Rails,
        saturations: &mut Saturations,
    ) -> Option<Polarity> {
        let outputs = [0, 1].map(|side| i64::from(self.dpis[side].tick(&registers.dpis[side], rails, saturations)));
        let v = i64::from(self.potential);
        if registers.mode == Mode::Binary {
            self.settle(v + outputs[0] - outputs[1], registers, rails, saturations);
            return self.update_binary(registers);
        }

        let noise = match registers.noise.to_bits() {
            0 => 0,
            amplitude => rounded_product(self.noise.sample().into(), amplitude.into(), 10),
        };
        if self.refractory_ticks > 0 {
            self.refractory_ticks -= 1;
            return None;
        }

        let synaptic = if registers.mode == Mode::Conductance {
            let one = 1 << rails.conductance_bits;
            let mut pull = |conductance: i64, reversal: i32| {
                saturations.dpi += u64::from(conductance > one);
                rounded_product(i64::from(reversal) - v, conductance.min(one), rails.conductance_bits)
            };
            pull(outputs[0], registers.reversals[0]) + pull(outputs[1], registers.reversals[1])
        } else {
            outputs[0] - outputs[1]
        };
        let decay = rounded_product(i64::from(registers.leak_reversal) - v, registers.leak_rate.to_bits().into(), 31);
        let drive = i64::from(registers.bias) - i64::from(registers.leak);
        self.settle(v + synaptic + drive + decay + noise, registers, rails, saturations);

        if registers.is_readout || self.potential < registers.threshold {
            return None;
        }
        let overshoot = match registers.reset_mode {
            ResetMode::Value => 0,
            ResetMode::Subtract => i64::from(self.potential) - i64::from(registers.threshold),
        };
        let after = i64::from(registers.reset) + overshoot;
        saturations.membrane += u64::from(after > i64::from(rails.high));
        self.potential = after.min(rails.high.into()) as i32;
        self.refractory_ticks = registers.refractory_ticks;
        Some(Polarity::On)
    }

    /// Stores the exact sum of a tick. Stopping at a barrier is no saturation; stopping at a rail is.
    fn settle(&mut self, sum: i64, registers: &NeuronRegisters, rails: Rails, saturations: &mut Saturations) {
        let underflow = sum < i64::from(rails.low) && registers.barrier == rails.low;
        saturations.membrane += u64::from(underflow || sum > i64::from(rails.high));
        self.potential = sum.clamp(registers.barrier.into(), rails.high.into()) as i32;
    }

    fn update_binary(&mut self, registers: &NeuronRegisters) -> Option<Polarity> {
        let updates = self.noise.next_word() <= registers.update_chance.to_bits();
        let active = i64::from(self.potential) + i64::from(registers.bias) >= i64::from(registers.threshold);
        if !updates || active == self.active {
            return None;
        }
        self.active = active;
        Some(if active { Polarity::On } else { Polarity::Off })
    }
}

impl Register {
    /// Writes `value` to one neuron.
    pub fn write(self, value: i32, rails: Rails, registers: &mut NeuronRegisters, neuron: &mut Neuron) {
        let value = self.clamp(value, rails);
        match self {
            Self::Threshold => registers.threshold = value,
            Self::Reset => registers.reset = value,
            Self::Barrier => registers.barrier = value,
            Self::Rest => registers.rest = value,
            Self::Refractory => registers.refractory_ticks = value.unsigned_abs(),
            Self::Leak => registers.leak = value,
            Self::Bias => registers.bias = value,
            Self::Noise => registers.noise = I22F10::from_bits(value),
            Self::Potential => neuron.potential = value,
        }
    }
}
