//! The result of `spikewright calibrate`.

use std::fmt;

use serde_json::{Map, Value, json};
use spikewright_command::text::columns;
use spikewright_command::{Outcome, stamped};
use spikewright_compiler::document::FORMAT;
use spikewright_report::Table;

use crate::agreement::Agreement;
use crate::comparison::{Comparison, table};
use crate::estimate::Estimate;
use crate::page;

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
    pub(super) estimates: Vec<Estimate>,
    pub(super) evaluations: u64,
    /// For each of the comparison's signals, the time up to which it was fitted.
    pub(super) fit_until_s: Vec<f64>,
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
        let mut parameters = Table::new(["Parameter", "Value", "95% interval", "Bounds", "Nominal"]);
        for estimate in &self.estimates {
            parameters.row(estimate.row());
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
        columns(out, Estimate::HEADINGS, self.estimates.iter().map(Estimate::row))?;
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
        let parameter = |it: &Estimate| {
            json!({
                "name": it.name, "value": it.value, "interval": it.interval, "bounds": it.bounds,
                "nominal": it.nominal, "settled": it.is_settled,
            })
        };
        object["parameters"] = self.estimates.iter().map(parameter).collect();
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
