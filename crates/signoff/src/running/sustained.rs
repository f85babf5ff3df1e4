//! Activity that needs no input: the run goes on from its end with every drive removed.

use std::sync::Arc;

use spikewright_chip::{State, Tick};
use spikewright_command::text::si;
use spikewright_command::{Error, ErrorInternals};
use spikewright_command::{Listener, Result, progress};
use spikewright_compiler::Program;
use spikewright_emulator::input::Feed;
use spikewright_emulator::{Emulator, EmulatorInternals, Prepared, Run, RunInternals, Setup, Watcher, drive};

use crate::finding::Finding;
use crate::network::{has_own_drive, inhibits, is_on_excitatory_loop, longest_delay, onto, registers, tau_ticks};
use crate::rules::Rule;

/// The activity is counted in stretches of this many times the longest that one spike's effect lasts.
const STRETCH_MEMORIES: u64 = 10;
/// Activity sustains itself if the sixth stretch has half the spikes of the third. A loop with a gain under 0.97 fails that.
const STRETCHES: [usize; 2] = [3, 6];
/// Longer stretches are not tried, since the check would take too long.
const MOST_STRETCH_TICKS: Tick = 1 << 20;

/// Counts each population's spikes, and keeps all input from the chip.
struct Isolated {
    spikes: Vec<u64>,
    last_spike: Tick,
}

impl Watcher for Isolated {
    fn before_period(&mut self, emulator: &mut Emulator) -> Result<()> {
        emulator.input().clear();
        Ok(())
    }

    fn after_period(&mut self, emulator: &mut Emulator) -> Result<()> {
        for spike in emulator.spikes() {
            self.spikes[usize::from(spike.population)] += 1;
            self.last_spike = emulator.tick();
        }
        Ok(())
    }
}

/// `is_active` tells which populations still fired, or had spikes on their way, toward the run's end.
pub(super) fn findings(
    setup: &Setup,
    (program, run): (&Arc<Program>, &Run),
    is_active: impl Fn(usize) -> bool,
    mut listener: Listener<'_>,
) -> Result<Vec<Finding>> {
    let is_suspect = |&index: &usize| is_active(index) && is_on_excitatory_loop(program, index);
    let suspects: Vec<_> = (0..program.populations.len()).filter(is_suspect).collect();
    let memory = memory_ticks(program);
    if suspects.is_empty() || STRETCH_MEMORIES * memory > MOST_STRETCH_TICKS {
        return Ok(Vec::new());
    }
    let prepared = Prepared { program: Arc::clone(program), feed: Feed::new(program, None, 1)?, inputs: Vec::new() };
    let mut emulator = Emulator::load(setup, prepared)?;
    emulator.set_state(without_drive(run.state()));

    let (mut isolated, mut stretches) = (Isolated { spikes: Vec::new(), last_spike: 0 }, Vec::new());
    let (stretch, mut pace) = (STRETCH_MEMORIES * memory, progress::Pace::default());
    let total = stretch * STRETCHES[1] as u64;
    for end in (1..=STRETCHES[1] as u64).map(|count| count * stretch) {
        isolated.spikes = vec![0; program.populations.len()];
        while emulator.tick() < end {
            let until = end.min(emulator.tick() + memory);
            drive(&mut emulator, until, &mut [&mut isolated], || pace.is_due())?;
            if progress::asks_to_stop(Some(&mut listener), emulator.tick(), total) {
                return Err(Error::stopped("while running without input"));
            } else if emulator.tick() - isolated.last_spike > stretch / 2 {
                return Ok(Vec::new());
            }
        }
        stretches.push(std::mem::take(&mut isolated.spikes));
    }
    let [earlier, last] = STRETCHES.map(|count| &stretches[count - 1]);
    let sustained = suspects.into_iter().filter(|&index| last[index] > 0 && 2 * last[index] >= earlier[index]);
    let seconds = |ticks: Tick| ticks as f64 * program.tick_s;
    Ok(sustained.map(|index| finding(run, index, last[index] as f64 / seconds(stretch), seconds(total))).collect())
}

fn finding(run: &Run, index: usize, spikes_per_s: f64, after_s: f64) -> Finding {
    let (program, population) = (run.program(), &run.program().populations[index]);
    let message = format!(
        "`{}` still fires at {} when every input, bias and noise has been off for {}: its excitation of itself keeps it going",
        population.name,
        si(spikes_per_s / population.addresses.len() as f64, "Hz"),
        si(after_s, "s"),
    );
    let remedy = "weaken the loop or strengthen its inhibition; waive the rule if it is meant to hold a memory";
    // A network that is driven all the time and held by its inhibition is meant to be active all the time.
    let is_held = onto(program, index).any(|it| inhibits(it) && run.populations[it.from].spikes > 0);
    let is_tonic = is_held && has_own_drive(program, run.state(), population);
    Finding::about(Rule::SelfSustained, (&population.name, &population.origin), message, remedy).error_if(!is_tonic)
}

/// The longest that one spike's effect can last before it is felt: a pulse, a delay, a DPI, a refractory period and the way there.
fn memory_ticks(program: &Program) -> Tick {
    let neurons = || program.populations.iter().flat_map(|population| registers(program, population));
    let dpis = neurons().flat_map(|it| it.dpis).filter(|dpi| dpi.keep > 0).map(|dpi| dpi.keep).max();
    let refractory = neurons().map(|it| it.refractory_ticks).max().unwrap_or(0);
    let pulses = (0..program.projections.len()).flat_map(|index| program.pulse_widths(index)).map(|(_, cycles)| cycles);
    let pulse = pulses.max().unwrap_or(0).div_ceil(program.image.tick_cycles);
    let delay = program.projections.iter().map(longest_delay).max().unwrap_or(0);
    let dpi = dpis.map_or(0, |keep| tau_ticks(keep.to_num()).ceil() as Tick);
    Tick::from(pulse) + delay + dpi + Tick::from(refractory) + 2
}

/// The chip with nothing but its synapses to bring a neuron to its threshold, and with its weights held.
fn without_drive(state: &State) -> State {
    let mut state = state.clone();
    for core in &mut state.cores {
        core.synapses.banks.iter_mut().for_each(|bank| bank.learning = false);
        for neuron in &mut core.registers {
            (neuron.bias, neuron.noise) = (neuron.bias.min(0), Default::default());
            if neuron.leak_reversal >= neuron.threshold {
                neuron.leak_reversal = neuron.reset;
            }
        }
    }
    state
}
