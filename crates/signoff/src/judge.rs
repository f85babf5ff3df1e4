//! Judging one setup by a firmware's terms.

use std::path::PathBuf;

use spikewright_command::{Error, ErrorInternals, Listener, Result};
use spikewright_compiler::{Problem, SignOff};
use spikewright_emulator::{Emulator, EmulatorInternals, Setup, SetupInternals};

use crate::chips::{Yield, on_chip};
use crate::finding::{Finding, Leave, waive};
use crate::rules::Rule;
use crate::running::{self, Trial};
use crate::statics;

/// The terms on which a firmware, and every variation of it, is judged.
pub(super) struct Judge {
    pub terms: SignOff,
    pub waivers: Vec<Leave>,
    /// The mismatched chips to run.
    pub chips: u32,
    /// The files that the firmware and its recording are read from.
    pub inputs: Vec<PathBuf>,
}

/// How a variation fared.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Verdict {
    Passed,
    /// It has late or dropped events.
    Congested,
    /// It fails for another reason.
    Failed,
}

impl Judge {
    /// Refuses malformed files, so that what the compiler refuses later is about the chip.
    pub fn new(setup: &Setup, chips: u32) -> Result<Self> {
        let (terms, inputs) = match setup.load() {
            Ok(firmware) => (firmware.sign_off().clone(), setup.inputs(&firmware)),
            Err(error) if error.diagnostic().is_some_and(|it| it.problem == Problem::DoesNotFit) => {
                (SignOff::default(), setup.inputs_until_refused())
            }
            Err(error) => return Err(error),
        };
        Ok(Self { waivers: terms.waivers.iter().map(Leave::new).collect::<Result<_>>()?, terms, chips, inputs })
    }

    /// All findings on one chip, before waivers, and the run if there could be one.
    pub fn examine(&self, setup: &Setup, listener: Listener<'_>) -> Result<(Vec<Finding>, Option<Trial>)> {
        let (emulator, mut findings) = match self.compile(setup) {
            Ok(compiled) => compiled,
            Err(error) => return Ok((vec![refusal(setup, error)?], None)),
        };
        let trial = running::trial(emulator, &self.terms, listener)?;
        findings.extend_from_slice(&trial.findings);
        Ok((findings, Some(trial)))
    }

    /// What the whole check would say of `setup`. It stops at the first error.
    pub fn verdict(&self, setup: &Setup, listener: Listener<'_>) -> Result<Verdict> {
        let (emulator, findings) = match self.compile(setup) {
            Ok(compiled) => compiled,
            Err(error) if error.diagnostic().is_some() => return Ok(Verdict::Failed),
            Err(error) => return Err(error),
        };
        if self.has_error(findings) {
            return Ok(Verdict::Failed);
        }
        let fatal = [Rule::Late, Rule::Dropped].map(|rule| self.waivers.iter().all(|waiver| waiver.rule != rule));
        let Some(trial) = running::trial_unless_congested(emulator, &self.terms, fatal, listener)? else {
            return Ok(Verdict::Congested);
        };
        if self.has_error(trial.findings.iter().filter(|finding| finding.is_congestion()).cloned().collect()) {
            return Ok(Verdict::Congested);
        }
        let fails = self.has_error(trial.findings)
            || self.chips > 0
                && self.has_error(Vec::from_iter(
                    Yield::measure(setup, &self.terms, &self.waivers, self.chips, listener)?.finding(&self.terms),
                ));
        Ok(if fails { Verdict::Failed } else { Verdict::Passed })
    }

    /// The chip and its static findings. Those are about the design, so they come from the nominal chip.
    fn compile(&self, setup: &Setup) -> Result<(Emulator, Vec<Finding>)> {
        let nominal = setup.chip_seed.map(|_| on_chip(setup, None).prepare()).transpose()?;
        let emulator = Emulator::new(setup)?;
        let findings =
            statics::findings(nominal.as_ref().map_or(emulator.program(), |nominal| &nominal.program), &self.terms);
        Ok((emulator, findings))
    }

    fn has_error(&self, mut findings: Vec<Finding>) -> bool {
        waive(&mut findings, &self.waivers);
        findings.iter().any(Finding::is_error)
    }
}

/// The finding for firmware that the chip cannot hold. Any other error stays one.
fn refusal(setup: &Setup, error: Error) -> Result<Finding> {
    error.diagnostic().and_then(|refusal| Finding::of_refusal(refusal, setup.path().display())).ok_or(error)
}
