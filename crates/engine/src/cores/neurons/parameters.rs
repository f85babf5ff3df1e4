//! The registers of sixteen neurons as the tick reads them, and whether they are within its ranges.

use spikewright_chip::dpi::DpiRegisters;
use spikewright_chip::neuron::Rails;
use spikewright_chip::{Mode, NeuronRegisters, ResetMode, noise};

use super::nonlinear::NonlinearDpis;
use crate::simd::{LANES, Vector};

const UNIT_GAIN: i32 = 1 << 16;

/// A quarter of the membrane's range, which [`super::tick`] calls `Q`.
#[inline(always)]
pub(super) fn quarter(rails: Rails) -> i32 {
    rails.high / 2 + 1
}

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
            let leak = match registers.mode {
                Mode::Current | Mode::Conductance => registers.leak,
                Mode::Binary => 0,
            };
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
pub(super) struct OwnParameters {
    pub keep: [Vector; 2],
    /// 1 where the DPI's input is nonlinear, because [`NonlinearDpis`] has its gain.
    pub gain: [Vector; 2],
    /// The highest membrane value that doesn't fire.
    pub below_threshold: Vector,
    pub leak_rate: Vector,
    pub refractory_ticks: Vector,
}

/// The other registers that seldom change. Equal blocks share one copy, which then stays in the cache.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct SharedParameters {
    pub barrier: Vector,
    /// The reset value, less one where `subtracts` is set.
    pub reset: Vector,
    pub subtracts: Vector,
    pub leak_reversal: Vector,
    pub reversals: [Vector; 2],
    /// No gain is above two to this power.
    pub gain_bits: u32,
    pub update_chance: Vector,
    /// `None` if the lanes can't run these neurons.
    pub mode: Option<Mode>,
    pub has_gain: bool,
    pub has_decay: bool,
    pub is_nonlinear: bool,
}

/// All registers of a block but those of its [`Drive`].
#[derive(Default)]
pub(super) struct Parameters {
    pub own: OwnParameters,
    pub shared: SharedParameters,
    pub nonlinear: NonlinearDpis,
    /// What the learning comparators measure from.
    pub rest: Vector,
}

impl Parameters {
    pub fn new(registers: &[NeuronRegisters], rails: Rails) -> Self {
        let mut all = Self::default();
        all.shared.mode = Some(registers[0].mode);
        lanes(registers).for_each(|(lane, registers)| all.set(lane, registers, quarter(rails)));
        all
    }

    /// The registers are taken apart field by field, so a new one doesn't compile until the lanes either read or refuse it.
    fn set(&mut self, lane: usize, registers: &NeuronRegisters, q: i32) {
        let NeuronRegisters {
            mode,
            reset_mode,
            threshold,
            reset,
            barrier,
            rest,
            refractory_ticks,
            // `Drive::load` reads these three.
            leak: _,
            bias: _,
            noise: _,
            leak_rate,
            leak_reversal,
            dpis,
            reversals,
            update_chance,
            is_readout,
        } = *registers;
        let (own, shared) = (&mut self.own, &mut self.shared);
        let subtracts = match reset_mode {
            ResetMode::Value => false,
            ResetMode::Subtract => true,
        };
        own.below_threshold.0[lane] =
            if is_readout && mode != Mode::Binary { i32::MAX } else { threshold.wrapping_sub(1) };
        own.leak_rate.0[lane] = leak_rate.to_bits();
        own.refractory_ticks.0[lane] = refractory_ticks as i32;
        shared.barrier.0[lane] = barrier;
        shared.reset.0[lane] = reset.wrapping_sub(subtracts.into());
        shared.subtracts.0[lane] = -i32::from(subtracts);
        shared.leak_reversal.0[lane] = leak_reversal;
        shared.update_chance.0[lane] = update_chance.to_bits() as i32;
        shared.has_decay |= leak_rate != 0;
        for (side, dpi @ DpiRegisters { keep, gain, nonlinear }) in dpis.iter().enumerate() {
            let gain = if nonlinear.is_some_and(|form| form.knee > 0) { UNIT_GAIN } else { gain.to_bits() };
            (own.keep[side].0[lane], own.gain[side].0[lane]) = (keep.to_bits() as i32, gain);
            shared.reversals[side].0[lane] = reversals[side];
            shared.gain_bits = shared.gain_bits.max((gain.max(UNIT_GAIN) as u32).next_power_of_two().ilog2() - 16);
            shared.has_gain |= gain != UNIT_GAIN;
            shared.is_nonlinear |= nonlinear.is_some();
            self.nonlinear.set(side, lane, dpi);
        }
        self.rest.0[lane] = rest;
        let in_range = [leak_reversal, reversals[0], reversals[1]].iter().all(|value| (-q / 2..q / 2).contains(value))
            && barrier < q / 2
            && threshold > i32::MIN
            && !(subtracts && reset > threshold);
        shared.mode = shared.mode.filter(|&first| in_range && first == mode);
    }
}
