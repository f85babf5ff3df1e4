//! Judging one setup by a firmware's terms.

use std::path::PathBuf;

use spikewright_command::{Error, ErrorInternals, Listener, Result};
use spikewright_compiler::{Firmware, Problem, SignOff};
use spikewright_emulator::{Emulator, EmulatorInternals, Setup, SetupInternals};

use crate::chips::{Yield, on_chip};
use crate::finding::Finding;
use crate::rules::Rule;
use crate::running::{self, Trial};
use crate::statics;
use crate::terms::Terms;

pub(super) struct Judge {
    pub terms: Terms,
    /// The mismatched chips to run.
    pub chips: u32,
    /// The files that the firmware and its recording are read from.
    pub inputs: Vec<PathBuf>,
    /// False if the firmware is too large even to be loaded.
    pub fits: bool,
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
        let (sign_off, mut inputs, fits) = match setup.load() {
            Ok(firmware) => (firmware.sign_off().clone(), setup.inputs(&firmware), true),
            Err(error) if error.diagnostic().is_some_and(|it| it.problem == Problem::DoesNotFit) => {
                (SignOff::default(), setup.inputs_until_refused(), false)
            }
            Err(error) => return Err(error),
        };
        let terms = Terms::new(setup, sign_off)?;
        inputs.extend(terms.datasets.files());
        Ok(Self { terms, chips, inputs, fits })
    }

    /// All findings on one chip, before waivers, and the run if there could be one.
    pub fn examine(&self, setup: &Setup, listener: Listener<'_>) -> Result<(Vec<Finding>, Option<Trial>)> {
        let compiled = setup.load().and_then(|firmware| Ok((self.compile(setup, &firmware)?, firmware)));
        let ((emulator, mut findings), firmware) = match compiled {
            Ok(compiled) => compiled,
            Err(error) => return Ok((vec![refusal(setup, error)?], None)),
        };
        let trial = running::trial(setup, &firmware, emulator, &self.terms, listener)?;
        findings.extend_from_slice(&trial.findings);
        Ok((findings, Some(trial)))
    }

    /// The first rules that `firmware` is found to break on one chip. It stops as soon as one is certain.
    pub fn first_broken(
        &self,
        setup: &Setup,
        firmware: &Firmware,
        listener: Listener<'_>,
    ) -> Result<Vec<&'static str>> {
        let (emulator, findings) = match self.compile(setup, firmware) {
            Ok(compiled) => compiled,
            Err(error) if error.diagnostic().is_some() => {
                return Ok(vec![refusal(setup, error).map_or(Rule::RegisterRange.name(), |finding| finding.rule)]);
            }
            Err(error) => return Err(error),
        };
        let broken = self.terms.broken(findings);
        if !broken.is_empty() {
            return Ok(broken);
        }
        Ok(match running::trial_unless_doomed(setup, firmware, emulator, &self.terms, listener)? {
            Ok(trial) => self.terms.broken(trial.findings),
            Err(rule) => vec![rule.name()],
        })
    }

    /// What the whole check would say of `setup`, with its mismatched chips.
    pub fn verdict(&self, setup: &Setup, listener: Listener<'_>) -> Result<Verdict> {
        let mut broken = match setup.load() {
            Ok(firmware) => self.first_broken(setup, &firmware, listener)?,
            Err(error) if error.diagnostic().is_some() => return Ok(Verdict::Failed),
            Err(error) => return Err(error),
        };
        if broken.is_empty() && self.chips > 0 {
            broken = self.terms.broken(Yield::measure(setup, &self.terms, self.chips, listener)?.findings(&self.terms));
        }
        Ok(match broken.iter().any(|&rule| Rule::is_congestion(rule)) {
            true => Verdict::Congested,
            false if broken.is_empty() => Verdict::Passed,
            false => Verdict::Failed,
        })
    }

    /// The chip and its static findings. Those are about the design, so they come from the chip without mismatch.
    fn compile(&self, setup: &Setup, firmware: &Firmware) -> Result<(Emulator, Vec<Finding>)> {
        let matched = setup.chip_seed.map(|_| on_chip(setup, None).prepare_loaded(firmware)).transpose()?;
        let emulator = Emulator::load(setup, setup.prepare_loaded(firmware)?)?;
        let mut findings = statics::findings(matched.as_ref().map_or(emulator.program(), |it| &it.program), firmware);
        self.terms.defer_to_accuracy(&mut findings, emulator.program());
        Ok((emulator, findings))
    }
}

/// The finding for firmware that the chip cannot hold. Any other error stays one.
fn refusal(setup: &Setup, error: Error) -> Result<Finding> {
    error.diagnostic().and_then(|refusal| Finding::of_refusal(refusal, setup.path().display())).ok_or(error)
}
