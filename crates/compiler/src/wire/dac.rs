//! A projection's DAC and pulse extender: its unit current, its pulse width, and the step that they make.

use spikewright_chip::Bank;
use spikewright_chip::dac::Transfer;

use crate::chip::dac::dac_reference;
use crate::context::Context;
use crate::firmware::projection::{ProjectionSpec, WeightUnit, require_coupling};
use crate::quantise::{self, Format, Law, Timing};
use crate::scale::Scale;
use crate::spread::{Distribution, Setting};
use crate::{ChipModel, DAC_CODES, Dimension, Result, dac_transfer};

const MAX_CODE: f64 = (DAC_CODES - 1) as f64;

/// The pulse on a chip that has no default of its own, unless that is more than a hundredth of a tick.
const DEFAULT_PULSE_S: f64 = 100e-9;

/// One projection's DAC on the nominal chip.
#[derive(Clone, Debug)]
pub(crate) struct Dac {
    /// The width as asked.
    pub pulse: Setting,
    pub pulse_cycles: u32,
    /// One weight step as asked, in the weight's unit, with the setting that it follows from.
    pub step: Setting,
    /// What one step delivers in a whole pulse.
    pub step_lsb: u64,
    /// The unit current that is asked for, if the target has a `coupling`.
    pub asked_na: Option<f64>,
    /// The unit current that flows.
    pub unit_na: Option<f64>,
    /// What a weight of 1, as it is written, comes to in the weight's unit.
    pub weight_scale: f64,
}

/// The width register. On a chip that models the extender's ramp, it stands for that ramp's current.
pub(crate) fn pulse_format(chip: &ChipModel) -> Format {
    let law = chip.extender.charge.map(|charge| Law::Inverse(charge * chip.clock_hz));
    quantise::cycles(chip.clock_hz, 1..=u32::MAX.into()).biased(law, chip.generator)
}

impl Dac {
    /// `trimmed_step` replaces the step or the current that the firmware gives.
    pub fn new(
        spec: &ProjectionSpec,
        scale: &Scale,
        dimension: Dimension,
        trimmed_step: Option<f64>,
        context: &mut Context<'_>,
    ) -> Result<Self> {
        let (chip, membrane) = (&context.firmware.chip, scale.membrane);
        if chip.dac.dead_zone.is_some() || chip.costs.supply_mv.is_some() {
            let does = "needs a DAC current for this chip's dead zone or power";
            require_coupling(&context.firmware.populations[spec.to], &spec.origin, does)?;
        }
        let (pulse, pulse_cycles) = pulse(spec, context)?;
        let step_per_na = membrane.coupling.map(|coupling| f64::from(pulse_cycles) / chip.clock_hz / coupling);
        let of_current = spec.current.as_ref().zip(step_per_na);
        let given = of_current.map(|(current, per_na)| Setting { value: current.value * per_na, ..current.clone() });
        let given = given.or(spec.step.clone());
        let weight_scale = match &spec.weight_unit {
            WeightUnit::Charge => 1.0,
            WeightUnit::Code => given.as_ref().map_or(1.0, |step| step.value),
            WeightUnit::Conductance { dpi, leak_tau } => dpi.tau(chip.dpi_charge).value / leak_tau,
        };
        let step = given.unwrap_or_else(|| {
            let step = default_step(spec) * weight_scale;
            Setting { value: if step > 0.0 { step } else { membrane.charge_lsb }, origin: spec.weight_origin.clone() }
        });
        let step = Setting { value: trimmed_step.unwrap_or(step.value), ..step };
        let current = spec.current.as_ref().filter(|_| trimmed_step.is_none());
        let from_na = step_per_na.map(|per_na| Law::Linear(per_na / membrane.charge_lsb));
        let format = |law, dimension, remedy| {
            Format::new(law, 1..=u32::MAX.into(), dimension, remedy).biased(from_na, chip.generator)
        };
        let (written, format) = match current.zip(from_na) {
            Some((current, law)) => {
                (current, format(law, Dimension::CURRENT, "change it or `pulse`, or the target's `full_scale`"))
            }
            None => {
                let remedy = "change the weight's `step`, or the target's `full_scale`";
                (&step, format(Law::Linear(1.0 / membrane.charge_lsb), dimension, remedy))
            }
        };
        let step_lsb = context.quantiser.one(written, &format)? as u64;
        chip.dac.note_rounding(step_lsb, &mut context.quantiser);
        let asked_na = current.map(|current| current.value).or(format.asked_na(written.value));
        let unit_na = from_na.map(|law| law.decode(step_lsb as f64));
        Ok(Self { pulse, pulse_cycles, step, step_lsb, asked_na, unit_na, weight_scale })
    }

    /// What one step delivers in a pulse of `cycles`, in LSB: the current stays.
    pub fn step_in(&self, cycles: u32) -> f64 {
        self.step_lsb as f64 * (f64::from(cycles) / f64::from(self.pulse_cycles))
    }

    /// What each code delivers in a pulse of `cycles`, in steps, unless the DAC is ideal.
    pub fn levels(&self, chip: &ChipModel, cycles: u32) -> Option<[f64; DAC_CODES]> {
        chip.dac.levels(self.unit_na, f64::from(cycles) / chip.clock_hz)
    }

    /// Gives `bank` this current in pulses of `cycles`, and gives the table that goes with it.
    pub fn load(&self, bank: &mut Bank, chip: &ChipModel, cycles: u32) -> Option<Transfer> {
        let step_lsb = u64::from((self.step_in(cycles).round() as u32).max(1));
        (bank.pulse_cycles, bank.reference) = (cycles, dac_reference(step_lsb, cycles));
        self.levels(chip, cycles).map(|levels| dac_transfer(bank, step_lsb, &levels))
    }
}

/// The width as asked, and in cycles.
fn pulse(spec: &ProjectionSpec, context: &mut Context<'_>) -> Result<(Setting, u32)> {
    let (chip, Timing { clock_hz, tick_cycles }) = (&context.firmware.chip, context.timing);
    let is_binary = context.firmware.populations[spec.from].kind().is_binary();
    if let Some(asked) = spec.pulse.as_ref().or(chip.extender.default.as_ref()).filter(|_| !is_binary) {
        return Ok((asked.clone(), context.quantiser.one(asked, &pulse_format(chip))? as u32));
    }
    let cycles =
        if is_binary { 1 } else { ((DEFAULT_PULSE_S * clock_hz).round() as u32).min(tick_cycles / 100).max(1) };
    Ok((Setting { value: f64::from(cycles) / clock_hz, origin: spec.origin.clone() }, cycles))
}

/// One weight is one step. Weights that differ span the register, unless the least divides them all.
fn default_step(spec: &ProjectionSpec) -> f64 {
    if let (false, Distribution::Fixed(weight)) = (spec.pattern.lists_weights(), spec.weight) {
        return weight.abs();
    }
    let sizes = spec.pattern.magnitudes();
    let is_code = |steps: f64| steps.round() <= MAX_CODE && (steps - steps.round()).abs() < 1e-6;
    let least = sizes.iter().copied().reduce(f64::min);
    least
        .filter(|least| sizes.iter().all(|size| is_code(size / least)))
        .unwrap_or_else(|| spec.largest_weight() / MAX_CODE)
}
