//! The terms on which a firmware, and every variation of it, is judged.

use spikewright_command::Result;
use spikewright_compiler::{Expectation, Program, SignOff};
use spikewright_emulator::{Setup, SetupInternals};

use crate::finding::{Finding, Leave, waive};
use crate::rules::Rule;

pub(crate) struct Terms {
    pub sign_off: SignOff,
    pub waivers: Vec<Leave>,
    /// Whether the camera watches what the firmware names, and not another input, for the firmware's own duration.
    has_own_input: bool,
}

impl Terms {
    pub fn new(setup: &Setup, sign_off: SignOff) -> Result<Self> {
        let waivers = sign_off.waivers.iter().map(Leave::new).collect::<Result<_>>()?;
        let is_replaced = setup.input.is_some() || setup.held().is_some();
        Ok(Self { sign_off, waivers, has_own_input: !is_replaced && setup.duration_s.is_none() && setup.loops == 1 })
    }

    /// Whether the conditions of an expectation's `only_on` hold for a run of `program`.
    pub fn judges(&self, expectation: &Expectation, program: &Program) -> bool {
        let is_nominal = program.chip_seed.is_none() && program.chip.corner.is_none();
        (self.has_own_input || !expectation.needs_own_input) && (is_nominal || !expectation.needs_nominal_chip)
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
