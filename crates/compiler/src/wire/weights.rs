//! A projection's bank registers, and its weights as 7-bit codes.

use std::collections::{BTreeMap, BTreeSet};

use spikewright_chip::dac::Transfer;
use spikewright_chip::{Bank, CoreId, Weight};

use super::dac::Dac;
use crate::context::Context;
use crate::firmware::projection::{Pattern, ProjectionSpec};
use crate::scale::Scale;
use crate::{DAC_CODES, Dimension, Projection, Result};

pub(super) const MAX_CODE: f64 = Weight::MAX_MAGNITUDE as f64;

/// Rounds one projection's weights, and keeps count of what that does to them.
#[derive(Clone)]
pub(super) struct Encoder {
    pub bank: Bank,
    pub transfer: Option<Transfer>,
    dac: Dac,
    magnitudes: [u64; DAC_CODES],
    dimension: Dimension,
    /// Steps per weight as written.
    steps_per_unit: f64,
    asked_step: f64,
    pub step: f64,
    synapses: u64,
    clipped: u64,
    zeroed: u64,
    asked_steps: f64,
    stored_steps: f64,
    asked_magnitude: f64,
    worst_error: f64,
}

impl Encoder {
    pub fn new(
        spec: &ProjectionSpec,
        scale: &Scale,
        trimmed_step: Option<f64>,
        context: &mut Context<'_>,
    ) -> Result<Self> {
        let firmware = context.firmware;
        let dimension = firmware.populations[spec.to].neurons().map_or(Dimension::PLAIN, |to| to.weight_dimension());
        let (dac, mut bank) = (Dac::new(spec, scale, dimension, trimmed_step, context)?, Bank::default());
        let transfer = dac.load(&mut bank, &firmware.chip, dac.pulse_cycles);
        if let Some(plastic) = &spec.plastic {
            (bank.plastic, bank.learning) = (true, plastic.learning);
            bank.feedback = context.quantiser.one(&plastic.feedback, &scale.held_level())? as i32;
            bank.stop_band = context.quantiser.one(&plastic.stop_band, &scale.held_level())? as u32;
        }
        Ok(Self {
            bank,
            transfer,
            dimension,
            steps_per_unit: dac.weight_scale / dac.step.value,
            asked_step: dac.step.value,
            step: dac.step_lsb as f64 * scale.membrane.charge_lsb,
            dac,
            magnitudes: [0; DAC_CODES],
            synapses: 0,
            clipped: 0,
            zeroed: 0,
            asked_steps: 0.0,
            stored_steps: 0.0,
            asked_magnitude: 0.0,
            worst_error: 0.0,
        })
    }

    /// A weight as written, in steps.
    pub fn steps(&self, weight: f64) -> f64 {
        weight * self.steps_per_unit
    }

    pub fn encode(&mut self, weight: f64) -> Weight {
        let steps = self.steps(weight);
        let code = ((steps + 0.5f64.copysign(steps)) as i32).clamp(-MAX_CODE as i32, MAX_CODE as i32);
        self.synapses += 1;
        self.clipped += u64::from(steps.abs() >= MAX_CODE + 0.5);
        self.zeroed += u64::from(code == 0 && steps != 0.0);
        self.asked_steps += steps;
        self.stored_steps += f64::from(code);
        self.asked_magnitude += steps.abs();
        self.magnitudes[code.unsigned_abs() as usize] += 1;
        self.worst_error = self.worst_error.max((f64::from(code) * self.step - steps * self.asked_step).abs());
        Weight::new(code).unwrap_or_default()
    }

    /// `banks` has the projection's bank for each core and delay.
    pub fn report(self, spec: &ProjectionSpec, banks: &BTreeMap<(CoreId, u32), u8>) -> Projection {
        let delays: BTreeSet<_> = banks.keys().map(|&(_, ticks)| ticks as u8).collect();
        Projection {
            name: spec.name.clone(),
            origin: spec.origin.clone(),
            from: spec.from,
            to: spec.to,
            dimension: self.dimension,
            step: self.step,
            pulse_cycles: self.bank.pulse_cycles,
            plastic: self.bank.plastic,
            synapses: self.synapses,
            clipped: self.clipped,
            zeroed: self.zeroed,
            asked_total: self.asked_steps * self.asked_step,
            total: self.stored_steps * self.step,
            asked_magnitude: self.asked_magnitude * self.asked_step,
            magnitude: (0..).zip(self.magnitudes).map(|(code, count)| code * count).sum::<u64>() as f64 * self.step,
            worst_error: self.worst_error,
            unit_na: self.dac.unit_na,
            magnitudes: self.magnitudes,
            dac: self.dac,
            banks: banks.iter().map(|(&(core, _), &bank)| (core, bank)).collect(),
            delay_ticks: delays.into_iter().collect(),
            spread: match spec.pattern {
                Pattern::Gaussian { spread, .. } => Some(spread),
                Pattern::OneToOne => Some(0.0),
                Pattern::AllToAll | Pattern::Random { .. } => Some(f64::INFINITY),
                Pattern::Explicit(_) | Pattern::Convolution(_) => None,
            },
        }
    }
}
