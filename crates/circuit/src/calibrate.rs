//! `spikewright calibrate`.

use spikewright_analysis::fitting::{Minimum, Search};
use spikewright_analysis::least_squares::{descend, half_widths};
use spikewright_command::disk::owners::{REPORT, SUMMARY};
use spikewright_command::{Outcome, Result, workers};

use crate::agreement::Agreement;
use crate::bench::{Bench, BenchOptions};
use crate::calibration::Calibration;
use crate::comparison::Comparison;
use crate::estimate::Estimate;
use crate::fit::Fit;
use crate::plan::Plan;
use crate::recorded::Recorded;

const SETTINGS: &str = "calibration.toml";

/// Fits a bench's `[fit]` parameters within their bounds. The result doesn't depend on the threads.
pub fn calibrate(bench: &Bench, mut options: BenchOptions<'_>) -> Result<Calibration> {
    let plan = Plan::load(bench)?;
    let recordings = plan.runs.iter().map(|run| Recorded::load(&plan, run)).collect::<Result<Vec<_>>>()?;
    let fit = Fit { plan: &plan, recordings: &recordings };
    fit.check()?;
    let folder = options.claim(plan.files.clone(), &[SETTINGS, SUMMARY, REPORT])?;

    let (threads, total) = (workers::count(bench.threads), plan.evaluations);
    let residuals = |options: &mut BenchOptions<'_>, earlier: u64, points: Vec<Vec<f64>>| {
        let report = |done, _: Option<&_>| options.report(earlier + done, total);
        workers::map(points, threads, |point, _| Ok(fit.residuals(&point).ok()), report)
    };
    let best = if plan.is_local {
        descend(fit.start(), total, |earlier, points| residuals(&mut options, earlier, points))?
    } else {
        let search = Search { dimensions: plan.parameters.len(), evaluations: total, seed: plan.seed };
        search.minimise(|earlier, points| {
            let report = |done, _: Option<&_>| options.report(earlier + done, total);
            workers::map(points, threads, |point, _| Ok(fit.cost(&point).ok()), report)
        })?
    };
    let widths = half_widths(&best.point, |points| residuals(&mut options, total, points))?;
    let found = (&best.point[..], fit.cost(&best.point).ok());
    let estimate = |(axis, width)| Estimate::new(&fit, found, axis, width, || options.report(total, total));
    let estimates = widths.into_iter().enumerate().map(estimate).collect::<Result<_>>()?;

    let calibration = conclude(&fit, &best, estimates)?;
    if let Some(folder) = folder {
        folder.write(SETTINGS, calibration.to_toml())?;
        folder.write(SUMMARY, calibration.to_json() + "\n")?;
        folder.write(REPORT, calibration.report_html())?;
    }
    Ok(calibration)
}

/// Runs the whole bench at the best point, and judges the fitted and the held-out data apart.
fn conclude(fit: &Fit<'_>, best: &Minimum, estimates: Vec<Estimate>) -> Result<Calibration> {
    let plan = fit.plan;
    let mut comparison = Comparison::new(plan, fit.recordings, &fit.overrides(&best.point)?, |_| Ok(()))?;
    let fit_until_s: Vec<_> = plan.runs.iter().flat_map(|run| plan.checks.iter().map(|_| run.fit_until_s)).collect();
    let parts = comparison.overlays.iter().zip(&fit_until_s);
    let [fitted, held_out] = [true, false].map(|is_fitted| {
        let span_s = |split_s| if is_fitted { f64::NEG_INFINITY..split_s } else { split_s..f64::INFINITY };
        let parts = parts.clone().map(|(overlay, &split_s)| Agreement::of(overlay, span_s(split_s.next_up())));
        parts.filter(|part| part.points > 0).collect::<Vec<_>>()
    });
    if held_out.is_empty() {
        let warning =
            "all the data was fitted, so the error on other data is unknown: give a run `held_out` or `fit_until`";
        comparison.warnings.push(warning.to_owned());
    }
    comparison.warnings.extend(estimates.iter().flat_map(|estimate| estimate.warnings.clone()));
    let (settings, evaluations) = (fit.settings(&best.point), best.evaluations);
    Ok(Calibration { settings, fitted, held_out, comparison, estimates, evaluations, fit_until_s })
}
