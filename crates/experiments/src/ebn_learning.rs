//! A random network learns on the chip to encode a signal: Fig. 1 of Büchel et al.

use spikewright_analysis::measures::{binned_counts, low_pass, pearson, read_out, readout_nmse};
use spikewright_command::Result;
use spikewright_compiler::Signal;
use spikewright_emulator::{Run, RunInternals, Setup};
use spikewright_report::{Axis, Grid, HeatMap, Palette, Plot, Series};

use crate::experiment::Experiment;
use crate::findings::Findings;
use crate::lab::Lab;
use crate::traces::{Spikes, coarser, mean_signal, middle, missing, or_nan, points};

pub(super) const EXPERIMENT: Experiment = Experiment {
    name: "ebn-learning",
    firmware: "ebn-learning",
    claim: "The learning circuit turns a random network into an efficient balanced one (Büchel et al., Fig. 1).",
    runs: 2 * NETWORKS + CONTROLS,
    perform,
};

const NETWORKS: usize = 10;
/// The networks that also run for the whole time with learning off.
const CONTROLS: usize = 3;
/// The end of each run, in which its weights are fixed.
const TEST_S: f64 = 5.0;
const READOUT_TAU_S: f64 = 0.02;
const BIN_S: f64 = 0.5e-3;
/// The weight steps that stand for 1.
pub(super) const UNIT_STEPS: f64 = 64.0;

/// How one network does at the end of a run.
pub(super) struct Test {
    pub nmse: f64,
    rate_hz: f64,
    weight_correlation: f64,
    /// In steps, with a row for each source. NaN where there is no synapse.
    pub weights: Vec<f64>,
    /// -D'D, likewise.
    pub optimum: Vec<f64>,
    /// The signal's first dimension, and its estimate.
    traces: [Vec<f64>; 2],
    /// Over each second of the whole run.
    rates_hz: Vec<f64>,
}

fn perform(lab: &Lab<'_>) -> Result<Findings> {
    let frozen = |network| lab.trial(network).with("projections.recurrent.plastic.learning", false);
    let trained = (0..NETWORKS).map(|network| lab.trial(network));
    let untrained = (0..NETWORKS).map(|network| frozen(network).with("duration", format_args!("{TEST_S} s")));
    let tests =
        lab.each((0..CONTROLS).map(frozen).chain(trained).chain(untrained), |setup| test(lab, setup.clone()))?;
    let (controls, tests) = tests.split_at(CONTROLS);
    let (after, before) = tests.split_at(NETWORKS);

    let mut findings = Findings::default();
    let median = |tests: &[Test], measure: fn(&Test) -> f64| middle(tests.iter().map(measure));
    findings.measure("nmse_before", median(before, |it| it.nmse), "high");
    findings.measure("nmse_after", median(after, |it| it.nmse), "near 0").at_most(0.06);
    findings.measure("nmse_learning_off", median(controls, |it| it.nmse), "stays high").at_least(0.5);
    findings.measure("rate_before_hz", median(before, |it| it.rate_hz), "");
    findings.measure("rate_after_hz", median(after, |it| it.rate_hz), "");
    let ratios = after.iter().zip(before).map(|(after, before)| after.rate_hz / before.rate_hz);
    findings.measure("rate_ratio", middle(ratios), "below 1").at_most(0.5);
    findings.measure("weight_correlation_before", median(before, |it| it.weight_correlation), "0");
    findings.measure("weight_correlation", median(after, |it| it.weight_correlation), "1").at_least(0.95);

    findings.figure("Decoding before learning", decoding(&before[0]), "The first network, and the first dimension.");
    findings.figure("Decoding after learning", decoding(&after[0]), "The same network and decoder.");
    findings.figure("Weights before learning", matrix(&before[0].weights), "Fig. 1A.");
    findings.figure("Weights after learning", matrix(&after[0].weights), "Fig. 1C.");
    findings.figure("The optimal weights", matrix(&after[0].optimum), "Fig. 1B: -D'D, for the decoder D.");
    let rate = |name, tests: &[Test]| {
        Series::line(name, points(&mean_signal(tests[..CONTROLS].iter().map(|it| &it.rates_hz)), 0.0, 1.0))
    };
    let rates = Plot::new("Time (s)", Axis::new("Rate (Hz)").including(0.0));
    let rates = rates.series(rate("learning on", after)).series(rate("learning off", controls));
    findings.figure("Activity during training", rates, "The mean of the networks that have a control.");
    Ok(findings)
}

pub(super) fn test(lab: &Lab<'_>, setup: Setup) -> Result<Test> {
    let run = lab.run(setup.with("probes", "{}"))?;
    let cells = Spikes::of(&run, "cells")?;
    let mut signal = run.program().signal("signal").ok_or_else(|| missing("stimulus `signal`"))?;
    let (dimensions, start_s) = (signal.dimensions(), (run.chip_seconds - TEST_S).max(0.0));
    let column = |axis| Vec::from_iter(signal.encoders().iter().skip(axis).step_by(dimensions).copied());
    let decoder: Vec<_> = (0..dimensions).map(column).collect();

    let filtered = |train: &Vec<f64>| {
        let counts = binned_counts(train, start_s..run.chip_seconds, BIN_S);
        counts.and_then(|counts| low_pass(&counts, BIN_S, READOUT_TAU_S)).unwrap_or_default()
    };
    let activity: Vec<_> = cells.trains(start_s).iter().map(filtered).collect();
    let mut targets = vec![Vec::new(); dimensions];
    for (time_s, _) in points(&activity[0], start_s, BIN_S) {
        targets.iter_mut().zip(signal.at(time_s)).for_each(|(target, &value)| target.push(value));
    }

    let [weights, optimum] = weights_and_optimum(&run, &signal)?;
    let present = |matrix: &[f64]| Vec::from_iter(matrix.iter().copied().filter(|value| !value.is_nan()));
    Ok(Test {
        nmse: or_nan(readout_nmse(&activity, &decoder, &targets)),
        rate_hz: cells.rate_hz(start_s),
        weight_correlation: or_nan(pearson(&present(&weights), &present(&optimum))),
        weights,
        optimum,
        traces: [targets.swap_remove(0), read_out(&activity, &decoder[0]).unwrap_or_default()],
        rates_hz: cells.rates_hz(0.0, 1.0),
    })
}

fn weights_and_optimum(run: &Run, signal: &Signal) -> Result<[Vec<f64>; 2]> {
    let unfit = || missing("projection `recurrent`, among the neurons that take the signal");
    let learned = run.program().weights("recurrent", Some(run.state())).ok_or_else(unfit)?;
    let encoders: Vec<_> = signal.encoders().chunks(signal.dimensions()).collect();
    let [mut weights, mut optimum] = [(); 2].map(|()| vec![f64::NAN; encoders.len().pow(2)]);
    for synapse in learned.synapses {
        let (source, target) = (synapse.source as usize, synapse.target as usize);
        let (from, to) = encoders.get(source).zip(encoders.get(target)).ok_or_else(unfit)?;
        let place = source * encoders.len() + target;
        weights[place] = synapse.code.into();
        optimum[place] = -UNIT_STEPS * from.iter().zip(*to).map(|(a, b)| a * b).sum::<f64>();
    }
    Ok([weights, optimum])
}

fn decoding(test: &Test) -> Plot {
    let [signal, estimate] = test.traces.each_ref().map(|trace| coarser(trace, 8));
    let shown = |trace| points(trace, 0.0, 8e3 * BIN_S).take(250);
    Plot::new("Time in the test (ms)", "Signal")
        .series(Series::line("decoded", shown(&estimate)))
        .series(Series::reference("signal", shown(&signal)))
}

fn matrix(weights: &[f64]) -> HeatMap {
    let grid = Grid::new(weights.len().isqrt(), weights.iter().copied());
    HeatMap::new(grid, "Weight (steps)").palette(Palette::Diverging).range(-UNIT_STEPS, UNIT_STEPS)
}
