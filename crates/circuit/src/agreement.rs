//! How well the two sides of one check agree, and whether that is within its tolerance.

use std::ops::Range;

use serde_json::{Value, json};
use spikewright_command::text::si;
use spikewright_report::significant;

use crate::judge::{Overlay, Point, Tolerance};

/// The cost of a check that has nothing to compare, in tolerances.
const COST_OF_NOTHING: f64 = 1e6;

/// One signal of one run, beside the chip. Values are in SI units, and a weight is in steps.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Agreement {
    /// The run's name in the bench.
    pub run: String,
    /// The signal's name in the bench.
    pub name: String,
    /// Whether there was something to compare, and it is within tolerance.
    pub passed: bool,
    /// The samples, edges or decisions.
    pub points: usize,
    /// The edges that are in time, or the decisions that are the same.
    pub matched: Option<usize>,
    /// The RMS error over the range of the circuit's analog signal, unless that is flat.
    pub nrmse: Option<f64>,
    /// The largest error of an analog signal, or in the time of an edge.
    pub worst: Option<f64>,
    /// When it first went beyond a tolerance that it fails, or a decision first differed.
    pub first_divergence_s: Option<f64>,
    /// The same in words, or why nothing could be compared.
    pub(super) divergence: Option<String>,
    /// The figures and the tolerance, in words.
    pub(super) found: String,
    pub(super) allowed: String,
    /// What a calibration minimises: the error, in tolerances.
    pub(super) cost: f64,
    details: Value,
}

impl Agreement {
    /// Of the points within a span of time.
    pub(super) fn of(overlay: &Overlay, span_s: Range<f64>) -> Self {
        let [first, end] =
            [span_s.start, span_s.end].map(|at| overlay.points.partition_point(|point| point.time_s < at));
        let points = &overlay.points[first..end.max(first)];
        let paired = points.iter().filter(|point| !point.error().is_nan());
        let worst =
            paired.clone().reduce(|most, point| if point.error().abs() > most.error().abs() { point } else { most });
        let rms =
            (paired.clone().map(|point| point.error().powi(2)).sum::<f64>() / paired.count().max(1) as f64).sqrt();
        let mut this = Self {
            run: overlay.run.clone(),
            name: overlay.name.clone(),
            passed: false,
            points: points.len(),
            matched: None,
            nrmse: None,
            worst: worst.map(|point| point.error().abs()),
            first_divergence_s: None,
            divergence: None,
            found: String::new(),
            allowed: String::new(),
            cost: 0.0,
            details: json!({"signal": overlay.signal, "probe": overlay.probe, "unit": overlay.unit}),
        };
        let diverged = match overlay.tolerance {
            Tolerance::Analog { nrmse, worst, range } => this.analog(points, rms, (nrmse, worst, range), overlay.unit),
            Tolerance::Edges { timing_s } => this.edges(points, rms, timing_s),
            Tolerance::Firing { rate, interval } => this.firing(points, rate, interval),
            Tolerance::Decisions { mismatches } => this.decisions(points, mismatches),
        };
        if this.worst.is_some() {
            (this.details["rms"], this.details["worst_at_s"]) = (json!(rms), json!(worst.map(|point| point.time_s)));
        }
        if let Some(point) = diverged {
            this.first_divergence_s = Some(point.time_s);
            this.divergence = Some(format!("at {}, {}", moment(point.time_s), describe(point, overlay)));
        }
        if points.iter().all(|point| point.circuit.is_nan()) {
            (this.passed, this.cost) = (false, COST_OF_NOTHING);
            this.divergence.get_or_insert("there is nothing to compare: check the span and the threshold".to_owned());
        }
        this
    }

    fn analog<'a>(
        &mut self,
        points: &'a [Point],
        rms: f64,
        (most_nrmse, most, range): (Option<f64>, Option<f64>, f64),
        unit: &str,
    ) -> Option<&'a Point> {
        self.nrmse = (range > 0.0 && !points.is_empty()).then(|| rms / range);
        let figures = |nrmse: Option<f64>, worst: Option<f64>| {
            let nrmse = nrmse.map(|share| format!("NRMSE {}%", significant(100.0 * share, 3)));
            let worst = worst.map(|worst| format!("worst {}", amount(worst, unit)));
            nrmse.into_iter().chain(worst).collect::<Vec<_>>().join(", ")
        };
        (self.found, self.allowed) = (figures(self.nrmse, self.worst), figures(most_nrmse, most));
        self.details["kind"] = json!("analog");
        let most_rms = most_nrmse.map(|share| share * range);
        self.cost = rms / Tolerance::analog_unit(most_nrmse, most, range);
        if most_nrmse.is_some() && self.nrmse.is_none() && !points.is_empty() {
            self.divergence = Some("the circuit's signal is flat, so it has no NRMSE: use `worst`".to_owned());
            return None;
        }
        // An RMS error beyond its limit has a point beyond that limit.
        let broken =
            most_rms.filter(|&limit| rms > limit).into_iter().chain(most.filter(|&limit| self.worst > Some(limit)));
        let limit = broken.reduce(f64::min);
        self.passed = limit.is_none();
        limit.and_then(|limit| points.iter().find(|point| point.error().abs() > limit))
    }

    fn edges<'a>(&mut self, points: &'a [Point], rms_s: f64, timing_s: f64) -> Option<&'a Point> {
        let is_in_time = |point: &Point| point.error().abs() <= timing_s;
        let matched = points.iter().filter(|point| is_in_time(point)).count();
        let [missing, extra] = [|point: &Point| point.chip, |point: &Point| point.circuit]
            .map(|side| points.iter().filter(|point| side(point).is_nan()).count());
        let worst = self.worst.map(|worst| format!(", worst {}", si(worst, "s"))).unwrap_or_default();
        self.found = format!("{matched} of {} edges{worst}", points.len());
        self.allowed = format!("all within {}", si(timing_s, "s"));
        (self.details["kind"], self.details["missing"], self.details["extra"]) =
            (json!("edges"), json!(missing), json!(extra));
        (self.matched, self.passed) = (Some(matched), matched == points.len());
        // An edge without a partner costs as much as one that is off by the whole span, so losing edges never pays.
        let span_s = points.first().zip(points.last()).map_or(0.0, |(first, last)| last.time_s - first.time_s);
        self.cost = (rms_s + span_s.max(timing_s) * (missing + extra) as f64 / points.len().max(1) as f64) / timing_s;
        points.iter().find(|point| !is_in_time(point))
    }

    fn firing<'a>(&mut self, points: &'a [Point], rate: Option<f64>, interval: Option<f64>) -> Option<&'a Point> {
        let chip = points.iter().filter(|point| point.circuit.is_nan()).count();
        let circuit = points.len() - chip;
        let rate_error = (chip as f64 / circuit.max(1) as f64 - 1.0).abs();
        let share = |point: &Point| (point.error() / point.circuit).abs();
        let shares: Vec<_> = points.iter().map(share).filter(|share| !share.is_nan()).collect();
        let interval_error = shares.iter().copied().reduce(f64::max);
        let figures = |rate: Option<f64>, interval: Option<f64>| {
            let both = [("rate", rate), ("interval", interval)].into_iter();
            let both = both.filter_map(|(name, share)| Some(format!("{name} {}%", significant(100.0 * share?, 3))));
            both.collect::<Vec<_>>().join(", ")
        };
        self.found =
            format!("{chip} spikes for {circuit}: {}", figures(rate.map(|_| rate_error), interval.and(interval_error)));
        (self.allowed, self.points, self.worst) = (figures(rate, interval), circuit, interval.and(self.worst));
        (self.details["kind"], self.details["chip_spikes"]) = (json!("firing"), json!(chip));
        (self.details["rate_error"], self.details["interval_error"]) = (json!(rate_error), json!(interval_error));
        let rms = (shares.iter().map(|share| share * share).sum::<f64>() / shares.len().max(1) as f64).sqrt();
        self.cost = rate.map_or(0.0, |limit| rate_error / limit) + interval.map_or(0.0, |limit| rms / limit);
        if circuit > 0 && rate.is_some_and(|limit| rate_error > limit * (1.0 + 1e-12)) {
            self.divergence = Some(format!("the chip fires {chip} times, and the circuit {circuit} times"));
        } else if circuit == 1 && interval.is_some() {
            self.divergence = Some("the circuit fires once, so it has no interval: lengthen the run".to_owned());
        }
        let diverged = interval.and_then(|limit| points.iter().find(|point| share(point) > limit));
        self.passed = self.divergence.is_none() && diverged.is_none();
        diverged
    }

    fn decisions<'a>(&mut self, points: &'a [Point], mismatches: u32) -> Option<&'a Point> {
        let matched = points.iter().filter(|point| point.error() == 0.0).count();
        let excused = points.iter().filter(|point| point.is_excused).count();
        let wrong = points.len() - matched - excused;
        let within = if excused > 0 { format!(", {excused} more within the offset") } else { String::new() };
        self.found = format!("{matched} of {} decisions{within}", points.len());
        self.allowed = format!("{mismatches} wrong");
        (self.details["kind"], self.details["within_offset"]) = (json!("decisions"), json!(excused));
        (self.matched, self.worst) = (Some(matched), None);
        self.passed = wrong <= mismatches as usize && matched > 0;
        if matched == 0 && excused > 0 {
            self.divergence = Some("no decision is the same: check `offset`".to_owned());
        }
        self.cost = wrong as f64 / (f64::from(mismatches) + 1.0);
        points.iter().find(|point| point.error() != 0.0 && !point.is_excused)
    }

    pub(super) fn label(&self) -> String {
        format!("{}/{}", self.run, self.name)
    }

    pub(super) fn to_json(&self) -> Value {
        let mut object = json!({
            "run": self.run, "name": self.name, "passed": self.passed, "points": self.points, "matched": self.matched,
            "nrmse": self.nrmse, "worst": self.worst, "first_divergence_s": self.first_divergence_s,
            "message": self.divergence,
        });
        for (key, value) in self.details.as_object().into_iter().flatten() {
            object[key] = value.clone();
        }
        object
    }
}

fn describe(point: &Point, overlay: &Overlay) -> String {
    let signal = overlay.signal.replace(char::is_control, " ");
    let step = |step: f64| match step {
        _ if step.is_nan() => "has no pulse",
        0.0 => "holds",
        0.0.. => "steps up",
        _ => "steps down",
    };
    match overlay.tolerance {
        Tolerance::Analog { .. } => {
            let [circuit, chip] = [point.circuit, point.chip].map(|value| amount(value, overlay.unit));
            format!("the circuit's `{signal}` is {circuit} and the chip's `{}` is {chip}", overlay.probe)
        }
        Tolerance::Firing { .. } => {
            format!(
                "the circuit's `{signal}` has an interval of {} and the chip of {}",
                si(point.circuit, "s"),
                si(point.chip, "s")
            )
        }
        Tolerance::Decisions { .. } => format!("the circuit {} and the chip {}", step(point.circuit), step(point.chip)),
        Tolerance::Edges { .. } if point.chip.is_nan() => format!("the chip lacks an edge of the circuit's `{signal}`"),
        Tolerance::Edges { .. } if point.circuit.is_nan() => {
            format!("the circuit's `{signal}` lacks an edge of the chip")
        }
        Tolerance::Edges { .. } => {
            let side = if point.error() > 0.0 { "after" } else { "before" };
            format!("the chip's edge is {} {side} that of the circuit's `{signal}`", si(point.error().abs(), "s"))
        }
    }
}

fn amount(value: f64, unit: &str) -> String {
    if unit.is_empty() { significant(value, 4) } else { si(value, unit) }
}

/// To the nanosecond, so that it can be found in a waveform viewer.
fn moment(time_s: f64) -> String {
    format!("{} ms", (time_s * 1e9).round() / 1e6)
}
