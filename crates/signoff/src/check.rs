//! `spikewright check`.

use std::ops::ControlFlow;
use std::path::PathBuf;

use serde_json::Value;
use spikewright_command::disk::owners::{REPORT, SUMMARY};
use spikewright_command::disk::{Guard, is_same_place, write};
use spikewright_command::{Error, ErrorInternals, Listener, Outcome, Result};
use spikewright_emulator::{Emulator, Run, Setup, SetupInternals};

use crate::chips::Yield;
use crate::corners::{self, Corner};
use crate::finding::{Finding, Leave, printable, waive};
use crate::judge::Judge;
use crate::margins::Margins;
use crate::mutants::{self, Fate};
use crate::record::Record;
use crate::rules::{Rule, Stage};
use crate::running::Trial;
use crate::suggest;
use crate::verdict::Check;

const JUNIT: &str = "junit.xml";
const MAX_CHIPS: u32 = 100_000;

/// What to do beyond judging the one chip.
#[derive(Default)]
#[non_exhaustive]
pub struct CheckOptions<'a> {
    /// Also runs this many mismatched chips, with the chip seeds from 1 up.
    pub chips: u32,
    /// Also finds the slowest clock and the shallowest FIFOs that pass, and the fabric's headroom.
    pub margins: bool,
    /// Also breaks the firmware in each standard way. A mutant that still passes fails the check.
    pub mutants: bool,
    /// Also judges every corner of the chip model, each with the mismatched [`Self::chips`].
    pub corners: bool,
    /// The folder for `summary.json`, `report.html` and `junit.xml`.
    pub out: Option<PathBuf>,
    /// A file for the JUnit XML.
    pub junit: Option<PathBuf>,
    /// Whether earlier results may be replaced.
    pub force: bool,
    /// Hears of each run's progress in turn. Breaking ends the check with `ErrorKind::Interrupted`.
    pub on_progress: Option<Listener<'a>>,
}

/// Checks a firmware against every rule. What does not fit the chip is a finding; a malformed file is an error.
pub fn check(setup: &Setup, options: CheckOptions<'_>) -> Result<Check> {
    let CheckOptions { chips, margins, mutants, corners, out, junit, force, on_progress } = options;
    if chips > MAX_CHIPS {
        return Err(Error::usage(format_args!("{chips} chips are too many\n  try: --chips {MAX_CHIPS} or fewer")));
    }
    if chips > 0 && setup.chip_seed.is_some() {
        return Err(Error::usage("--chips draws its own chips\n  try: leave out --chips or --chip-seed"));
    }
    let judge = Judge::new(setup, chips)?;
    // Firmware that doesn't fit its chip has no corner to try, and that is a finding.
    let corners = (corners && judge.fits).then(|| setup.corners()).transpose()?;
    let extras = Extras { corners, margins, mutants, suggestion: true };
    let junit = junit.filter(|file| !out.as_ref().is_some_and(|out| is_same_place(file, &out.join(JUNIT))));
    // The summary comes last, so a folder that has one is whole.
    let names = [REPORT, JUNIT, SUMMARY];
    let folder = Guard::new(judge.inputs.clone(), force).folder(out.as_deref(), &names).files(&junit).claim()?;

    let mut check = match on_progress {
        Some(listener) => judge_all(setup, judge, extras, listener),
        None => judge_all(setup, judge, extras, &mut |_| ControlFlow::Continue(())),
    }?;
    check.out = out;
    junit.iter().try_for_each(|path| write(path, check.junit_xml()))?;
    if let Some(folder) = folder {
        let texts = [check.report_html(), check.junit_xml(), check.to_json() + "\n"];
        names.into_iter().zip(texts).try_for_each(|(name, text)| folder.write(name, text))?;
    }
    Ok(check)
}

/// The JSON of a check on one chip, and its run if it compiled. No remedy is tried out.
pub fn examine(setup: &Setup, listener: Listener<'_>) -> Result<(Value, Option<Run>)> {
    let check = judge_all(setup, Judge::new(setup, 0)?, Extras::default(), listener)?;
    Ok((check.json(), check.trial.map(|trial| trial.run)))
}

/// The chip that [`check`] runs, before its first tick.
pub fn start(setup: &Setup) -> Result<Emulator> {
    Emulator::new(&Judge::new(setup, 0)?.terms.datasets.with_input(setup)?)
}

/// A run, and each expectation's measure, by its name in the firmware, with the value if there is one.
type Measured = (Run, Vec<(&'static str, Option<f64>)>);

/// The errors that [`check`] would find on one chip, and its run if it compiled. No remedy is tried out.
pub fn appraise(setup: &Setup, listener: Listener<'_>) -> Result<(Vec<Finding>, Option<Measured>)> {
    let judge = Judge::new(setup, 0)?;
    let (mut findings, trial) = judge.examine(&judge.terms.datasets.with_input(setup)?, listener)?;
    if trial.is_some() {
        waive(&mut findings, &judge.terms.waivers);
    }
    findings.retain(Finding::is_error);
    let measured = trial
        .map(|Trial { run, readings, .. }| (run, readings.into_iter().map(|it| (it.name, it.value.ok())).collect()));
    Ok((findings, measured))
}

/// What is asked for beyond the one chip and the mismatched ones.
#[derive(Default)]
struct Extras {
    corners: Option<Vec<String>>,
    margins: bool,
    mutants: bool,
    suggestion: bool,
}

fn judge_all(setup: &Setup, judge: Judge, extras: Extras, listener: Listener<'_>) -> Result<Check> {
    let mut record = Record::open(setup, &judge.inputs, listener)?;
    let setup = &judge.terms.datasets.with_input(setup)?;
    let (mut findings, trial) = judge.examine(setup, listener)?;
    let mut warnings = trial.iter().flat_map(|trial| trial.warnings.clone()).collect::<Vec<_>>();
    let (mut chips, mut margins, mut mutants, mut suggestion) = (None, None, None, None);
    let mut corners = None;
    if let Some(trial) = &trial {
        if judge.chips > 0 {
            let measured = Yield::measure(setup, &judge.terms, judge.chips, listener)?;
            findings.extend(measured.findings(&judge.terms));
            if trial.readings.is_empty() {
                warnings.push("with no [[expect]], the yield says nothing of what the network computes".to_owned());
            }
            chips = Some(measured);
        }
        corners = extras.corners.map(|names| corners::judge_all(setup, &judge, names, listener)).transpose()?;
        findings.extend(corners.iter().flatten().filter_map(Corner::finding));
        let is_sound = judge.terms.broken(findings.clone()).is_empty();
        if extras.mutants && is_sound {
            let fates = mutants::try_all(setup, &judge, trial, listener)?;
            findings.extend(fates.iter().filter_map(Fate::finding));
            mutants = Some(fates);
        }
        if extras.margins && is_sound {
            margins = Some(Margins::find(setup, &judge, &trial.run, listener)?);
        }
        findings.extend(unused(&judge.terms.waivers, &findings, chips.as_ref(), corners.as_deref(), mutants.is_some()));
        waive(&mut findings, &judge.terms.waivers);
        if extras.suggestion {
            suggestion = suggest::for_congestion(setup, &judge, (&mut findings, &trial.run), listener)?;
        }
    }
    warnings.extend(record.close(trial.as_ref().map(|trial| &trial.run)));
    if extras.margins && margins.is_none() {
        warnings.push("a check that fails has no margins".to_owned());
    }
    if extras.mutants && mutants.is_none() {
        warnings.push("no mutant was tried, because the firmware itself fails".to_owned());
    }
    findings.sort_by_key(|it| (it.severity, Rule::ALL.iter().position(|rule| rule.name() == it.rule)));
    let (passed, name, waivers) =
        (!findings.iter().any(Finding::is_error), printable(&setup.name()), judge.terms.waivers);
    Ok(Check {
        passed,
        findings,
        name,
        record,
        waivers,
        trial,
        chips,
        corners,
        margins,
        mutants,
        suggestion,
        out: None,
        warnings,
    })
}

/// A waiver that covers nothing would hide the day when it does.
fn unused(
    waivers: &[Leave],
    findings: &[Finding],
    chips: Option<&Yield>,
    corners: Option<&[Corner]>,
    has_mutants: bool,
) -> Vec<Finding> {
    let at_corners = corners.unwrap_or_default();
    let yields = || chips.into_iter().chain(at_corners.iter().flat_map(|corner| &corner.chips));
    let on_chips = || yields().flat_map(|chips| &chips.chips).flat_map(|chip| &chip.findings);
    let all = || findings.iter().chain(on_chips()).chain(at_corners.iter().flat_map(|corner| &corner.findings));
    let is_used = |waiver: &&Leave| match waiver.rule.stage() {
        _ if waiver.rule == Rule::UnusedWaiver => true,
        Stage::Chips if chips.is_none() => true,
        Stage::Corners if corners.is_none() => true,
        Stage::Mutants if !has_mutants => true,
        _ => all().any(|finding| waiver.covers(finding)),
    };
    let finding = |waiver: &Leave| {
        let message = format!("the waiver of {} covers no finding", waiver.scope());
        Finding::new(Rule::UnusedWaiver, &waiver.place, message, "remove it").warning()
    };
    waivers.iter().filter(|waiver| !is_used(waiver)).map(finding).collect()
}
