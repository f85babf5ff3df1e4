//! A homogeneous balanced network against its mean-field rates: Fig. 3 and eq. 7 of Tian et al.

use std::f64::consts::TAU;

use spikewright_analysis::measures::pearson;
use spikewright_command::Result;
use spikewright_emulator::{Run, Setup};
use spikewright_report::{Axis, Plot, Series};

use crate::experiment::Experiment;
use crate::findings::Findings;
use crate::lab::Lab;
use crate::traces::{Spikes, curve, greatest, least, points};

pub(super) const EXPERIMENT: Experiment = Experiment {
    name: "balanced-tracking",
    firmware: "balanced-tracking",
    claim: "A balanced network's rate is linear in its drive, and follows it closely (Tian et al. 2020, Fig. 3).",
    runs: 4,
    perform,
};

const POPULATIONS: [&str; 2] = ["exc", "inh"];
/// The paper's mu, held for one stair each.
const DRIVES: [f64; 4] = [0.05, 0.1, 0.15, 0.2];
const STAIR_S: f64 = 0.1;
/// The bias of either population for mu = 1: sqrt(N) f / tau.
const BIAS_PER_MS: f64 = 20.0;
const PERIOD_S: f64 = 0.2;
const SETTLED_S: f64 = 0.05;
const BIN_S: f64 = 1e-3;
/// The paper's couplings are so weak that they hardly change the rates. The strong case has them this many times greater.
const STRONG: f64 = 100.0;
const STRONG_SETTLED_S: f64 = 0.2;
const STRONG_END_S: f64 = 0.6;
const MAX_STRONG_ERROR: f64 = 0.03;

fn perform(lab: &Lab<'_>) -> Result<Findings> {
    let runs = lab.each(
        [staircase(lab), lab.trial(0), strong(lab), strong(lab).with("projections.*.enabled", false)],
        |setup| lab.run(setup.clone()),
    )?;
    let (mut findings, mut errors) = (Findings::default(), Vec::new());
    let mut linearity = Plot::new(Axis::new("Drive").including(0.0), Axis::new("Rate (Hz)").including(0.0));
    for (kind, key) in ["exc_rate_hz", "inh_rate_hz"].into_iter().enumerate() {
        // The second half of each stair is measured.
        let halves = Spikes::of(&runs[0], POPULATIONS[kind])?.rates_hz(0.0, STAIR_S / 2.0);
        let rates_hz = [1, 3, 5, 7].map(|half| halves.get(half).copied().unwrap_or(f64::NAN));
        let measured = DRIVES.into_iter().zip(rates_hz);
        errors.extend(measured.clone().map(|(drive, rate_hz)| (rate_hz / theory_hz(drive, 1.0)[kind] - 1.0).abs()));
        findings.measure(key, rates_hz[1], format!("{:.1}", theory_hz(DRIVES[1], 1.0)[kind]));
        linearity = linearity
            .series(Series::line("", [0.0, 0.21].map(|drive| (drive, theory_hz(drive, 1.0)[kind]))).colour(kind))
            .series(Series::points(POPULATIONS[kind], measured).colour(kind));
    }
    findings.measure("worst_rate_error", greatest(errors), "0").at_most(0.02);

    let rates_hz = Spikes::of(&runs[1], "exc")?.rates_hz(SETTLED_S, BIN_S);
    let wave_hz = |time_s: f64| theory_hz(0.1 + 0.05 * libm::sin(TAU * time_s / PERIOD_S), 1.0)[0];
    let expected_hz: Vec<f64> = points(&rates_hz, SETTLED_S, BIN_S).map(|(time_s, _)| wave_hz(time_s)).collect();
    findings.measure("sine_correlation", pearson(&rates_hz, &expected_hz), "1").at_least(0.98);

    let span_ms = SETTLED_S * 1e3..runs[1].chip_seconds * 1e3;
    let tracking = Plot::new("Time (ms)", Axis::new("Rate of exc (Hz)").including(0.0))
        .series(Series::line("chip", points(&rates_hz, span_ms.start, BIN_S * 1e3)))
        .series(Series::reference("eq. 7", curve(span_ms, |time_ms| wave_hz(time_ms / 1e3))));
    findings.figure("Following a sine", tracking, "Fig. 3, from one run in bins of 1 ms.");
    findings.figure("Rate against drive", linearity, "Lines are eq. 7, and dots the chip.");
    mark_strong(&mut findings, &runs[2], &runs[3])?;
    Ok(findings)
}

/// The firmware at a constant drive, with every weight [`STRONG`] times greater through the DPIs' gains.
fn strong(lab: &Lab<'_>) -> Setup {
    let setup = lab.trial(0).with("duration", format_args!("{STRONG_END_S} s")).with("stimuli.*.amplitude", "0 /ms");
    setup.with("populations.*.excitatory.gain", STRONG).with("populations.*.inhibitory.gain", STRONG)
}

/// Holds the strongly coupled network to eq. 7, which the same neurons must miss without their synapses.
fn mark_strong(findings: &mut Findings, coupled: &Run, control: &Run) -> Result<()> {
    let (expected_hz, mut errors) = (theory_hz(DRIVES[1], STRONG), [Vec::new(), Vec::new()]);
    let mut plot = Plot::new("Time (ms)", Axis::new("Rate (Hz)").including(0.0));
    for (kind, key) in ["strong_exc_rate_hz", "strong_inh_rate_hz"].into_iter().enumerate() {
        let (name, expected_hz) = (POPULATIONS[kind], expected_hz[kind]);
        let spikes = [Spikes::of(coupled, name)?, Spikes::of(control, name)?];
        let rates_hz = spikes.each_ref().map(|spikes| spikes.rate_hz(STRONG_SETTLED_S));
        findings.measure(key, rates_hz[0], format!("{expected_hz:.1}"));
        errors.iter_mut().zip(rates_hz).for_each(|(errors, rate_hz)| errors.push((rate_hz / expected_hz - 1.0).abs()));
        plot = plot
            .series(Series::line(name, points(&spikes[0].rates_hz(0.0, 0.01), 0.0, 10.0)).colour(kind))
            .series(Series::reference("", [(0.0, expected_hz), (STRONG_END_S * 1e3, expected_hz)]));
    }
    let [errors, control_errors] = errors;
    findings.measure("strong_rate_error", greatest(errors), "0").at_most(MAX_STRONG_ERROR);
    findings
        .measure("least_control_rate_error", least(control_errors), "misses without synapses")
        .at_least(10.0 * MAX_STRONG_ERROR);
    let control_hz = Spikes::of(control, "exc")?.rates_hz(0.0, 0.01);
    let plot = plot.series(Series::line("no synapses", points(&control_hz, 0.0, 10.0)).colour(2));
    findings.figure("Strong coupling", plot, "All weights are 100 times the paper's. The dashed lines are eq. 7.");
    Ok(())
}

/// The firmware with its sines replaced by steps through [`DRIVES`], which are multiples of the first.
fn staircase(lab: &Lab<'_>) -> Setup {
    let mut setup = lab.trial(0).with("duration", format_args!("{} s", STAIR_S * DRIVES.len() as f64));
    let rise = DRIVES[0] * BIAS_PER_MS;
    for (name, tau) in POPULATIONS.into_iter().zip([15.0, 10.0]) {
        setup = setup.with(&format!("stimuli.{name}_drive.enabled"), false);
        let ratio = 0.1 / (BIAS_PER_MS * tau * tau);
        for stair in 0..DRIVES.len() {
            let at = stair as f64 * STAIR_S;
            let step = format!(
                r#"{{ to = "{name}", kind = "step", at = "{at} s", level = "{rise} /ms", variance_to_mean = {ratio} }}"#
            );
            setup = setup.with(&format!("stimuli.{name}_stair_{stair}"), step);
        }
    }
    setup
}

/// Eq. 7, from the balance that it solves: theta tau_a r_a / sqrt(N) = f_a mu + sum of p j_ab q_b r_b.
/// Every j is `coupling` times the paper's.
fn theory_hz(drive: f64, coupling: f64) -> [f64; 2] {
    let (from_exc, from_inh, per_tau) = (coupling * 0.25 * 0.8, coupling * 0.25 * 0.2, 15.0 / 100.0);
    let [ee, ei] = [0.25 * from_exc - per_tau * 15.0, -from_inh];
    let [ie, ii] = [0.4 * from_exc, -from_inh - per_tau * 10.0];
    [3.0 * ii - 2.0 * ei, 2.0 * ee - 3.0 * ie].map(|numerator| 1e3 * drive * numerator / (ei * ie - ee * ii))
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_balance_gives_the_rates_of_the_printed_equation() {
        let [exc, inh] = super::theory_hz(0.1, 1.0);
        assert!((exc - 133.3).abs() < 0.05 && (inh - 135.9).abs() < 0.05);
        let [exc, inh] = super::theory_hz(0.1, super::STRONG);
        assert!((exc - 42.9).abs() < 0.05 && (inh - 83.6).abs() < 0.05);
    }
}
