//! The standard ways to break a firmware, by which sign-off tests the firmware's own tests.

use crate::Firmware;
use crate::firmware::contacts;
use crate::firmware::delay::Delay;
use crate::firmware::projection::{Pattern, ProjectionSpec, WeightUnit};
use crate::firmware::sign_off::Fault;
use crate::firmware::write::Change;
use crate::random::Seed;
use crate::spread::Distribution;

/// One fault in one part of a firmware.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Mutant {
    /// The name of the projection, input or stimulus.
    pub part: String,
    /// What is wrong with it.
    pub fault: Fault,
    /// The part's place among the firmware's projections, populations or stimuli.
    place: Place,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Place {
    Projection(usize),
    Input(usize),
    Stimulus(usize),
}

impl Mutant {
    /// Such as `projection feed doubled`.
    pub fn name(&self) -> String {
        let kind = match self.place {
            Place::Projection(_) => "projection",
            Place::Input(_) => "input",
            Place::Stimulus(_) => "stimulus",
        };
        format!("{kind} {} {}", self.part, self.fault.name())
    }
}

impl Firmware {
    /// Every mutant that differs from the firmware in more than its random draws.
    pub fn mutants(&self) -> Vec<Mutant> {
        let mut mutants = Vec::new();
        let mut add = |part: &str, fault, place| mutants.push(Mutant { part: part.to_owned(), fault, place });
        for (index, spec) in self.projections.iter().enumerate() {
            let has_order = !matches!(spec.pattern, Pattern::AllToAll | Pattern::Random { .. });
            let faults = [
                (Fault::Removed, true),
                (Fault::Flipped, has_weight(spec)),
                (Fault::Scrambled, has_order && self.populations[spec.from].size() > 1),
                (Fault::Doubled, true),
                (Fault::NotLearning, self.ever_learns(index)),
                (Fault::Undelayed, has_delay(spec, self.tick.value)),
            ];
            for (fault, _) in faults.into_iter().filter(|&(_, applies)| applies) {
                add(&spec.name, fault, Place::Projection(index));
            }
        }
        for (index, input) in self.populations.iter().enumerate().filter(|(_, it)| it.kind().is_input()) {
            add(&input.name, Fault::Cut, Place::Input(index));
        }
        for (index, stimulus) in self.stimuli.iter().enumerate() {
            add(&stimulus.name, Fault::Cut, Place::Stimulus(index));
        }
        mutants
    }

    /// The firmware with one of its [`Self::mutants`], and without its probes.
    pub fn mutated(&self, mutant: &Mutant) -> Self {
        let mut firmware = self.clone();
        firmware.probes.clear();
        match (mutant.place, mutant.fault) {
            (Place::Stimulus(index), _) => _ = firmware.stimuli.remove(index),
            (Place::Input(input), _) => {
                let outgoing = (0..self.projections.len()).rev().filter(|&it| self.projections[it].from == input);
                outgoing.for_each(|index| firmware.remove_projection(index));
            }
            (Place::Projection(index), Fault::Removed | Fault::Cut) => firmware.remove_projection(index),
            (Place::Projection(index), Fault::Flipped) => scale_weights(&mut firmware.projections[index], -1.0),
            (Place::Projection(index), Fault::Doubled) => double(&mut firmware.projections[index]),
            (Place::Projection(index), Fault::Scrambled) => {
                let spec = &mut firmware.projections[index];
                spec.stand_ins = derangement(self.populations[spec.from].size());
            }
            (Place::Projection(index), Fault::NotLearning) => firmware.stop_learning(index),
            (Place::Projection(index), Fault::Undelayed) => remove_delays(&mut firmware.projections[index]),
        }
        firmware
    }

    fn ever_learns(&self, index: usize) -> bool {
        let starts = |change: &Change| matches!(*change, Change::Bank { projection, learning: Some(true), .. } if projection == index);
        self.projections[index].plastic.as_ref().is_some_and(|plastic| plastic.learning)
            || self.writes.iter().any(|write| starts(&write.change))
    }

    fn stop_learning(&mut self, index: usize) {
        self.projections[index].plastic.iter_mut().for_each(|plastic| plastic.learning = false);
        for write in &mut self.writes {
            if let Change::Bank { projection, learning: Some(enabled), .. } = &mut write.change {
                *enabled &= *projection != index;
            }
        }
    }

    fn remove_projection(&mut self, index: usize) {
        self.projections.remove(index);
        self.writes.retain_mut(|write| match &mut write.change {
            Change::Bank { projection, .. } if *projection == index => false,
            Change::Bank { projection, .. } => {
                *projection -= usize::from(*projection > index);
                true
            }
            Change::Values { .. } => true,
        });
    }
}

/// Whether flipping the weights' signs gives other weights, and not another draw of the same.
fn has_weight(spec: &ProjectionSpec) -> bool {
    match spec.weight {
        _ if spec.pattern.lists_weights() => spec.largest_weight() > 0.0,
        Distribution::Fixed(mean) | Distribution::Normal { mean, .. } => mean != 0.0,
        Distribution::Uniform { low, high } => low + high != 0.0,
    }
}

/// Whether one of its delays comes to a tick or more.
fn has_delay(spec: &ProjectionSpec, tick_s: f64) -> bool {
    match spec.delay {
        Some(Delay::Drawn(distribution, _)) => distribution.reach() >= tick_s / 2.0,
        ref listed => listed.is_some(),
    }
}

fn remove_delays(spec: &mut ProjectionSpec) {
    spec.delay = None;
    match &mut spec.pattern {
        Pattern::Convolution(kernel) => kernel.delays.clear(),
        Pattern::Explicit(contacts) => {
            contacts.iter_mut().for_each(|contact| contact.delay_ticks = 0);
            *contacts = contacts::merged(contacts);
        }
        _ => {}
    }
}

fn scale_weights(spec: &mut ProjectionSpec, factor: f64) {
    spec.weight = match spec.weight {
        Distribution::Fixed(weight) => Distribution::Fixed(factor * weight),
        Distribution::Uniform { low, high } => {
            let [low, high] = [factor * low, factor * high];
            Distribution::Uniform { low: low.min(high), high: low.max(high) }
        }
        Distribution::Normal { mean, sd } => Distribution::Normal { mean: factor * mean, sd: factor.abs() * sd },
    };
    match &mut spec.pattern {
        Pattern::Explicit(contacts) => contacts.iter_mut().for_each(|contact| contact.weight *= factor),
        Pattern::Convolution(kernel) => kernel.weights.iter_mut().for_each(|weight| *weight *= factor),
        _ => {}
    }
}

/// Doubles the step and keeps the codes, so that no weight is clipped.
fn double(spec: &mut ProjectionSpec) {
    spec.step.iter_mut().chain(&mut spec.current).for_each(|step| step.value *= 2.0);
    if !matches!(spec.weight_unit, WeightUnit::Code) {
        scale_weights(spec, 2.0);
    }
}

/// A random order of `0..count` in which no number keeps its place, by Sattolo's shuffle.
fn derangement(count: u32) -> Vec<u32> {
    let (mut order, mut random): (Vec<u32>, _) = ((0..count).collect(), Seed(0).named("scrambled").stream());
    for last in (1..order.len()).rev() {
        order.swap(last, random.below(last as u32) as usize);
    }
    order
}
