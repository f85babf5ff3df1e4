//! The mismatch of one neuron and its DPIs.

use std::f64::consts::FRAC_1_SQRT_2;

use fixed::types::{I1F31, I16F16, U0F32};
use spikewright_chip::dpi::DpiRegisters;
use spikewright_chip::neuron::Rails;
use spikewright_chip::{NeuronRegisters, Register};

use super::factor::factor;
use crate::random::Seed;
use crate::{ChipModel, Mismatch};

/// How one neuron's circuits change what is written to its registers.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Devices {
    rails: Rails,
    /// Where the threshold is measured from.
    reset: i32,
    /// A factor.
    threshold: f64,
    /// A factor.
    leak: f64,
    /// An offset, in LSB.
    rest: f64,
    /// A factor.
    refractory: f64,
    /// A factor, which the stimuli apply as they write the bias register.
    pub bias: f64,
    /// The DPIs' gain registers as they were programmed.
    pub gains: [I16F16; 2],
}

impl Devices {
    pub fn received(&self, register: Register, bits: i32) -> i32 {
        let (value, reset) = (f64::from(bits), f64::from(self.reset));
        let value = match register {
            Register::Threshold => reset + (value - reset) * self.threshold,
            Register::Leak => value * self.leak,
            Register::Refractory => value * self.refractory,
            Register::Rest => value + self.rest,
            _ => value,
        };
        register.clamp(value.round() as i32, self.rails)
    }

    /// What was written, if `bits` was received. Where a factor is under 1, several writes give the same bits.
    pub fn written(&self, register: Register, bits: i32) -> i32 {
        let (value, reset) = (f64::from(bits), f64::from(self.reset));
        let value = match register {
            Register::Threshold => reset + (value - reset) / self.threshold,
            Register::Leak => value / self.leak,
            Register::Refractory => value / self.refractory,
            Register::Rest => value - self.rest,
            _ => value,
        };
        value.round() as i32
    }
}

/// Draws one neuron's devices, and changes its registers to what they make of them.
pub(super) fn vary(
    chip: &ChipModel,
    spreads: &Mismatch,
    registers: &mut NeuronRegisters,
    tick_s: f64,
    seed: Seed,
) -> Devices {
    let (mut random, rails, silicon) = (seed.stream(), chip.geometry.rails(), &chip.silicon);
    let devices = Devices {
        rails,
        gains: registers.dpis.map(|dpi| dpi.gain),
        reset: registers.reset,
        threshold: silicon.threshold * factor(spreads.threshold, random.normal()),
        leak: silicon.leak * factor(spreads.leak, random.normal()),
        // The mean of two independent offsets.
        rest: spreads.comparator * branch_current(registers, rails) * FRAC_1_SQRT_2 * random.normal(),
        refractory: silicon.refractory * factor(spreads.refractory, seed.named("refractory").stream().normal()),
        bias: factor(spreads.bias, seed.named("bias").stream().normal()),
    };
    registers.threshold = devices.received(Register::Threshold, registers.threshold);
    registers.leak = devices.received(Register::Leak, registers.leak);
    registers.rest = devices.received(Register::Rest, registers.rest);
    registers.refractory_ticks = devices.received(Register::Refractory, registers.refractory_ticks as i32) as u32;
    let kept = libm::pow(1.0 - registers.leak_rate.to_num::<f64>(), devices.leak);
    registers.leak_rate = I1F31::saturating_from_num(1.0 - kept);
    for (dpi, silicon) in registers.dpis.iter_mut().zip(&silicon.dpis) {
        let (tau, i_gain) =
            (factor(spreads.tau, random.normal()), silicon.i_gain * factor(spreads.gain, random.normal()));
        if dpi.keep == U0F32::ZERO {
            vary_dpi(dpi, tau, i_gain, silicon.input);
        } else {
            // A larger capacitor slows the filter as a smaller `I_tau` does, but leaves its gain alone.
            let i_tau_na = chip.dpi_charge * -libm::log(dpi.keep.to_num()) / tick_s;
            vary_dpi(dpi, tau * silicon.charge / silicon.drain(i_tau_na), i_gain, silicon.input / silicon.charge);
        }
    }
    devices
}

/// `I_tau` divides both the time constant and the gain, so a slower filter is also a stronger one.
/// An instantaneous synapse has no `I_tau`. `input` is a factor on the gain alone.
fn vary_dpi(dpi: &mut DpiRegisters, tau: f64, i_gain: f64, input: f64) {
    let gain = if dpi.keep == U0F32::ZERO { i_gain } else { i_gain * tau };
    dpi.keep = U0F32::saturating_from_num(libm::pow(dpi.keep.to_num(), 1.0 / tau));
    dpi.gain = I16F16::saturating_from_num(dpi.gain.to_num::<f64>() * gain * input);
    if let Some(nonlinear) = &mut dpi.nonlinear {
        // Both are currents held as stores, and a store is its current times the time constant.
        nonlinear.knee = (f64::from(nonlinear.knee) * gain).round() as u32;
        nonlinear.floor = ((f64::from(nonlinear.floor) * tau).round() as u32).max(1);
    }
}

/// What flows in a comparator at rest, in LSB. The membrane current is zero at the barrier; without
/// one, the way from rest to threshold stands in. A read-out has neither.
pub(super) fn branch_current(registers: &NeuronRegisters, rails: Rails) -> f64 {
    let threshold = if registers.is_readout { registers.rest } else { registers.threshold };
    let other = if registers.barrier > rails.low { registers.barrier } else { threshold };
    f64::from(registers.rest.abs_diff(other))
}
