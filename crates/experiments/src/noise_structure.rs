//! Uncoupled neurons after a step, with two kinds of noise: Fig. 2 of Tian et al.

use std::sync::Arc;

use libm::exp;
use spikewright_analysis::measures::ks_distance;
use spikewright_command::Result;
use spikewright_emulator::{Emulator, EmulatorInternals};
use spikewright_report::{Axis, Plot, Series};

use crate::experiment::Experiment;
use crate::findings::Findings;
use crate::lab::Lab;
use crate::traces::{Spikes, average, curve, during, mean_signal, points};

pub(super) const EXPERIMENT: Experiment = Experiment {
    name: "noise-structure",
    firmware: "noise-structure",
    claim: "Neurons follow a step at once if their noise grows with their input (Tian et al. 2020, Fig. 2).",
    runs: TRIALS,
    perform,
};

const TRIALS: usize = 24;
const POPULATIONS: [&str; 2] = ["constant_vmr", "constant_sigma"];
const STEP_S: f64 = 5e-3;
/// 0.02 tau.
const BIN_S: f64 = 20e-6;
/// Eq. 19 before and after the step.
const RATES_HZ: [f64; 2] = [1000.0, 5000.0];

struct Trial {
    /// Of `constant_vmr`, just before the step.
    potentials: Vec<f64>,
    rates_hz: [Vec<f64>; 2],
}

fn perform(lab: &Lab<'_>) -> Result<Findings> {
    let trials = lab.each(0..TRIALS, |&trial| run_trial(lab, trial))?;
    let potentials: Vec<f64> = trials.iter().flat_map(|trial| trial.potentials.iter().copied()).collect();
    let rates_hz = [0, 1].map(|kind| mean_signal(trials.iter().map(|trial| &trial.rates_hz[kind])));
    let rate_hz = |kind: usize, window| average(during(&rates_hz[kind], BIN_S, window).iter().copied());
    let final_hz = [0, 1].map(|kind| rate_hz(kind, STEP_S + 1e-3..STEP_S + 1.5e-3));
    let early = [0, 1].map(|kind| rate_hz(kind, STEP_S..STEP_S + BIN_S) / final_hz[kind]);

    let mut findings = Findings::default();
    findings.measure("ks_distance", ks_distance(&potentials, cumulative), "0").at_most(0.03);
    findings.measure("early_rate_constant_vmr", early[0], "1").at_least(0.85);
    findings.measure("early_rate_constant_sigma", early[1], "well below 1").at_most(0.5);
    findings.measure("final_rate_hz", final_hz[0], "5000").at_least(4900.0).at_most(5100.0);

    let distribution = Plot::new(Axis::new("Potential (thresholds)").range(-2.0, 1.1), "Density")
        .series(Series::density("chip", &potentials, 100))
        .series(Series::reference("eq. 18, normalised", curve(-2.0..1.0, density)));
    findings.figure("Potentials at a constant variance-to-mean ratio", distribution, "Fig. 2A, just before the step.");
    findings.figure("Response to a step", response(&rates_hz), "Fig. 2B, averaged over trials.");
    Ok(findings)
}

fn run_trial(lab: &Lab<'_>, trial: usize) -> Result<Trial> {
    let mut potentials = Vec::new();
    let run = lab.run_watched(lab.trial(trial), |emulator| {
        if emulator.tick() == (STEP_S / emulator.tick_s()).round() as u64 {
            potentials = membranes(emulator, POPULATIONS[0]).unwrap_or_default();
        }
    })?;
    let [vmr, sigma] = POPULATIONS.map(|name| Spikes::of(&run, name).map(|spikes| spikes.rates_hz(0.0, BIN_S)));
    Ok(Trial { potentials, rates_hz: [vmr?, sigma?] })
}

fn membranes(emulator: &mut Emulator, name: &str) -> Option<Vec<f64>> {
    let (program, engine) = (Arc::clone(emulator.program()), emulator.engine());
    let population = program.population(name)?;
    let lsb = population.membrane?.lsb;
    let places = population.addresses.iter().map(|&address| program.slot(address));
    places.map(|place| place.map(|(core, slot)| f64::from(engine.neuron(core, slot).potential) * lsb)).collect()
}

fn response(rates_hz: &[Vec<f64>; 2]) -> Plot {
    let (step_ms, [before, after]) = (STEP_S * 1e3, RATES_HZ);
    let mut plot = Plot::new("Time (ms)", Axis::new("Rate (Hz)").including(0.0));
    for (name, rates_hz) in ["constant variance-to-mean ratio", "constant variance"].into_iter().zip(rates_hz) {
        let shown = during(rates_hz, BIN_S, STEP_S - 0.5e-3..STEP_S + 1e-3);
        plot = plot.series(Series::line(name, points(shown, step_ms - 0.5, BIN_S * 1e3)));
    }
    let theory = [(step_ms - 0.5, before), (step_ms, before), (step_ms, after), (step_ms + 1.0, after)];
    plot.series(Series::reference("eq. 19", theory))
}

/// Eq. 18 for tau = theta = beta = 1, with the first factor that gives it an area of 1.
fn density(v: f64) -> f64 {
    if v < 0.0 { (1.0 - exp(-2.0)) * exp(2.0 * v) } else { 1.0 - exp(-2.0 * (1.0 - v)) }
}

/// The integral of [`density`].
fn cumulative(v: f64) -> f64 {
    if v < 0.0 { density(v) / 2.0 } else { v.min(1.0) + density(v.min(1.0)) / 2.0 }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_cumulative_function_is_the_summed_density_and_ends_at_one() {
        let mut sum = 0.0;
        for step in -10_000..1000 {
            sum += density((f64::from(step) + 0.5) * 1e-3) * 1e-3;
            assert!((sum - cumulative(f64::from(step + 1) * 1e-3)).abs() < 1e-6);
        }
        assert!((sum - 1.0).abs() < 1e-6);
    }
}
