//! The neuron's rate under drift and noise, against Fusi and Mattia's formula.

use libm::exp;
use spikewright_command::Result;
use spikewright_emulator::Setup;
use spikewright_report::{Axis, Plot, Series};

use crate::experiment::Experiment;
use crate::findings::Findings;
use crate::lab::Lab;
use crate::traces::{Spikes, curve, greatest, least};

pub(super) const EXPERIMENT: Experiment = Experiment {
    name: "fusi-mattia",
    firmware: "fusi-mattia",
    claim: "The neuron's rate under drift and noise follows the formula of Fusi and Mattia (1999).",
    runs: 2,
    perform,
};

const REFRACTORY_S: f64 = 0.002;
/// All neurons start at their reset, which they have forgotten by this time.
const SETTLED_S: f64 = 0.15;

/// One population, whose threshold is 1. Drift and variance are per second.
struct Case {
    population: &'static str,
    key: &'static str,
    drift: f64,
    variance: f64,
    reset: f64,
}

const CASES: [Case; 4] = [
    Case { population: "driven", key: "driven_rate_hz", drift: 100.0, variance: 30.0, reset: 0.0 },
    Case { population: "noisy", key: "noisy_rate_hz", drift: 10.0, variance: 16.0, reset: 0.0 },
    Case { population: "leaking", key: "leaking_rate_hz", drift: -10.0, variance: 15.0, reset: 0.0 },
    Case { population: "high_reset", key: "high_reset_rate_hz", drift: 10.0, variance: 16.0, reset: 0.5 },
];

impl Case {
    fn rate_hz(&self, drift: f64) -> f64 {
        let decay = |level: f64| exp(-2.0 * drift * level / self.variance);
        let diffusion_s = self.variance / (2.0 * drift * drift) * (decay(1.0) - decay(self.reset));
        1.0 / (REFRACTORY_S + (1.0 - self.reset) / drift + diffusion_s)
    }
}

fn perform(lab: &Lab<'_>) -> Result<Findings> {
    let silence = |setup: Setup, case: &Case| setup.with(&format!("populations.{}.noise", case.population), "0 /s");
    let runs = lab.each([lab.trial(0), CASES.iter().fold(lab.trial(0), silence)], |setup| lab.run(setup.clone()))?;
    let (mut findings, mut errors, mut control_errors) = (Findings::default(), Vec::new(), Vec::new());
    let mut transfer = Plot::new("Drift (thresholds/s)", Axis::new("Rate (Hz)").log());
    let mut spread = Plot::new(Axis::new("Interval (ms)").range(0.0, 200.0), Axis::new("Share that is longer"));
    for (colour, case) in CASES.iter().enumerate() {
        let spikes = Spikes::of(&runs[0], case.population)?;
        let (rate_hz, expected_hz) = (spikes.rate_hz(SETTLED_S), case.rate_hz(case.drift));
        findings.measure(case.key, rate_hz, format!("{expected_hz:.2}"));
        errors.push((rate_hz / expected_hz - 1.0).abs());
        control_errors.push((Spikes::of(&runs[1], case.population)?.rate_hz(SETTLED_S) / expected_hz - 1.0).abs());

        transfer = transfer
            .series(Series::line("", curve(-20.5..109.5, |drift| case.rate_hz(drift))).colour(colour))
            .series(Series::points(case.population, [(case.drift, rate_hz)]).colour(colour));
        let intervals = intervals_ms(&spikes);
        let longer = |ms: f64| intervals.iter().filter(|&&it| it > ms).count() as f64 / intervals.len() as f64;
        spread = spread.series(Series::line(case.population, curve(0.0..200.0, longer)));
    }
    findings.measure("worst_rate_error", greatest(errors), "0").at_most(0.04);
    findings.measure("least_control_rate_error", least(control_errors), "misses without noise").at_least(0.08);
    findings.figure("Rate against drift", transfer, "Lines are the formula for each case, and dots the chip.");
    findings.figure("Intervals between spikes", spread, "Drift gives regular firing, and noise a long tail.");
    Ok(findings)
}

fn intervals_ms(spikes: &Spikes<'_>) -> Vec<f64> {
    spikes.trains(0.0).iter().flat_map(|train| train.windows(2).map(|pair| (pair[1] - pair[0]) * 1e3)).collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_formula_gives_the_rates_worked_out_separately() {
        for (case, expected_hz) in super::CASES.iter().zip([95.22, 22.26, 8.97, 31.15]) {
            assert!((case.rate_hz(case.drift) - expected_hz).abs() < 0.005);
        }
    }
}
