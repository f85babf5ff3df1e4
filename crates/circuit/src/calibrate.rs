//! `spikewright calibrate`.

use std::fmt;

use serde_json::{Map, Value, json};
use spikewright_analysis::fitting::Search;
use spikewright_command::disk::owners::{REPORT, SUMMARY};
use spikewright_command::text::columns;
use spikewright_command::{Outcome, Result, stamped, workers};
use spikewright_compiler::document::FORMAT;
use spikewright_compiler::{Override, Problem};
use spikewright_report::Table;

use crate::agreement::Agreement;
use crate::bench::{Bench, BenchOptions};
use crate::comparison::{Comparison, table};
use crate::emulate::emulate;
use crate::judge::overlays;
use crate::page;
use crate::plan::{Parameter, Plan};
use crate::recorded::Recorded;

const SETTINGS: &str = "calibration.toml";

/// A value this near to a bound, as a share of the way to the other, was probably held back by it.
const NEAR_BOUND: f64 = 0.002;

/// The settings that bring the chip closest to a circuit.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Calibration {
    /// Each fitted key and its value, as `--set` takes them.
    pub settings: Vec<(String, String)>,
    /// The agreement with the data that was fitted.
    pub fitted: Vec<Agreement>,
    /// The agreement with the data that the fit never saw.
    pub held_out: Vec<Agreement>,
    /// The whole bench with these settings, which decides whether the calibration passed.
    pub comparison: Comparison,
    /// Each parameter's name, value and bounds.
    parameters: Vec<[String; 3]>,
    evaluations: u64,
    /// For each of the comparison's signals, the time up to which it was fitted.
    fit_until_s: Vec<f64>,
}

/// Fits a bench's `[fit]` parameters within their bounds. The result doesn't depend on the threads.
pub fn calibrate(bench: &Bench, mut options: BenchOptions<'_>) -> Result<Calibration> {
    let plan = Plan::load(bench)?;
    let recordings = plan.runs.iter().map(|run| Recorded::load(&plan, run)).collect::<Result<Vec<_>>>()?;
    let fit = Fit { plan: &plan, recordings: &recordings };
    fit.check()?;
    let folder = options.claim(plan.files.clone(), &[SETTINGS, SUMMARY, REPORT])?;

    let search = Search { dimensions: plan.parameters.len(), evaluations: plan.evaluations, seed: plan.seed };
    let best = search.minimise(|earlier, points| {
        let report = |done, _: Option<&_>| options.report(earlier + done, plan.evaluations);
        workers::map(points, workers::count(bench.threads), |point, _| Ok(fit.cost(&point).ok()), report)
    })?;
    let calibration = fit.conclude(&best.point, best.evaluations)?;
    if let Some(folder) = folder {
        folder.write(SETTINGS, calibration.to_toml())?;
        folder.write(SUMMARY, calibration.to_json() + "\n")?;
        folder.write(REPORT, calibration.report_html())?;
    }
    Ok(calibration)
}

/// A point gives each parameter's place between its bounds.
struct Fit<'a> {
    plan: &'a Plan,
    recordings: &'a [Recorded],
}

impl Fit<'_> {
    /// Refuses a bench that cannot be fitted, before the search spends its time.
    fn check(&self) -> Result<()> {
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
        // Part of the box may be out of a register's range, so one good point is enough.
        let attempt = |share| {
            let settings = self.overrides(&vec![share; plan.parameters.len()])?;
            Comparison::new(plan, self.recordings, &settings, |_| Ok(())).map(drop)
        };
        attempt(0.5)
            .or_else(|error| [0.25, 0.75, 0.0, 1.0].into_iter().find_map(|share| attempt(share).ok()).ok_or(error))
    }

    fn settings(&self, point: &[f64]) -> Vec<(String, String)> {
        let values = self.plan.parameters.iter().zip(point);
        values.flat_map(|(it, &share)| it.keys.iter().map(move |key| (key.clone(), it.text_at(share)))).collect()
    }

    fn overrides(&self, point: &[f64]) -> Result<Vec<Override>> {
        let origins = self.plan.parameters.iter().flat_map(|it| it.keys.iter().map(|_| &it.origin));
        let settings = self.settings(point).into_iter().zip(origins);
        settings.map(|((key, value), origin)| Ok(format!("{key}={value}").parse::<Override>()?.at(origin))).collect()
    }

    fn cost(&self, point: &[f64]) -> Result<f64> {
        let (settings, mut cost) = (self.overrides(point)?, 0.0);
        for (run, recorded) in
            self.plan.runs.iter().zip(self.recordings).filter(|(run, _)| run.fit_until_s > run.from_s)
        {
            let emulated = emulate(self.plan, run, recorded, &settings, run.fit_until_s)?;
            for overlay in overlays(self.plan, run, recorded, &emulated)? {
                cost += Agreement::of(&overlay, f64::NEG_INFINITY..run.fit_until_s.next_up()).cost;
            }
        }
        Ok(cost)
    }

    fn conclude(&self, point: &[f64], evaluations: u64) -> Result<Calibration> {
        let plan = self.plan;
        let mut comparison = Comparison::new(plan, self.recordings, &self.overrides(point)?, |_| Ok(()))?;
        let fit_until_s: Vec<_> =
            plan.runs.iter().flat_map(|run| plan.checks.iter().map(|_| run.fit_until_s)).collect();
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
        comparison.warnings.extend(self.doubts(point));
        let parameters = plan.parameters.iter().zip(point).map(|(it, &share)| {
            [it.name.clone(), it.text_at(share), it.bounds.map(|bound| it.show(bound)).join(" to ")]
        });
        let (settings, parameters) = (self.settings(point), parameters.collect());
        Ok(Calibration { settings, fitted, held_out, comparison, parameters, evaluations, fit_until_s })
    }

    /// The parameters that the data did not settle.
    fn doubts(&self, point: &[f64]) -> Vec<String> {
        let best = self.cost(point).ok();
        let doubt = |(place, parameter): (usize, &Parameter)| {
            let cost_at = |share| self.cost(&[&point[..place], &[share], &point[place + 1..]].concat()).ok();
            if cost_at(0.0) == best && cost_at(1.0) == best {
                Some(format!("`{}` changes nothing that was fitted, so its value means nothing", parameter.name))
            } else if !parameter.is_whole && point[place].min(1.0 - point[place]) < NEAR_BOUND {
                Some(format!("`{}` ended at one of its bounds: a better value may lie beyond", parameter.name))
            } else {
                None
            }
        };
        self.plan.parameters.iter().enumerate().filter_map(doubt).collect()
    }
}

impl Calibration {
    /// The file that the `calibration` key of a firmware, a chip model or a bench takes.
    pub fn to_toml(&self) -> String {
        let lines = self.settings.iter().map(|(key, value)| match value.parse::<f64>() {
            Ok(_) => format!("\"{key}\" = {value}\n"),
            Err(_) => format!("\"{key}\" = \"{value}\"\n"),
        });
        let bench = self.comparison.name.replace(char::is_control, " ");
        let head =
            format!("# Fitted by `spikewright calibrate` on the bench {bench}.\nformat = {FORMAT}\n\n[settings]\n");
        head + &lines.collect::<String>()
    }

    /// A self-contained page, with the parameters and each signal's overlay and residual.
    pub fn report_html(&self) -> String {
        let mut page = page::start(&self.comparison, "The emulator, calibrated to circuit-level waveforms.");
        let mut parameters = Table::new(["Parameter", "Value", "Bounds"]);
        for row in &self.parameters {
            parameters.row(row.clone());
        }
        page.section("Fit").table(parameters);
        for (title, signals) in [("Fitted", &self.fitted), ("Held out", &self.held_out)] {
            if !signals.is_empty() {
                page.table(page::table(title, signals));
            }
        }
        page::signals(&mut page, &self.comparison, |place| Some(self.fit_until_s[place]).filter(|it| it.is_finite()));
        page.to_html()
    }
}

impl fmt::Display for Calibration {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        columns(out, ["parameter", "value", "bounds"], self.parameters.iter().cloned())?;
        let is_split = self.fit_until_s.iter().any(|time_s| time_s.is_finite());
        let whole = if is_split { &self.comparison.signals[..] } else { &[] };
        for (title, signals) in [("fitted", &self.fitted[..]), ("held out", &self.held_out), ("whole", whole)] {
            if !signals.is_empty() {
                writeln!(out)?;
                table(out, title, signals)?;
            }
        }
        writeln!(out, "{}", self.comparison.verdict())
    }
}

impl Outcome for Calibration {
    fn to_json(&self) -> String {
        let mut object = self.comparison.object();
        object["settings"] =
            self.settings.iter().map(|(key, value)| (key.clone(), json!(value))).collect::<Map<_, _>>().into();
        object["evaluations"] = json!(self.evaluations);
        for (key, signals) in [("fitted", &self.fitted), ("held_out", &self.held_out)] {
            object[key] = signals.iter().map(Agreement::to_json).collect::<Value>();
        }
        stamped(object, self.warnings())
    }

    fn warnings(&self) -> &[String] {
        &self.comparison.warnings
    }

    fn passed(&self) -> bool {
        self.comparison.passed()
    }
}
