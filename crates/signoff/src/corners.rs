//! The whole check again at each of the chip model's corners.

use spikewright_command::progress::asks_to_stop;
use spikewright_command::{Error, ErrorInternals, Listener, Result, workers};
use spikewright_emulator::{Setup, SetupInternals};

use crate::chips::Yield;
use crate::finding::{Finding, waive};
use crate::judge::Judge;
use crate::rules::Rule;
use crate::running::Reading;

/// What the check found at one corner.
pub(crate) struct Corner {
    pub name: String,
    /// After waivers, with that of the yield if there are mismatched chips.
    pub findings: Vec<Finding>,
    /// One for each expectation, on the corner's chip without mismatch. None if the firmware doesn't compile there.
    pub readings: Vec<Reading>,
    pub chips: Option<Yield>,
}

impl Corner {
    pub fn errors(&self) -> impl Iterator<Item = &Finding> {
        self.findings.iter().filter(|finding| finding.is_error())
    }

    pub fn passed(&self) -> bool {
        self.errors().next().is_none()
    }

    pub fn finding(&self) -> Option<Finding> {
        let (name, first) = (&self.name, self.errors().next()?);
        let message = format!("the corner `{name}` breaks {}: {}", first.rule, first.message);
        let remedy = format!("look at it with `run` or `check` and --corner {name}; then {}", first.remedy);
        Some(Finding::new(Rule::Corner, format!("corner {name}"), message, remedy))
    }

    /// How far one expectation's measure is from its nearest bound, as [`Reading::margin`] gives it.
    fn margin(&self, expectation: usize) -> f64 {
        self.readings.get(expectation).map_or(f64::NEG_INFINITY, Reading::margin)
    }

    fn judge(setup: &Setup, judge: &Judge, name: String, listener: Listener<'_>) -> Result<Self> {
        let setup = setup.clone().with_corner(&name);
        let (mut findings, trial) = judge.examine(&setup, listener)?;
        let has_chips = judge.chips > 0 && trial.is_some();
        let chips = has_chips.then(|| Yield::measure(&setup, &judge.terms, judge.chips, listener)).transpose()?;
        findings.extend(chips.iter().flat_map(|chips| chips.findings(&judge.terms)));
        waive(&mut findings, &judge.terms.waivers);
        Ok(Self { name, findings, readings: trial.map(|trial| trial.readings).unwrap_or_default(), chips })
    }
}

/// Judges each of the corners of these `names`, side by side.
pub(crate) fn judge_all(
    setup: &Setup,
    judge: &Judge,
    names: Vec<String>,
    mut listener: Listener<'_>,
) -> Result<Vec<Corner>> {
    let (threads, total, mut setup) = (setup.thread_count(), names.len() as u64, setup.clone());
    setup.threads = Some(workers::share(threads, names.len()));
    let oversee = |done, _: Option<&_>| match asks_to_stop(Some(&mut listener), done, total) {
        true => Err(Error::stopped(format_args!("after {done} of {total} corners"))),
        false => Ok(()),
    };
    workers::map(names, threads, |name, listener| Corner::judge(&setup, judge, name, listener), oversee)
}

/// The corner at which one expectation is closest to its bound, or farthest beyond it.
pub(crate) fn worst_for(corners: &[Corner], expectation: usize) -> Option<&Corner> {
    corners.iter().min_by(|a, b| a.margin(expectation).total_cmp(&b.margin(expectation)))
}

/// Of the corners that fail, or else of all, the one with the least margin in any expectation.
pub(crate) fn worst(corners: &[Corner]) -> Option<&Corner> {
    let margin = |corner: &Corner| corner.readings.iter().map(Reading::margin).fold(f64::INFINITY, f64::min);
    corners.iter().min_by(|a, b| a.passed().cmp(&b.passed()).then(margin(a).total_cmp(&margin(b))))
}
