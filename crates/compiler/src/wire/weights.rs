//! A projection's bank registers, and its weights as 7-bit codes.

use spikewright_chip::dac::Transfer;
use spikewright_chip::{Bank, Weight};

use crate::chip::dac::dac_reference;
use crate::context::Context;
use crate::firmware::projection::{Pattern, ProjectionSpec, WeightUnit};
use crate::quantise::{self, Format, Law, Timing};
use crate::scale::Scale;
use crate::spread::{Distribution, Setting, peak};
use crate::{Dimension, Projection, Result};

const MAX_CODE: f64 = Weight::MAX_MAGNITUDE as f64;

/// The default pulse, unless that is more than a hundredth of a tick.
const DEFAULT_PULSE_S: f64 = 100e-9;

/// Rounds one projection's weights, and keeps count of what that does to them.
pub(super) struct Encoder {
    pub bank: Bank,
    pub transfer: Option<Transfer>,
    dimension: Dimension,
    /// Steps per weight as written.
    steps_per_unit: f64,
    asked_step: f64,
    step: f64,
    synapses: u64,
    clipped: u64,
    zeroed: u64,
    asked_steps: f64,
    stored_steps: f64,
    asked_magnitude: f64,
    stored_magnitude: u64,
    worst_error: f64,
}

impl Encoder {
    pub fn new(spec: &ProjectionSpec, scale: &Scale, context: &mut Context<'_>) -> Result<Self> {
        let firmware = context.firmware;
        let dimension = firmware.populations[spec.to].neurons().map_or(Dimension::PLAIN, |to| to.weight_dimension());
        let charge_lsb = scale.membrane.charge_lsb;
        let charge_per_unit = match &spec.weight_unit {
            WeightUnit::Charge => 1.0,
            WeightUnit::Code => spec.step.as_ref().map_or(1.0, |step| step.value),
            WeightUnit::Conductance { dpi, leak_tau } => dpi.tau(firmware.chip.dpi_charge).value / leak_tau,
        };
        let asked = spec.step.clone().unwrap_or_else(|| {
            let step = default_step(spec) * charge_per_unit;
            Setting { value: if step > 0.0 { step } else { charge_lsb }, origin: spec.weight_origin.clone() }
        });
        let remedy = "change the weight's `step`, or the target's `full_scale`";
        let format = Format { law: Law::Linear(1.0 / charge_lsb), range: 1..=u32::MAX.into(), dimension, remedy };
        let step_lsb = context.quantiser.one(&asked, &format)?;
        let mut bank = bank(spec, step_lsb as u64, scale, context)?;
        let transfer =
            firmware.chip.dac.as_ref().map(|dac| dac.load(&mut bank, step_lsb as u64, &mut context.quantiser));
        Ok(Self {
            bank,
            transfer,
            dimension,
            steps_per_unit: charge_per_unit / asked.value,
            asked_step: asked.value,
            step: step_lsb as f64 * charge_lsb,
            synapses: 0,
            clipped: 0,
            zeroed: 0,
            asked_steps: 0.0,
            stored_steps: 0.0,
            asked_magnitude: 0.0,
            stored_magnitude: 0,
            worst_error: 0.0,
        })
    }

    pub fn encode(&mut self, weight: f64) -> Weight {
        let steps = weight * self.steps_per_unit;
        let code = ((steps + 0.5f64.copysign(steps)) as i32).clamp(-MAX_CODE as i32, MAX_CODE as i32);
        self.synapses += 1;
        self.clipped += u64::from(steps.abs() >= MAX_CODE + 0.5);
        self.zeroed += u64::from(code == 0 && steps != 0.0);
        self.asked_steps += steps;
        self.stored_steps += f64::from(code);
        self.asked_magnitude += steps.abs();
        self.stored_magnitude += u64::from(code.unsigned_abs());
        self.worst_error = self.worst_error.max((f64::from(code) * self.step - steps * self.asked_step).abs());
        Weight::new(code).unwrap_or_default()
    }

    pub fn report(self, spec: &ProjectionSpec) -> Projection {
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
            magnitude: self.stored_magnitude as f64 * self.step,
            worst_error: self.worst_error,
        }
    }
}

/// One weight is one step. Weights that differ span the register, unless the least divides them all.
fn default_step(spec: &ProjectionSpec) -> f64 {
    match (&spec.pattern, spec.weight) {
        (Pattern::Explicit(contacts), _) => {
            let sizes: Vec<_> =
                contacts.iter().map(|contact| contact.weight.abs()).filter(|&size| size > 0.0).collect();
            let least = sizes.iter().copied().reduce(f64::min).unwrap_or(0.0);
            let is_code = |steps: f64| steps.round() <= MAX_CODE && (steps - steps.round()).abs() < 1e-6;
            if sizes.iter().all(|size| is_code(size / least)) { least } else { peak(&sizes) / MAX_CODE }
        }
        (_, Distribution::Fixed(weight)) => weight.abs(),
        (_, distribution) => distribution.reach() / MAX_CODE,
    }
}

fn bank(spec: &ProjectionSpec, step_lsb: u64, scale: &Scale, context: &mut Context<'_>) -> Result<Bank> {
    let Timing { clock_hz, tick_cycles } = context.timing;
    let is_binary = context.firmware.populations[spec.from].kind().is_binary();
    let default =
        if is_binary { 1 } else { ((DEFAULT_PULSE_S * clock_hz).round() as u32).min(tick_cycles / 100).max(1) };
    let pulse_cycles =
        context.optional(&spec.pulse, &quantise::cycles(clock_hz, 1..=u32::MAX.into()), default.into())?;
    let reference = dac_reference(step_lsb, pulse_cycles as u32);
    let mut bank = Bank { reference, pulse_cycles: pulse_cycles as u32, ..Bank::default() };
    if let Some(plastic) = &spec.plastic {
        (bank.plastic, bank.learning) = (true, plastic.learning);
        bank.feedback = context.quantiser.one(&plastic.feedback, &scale.level())? as i32;
        bank.stop_band = context.quantiser.one(&plastic.stop_band, &scale.level())? as u32;
    }
    Ok(bank)
}
