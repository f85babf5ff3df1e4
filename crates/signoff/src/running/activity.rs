//! Populations that fire too much, or whose DPIs have too few bits.

use std::sync::Arc;

use spikewright_command::text::si;
use spikewright_compiler::{Population, Program};
use spikewright_emulator::{Emulator, EmulatorInternals, Run, RunInternals};
use spikewright_report::{grouped, significant};

use super::sampling::sampling_ticks;
use crate::finding::{Finding, percent};
use crate::network::{SIDES, by_sign, is_on_excitatory_loop, onto, registers, shared, tau_ticks, volley};
use crate::rules::Rule;

/// A neuron races above this share of the highest rate that its refractory period and the tick allow.
const RACING_RATE: f64 = 0.5;
/// Fewer spikes than this are no rate.
const RACING_SPIKES: u64 = 10;
/// A population has run away if this share of it races.
const RUNAWAY_SHARE: f64 = 0.1;
/// Loops that bring less than this share of the charge that its spikes take are not the cause.
const LEAST_LOOP_SHARE: f64 = 0.1;

/// LSBs for each tick of `tau + 2`, below which rounding shortens the time constant by over 0.5% and 5%.
const STORE_LIMITS: [f64; 2] = [200.0, 20.0];
const STORE_SAMPLES: u32 = 16;
const SAMPLED_NEURONS: usize = 64;

pub(super) struct Activity {
    /// The first tick of the run's last quarter.
    late_from: u64,
    /// Each address's events since then.
    late_counts: Vec<u64>,
    sampling_ticks: Vec<u64>,
    /// For each population and DPI, the sums of the sampled stores and of their squares.
    stores: Vec<[[f64; 2]; 2]>,
}

impl Activity {
    pub fn new(program: &Program) -> Self {
        Self {
            late_from: program.ticks - program.ticks.div_ceil(4),
            late_counts: vec![0; program.image.routes.ends.len()],
            sampling_ticks: sampling_ticks(0..program.ticks, STORE_SAMPLES),
            stores: vec![Default::default(); program.populations.len()],
        }
    }

    pub fn watch(&mut self, emulator: &mut Emulator) {
        if emulator.tick() > self.late_from {
            emulator.events().iter().for_each(|event| self.late_counts[event.source.index()] += 1);
        }
        if self.sampling_ticks.binary_search(&emulator.tick()).is_err() {
            return;
        }
        let (program, engine) = (Arc::clone(emulator.program()), emulator.engine());
        for (population, stores) in program.populations.iter().zip(&mut self.stores) {
            let sampled = population.addresses.iter().step_by(population.addresses.len().div_ceil(SAMPLED_NEURONS));
            for (core, slot) in sampled.filter_map(|&address| program.slot(address)) {
                for ([sum, squares], dpi) in stores.iter_mut().zip(engine.neuron(core, slot).dpis) {
                    *sum += f64::from(dpi.stored);
                    *squares += f64::from(dpi.stored) * f64::from(dpi.stored);
                }
            }
        }
    }

    pub fn findings(&self, run: &Run) -> Vec<Finding> {
        let mut findings = Vec::new();
        for index in 0..run.populations.len() {
            findings.extend(self.runaway(index, run));
            findings.extend((0..2).filter_map(|side| self.coarse_store(run.program(), index, side)));
        }
        findings
    }

    fn runaway(&self, index: usize, run: &Run) -> Option<Finding> {
        let population = &run.program().populations[index];
        let ticks = (run.ticks - self.late_from) as f64;
        let rates = population.addresses.iter().filter_map(|&address| {
            let (core, slot) = run.program().slot(address)?;
            let interval = f64::from(run.state().cores[core.index()].registers[slot].refractory_ticks) + 1.0;
            let count = self.late_counts[address.index()];
            (count >= RACING_SPIKES && count as f64 > RACING_RATE * ticks / interval).then(|| count as f64 / ticks)
        });
        let (rates, size): (Vec<_>, _) = (rates.collect(), population.addresses.len());
        if (rates.len() as f64) < RUNAWAY_SHARE * size as f64 || !is_on_excitatory_loop(run.program(), index) {
            return None;
        }
        let message = format!(
            "in the run's last quarter, {} of the {} neurons of `{}` fired at over half their highest rate, at {} on average",
            grouped(rates.len() as u64),
            grouped(size as u64),
            population.name,
            si(rates.iter().sum::<f64>() / rates.len() as f64 / run.program().tick_s, "Hz"),
        );
        let remedy = "weaken its input or its excitation of itself, or strengthen its inhibition";
        let finding = Finding::about(Rule::Runaway, (&population.name, &population.origin), message, remedy);
        Some(finding.error_if(self.is_fed_by_loops(run.program(), index)))
    }

    /// Whether populations on excitatory loops brought a real share of its charge in the last quarter. Learned weights may have.
    fn is_fed_by_loops(&self, program: &Program, index: usize) -> bool {
        let mean_count = |population: &Population| {
            let counts = population.addresses.iter().map(|address| self.late_counts[address.index()]);
            counts.sum::<u64>() as f64 / population.addresses.len() as f64
        };
        let loops = || onto(program, index).filter(|it| is_on_excitatory_loop(program, it.from));
        let brought: f64 = loops().map(|it| volley(program, it)[0] * mean_count(&program.populations[it.from])).sum();
        let (population, neuron) = (&program.populations[index], shared(program, &program.populations[index]));
        let taken = mean_count(population) * (f64::from(neuron.threshold) - f64::from(neuron.reset));
        brought >= LEAST_LOOP_SHARE * taken || loops().any(|it| it.plastic)
    }

    /// The store that matters is that in which the charge sits, and at least that of one mean spike.
    fn coarse_store(&self, program: &Program, index: usize, side: usize) -> Option<Finding> {
        let population = &program.populations[index];
        let dpi = Some(registers(program, population).next()?.dpis[side]).filter(|dpi| dpi.keep > 0)?;
        let (lsb, [sum, squares]) = (population.membrane?.charge_lsb, self.stores[index][side]);
        let weights = onto(program, index).map(|it| match it.plastic {
            true => it.step.max(it.magnitude / it.synapses as f64),
            false if by_sign(it.total, it.magnitude)[side] > 1e-9 * it.magnitude => it.magnitude / it.synapses as f64,
            false => 0.0,
        });
        let spike = weights.fold(0.0, f64::max) / lsb * dpi.gain.to_num::<f64>();
        let (store, tau) = (spike.max(squares / sum.max(1.0)), tau_ticks(dpi.keep.to_num()));
        let [needed, least] = STORE_LIMITS.map(|limit| limit * (tau + 2.0));
        let message = format!(
            "the {} DPIs of `{}` store about {} LSB, and a time constant of {} ticks needs {}: rounding shortens it by about {}",
            SIDES[side],
            population.name,
            grouped(store as u64),
            significant(tau, 3),
            grouped(needed.round() as u64),
            percent((0.86 * tau / store).min(1.0)),
        );
        let remedy = "lower the population's `full_scale`, or raise the chip's `core.membrane_bits`";
        let finding = Finding::about(Rule::DpiResolution, (&population.name, &population.origin), message, remedy);
        (store > 0.0 && store < needed).then(|| finding.error_if(store < least))
    }
}
