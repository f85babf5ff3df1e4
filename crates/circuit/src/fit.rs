//! What a calibration minimises: a bench's error as a function of its parameters.

use spikewright_command::Result;
use spikewright_compiler::{Override, Problem};

use crate::agreement::Agreement;
use crate::comparison::Comparison;
use crate::emulate::emulate;
use crate::judge::{Overlay, Tolerance, overlays};
use crate::plan::Plan;
use crate::recorded::Recorded;

/// A signal's residuals are thinned to this many, which bounds the memory that their slopes take.
const MAX_RESIDUALS: usize = 10_000;

/// A point gives each parameter's place between its bounds.
pub(super) struct Fit<'a> {
    pub plan: &'a Plan,
    pub recordings: &'a [Recorded],
}

impl Fit<'_> {
    /// Refuses a bench that cannot be fitted, before the search spends its time.
    pub fn check(&self) -> Result<()> {
        let plan = self.plan;
        if plan.parameters.is_empty() {
            let remedy = "add fit.tau = { key = \"populations.cell.tau\", between = [\"1 ms\", \"100 ms\"] }";
            return Err(plan
                .origin
                .error(Problem::MissingKey, "there is nothing to fit", "a [fit] table", remedy)
                .into());
        }
        if plan.runs.iter().all(|run| run.fit_until_s <= run.from_s) {
            let remedy = "remove `held_out` from a run, or raise its `fit_until`";
            return Err(plan.origin.error(Problem::Conflict, "every run is held out", "data to fit", remedy).into());
        }
        if plan.is_local && !plan.checks.iter().all(|check| check.is_smooth()) {
            let (found, allowed) = ("a local search has a signal that moves in steps", "analog signals and intervals");
            let remedy = "remove `search`, or the signals of weights, edges, decisions and rates alone";
            return Err(plan.origin.error(Problem::Conflict, found, allowed, remedy).into());
        }
        // Part of the box may be out of a register's range, so one good point is enough.
        let attempt = |share| {
            let settings = self.overrides(&vec![share; plan.parameters.len()])?;
            Comparison::new(plan, self.recordings, &settings, |_| Ok(())).map(drop)
        };
        if plan.is_local {
            return Comparison::new(plan, self.recordings, &self.overrides(&self.start())?, |_| Ok(())).map(drop);
        }
        attempt(0.5)
            .or_else(|error| [0.25, 0.75, 0.0, 1.0].into_iter().find_map(|share| attempt(share).ok()).ok_or(error))
    }

    pub fn settings(&self, point: &[f64]) -> Vec<(String, String)> {
        let values = self.plan.parameters.iter().zip(point);
        values.flat_map(|(it, &share)| it.keys.iter().map(move |key| (key.clone(), it.text_at(share)))).collect()
    }

    pub fn overrides(&self, point: &[f64]) -> Result<Vec<Override>> {
        let origins = self.plan.parameters.iter().flat_map(|it| it.keys.iter().map(|_| &it.origin));
        let settings = self.settings(point).into_iter().zip(origins);
        settings.map(|((key, value), origin)| Ok(format!("{key}={value}").parse::<Override>()?.at(origin))).collect()
    }

    /// Where a local search begins.
    pub fn start(&self) -> Vec<f64> {
        self.plan.parameters.iter().map(|parameter| parameter.start()).collect()
    }

    /// Every signal of the fitted runs, each with the time up to which it is fitted.
    fn overlays(&self, point: &[f64]) -> Result<Vec<(Overlay, f64)>> {
        let (settings, mut all) = (self.overrides(point)?, Vec::new());
        for (run, recorded) in
            self.plan.runs.iter().zip(self.recordings).filter(|(run, _)| run.fit_until_s > run.from_s)
        {
            let emulated = emulate(self.plan, run, recorded, &settings, run.fit_until_s)?;
            all.extend(overlays(self.plan, run, recorded, &emulated)?.into_iter().map(|it| (it, run.fit_until_s)));
        }
        Ok(all)
    }

    pub fn cost(&self, point: &[f64]) -> Result<f64> {
        let cost = |(overlay, end_s): &(Overlay, f64)| Agreement::of(overlay, f64::NEG_INFINITY..end_s.next_up()).cost;
        Ok(self.overlays(point)?.iter().map(cost).sum())
    }

    /// The errors of the smooth signals. The squares of each signal's add up to its mean square, in tolerances.
    pub fn residuals(&self, point: &[f64]) -> Result<Vec<f64>> {
        let mut all = Vec::new();
        for ((overlay, end_s), check) in self.overlays(point)?.iter().zip(self.plan.checks.iter().cycle()) {
            let points = overlay.points.iter().filter(|point| point.time_s <= *end_s && !point.error().is_nan());
            let errors: Vec<_> = match overlay.tolerance {
                Tolerance::Analog { nrmse, worst, range } if check.is_smooth() => {
                    let limit = Tolerance::analog_unit(nrmse, worst, range);
                    points.map(|point| point.error() / limit).collect()
                }
                Tolerance::Firing { interval: Some(limit), .. } => {
                    points.map(|point| point.error() / point.circuit / limit).collect()
                }
                _ => continue,
            };
            let kept = errors.iter().step_by(errors.len().div_ceil(MAX_RESIDUALS).max(1));
            let root = (kept.len() as f64).sqrt();
            all.extend(kept.map(|error| error / root));
        }
        Ok(all)
    }
}
