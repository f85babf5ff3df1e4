//! Populations that don't fire, stop firing, or have neurons that never do.

use spikewright_analysis::measures::median;
use spikewright_chip::Tick;
use spikewright_command::text::si;
use spikewright_compiler::{Program, Projection};
use spikewright_emulator::{Emulator, EmulatorInternals, Run, RunInternals};
use spikewright_report::grouped;

use crate::finding::Finding;
use crate::network::{excites, has_own_drive, longest_delay, registers};
use crate::rules::Rule;

/// A run is looked at in this many equal parts.
const PARTS: usize = 8;
/// A part with this many spikes is lively: chance alone would not leave a later one with none.
const LIVELY_SPIKES: u64 = 20;
/// A part is quiet with under this share of the liveliest one's spikes.
const QUIET_SHARE: f64 = 0.02;
/// The share of a population that may never fire.
const MAX_DEAD: f64 = 0.05;
/// With this many spikes for a typical neuron, chance would leave under 1% of them without any.
const TYPICAL_SPIKES: f64 = 5.0;

pub(super) struct Liveliness {
    /// Each population's events in each part of the run.
    parts: Vec<[u64; PARTS]>,
    /// Each population's events on the first tick, which only its initial state can cause.
    at_start: Vec<u64>,
    /// The events that came out of each projection's delay in each part.
    arrivals: Vec<[u64; PARTS]>,
    /// Each population's events on the tick that is being counted.
    this_tick: Vec<u64>,
    /// The tick on which each population's last event comes out of its longest delay.
    felt_until: Vec<Option<Tick>>,
}

impl Liveliness {
    pub fn new(program: &Program) -> Self {
        let populations = program.populations.len();
        Self {
            parts: vec![[0; PARTS]; populations],
            arrivals: vec![[0; PARTS]; program.projections.len()],
            at_start: vec![0; populations],
            this_tick: vec![0; populations],
            felt_until: vec![None; populations],
        }
    }

    pub fn watch(&mut self, emulator: &Emulator) {
        if emulator.events().is_empty() {
            return;
        }
        let (tick, program) = (emulator.tick() - 1, emulator.program());
        let part_of = |tick: Tick| (u128::from(tick) * PARTS as u128 / u128::from(program.ticks)) as usize;
        self.this_tick.fill(0);
        emulator.spikes().for_each(|spike| self.this_tick[usize::from(spike.population)] += 1);
        for (index, &spikes) in self.this_tick.iter().enumerate().filter(|&(_, &spikes)| spikes > 0) {
            self.parts[index][part_of(tick)] += spikes;
            self.at_start[index] += if tick == 0 { spikes } else { 0 };
            self.felt_until[index] = self.felt_until[index].max(Some(tick));
        }
        let fed = program.projections.iter().zip(&mut self.arrivals).filter(|(it, _)| self.this_tick[it.from] > 0);
        for (projection, arrivals) in fed {
            let arrival = tick + longest_delay(projection);
            arrivals.get_mut(part_of(arrival)).into_iter().for_each(|count| *count += self.this_tick[projection.from]);
            self.felt_until[projection.from] = self.felt_until[projection.from].max(Some(arrival));
        }
    }

    /// Whether a population fired in the run's second half, or had a spike in a delay line then.
    pub fn is_active(&self, program: &Program, index: usize) -> bool {
        self.felt_until[index].is_some_and(|tick| 2 * tick >= program.ticks)
    }

    /// A read-out is meant never to fire.
    pub fn findings(&self, run: &Run) -> Vec<Finding> {
        let judge = |index| self.silent(run, index).or_else(|| self.dies(run, index)).or_else(|| dead(run, index));
        let firing = (0..run.populations.len()).filter(|&index| !run.program().populations[index].is_readout);
        firing.filter_map(judge).collect()
    }

    /// Whether what drives a population is at least half as strong in the last part as in the `earlier` one.
    fn drive_goes_on(&self, run: &Run, index: usize, earlier: usize) -> bool {
        let program = run.program();
        let is_drive = |it: &Projection| it.to == index && it.from != index && it.synapses > 0 && excites(it);
        let drives = || program.projections.iter().zip(&self.arrivals).filter(|(it, _)| is_drive(it));
        let [then, now] = [earlier, PARTS - 1].map(|part| drives().map(|(_, arrivals)| arrivals[part]).sum::<u64>());
        now > 0 && 2 * now >= then || has_own_drive(program, run.state(), &program.populations[index])
    }

    fn silent(&self, run: &Run, index: usize) -> Option<Finding> {
        let (population, activity) = (&run.program().populations[index], &run.populations[index]);
        let (name, time) = (&population.name, si(run.chip_seconds, "s"));
        let can_fire_again =
            || registers(run.program(), population).any(|it| u64::from(it.refractory_ticks) < run.ticks / 2);
        let message = if activity.spikes == 0 {
            format!("`{name}` did not fire in {time}")
        } else if !population.kind.is_spiking() || run.ticks < PARTS as u64 || !can_fire_again() {
            return None;
        } else if self.at_start[index] == activity.spikes {
            format!("`{name}` fired only on the first tick, from its initial state, and not again in {time}")
        } else if self.parts[index][0] == activity.spikes
            && activity.counts.iter().all(|&count| count <= 1)
            && self.drive_goes_on(run, index, 0)
        {
            format!("no neuron of `{name}` fired twice, or after the first eighth of {time}, though its input went on")
        } else {
            return None;
        };
        let remedy = match population.kind.is_input() {
            true if run.program().classifier.is_some() => {
                "give it a sample with --input, or a data set with an [[expect]] of `accuracy`"
            }
            true => "give it events, or run for longer",
            false => "strengthen its input or run for longer; waive the rule if it is meant to stay below threshold",
        };
        Some(Finding::about(Rule::Silent, (name, &population.origin), message, remedy))
    }

    /// A population that has been as quiet before and has come back, as one with rare volleys does, has not died.
    fn dies(&self, run: &Run, index: usize) -> Option<Finding> {
        let (population, parts) = (&run.program().populations[index], &self.parts[index]);
        let liveliest = (0..PARTS).max_by_key(|&part| parts[part])?;
        let is_quiet = |spikes: &u64| (*spikes as f64) < QUIET_SHARE * parts[liveliest] as f64;
        let first = parts.iter().position(|spikes| !is_quiet(spikes))?;
        let end = first + parts[first..].iter().position(is_quiet)?;
        let message = format!(
            "`{}` is all but silent from {} on, though its input goes on",
            population.name,
            si(run.chip_seconds * end as f64 / PARTS as f64, "s"),
        );
        let remedy = "look for the write, the learning or the inhibition that silences it";
        let was_lively = population.kind.is_spiking() && parts[..end].iter().sum::<u64>() >= LIVELY_SPIKES;
        (was_lively && parts[end..].iter().all(is_quiet) && self.drive_goes_on(run, index, liveliest))
            .then(|| Finding::about(Rule::Dies, (&population.name, &population.origin), message, remedy).warning())
    }
}

fn dead(run: &Run, index: usize) -> Option<Finding> {
    let (population, counts) = (&run.program().populations[index], &run.populations[index].counts);
    let living: Vec<_> = counts.iter().filter(|&&count| count > 0).map(|&count| count as f64).collect();
    let (dead, typical) = (counts.len() - living.len(), median(&living)?);
    let message = format!(
        "{} of the {} neurons of `{}` never fired, while a typical one of the others fired {typical} times",
        grouped(dead as u64),
        grouped(counts.len() as u64),
        population.name,
    );
    let remedy = "give every neuron enough input, with room for mismatch; expect an `active-share` if few should fire";
    // Of a classifier's output, only the right class should fire.
    let is_output = run.program().classifier.is_some_and(|classifier| classifier.output == index);
    (!population.kind.is_input()
        && !is_output
        && dead as f64 > MAX_DEAD * counts.len() as f64
        && typical >= TYPICAL_SPIKES)
        .then(|| Finding::about(Rule::DeadNeurons, (&population.name, &population.origin), message, remedy).warning())
}
