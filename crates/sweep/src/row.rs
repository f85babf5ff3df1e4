//! What one point gave.

use serde_json::{Map, Value, json};
use spikewright_command::Outcome;
use spikewright_emulator::{Run, summary_json};

/// The parts of a run's summary that become columns, apart from the populations.
const MEASURES: [&str; 8] =
    ["ticks", "chip_seconds", "synaptic_events", "input", "packets", "latency_cycles", "saturations", "weight_updates"];

/// One row of a sweep's table.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SweepRow {
    /// The point's number, from 0.
    pub point: usize,
    /// The keys that vary, with their values here.
    pub settings: Vec<(String, String)>,
    /// The sign-off verdict, if the point was checked.
    pub passed: Option<bool>,
    /// The rules that it failed.
    pub failed_rules: Vec<String>,
    /// Numbers by their dotted keys, such as `populations.exc.rate_hz`. What could not be measured is NaN.
    pub measures: Vec<(String, f64)>,
    /// The run's digest, if it ran.
    pub digest: Option<String>,
    /// What the run warned of.
    pub warnings: Vec<String>,
    /// Why it could not compile or run.
    pub error: Option<String>,
}

impl SweepRow {
    pub(super) fn new(point: usize, settings: Vec<(String, String)>) -> Self {
        let (failed_rules, measures, warnings) = Default::default();
        Self { point, settings, passed: None, failed_rules, measures, digest: None, warnings, error: None }
    }

    pub(super) fn add_run(&mut self, run: &Run) {
        for it in &run.populations {
            self.measures.push((format!("populations.{}.rate_hz", it.name), it.rate_hz));
            self.measures.push((format!("populations.{}.spikes", it.name), it.spikes as f64));
        }
        let summary = summary_json(run);
        MEASURES.iter().for_each(|key| self.add_numbers(key, &summary[key]));
        self.add_numbers("energy.joules", &summary["energy"]["joules"]);
        self.add_numbers("energy.watts", &summary["energy"]["watts"]);
        (self.digest, self.warnings) = (Some(run.digest.clone()), run.warnings().to_vec());
    }

    /// Adds every number in `value`, which is at `key`.
    fn add_numbers(&mut self, key: &str, value: &Value) {
        self.measures.extend(value.as_f64().map(|number| (key.to_owned(), number)));
        for (name, inner) in value.as_object().into_iter().flatten() {
            self.add_numbers(&format!("{key}.{name}"), inner);
        }
    }

    /// The measure with this key.
    pub fn measure(&self, key: &str) -> Option<f64> {
        self.measures.iter().find(|(name, value)| name == key && !value.is_nan()).map(|&(_, value)| value)
    }

    /// The row as one flat JSON object, whose keys are the table's columns.
    pub fn to_json(&self) -> String {
        Value::Object(self.cells()).to_string()
    }

    pub(super) fn cells(&self) -> Map<String, Value> {
        let settings = self.settings.iter().map(|(key, text)| (key.clone(), setting(text)));
        let verdict =
            self.passed.map(|it| [("passed", json!(it)), ("failed_rules", json!(self.failed_rules.join(" ")))]);
        let named = |(key, value): (&str, Value)| (key.to_owned(), value);
        let mut cells = Map::from_iter([named(("point", json!(self.point)))]);
        cells.extend(settings.chain(verdict.into_iter().flatten().map(named)));
        cells.extend(self.measures.iter().map(|(key, value)| (key.clone(), number(*value))));
        let warnings = json!(self.warnings.join(" | "));
        cells.extend([("digest", json!(self.digest)), ("warnings", warnings), ("error", json!(self.error))].map(named));
        cells
    }
}

/// A value as it was typed, or the number that it is.
fn setting(text: &str) -> Value {
    let real = || text.parse().ok().filter(|value: &f64| value.is_finite()).map(number);
    text.parse::<u64>().ok().map(Value::from).or_else(real).unwrap_or_else(|| text.into())
}

/// A whole number is written without a decimal point.
fn number(value: f64) -> Value {
    if value.fract() == 0.0 && value.abs() < 1e18 { json!(value as i64) } else { json!(value) }
}
