//! The terms on which a firmware, and every variation of it, is judged.

use spikewright_command::Result;
use spikewright_compiler::{Accuracy, Expectation, Program, SignOff};
use spikewright_emulator::{Setup, SetupInternals};

use crate::datasets::Datasets;
use crate::finding::{Finding, Leave, Severity, waive};
use crate::rules::Rule;

pub(crate) struct Terms {
    pub sign_off: SignOff,
    pub waivers: Vec<Leave>,
    pub datasets: Datasets,
    /// Whether the camera watches what the firmware names, and not another input, for the firmware's own duration.
    has_own_input: bool,
}

impl Terms {
    pub fn new(setup: &Setup, sign_off: SignOff) -> Result<Self> {
        let waivers = sign_off.waivers.iter().map(Leave::new).collect::<Result<_>>()?;
        let has_own_input = !setup.replaces_input() && setup.duration_s.is_none() && setup.loops == 1;
        Ok(Self { datasets: Datasets::open(setup, &sign_off.accuracies)?, sign_off, waivers, has_own_input })
    }

    /// Whether the conditions of an expectation's `only_on` hold for a run of `program`.
    pub fn judges(&self, expectation: &Expectation, program: &Program) -> bool {
        (self.has_own_input || !expectation.needs_own_input) && (is_nominal(program) || !expectation.needs_nominal_chip)
    }

    /// The same for an accuracy.
    pub fn judges_accuracy(accuracy: &Accuracy, program: &Program) -> bool {
        is_nominal(program) || !accuracy.needs_nominal_chip
    }

    /// Turns into warnings the errors that only guess at harm to a classifier, where its accuracy is held to a minimum.
    ///
    /// A trained network can have many tiny weights, time constants of about the step that it was trained with, and a
    /// layer that one sample leaves silent.
    pub fn defer_to_accuracy(&self, findings: &mut [Finding], program: &Program) {
        let is_held = |it: &Accuracy| it.min.is_some_and(|min| min > 0.0) && Self::judges_accuracy(it, program);
        let silent = self.datasets.plays_first_sample.then_some(Rule::Silent);
        let guesses =
            [Rule::WeightZeroed, Rule::BalanceShift, Rule::ShortTau].into_iter().chain(silent).map(Rule::name);
        if self.sign_off.accuracies.iter().any(is_held) {
            let guessed = findings.iter_mut().filter(|finding| guesses.clone().any(|rule| rule == finding.rule));
            guessed.for_each(|finding| finding.severity = Severity::Warning);
        }
    }

    /// The rules that one sample of a data set cannot show, if that is the input.
    pub fn rules_left_out(&self) -> &'static [Rule] {
        if self.datasets.plays_first_sample { &[Rule::Dies, Rule::DeadNeurons] } else { &[] }
    }

    /// The names of the rules that `findings` break, after waivers, in the order of the rules.
    pub fn broken(&self, mut findings: Vec<Finding>) -> Vec<&'static str> {
        waive(&mut findings, &self.waivers);
        let names = Rule::ALL.iter().map(|rule| rule.name());
        names.filter(|&name| findings.iter().any(|it| it.rule == name && it.is_error())).collect()
    }

    /// Whether any breach of `rule` is sure to fail the check.
    pub fn is_fatal(&self, rule: Rule) -> bool {
        self.waivers.iter().all(|waiver| waiver.rule != rule)
    }
}

fn is_nominal(program: &Program) -> bool {
    program.chip_seed.is_none() && program.chip.corner.is_none()
}
