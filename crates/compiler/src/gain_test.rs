//! The test firmware with which a lab measures each neuron's gains, for trimming.
//!
//! Every neuron keeps its slot and its DPIs, and so its devices. It loses its leak, its noise and its synapses, and gets
//! a steady bias and one synapse from a test input.

use std::sync::Arc;

use spikewright_chip::{Mode, ResetMode, Weight};

use crate::compile::compile_placed;
use crate::firmware::contacts::Contact;
use crate::firmware::neuron::{BiasForm, NeuronSpec};
use crate::firmware::population::Role;
use crate::firmware::projection::{Pattern, ProjectionSpec, WeightUnit};
use crate::spread::{Setting, Spread};
use crate::{Firmware, Options, Program, Result};

/// The threshold and a tick's bias, in what the test spikes bring in a tick. An inhibitory gain of up to 3 leaves the
/// neuron firing, and an excitatory one of up to 7 leaves it short of a spike on every tick.
const THRESHOLD: f64 = 10.0;
const BIAS: f64 = 3.0;
/// The time constants after which a DPI has settled, and the most ticks that are waited for that.
const SETTLING_TAUS: f64 = 7.0;
const MOST_SETTLING_TICKS: f64 = 100_000.0;

/// A compiled test firmware, and how to drive it.
pub struct GainTest {
    /// The firmware, on the chip that is measured.
    pub program: Arc<Program>,
    /// The port's input that the test spikes go to.
    pub input: u32,
    /// The ticks from one test spike to the next, which keep their pulses apart.
    pub period_ticks: u64,
    /// The ticks after which the rates are steady.
    pub settling_ticks: u64,
    /// For each population, whether it is tested: it is in current mode, and has fixed synapses.
    pub is_tested: Vec<bool>,
}

impl Firmware {
    /// The test of the DPIs for weights of this `sign`, on the chip of `options`. The test input is the first member of
    /// population `source`. `design` is this firmware compiled without mismatch, whose DAC currents the test takes.
    pub fn gain_test(&self, design: &Program, source: usize, options: &Options, sign: f64) -> Result<GainTest> {
        let mut test = self.clone();
        (test.projections, test.stimuli, test.writes, test.probes) = Default::default();
        let widest = design.projections.iter().map(|projection| u64::from(projection.pulse_cycles)).fold(1, u64::max);
        let period_ticks = (2 * widest).div_ceil(design.image.tick_cycles.into());
        let settling_ticks = (SETTLING_TAUS * slowest_dpi_ticks(design)).min(MOST_SETTLING_TICKS) + 2.0;
        let mut is_tested = vec![false; test.populations.len()];
        for (place, population) in test.populations.iter_mut().enumerate() {
            let onto = design.projections.iter().zip(&self.projections).filter(|(it, _)| it.to == place && !it.plastic);
            let size = population.size();
            let (Some((strongest, spec)), Role::Neurons(neurons)) =
                (onto.max_by(|a, b| a.0.magnitude.total_cmp(&b.0.magnitude)), &mut population.role)
            else {
                continue;
            };
            if neurons.mode != Mode::Current {
                continue;
            }
            // The largest code has the least share of a DAC's mismatch.
            let code = f64::from(Weight::MAX_MAGNITUDE);
            let gain = design.populations[place].asked_gains.into_iter().fold(1e-3, f64::max);
            let charge = code * strongest.step * gain / period_ticks as f64;
            make_integrators(neurons, spec, charge, design.tick_s, settling_ticks.max(period_ticks as f64));
            let contacts = (0..size).map(|target| Contact { source: 0, target, weight: sign * code, delay_ticks: 0 });
            test.projections.push(ProjectionSpec {
                from: source,
                pattern: Pattern::Explicit(contacts.collect()),
                weight_unit: WeightUnit::Code,
                step: Some(Setting { value: strongest.step, origin: spec.origin.clone() }),
                current: None,
                delay: None,
                skips_self: false,
                stand_ins: Vec::new(),
                ..spec.clone()
            });
            is_tested[place] = true;
        }
        let program = compile_placed(&test, self, options)?;
        let input = program.populations[source].addresses[0].0 - program.image.geometry.input_address(0).0;
        Ok(GainTest {
            program: Arc::new(program),
            input,
            period_ticks,
            settling_ticks: settling_ticks as u64,
            is_tested,
        })
    }
}

fn slowest_dpi_ticks(design: &Program) -> f64 {
    let dpis = design.image.cores.iter().flat_map(|core| &core.registers).flat_map(|neuron| &neuron.dpis);
    -1.0 / libm::log(dpis.map(|dpi| dpi.keep.to_num()).fold(0.0, f64::max))
}

/// `charge` is what the test spikes bring in a tick, and the DPIs have room for `stored_ticks` of it.
fn make_integrators(neurons: &mut NeuronSpec, onto: &ProjectionSpec, charge: f64, tick_s: f64, stored_ticks: f64) {
    let (unit, origin) = (neurons.dimension, &onto.origin);
    let level = |value| Spread::fixed(value, unit, origin);
    let nothing = |spread: &Spread| Spread::fixed(0.0, spread.dimension, origin);
    *neurons = NeuronSpec {
        reset_mode: ResetMode::Subtract,
        full_scale: Some(Setting { value: (4.0 * THRESHOLD + stored_ticks) * charge, origin: origin.clone() }),
        threshold: Some(level(THRESHOLD * charge)),
        reset: level(0.0),
        rest: level(0.0),
        barrier: None,
        initial: level(0.0),
        refractory: nothing(&neurons.refractory),
        leak: nothing(&neurons.leak),
        tau: None,
        leak_reversal: level(0.0),
        bias: (BiasForm::Slope, Spread::fixed(BIAS * charge / tick_s, unit.per_second(), origin)),
        noise: nothing(&neurons.noise),
        ..neurons.clone()
    };
}
