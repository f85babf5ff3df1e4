//! The RTL and both engines on one input, compared as they go.

use std::borrow::Borrow;
use std::sync::Arc;

use spikewright_chip::{Cycle, Engine, Image, Spike, State, TickInput};
use spikewright_engine::Fast;

use crate::difference::{AFTER, History};
use crate::expected::Expected;
use crate::parameters::Parameters;
use crate::simulator::Simulator;
use crate::stimulus::{Stimulus, load, probe_all_rows};
use crate::{Coverage, Difference, Model, Options, Result, verilator};

/// Periods go to the simulator in batches, which end at this many periods or commands.
const BATCH_PERIODS: usize = 64;
const BATCH_COMMANDS: usize = 1 << 16;

/// The verdict of a co-simulation.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Outcome {
    /// The first difference. `None` is a pass.
    pub difference: Option<Difference>,
    /// What the cycles that ran exercised.
    pub coverage: Coverage,
}

/// Runs the RTL, the reference engine and the fast engine for one period of each input.
///
/// Every packet, spike, drop and weight write of the RTL is compared on every cycle, its neurons on
/// every tick and all its weights at the end. The fast engine's spikes are compared in every period,
/// and its whole state at the end.
pub fn cosim(
    image: &Arc<Image>,
    inputs: impl IntoIterator<Item: Borrow<TickInput>>,
    options: &Options,
) -> Result<Outcome> {
    let parameters = Parameters::new(image, options.capacities, true)?.offered_by(&options.sources, image)?;
    let mut commands = load(image, &parameters);
    let mut run = Run {
        image,
        simulator: Simulator::start(&verilator::build(options, &parameters, options.optimise)?)?,
        expected: Expected::new(image),
        fast: Fast::new(image.clone(), spikewright_engine::Options { threads: 1, ..Default::default() }),
        history: History::default(),
        coverage: Coverage::default(),
        difference: None,
    };
    let (mut inputs, mut stimulus) = (inputs.into_iter().fuse(), Stimulus::new(image, parameters));
    while !run.is_over() {
        let mut batch = Vec::new();
        for input in inputs.by_ref().take(BATCH_PERIODS) {
            stimulus.period(input.borrow(), &mut commands)?;
            batch.push(input);
            if commands.len() >= BATCH_COMMANDS {
                break;
            }
        }
        run.simulator.send(&std::mem::take(&mut commands))?;
        batch.iter().try_for_each(|input| run.period(input.borrow()))?;
        if !run.is_over() {
            run.simulator.read_mark()?;
        }
        if batch.is_empty() {
            break;
        }
    }
    run.finish()
}

struct Run<'a> {
    image: &'a Image,
    simulator: Simulator,
    expected: Expected,
    fast: Fast,
    history: History,
    /// The counts that the chip's own counters don't keep.
    coverage: Coverage,
    difference: Option<Difference>,
}

impl Run<'_> {
    fn now(&self) -> Cycle {
        self.expected.reference().current().cycle
    }

    /// Whether there is a difference, and its waveform has the cycles after it.
    fn is_over(&self) -> bool {
        self.difference.as_ref().is_some_and(|difference| self.now() > difference.cycle + AFTER as Cycle)
    }

    fn period(&mut self, input: &TickInput) -> Result<()> {
        let mut spikes = Vec::new();
        for _ in 0..self.image.tick_cycles {
            if self.is_over() {
                return Ok(());
            }
            let now = self.now();
            let [expected, found] = self.history.push(now);
            self.expected.cycle(input, &mut spikes).clone_into(expected);
            self.simulator.read_cycle(now, found)?;
            self.coverage.add_cycle(self.image, self.expected.reference());
            if self.difference.is_none() {
                self.difference = Difference::between(&self.image.geometry, expected, found);
            }
        }
        if self.difference.is_none() {
            let mut fast_spikes = Vec::new();
            self.fast.step(input, &mut fast_spikes);
            self.difference = spike_difference(&spikes, &fast_spikes);
        }
        Ok(())
    }

    fn finish(mut self) -> Result<Outcome> {
        if self.difference.is_none() {
            let now = self.now();
            self.simulator.send(&probe_all_rows(self.image))?;
            let [expected, found] = self.history.push(now);
            self.expected.all_weights().clone_into(expected);
            self.simulator.read_cycle(now, found)?;
            self.difference = Difference::between(&self.image.geometry, expected, found)
                .or_else(|| state_difference(self.expected.reference().current(), &self.fast.state()));
        }
        if let Some(difference) = &mut self.difference {
            difference.waveform = self.history.waveform(&self.image.geometry)?;
        }
        let coverage = self.coverage.with_counters(self.image, self.expected.reference().current());
        Ok(Outcome { difference: self.difference, coverage })
    }
}

fn spike_difference(expected: &[Spike], found: &[Spike]) -> Option<Difference> {
    let same = expected.iter().zip(found).take_while(|(expected, found)| expected == found).count();
    let next = [expected.get(same), found.get(same)];
    let cycle = next.into_iter().flatten().map(|spike| spike.cycle).min()?;
    let describe =
        |spike: &Spike| format!("{:?} from address {} on cycle {}", spike.polarity, spike.source.0, spike.cycle);
    let values = next.map(|spike| spike.map_or_else(|| "no more in the period".into(), describe));
    Some(Difference::new(Model::Fast, cycle, "the next spike".into(), values))
}

/// The first line on which the two states print differently.
fn state_difference(expected: &State, found: &State) -> Option<Difference> {
    if expected == found {
        return None;
    }
    let texts = [expected, found].map(|state| format!("{state:#?}"));
    let same = texts[0].lines().zip(texts[1].lines()).take_while(|(expected, found)| expected == found).count();
    let values = texts.map(|text| format!("`{}`", text.lines().nth(same).unwrap_or_default().trim()));
    Some(Difference::new(Model::Fast, expected.cycle, "the final state".into(), values))
}

#[cfg(test)]
mod tests {
    use spikewright_cases::{Case, Scope};
    use spikewright_chip::{Address, Polarity};

    use super::*;

    #[test]
    fn a_spike_that_the_fast_engine_lacks_is_a_difference() {
        let spikes = [3, 8].map(|cycle| Spike { cycle, source: Address(5), polarity: Polarity::On });
        assert_eq!(spike_difference(&spikes, &spikes), None);
        assert_eq!(
            spike_difference(&spikes, &spikes[..1]).unwrap().to_string(),
            "cycle 8, the next spike: the reference engine has On from address 5 on cycle 8, \
             and the fast engine has no more in the period"
        );
    }

    #[test]
    fn a_final_state_that_differs_is_quoted() {
        let expected = State::new(&Case::new(0, Scope { geometry: None, optional_modes: false, cycles: 1 }).image);
        let mut found = expected.clone();
        assert_eq!(state_difference(&expected, &found), None);
        found.counters.stalls = 4;
        let difference = state_difference(&expected, &found).unwrap();
        assert_eq!([difference.expected, difference.found], ["`stalls: 0,`", "`stalls: 4,`"]);
    }
}
