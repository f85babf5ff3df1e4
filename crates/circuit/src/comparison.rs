//! How far the chip is from a circuit, as numbers, text and JSON.

use std::fmt;

use serde_json::{Value, json};
use spikewright_command::text::columns;
use spikewright_command::{Outcome, Result, stamped};

use crate::agreement::Agreement;
use crate::emulate::emulate;
use crate::judge::{Overlay, overlays};
use crate::plan::Plan;
use crate::recorded::Recorded;

/// How far the chip is from a circuit.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Comparison {
    /// Each signal of each run, in the bench's order.
    pub signals: Vec<Agreement>,
    /// The time that was emulated, over all runs.
    pub chip_seconds: f64,
    /// The host's time for that, with the probes, but without compiling or reading files.
    pub run_seconds: f64,
    pub(super) name: String,
    pub(super) overlays: Vec<Overlay>,
    pub(super) warnings: Vec<String>,
}

impl Comparison {
    pub(super) fn new(
        plan: &Plan,
        recordings: &[Recorded],
        fitted: &[spikewright_compiler::Override],
        mut report: impl FnMut(u64) -> Result<()>,
    ) -> Result<Self> {
        let mut this = Self {
            signals: Vec::new(),
            chip_seconds: 0.0,
            run_seconds: 0.0,
            name: plan.name.clone(),
            overlays: Vec::new(),
            warnings: Vec::new(),
        };
        for (done, (run, recorded)) in (1..).zip(plan.runs.iter().zip(recordings)) {
            let emulated = emulate(plan, run, recorded, fitted, f64::INFINITY)?;
            this.overlays.extend(overlays(plan, run, recorded, &emulated)?);
            this.chip_seconds += emulated.program.duration_s();
            this.run_seconds += emulated.run_seconds;
            let warnings = recorded.warnings.iter().chain(&emulated.warnings);
            this.warnings.extend(warnings.map(|warning| format!("{}: {warning}", run.name)));
            report(done)?;
        }
        this.signals = this.overlays.iter().map(|it| Agreement::of(it, f64::NEG_INFINITY..f64::INFINITY)).collect();
        Ok(this)
    }

    /// Of the signals that fail in the first run that has any, the one that departs first.
    pub fn first_divergence(&self) -> Option<&Agreement> {
        let failed = self.signals.iter().filter(|signal| !signal.passed);
        let run = &failed.clone().next()?.run;
        let time_s = |signal: &Agreement| signal.first_divergence_s.unwrap_or(f64::INFINITY);
        failed.filter(|signal| signal.run == *run).min_by(|a, b| time_s(a).total_cmp(&time_s(b)))
    }

    pub(super) fn verdict(&self) -> String {
        let Some(first) = self.first_divergence() else {
            return "PASS: every signal is within tolerance".to_owned();
        };
        let failed = self.signals.iter().filter(|signal| !signal.passed).count();
        let cause = first.divergence.as_deref().unwrap_or_default();
        format!("FAIL: {failed} of {} outside tolerance. First {}: {cause}", self.signals.len(), first.label())
    }

    pub(super) fn object(&self) -> Value {
        let first = self.first_divergence().map(|first| {
            json!({"run": first.run, "name": first.name, "time_s": first.first_divergence_s, "message": first.divergence})
        });
        json!({
            "passed": self.passed(),
            "first_divergence": first,
            "signals": self.signals.iter().map(Agreement::to_json).collect::<Value>(),
            "chip_seconds": self.chip_seconds,
            "run_seconds": self.run_seconds,
        })
    }
}

pub(super) fn table(out: &mut fmt::Formatter<'_>, title: &str, signals: &[Agreement]) -> fmt::Result {
    let row = |it: &Agreement| {
        [it.label(), it.found.clone(), it.allowed.clone(), if it.passed { "pass" } else { "FAIL" }.to_owned()]
    };
    columns(out, [title, "found", "allowed", ""], signals.iter().map(row))
}

impl fmt::Display for Comparison {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        table(out, "signal", &self.signals)?;
        let first = self.first_divergence().map(Agreement::label);
        for signal in self.signals.iter().filter(|signal| Some(signal.label()) != first) {
            signal.divergence.iter().try_for_each(|cause| writeln!(out, "{}: {cause}", signal.label()))?;
        }
        writeln!(out, "{}", self.verdict())
    }
}

impl Outcome for Comparison {
    fn to_json(&self) -> String {
        stamped(self.object(), &self.warnings)
    }

    fn warnings(&self) -> &[String] {
        &self.warnings
    }

    fn passed(&self) -> bool {
        self.signals.iter().all(|signal| signal.passed)
    }
}
