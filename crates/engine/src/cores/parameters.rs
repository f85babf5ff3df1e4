//! The registers of sixteen neurons as the kernel reads them, and whether they are within its ranges.

use spikewright_chip::neuron::Rails;
use spikewright_chip::{Mode, NeuronRegisters, ResetMode, noise};

use super::kernel::quarter;
use crate::simd::{LANES, Vector};

const UNIT_GAIN: i32 = 1 << 16;

/// Spare lanes copy the block's neurons, so that a short block is like its full neighbours.
fn lanes(registers: &[NeuronRegisters]) -> impl Iterator<Item = (usize, &NeuronRegisters)> {
    (0..LANES).zip(registers.iter().cycle())
}

/// What is known of a block's bias, leak and noise registers, which stimuli keep changing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Drive {
    pub noisy: bool,
    pub in_range: bool,
}

impl Drive {
    /// Puts those registers into lanes.
    pub fn load(registers: &[NeuronRegisters], rails: Rails, drives: &mut Vector, amplitudes: &mut Vector) -> Self {
        let (mut summary, limit) = (Self { noisy: false, in_range: true }, i64::from(quarter(rails) / 8));
        for (lane, registers) in lanes(registers) {
            let leak = if registers.mode == Mode::Binary { 0 } else { registers.leak };
            let (drive, amplitude) = (i64::from(registers.bias) - i64::from(leak), registers.noise.to_bits());
            drives.0[lane] = drive as i32;
            amplitudes.0[lane] = amplitude;
            summary.noisy |= amplitude != 0;
            summary.in_range &=
                drive.abs() <= limit && (i64::from(amplitude) * i64::from(noise::CENTRE)) >> 10 <= limit;
        }
        summary
    }
}

/// The registers in which mismatch makes every neuron differ. Each block has its own.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Trims {
    pub keep: [Vector; 2],
    pub gain: [Vector; 2],
    /// The highest membrane value that doesn't fire.
    pub below_threshold: Vector,
    pub leak_rate: Vector,
}

impl Trims {
    pub fn new(registers: &[NeuronRegisters]) -> Self {
        let mut all = Self::default();
        for (lane, one) in lanes(registers) {
            all.below_threshold.0[lane] = one.threshold.wrapping_sub(1);
            all.leak_rate.0[lane] = one.leak_rate.to_bits();
            for (side, dpi) in one.dpis.iter().enumerate() {
                (all.keep[side].0[lane], all.gain[side].0[lane]) = (dpi.keep.to_bits() as i32, dpi.gain.to_bits());
            }
        }
        all
    }
}

/// The other registers that seldom change. Equal blocks share one copy, which then stays in the cache.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Parameters {
    pub barrier: Vector,
    /// The reset value, less one where `subtracts` is set.
    pub reset: Vector,
    pub subtracts: Vector,
    pub refractory_ticks: Vector,
    pub leak_reversal: Vector,
    pub reversals: [Vector; 2],
    /// No gain is above two to this power.
    pub gain_bits: u32,
    /// With its top bit flipped, for a signed comparison.
    pub update_chance: Vector,
    /// `None` if the lanes can't run these neurons.
    pub mode: Option<Mode>,
    pub has_gain: bool,
    pub has_decay: bool,
}

impl Parameters {
    pub fn new(registers: &[NeuronRegisters], rails: Rails) -> Self {
        let q = quarter(rails);
        let mut all = Self { mode: Some(registers[0].mode), ..Self::default() };
        for (lane, one) in lanes(registers) {
            let subtracts = one.reset_mode == ResetMode::Subtract;
            all.barrier.0[lane] = one.barrier;
            all.reset.0[lane] = one.reset.wrapping_sub(subtracts.into());
            all.subtracts.0[lane] = -i32::from(subtracts);
            all.refractory_ticks.0[lane] = one.refractory_ticks as i32;
            all.leak_reversal.0[lane] = one.leak_reversal;
            all.update_chance.0[lane] = one.update_chance.to_bits() as i32 ^ i32::MIN;
            all.has_decay |= one.leak_rate != 0;
            for (side, dpi) in one.dpis.iter().enumerate() {
                let gain = dpi.gain.to_bits();
                all.gain_bits = all.gain_bits.max((gain.max(UNIT_GAIN) as u32).next_power_of_two().ilog2() - 16);
                all.reversals[side].0[lane] = one.reversals[side];
                all.has_gain |= gain != UNIT_GAIN;
            }
            let bounded = [one.leak_reversal, one.reversals[0], one.reversals[1]];
            let in_range = bounded.iter().all(|value| (-q / 2..q / 2).contains(value))
                && one.barrier < q / 2
                && one.threshold > i32::MIN
                && one.dpis.iter().all(|dpi| dpi.nonlinear.is_none())
                && !(subtracts && one.reset > one.threshold);
            all.mode = all.mode.filter(|&mode| in_range && mode == one.mode);
        }
        all
    }
}
