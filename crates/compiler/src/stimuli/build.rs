//! Turns a firmware's stimuli, inputs and writes into [`Stimuli`], and checks their ranges.

use std::collections::BTreeMap;
use std::ops::Range;

use spikewright_chip::{Cycle, Register, Tick, Write};

use super::drive::{Change, Drive, Term, Waveform, Writer};
use super::inputs::{Arrivals, MAX_EVENTS_PER_TICK, Source, Train};
use super::stream::{Action, Feed, Outlet, Stimuli};
use super::{Signal, push_write, words};
use crate::context::Context;
use crate::document::Origin;
use crate::firmware::neuron::BiasForm;
use crate::firmware::population::{PopulationSpec, Role};
use crate::firmware::stimulus::{Course, StimulusSpec};
use crate::firmware::write::{self, WriteSpec, Written};
use crate::quantise::{self, Timing};
use crate::scale::Scale;
use crate::spread::{Setting, Spread, peak};
use crate::{Dimension, Problem, Projection, Result};

/// A signal is taken to stay within this many standard deviations.
const SIGNAL_REACH: f64 = 6.0;

/// A drive, with bounds on what it can come to.
struct Plan<'a> {
    population: &'a PopulationSpec,
    scale: Option<&'a Scale>,
    drive: Drive,
    /// The greatest level and noise power that members are given as their own.
    own_peaks: [f64; 2],
    /// The most that stimuli can add to those.
    added_peaks: [f64; 2],
}

/// The stimuli, and the writes that give every neuron its first bias and noise.
pub(crate) fn build(
    scales: &[Option<Scale>],
    projections: &[Projection],
    context: &mut Context<'_>,
) -> Result<(Stimuli, Vec<Write>)> {
    let firmware = context.firmware;
    let plans = firmware
        .populations
        .iter()
        .zip(scales)
        .map(|(population, scale)| Plan::new(population, scale.as_ref(), context));
    let mut plans = plans.collect::<Result<Vec<_>>>()?;
    let mut schedule = Vec::new();
    for spec in &firmware.writes {
        let tick = context.quantiser.one(&spec.at, &context.timing.ticks(0))? as Tick;
        schedule.extend(actions(spec, &mut plans, projections, context)?.into_iter().map(|action| (tick, action)));
    }
    schedule.sort_by_key(|&(tick, _)| tick);
    for spec in &firmware.stimuli {
        plans[spec.to].add(spec, context)?;
    }
    let (mut feeds, mut first_writes) = (Vec::new(), Vec::new());
    for (index, plan) in plans.into_iter().enumerate() {
        let (mut outlet, mut drive) = (plan.outlet(index, context)?, plan.drive);
        drive.advance(0);
        if let Outlet::Registers(writer) = &mut outlet {
            writer.update(&drive, Change::Base, &mut first_writes);
        }
        let first_levels = words::hash(words::of_numbers(&drive.levels).chain(words::of_numbers(&drive.noise_powers)));
        feeds.push(Feed { drive, outlet, first_levels, added_peaks: plan.added_peaks });
    }
    let stimuli = Stimuli {
        feeds,
        schedule: schedule.into(),
        next_action: 0,
        next_tick: 0,
        pulse_cycles: projections.iter().map(|projection| projection.pulse_cycles).collect(),
        tick_cycles: context.timing.tick_cycles,
        waiting_writes: Vec::new(),
        waiting_events: BTreeMap::new(),
    };
    Ok((stimuli, first_writes))
}

fn actions(
    spec: &WriteSpec,
    plans: &mut [Plan<'_>],
    projections: &[Projection],
    context: &mut Context<'_>,
) -> Result<Vec<Action>> {
    match spec.change {
        // A width's writes depend on the bank's mismatch, and are scheduled once that is drawn.
        write::Change::Bank { learning: None, .. } => Ok(Vec::new()),
        write::Change::Bank { projection, learning: Some(enabled), .. } => {
            let writes =
                projections[projection].banks.iter().map(|&(core, bank)| Write::Learning { core, bank, enabled });
            Ok(vec![Action::Send(writes.collect())])
        }
        write::Change::Values { population, ref members, ref values } => {
            let members = members.start as usize..members.end as usize;
            let action = |(written, spread): &_| {
                plans[population].action(population, members.clone(), *written, spread, context)
            };
            values.iter().map(action).collect()
        }
    }
}

impl<'a> Plan<'a> {
    fn new(population: &'a PopulationSpec, scale: Option<&'a Scale>, context: &mut Context<'_>) -> Result<Self> {
        let mut plan = Self { population, scale, drive: Drive::default(), own_peaks: [0.0; 2], added_peaks: [0.0; 2] };
        let size = population.size() as usize;
        let mut of_all = |written, spread| {
            let values = plan.own_values(written, spread, 0..size, context)?;
            Ok(if values.len() == size { values } else { vec![values[0]; size] })
        };
        (plan.drive.levels, plan.drive.noise_powers) = match &population.role {
            Role::Neurons(spec) => (
                of_all(Written::Bias(spec.bias.0), &spec.bias.1)?,
                of_all(Written::Register(Register::Noise), &spec.noise)?,
            ),
            Role::Poisson { rate: level } | Role::Binary { activity: level, .. } => {
                (of_all(Written::Level, level)?, Vec::new())
            }
            Role::Camera | Role::Spikes { .. } => Default::default(),
        };
        Ok(plan)
    }

    /// Members' own levels, or noise powers, in the drive's units. One stands for all if they are alike.
    fn own_values(
        &mut self,
        written: Written,
        spread: &Spread,
        members: Range<usize>,
        context: &mut Context<'_>,
    ) -> Result<Vec<f64>> {
        let count = if spread.is_fixed() { 1 } else { members.len() as u32 };
        let (values, is_noise) = match (self.scale, written) {
            (Some(scale), Written::Bias(form)) => {
                let values = scale.bias_values(form, spread, members, context.seed)?;
                let bits = context.quantiser.all(&values, &spread.origin, &scale.held_bias(form))?;
                (bits.into_iter().map(|bits| bits as f64).collect(), false)
            }
            (Some(scale), _) => {
                let bits = context.spread(spread, count, &scale.register(Register::Noise))?;
                (bits.into_iter().map(|bits| (bits * bits) as f64).collect(), true)
            }
            (None, _) => (spread.draw(count, context.seed)?, false),
        };
        let own = &mut self.own_peaks[usize::from(is_noise)];
        *own = own.max(peak(&values));
        self.check_peaks(&spread.origin, context.timing)?;
        Ok(values)
    }

    fn action(
        &mut self,
        population: usize,
        members: Range<usize>,
        written: Written,
        spread: &Spread,
        context: &mut Context<'_>,
    ) -> Result<Action> {
        let count = if spread.is_fixed() { 1 } else { members.len() as u32 };
        match (self.scale, written) {
            (Some(scale), Written::Register(register)) if register != Register::Noise => {
                let (bits, mut writes) = (context.spread(spread, count, &scale.register(register))?, Vec::new());
                let per_core = context.firmware.chip.geometry.neurons_per_core;
                for (&address, &bits) in
                    context.placement.addresses[population][members].iter().zip(bits.iter().cycle())
                {
                    push_write(&mut writes, (address, per_core), 1, register, bits as i32);
                }
                Ok(Action::Send(writes))
            }
            _ => {
                let values = self.own_values(written, spread, members.clone(), context)?;
                Ok(Action::Rebase { population, members, values, is_noise: matches!(written, Written::Register(_)) })
            }
        }
    }

    fn add(&mut self, spec: &StimulusSpec, context: &mut Context<'_>) -> Result<()> {
        let size = self.population.size();
        let (waveform, reach) = waveform(spec, size, context)?;
        let (mut gains, dimensions) = match (&waveform, &spec.course) {
            (Waveform::Signal { signal, .. }, Course::Signal(course)) => {
                (signal.encoders().iter().map(|part| part * course.gain).collect(), signal.dimensions())
            }
            _ => (spec.scale.draw(size, context.seed)?, 1),
        };
        let mut noise_ratio = 0.0;
        if let Some((scale, form)) = self.scale.zip(spec.form) {
            let format = scale.bias(form);
            let largest = reach * peak(&gains);
            context.quantiser.all(
                &[largest],
                &spec.origin,
                &quantise::Format { dimension: spec.dimension, ..format.clone() },
            )?;
            for (place, gain) in gains.iter_mut().enumerate() {
                *gain = format.law.encode(*gain * scale.share(form, place / dimensions));
            }
            if let Some(ratio) = &spec.variance_to_mean {
                let slope_per_bit = 1.0 / scale.bias(BiasForm::Slope).law.encode(1.0);
                let variance = ratio.value * slope_per_bit * format.law.encode(largest);
                context.quantiser.all(&[variance], &ratio.origin, &scale.register(Register::Noise))?;
                noise_ratio = ratio.value * slope_per_bit * scale.noise_power();
            }
        }
        let added = reach * peak(&gains);
        self.added_peaks = [self.added_peaks[0] + added, self.added_peaks[1] + added * noise_ratio];
        self.drive.terms.push(Term { waveform, gains: gains.into(), noise_ratio, now: vec![0.0; dimensions] });
        self.check_peaks(&spec.origin, context.timing)
    }

    fn peaks(&self) -> [f64; 2] {
        [0, 1].map(|part| self.own_peaks[part] + self.added_peaks[part])
    }

    /// Refuses the setting at `origin` if, with all before it, the drive could leave its range.
    fn check_peaks(&self, origin: &Origin, timing: Timing) -> Result<()> {
        let [level, noise_power] = self.peaks();
        match (self.scale, &self.population.role) {
            (Some(scale), _) => {
                let bias =
                    scale.bias(if self.population.kind().is_binary() { BiasForm::Offset } else { BiasForm::Slope });
                bias.round(level / bias.law.encode(1.0), origin)?;
                scale.register(Register::Noise).round(noise_power / scale.noise_power(), origin).map(drop)
            }
            (None, Role::Poisson { .. }) => {
                check_load(level * f64::from(self.population.size()) * timing.tick_s(), origin)
            }
            (None, _) if level <= 1.0 + 1e-9 => Ok(()),
            (None, _) => {
                let found = format!("with `{}`, an activity can reach {}", origin.key(), Dimension::PLAIN.show(level));
                Err(origin.error(Problem::OutOfRange, found, "0 to 1", "lower it: it is the chance of being on"))
            }
        }
    }

    fn outlet(&self, index: usize, context: &mut Context<'_>) -> Result<Outlet> {
        let (geometry, addresses) = (context.firmware.chip.geometry, &context.placement.addresses[index]);
        let first_input = addresses[0].0.saturating_sub(geometry.input_address(0).0);
        let member_ticks = addresses.len() as f64 * context.timing.tick_s();
        let random = context.seed.named(self.population.origin.key()).named("events").stream();
        let source = match &self.population.role {
            Role::Neurons(_) => return Ok(Outlet::Registers(Writer::new(addresses, geometry.neurons_per_core))),
            Role::Camera => return Ok(Outlet::Camera),
            Role::Poisson { .. } => {
                let ceiling = self.peaks()[0];
                Source::Random(Arrivals::new(first_input, member_ticks * ceiling, ceiling, None, random))
            }
            Role::Binary { update, .. } => {
                check_load(member_ticks / update.value, &update.origin)?;
                let states = Some(vec![false; addresses.len()]);
                Source::Random(Arrivals::new(first_input, member_ticks / update.value, 1.0, states, random))
            }
            Role::Spikes { spikes, repeat } => {
                Source::Listed(self.train(spikes, repeat.as_ref(), first_input, context)?)
            }
        };
        Ok(Outlet::Events(source))
    }

    fn train(
        &self,
        spikes: &[(f64, u32)],
        repeat: Option<&Setting>,
        first_input: u32,
        context: &mut Context<'_>,
    ) -> Result<Train> {
        let Timing { clock_hz, tick_cycles } = context.timing;
        let times: Vec<_> = spikes.iter().map(|&(time, _)| time).collect();
        let cycles = context.quantiser.all(
            &times,
            &self.population.origin,
            &quantise::cycles(clock_hz, 0..=Timing::MAX_CYCLES),
        )?;
        let mut period = None;
        if let Some(repeat) = repeat {
            let cycles = context.quantiser.one(repeat, &quantise::cycles(clock_hz, 1..=Timing::MAX_CYCLES))?;
            check_load(spikes.len() as f64 * f64::from(tick_cycles) / cycles as f64, &repeat.origin)?;
            period = Some(cycles as Cycle);
        }
        let spikes = cycles.iter().zip(spikes).map(|(&cycle, &(_, member))| (cycle as Cycle, first_input + member));
        Ok(Train::new(spikes.collect(), period))
    }
}

/// A stimulus's waveform, and the largest magnitude that it reaches.
fn waveform(spec: &StimulusSpec, size: u32, context: &mut Context<'_>) -> Result<(Waveform, f64)> {
    let (tick_s, ticks) = (context.timing.tick_s(), context.timing.ticks(0));
    Ok(match spec.course {
        Course::Constant(level) => (Waveform::Window { outside: level, level, ticks: 0..0 }, level.abs()),
        Course::Step { before, level, ref at, ref until } => {
            let ticks = context.quantiser.one(at, &ticks)? as Tick..context.optional(until, &ticks, i64::MAX)? as Tick;
            (Waveform::Window { outside: before, level, ticks }, peak(&[before, level]))
        }
        Course::Sine { level, amplitude, period_s, phase_rad } => (
            Waveform::Sine { level, amplitude, period_ticks: period_s / tick_s, phase_rad },
            level.abs() + amplitude.abs(),
        ),
        Course::Signal(ref course) => {
            context.timing.ticks(1).round(course.smoothing.value, &course.smoothing.origin)?;
            let signal = Signal::new(course, size, context.seed.named(spec.origin.key()));
            let reach = SIGNAL_REACH * course.sd * (1.0 / course.smoothing.value + course.decay_hz);
            (Waveform::Signal { name: spec.name.clone(), signal, decay_hz: course.decay_hz, tick_s }, reach)
        }
    })
}

fn check_load(events_per_tick: f64, origin: &Origin) -> Result<()> {
    if events_per_tick <= MAX_EVENTS_PER_TICK {
        return Ok(());
    }
    let found =
        format!("with `{}`, an input can make {} events a tick", origin.key(), Dimension::PLAIN.show(events_per_tick));
    Err(origin.error(
        Problem::OutOfRange,
        found,
        format!("at most {MAX_EVENTS_PER_TICK}"),
        "slow it down, or shorten `tick`",
    ))
}
