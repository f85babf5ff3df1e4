//! Where learning leaves the weights.

use std::collections::BTreeSet;
use std::sync::Arc;

use spikewright_chip::{CoreId, Weight};
use spikewright_compiler::{Program, Projection};
use spikewright_emulator::{Emulator, EmulatorInternals, Run, RunInternals};
use spikewright_report::{grouped, significant};

use super::sampling::sampling_ticks;
use crate::finding::Finding;
use crate::rules::Rule;

/// The share of a projection's weights that may end at a rail.
const MAX_RAILED: f64 = 0.25;
/// Weights that learn from spikes never stand still. They have settled if their standard deviation
/// in time is within this many steps, or within this share of their size.
const MAX_SWING_STEPS: f64 = 2.0;
const MAX_SWING_SHARE: f64 = 0.25;
const SAMPLES: u32 = 64;

/// How the weights of a plastic projection move in the last quarter of its learning.
pub(super) struct Swing {
    projection: usize,
    sampling_ticks: Vec<u64>,
    samples: f64,
    /// For each weight, the sums of its samples and of their squares.
    sums: Vec<[i32; 2]>,
}

impl Swing {
    /// `None` for a projection that never learns.
    pub fn new(program: &Program, projection: usize) -> Option<Self> {
        let ticks = program.learning_ticks(projection)?;
        let last_quarter = ticks.end - (ticks.end - ticks.start).div_ceil(4)..ticks.end;
        let sums = vec![[0; 2]; program.projections[projection].synapses as usize];
        Some(Self { projection, sampling_ticks: sampling_ticks(last_quarter, SAMPLES), samples: 0.0, sums })
    }

    pub fn watch(&mut self, emulator: &mut Emulator) {
        if self.sampling_ticks.binary_search(&emulator.tick()).is_err() {
            return;
        }
        let (program, engine) = (Arc::clone(emulator.program()), emulator.engine());
        let places = program.rows(self.projection).flat_map(|(core, row)| {
            program.image.cores[core.index()].rows[row].synapses().map(move |synapse| (core, row, synapse))
        });
        for ([sum, squares], (core, row, synapse)) in self.sums.iter_mut().zip(places) {
            let steps = i32::from(engine.synapse(core, row, synapse).weight.steps());
            (*sum, *squares) = (*sum + steps, *squares + steps * steps);
        }
        self.samples += 1.0;
    }

    pub fn findings(&self, run: &Run) -> impl Iterator<Item = Finding> {
        let projection = &run.program().projections[self.projection];
        self.unmoved(run).into_iter().chain(railed(projection, run)).chain(self.swinging(projection))
    }

    /// The chip counts steps for a whole core. Where two projections learn in one, their weights tell which has moved.
    fn unmoved(&self, run: &Run) -> Option<Finding> {
        let (program, Projection { name, origin, .. }) = (run.program(), &run.program().projections[self.projection]);
        let cores_of = |projection| program.rows(projection).map(|(core, _)| core).collect::<BTreeSet<_>>();
        let others =
            (0..program.projections.len()).filter(|&it| it != self.projection && program.projections[it].plastic);
        let shared: BTreeSet<_> = others.flat_map(cores_of).collect();
        let has_stepped = |core: &CoreId| run.state().counters.cores[core.index()].synapses.weight_updates > 0;
        let codes = |state| Some(program.weights(name, state)?.synapses.iter().map(|it| it.code).collect::<Vec<_>>());
        let has_varied =
            |&[sum, squares]: &[i32; 2]| f64::from(squares) * self.samples != f64::from(sum) * f64::from(sum);
        if cores_of(self.projection).difference(&shared).any(has_stepped)
            || self.sums.iter().any(has_varied)
            || codes(None) != codes(Some(run.state()))
        {
            return None;
        }
        let message = format!("learning was on in `{name}`, and none of its weights ever took a step");
        let remedy = "narrow its `stop_band`, check that its source fires and its weights are off the rails, or switch learning off";
        Some(Finding::about(Rule::NeverLearns, (name, origin), message, remedy))
    }

    fn swinging(&self, Projection { name, origin, .. }: &Projection) -> Option<Finding> {
        let (mut variance, mut power) = (0.0, 0.0);
        for [mean, square] in self.sums.iter().map(|sums| sums.map(|sum| f64::from(sum) / self.samples)) {
            variance += square - mean * mean;
            power += mean * mean;
        }
        let [swing, size] = [variance, power].map(|sum| (sum / self.sums.len() as f64).sqrt());
        let allowed = MAX_SWING_STEPS.max(MAX_SWING_SHARE * size);
        let [swing_text, size, allowed_text] = [swing, size, allowed].map(|steps| significant(steps, 3));
        let message = format!(
            "in the last quarter of learning the weights of `{name}`, of size {size}, moved with a standard \
             deviation of {swing_text} steps; {allowed_text} is allowed"
        );
        let remedy = "learn for longer, or raise `feedback` and `stop_band`";
        (swing > allowed).then(|| Finding::about(Rule::WeightSwing, (name, origin), message, remedy))
    }
}

fn railed(Projection { name, origin, synapses, .. }: &Projection, run: &Run) -> Option<Finding> {
    let learned = run.program().weights(name, Some(run.state()))?.synapses;
    let count = learned.iter().filter(|synapse| synapse.code.unsigned_abs() == Weight::MAX_MAGNITUDE).count() as u64;
    let message = format!("{} of the {} weights of `{name}` ended at +63 or -63", grouped(count), grouped(*synapses));
    let remedy = "raise its `step`, or look for what drives them there";
    (count as f64 > MAX_RAILED * *synapses as f64)
        .then(|| Finding::about(Rule::WeightRail, (name, origin), message, remedy))
}
