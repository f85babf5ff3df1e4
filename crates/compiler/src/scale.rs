//! What a population's integers stand for, and the format of each of its registers.

use std::ops::Range;
use std::sync::Arc;

use fixed::types::{I1F31, I22F10};
use spikewright_chip::neuron::Rails;
use spikewright_chip::{Mode, Register, noise};

use crate::context::Context;
use crate::firmware::neuron::{BiasForm, NeuronSpec};
use crate::firmware::population::PopulationSpec;
use crate::firmware::projection::WeightUnit;
use crate::quantise::{Format, Law, Timing};
use crate::random::Seed;
use crate::spread::{Spread, peak};
use crate::{BiasGenerator, Dimension, Problem, Result};

/// The default full scale over the largest level: room for what the DPIs store in a balanced network.
const HEADROOM: f64 = 128.0;

pub(crate) const TWO_TO_THE_32: f64 = (1u64 << 32) as f64;
pub(crate) const MAX_31_BITS: i64 = i32::MAX as i64;

/// What the integers of a population's neurons stand for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Membrane {
    /// What the membrane measures. [`Dimension::unit`] is `mV`, `nA` or empty.
    pub dimension: Dimension,
    /// One LSB of the membrane, in that unit.
    pub lsb: f64,
    /// One LSB of a DPI's charge: the same, or in conductance mode a share of the way to the reversal.
    pub charge_lsb: f64,
    /// The nanoampere seconds from a DPI that make one unit of `charge_lsb`, if the firmware says.
    pub coupling: Option<f64>,
}

/// The formats of one population's registers.
#[derive(Clone, Debug)]
pub(crate) struct Scale {
    pub membrane: Membrane,
    pub rails: Rails,
    pub timing: Timing,
    /// The fastest leak toward `leak_reversal` that one of the neurons has.
    leak_rate: I1F31,
    /// Each neuron's leak over that. It is empty if they share one `tau`.
    leak_shares: Arc<[f64]>,
    mode: Mode,
    generator: Option<BiasGenerator>,
}

/// Each population's scale. An input has none.
pub(crate) fn all(context: &Context<'_>) -> Result<Vec<Option<Scale>>> {
    let (populations, projections) = (&context.firmware.populations, &context.firmware.projections);
    let mut largest_weights = vec![0.0; populations.len()];
    for spec in projections {
        let Some(target) = populations[spec.to].neurons().filter(|it| it.is_readout() && it.mode == Mode::Current)
        else {
            continue;
        };
        let unit = match (&spec.weight_unit, &spec.step) {
            (WeightUnit::Code, Some(step)) => step.value,
            (WeightUnit::Code, None) => {
                let pulse = spec.pulse.as_ref().or(context.firmware.chip.extender.default.as_ref());
                let known = spec.current.as_ref().zip(pulse).zip(target.coupling.as_ref());
                known.map_or(0.0, |((current, pulse), coupling)| current.value * pulse.value / coupling.value)
            }
            _ => 1.0,
        };
        largest_weights[spec.to] = f64::max(largest_weights[spec.to], spec.largest_weight() * unit);
    }
    let scale = |(population, weight): (&PopulationSpec, f64)| {
        population.neurons().map(|spec| Scale::new(population, spec, weight, context)).transpose()
    };
    populations.iter().zip(largest_weights).map(scale).collect()
}

impl Scale {
    /// `largest_weight` is 0, unless the population is a read-out.
    fn new(population: &PopulationSpec, spec: &NeuronSpec, largest_weight: f64, context: &Context<'_>) -> Result<Self> {
        let (geometry, timing) = (context.firmware.chip.geometry, context.timing);
        let full_scale = match &spec.full_scale {
            Some(full_scale) => full_scale.value,
            None => default_full_scale(population.size(), spec, largest_weight, context)?,
        };
        if !(1e-30..=1e30).contains(&full_scale) {
            let origin = spec.full_scale.as_ref().map_or(&population.origin, |full_scale| &full_scale.origin);
            let found = format!("`{}` has a full scale of {}", population.name, spec.dimension.show(full_scale));
            return Err(origin.error(Problem::OutOfRange, found, "1e-30 to 1e30", "bring its levels nearer to 1"));
        }
        let (rails, lsb) = (geometry.rails(), libm::ldexp(full_scale, 1 - geometry.membrane_bits as i32));
        let charge_lsb =
            if spec.mode == Mode::Conductance { libm::ldexp(1.0, -(rails.conductance_bits as i32)) } else { lsb };
        let (decay, mut rates) = (decay_format(timing), Vec::new());
        if let Some(tau) = &spec.tau {
            let taus = tau.draw(if tau.is_fixed() { 1 } else { population.size() }, context.seed)?;
            rates = taus.into_iter().map(|value| Ok(decay.round(value, &tau.origin)? as f64)).collect::<Result<_>>()?;
        }
        let fastest = peak(&rates);
        let coupling = spec.coupling.as_ref().map(|coupling| coupling.value);
        Ok(Self {
            membrane: Membrane { dimension: spec.dimension, lsb, charge_lsb, coupling },
            rails,
            timing,
            leak_rate: I1F31::from_bits(fastest as i32),
            leak_shares: rates.iter().filter(|_| rates.len() > 1).map(|rate| rate / fastest).collect(),
            mode: spec.mode,
            generator: context.firmware.chip.generator,
        })
    }

    /// What a member's value is multiplied by before it meets the format of `form`.
    ///
    /// A drive's format is that of the fastest leak. A slower neuron is held at the same level by a smaller bias.
    pub fn share(&self, form: BiasForm, member: usize) -> f64 {
        self.leak_shares.get(member).copied().filter(|_| form == BiasForm::Drive).unwrap_or(1.0)
    }

    /// The values of `spread` for `members`, times their [`Self::share`]. One stands for all if they are alike.
    pub fn bias_values(&self, form: BiasForm, spread: &Spread, members: Range<usize>, seed: Seed) -> Result<Vec<f64>> {
        let are_alike = spread.is_fixed() && (form != BiasForm::Drive || self.leak_shares.is_empty());
        let values = spread.draw(if are_alike { 1 } else { members.len() as u32 }, seed)?;
        Ok(values.into_iter().zip(members).map(|(value, member)| value * self.share(form, member)).collect())
    }

    /// A membrane value.
    pub fn level(&self) -> Format {
        self.linear(1.0, self.membrane.dimension)
    }

    /// A membrane value that a bias holds. On a membrane in amperes it is that bias current itself.
    pub fn held_level(&self) -> Format {
        let is_current = self.membrane.dimension == Dimension::CURRENT;
        self.level().biased(is_current.then_some(Law::Linear(1.0 / self.membrane.lsb)), self.generator)
    }

    /// A neuron's own bias or leak: a steady current into its `coupling`.
    pub fn held_bias(&self, form: BiasForm) -> Format {
        if form == BiasForm::Offset {
            return self.held_level();
        }
        // In conductance mode `coupling` scales the conductances, and says nothing of the membrane.
        let coupling = self.membrane.coupling.filter(|_| self.mode != Mode::Conductance);
        let law = coupling.map(|coupling| Law::Linear(self.timing.tick_s() / (coupling * self.membrane.lsb)));
        self.bias(form).biased(law, self.generator)
    }

    /// The bias register, as stimuli add to it.
    pub fn bias(&self, form: BiasForm) -> Format {
        match form {
            BiasForm::Slope => self.linear(self.timing.tick_s(), self.membrane.dimension.per_second()),
            BiasForm::Drive => self.linear(self.leak_rate.to_num(), self.membrane.dimension),
            BiasForm::Offset => self.level(),
        }
    }

    pub fn register(&self, register: Register) -> Format {
        match register {
            Register::Refractory => Format { range: 0..=MAX_31_BITS, ..self.timing.ticks(0) },
            Register::Leak | Register::Bias => self.held_bias(BiasForm::Slope),
            Register::Noise => Format {
                law: Law::Root(self.noise_power()),
                range: 0..=MAX_31_BITS,
                ..self.linear(1.0, self.membrane.dimension.squared().per_second())
            },
            Register::Potential => self.level(),
            Register::Threshold | Register::Reset | Register::Barrier | Register::Rest => self.held_level(),
        }
    }

    /// The square of the noise register's bits, for a variance of one unit a second.
    pub fn noise_power(&self) -> f64 {
        let bits_per_unit = f64::from(I22F10::ONE.to_bits()) / self.membrane.lsb;
        self.timing.tick_s() * bits_per_unit * bits_per_unit / f64::from(noise::VARIANCE)
    }

    fn linear(&self, factor: f64, dimension: Dimension) -> Format {
        let range = self.rails.low.into()..=self.rails.high.into();
        Format::new(Law::Linear(factor / self.membrane.lsb), range, dimension, "raise the population's `full_scale`")
    }
}

pub(crate) fn time_constant(law: Law, range: std::ops::RangeInclusive<i64>) -> Format {
    Format::new(law, range, Dimension::TIME, "change it, or `tick`")
}

/// A power of two, so that whole numbers and their ratios are exact.
fn default_full_scale(size: u32, spec: &NeuronSpec, largest_weight: f64, context: &Context<'_>) -> Result<f64> {
    let mut largest = largest_weight;
    for levels in [&spec.reset, &spec.rest, &spec.leak_reversal].into_iter().chain(&spec.threshold).chain(&spec.barrier)
    {
        largest = largest.max(peak(&levels.draw(size, context.seed)?));
    }
    // No threshold bounds a read-out, so it has half of its bits above its largest weight and half below.
    let half_bits = context.firmware.chip.geometry.membrane_bits as i32 / 2;
    let headroom = if spec.is_readout() { libm::ldexp(1.0, half_bits - 1) } else { HEADROOM };
    let wanted = headroom * if largest > 0.0 { largest } else { 1.0 };
    Ok(libm::exp2(libm::log2(wanted).ceil()))
}

/// The register of the leak toward `leak_reversal`.
pub(crate) fn decay_format(timing: Timing) -> Format {
    time_constant(Law::Decay { tick_s: timing.tick_s(), one: TWO_TO_THE_32 / 2.0 }, 1..=MAX_31_BITS)
}
