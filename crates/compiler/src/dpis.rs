//! A DPI's settings as registers.

use fixed::types::{I16F16, U0F32};
use spikewright_chip::dpi::DpiRegisters;

use crate::context::Context;
use crate::firmware::dpi::{DpiSettings, DpiTiming};
use crate::firmware::neuron::NeuronSpec;
use crate::quantise::{Format, Law};
use crate::scale::{MAX_31_BITS, Scale, TWO_TO_THE_32, time_constant};
use crate::spread::Setting;
use crate::{ChipModel, Dimension, Quantisation, Result};

/// `I_gain` fills two registers. An error in the second that is below this share isn't reported beside the first's.
const FINE: f64 = 1e-4;

/// The registers of the excitatory or the inhibitory DPI of each of `size` neurons, or one for all if they are alike.
pub(crate) fn registers(
    spec: &NeuronSpec,
    side: usize,
    size: u32,
    scale: &Scale,
    context: &mut Context<'_>,
) -> Result<Vec<DpiRegisters>> {
    let (settings, noted) = (spec.dpis[side].draw(size, context.seed)?, context.quantiser.errors.len());
    let of_neuron = |dpi| {
        let registers = of_one(spec, (side, dpi), scale, context);
        if settings.len() > 1 {
            context.quantiser.keep_worst_from(noted);
        }
        registers
    };
    settings.iter().map(of_neuron).collect()
}

fn of_one(
    spec: &NeuronSpec,
    (side, dpi): (usize, &DpiSettings),
    scale: &Scale,
    context: &mut Context<'_>,
) -> Result<DpiRegisters> {
    let chip = &context.firmware.chip;
    let asked = dpi.currents(chip).filter(|_| chip.generator.is_some());
    let (tau, gain) = match asked.clone() {
        Some(currents) => generated(currents, chip),
        None => (dpi.timing.as_ref().map(|timing| timing.tau(chip.dpi_charge)), dpi.gain.clone()),
    };
    let noted = context.quantiser.errors.len();
    let keep = time_constant(Law::Keep { tick_s: context.timing.tick_s(), one: TWO_TO_THE_32 }, 0..=u32::MAX.into());
    let (one, remedy) = (I16F16::ONE.to_bits(), "use a smaller gain and larger weights");
    let gain_format = Format::new(Law::Linear(one.into()), 0..=MAX_31_BITS, Dimension::PLAIN, remedy);
    let mut registers = DpiRegisters {
        keep: U0F32::from_bits(context.optional(&tau, &keep, 0)? as u32),
        gain: I16F16::from_bits(context.optional(&gain, &gain_format, one.into())? as i32),
        ..DpiRegisters::default()
    };
    if let Some(asked) = &asked {
        // The generator's error and the register's are reported as one.
        context.quantiser.errors.truncate(noted);
        let made = [keep.law.decode(registers.keep.to_bits().into()), registers.gain.to_num()];
        note_as_written(dpi, asked, made, context);
    }
    // An instantaneous synapse has no filter, and so nothing nonlinear.
    let (Some(model), Some(tau)) = (&chip.dpis[side], tau) else { return Ok(registers) };
    let coupling = spec.require_coupling(&tau.origin, "sets a nonlinear DPI")?;
    let gain = gain.unwrap_or(Setting { value: 1.0, origin: tau.origin.clone() });
    let i_gain = Setting { value: gain.value * chip.dpi_charge / tau.value, ..gain };
    let lsb_per_tick = scale.timing.tick_s() / (coupling * scale.membrane.charge_lsb);
    let noted = context.quantiser.errors.len();
    registers.nonlinear = Some(model.registers(&registers, &i_gain, lsb_per_tick, &mut context.quantiser)?);
    if asked.is_some() {
        let errors = context.quantiser.errors.split_off(noted);
        let is_new = |error: &Quantisation| error.origin.key() != i_gain.origin.key() || error.relative.abs() > FINE;
        context.quantiser.errors.extend(errors.into_iter().filter(is_new));
    }
    Ok(registers)
}

/// The time constant and the gain that the generator's nearest codes give.
fn generated([i_tau, i_gain]: [Setting; 2], chip: &ChipModel) -> (Option<Setting>, Option<Setting>) {
    let [tau_na, gain_na] = [i_tau.value, i_gain.value].map(|na| chip.bias_na(na));
    (Some(Setting { value: chip.dpi_charge / tau_na, ..i_tau }), Some(Setting { value: gain_na / tau_na, ..i_gain }))
}

/// Notes how far the time constant and the gain that the chip has lie from the settings, in their own terms.
fn note_as_written(
    dpi: &DpiSettings,
    [i_tau, i_gain]: &[Setting; 2],
    [tau, gain]: [f64; 2],
    context: &mut Context<'_>,
) {
    let tau_na = context.firmware.chip.dpi_charge / tau;
    let mut note = |written: &Setting, got, dimension| {
        context.quantiser.note(&[written.value], std::iter::once(got), &written.origin, dimension);
    };
    match &dpi.timing {
        Some(DpiTiming::Tau(written)) => note(written, tau, Dimension::TIME),
        _ => note(i_tau, tau_na, Dimension::CURRENT),
    }
    match &dpi.gain {
        Some(_) if dpi.i_gain.is_some() => note(i_gain, gain * tau_na, Dimension::CURRENT),
        Some(written) => note(written, gain, Dimension::PLAIN),
        None => {}
    }
}
