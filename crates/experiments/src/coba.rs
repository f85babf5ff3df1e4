//! The conductance-based balanced network of Liu's lecture, after Vogels and Abbott.

use spikewright_analysis::measures::{binned_counts, fano_factor, isi_cv, linear_fit, rise_time};
use spikewright_command::Result;
use spikewright_emulator::{Run, RunInternals, Setup};
use spikewright_report::{Axis, Plot, Raster, Series};

use crate::experiment::Experiment;
use crate::findings::Findings;
use crate::lab::Lab;
use crate::traces::{Spikes, average, coarser, during, mean_signal, or_nan, points, probed};

pub(super) const EXPERIMENT: Experiment = Experiment {
    name: "coba",
    firmware: "coba",
    claim: "A balanced network of leaky neurons fires irregularly, encodes its drive linearly and responds quickly \
            (Liu's lecture, after Vogels and Abbott).",
    runs: NETWORKS + (NETWORKS + 1) * DRIVES_MV.len() + 2 * STEP_TRIALS,
    perform,
};

/// The rate depends on the wiring by about 1 Hz, so each figure is a mean over networks.
const NETWORKS: usize = 4;
const DRIVES_MV: [f64; 4] = [20.0, 40.0, 60.0, 80.0];
/// All neurons fire together at the start.
const SETTLED_S: f64 = 0.1;
const STEP_TRIALS: usize = 16;
const STEP_MS: f64 = 100.0;
const STEP_END_MS: f64 = 160.0;
const BIN_MS: f64 = 0.5;
const POPULATIONS: [&str; 2] = ["exc", "inh"];
/// Inhibition must cancel most of the drive: a neuron alone gains over 1 Hz for each millivolt.
const MAX_SLOPE_HZ_PER_MV: f64 = 0.3;
/// A step's response is timed only if its rise is this many times the rate's standard deviation before it.
const MIN_CONTRAST: f64 = 3.0;

/// The control: the same neurons without any synapse.
fn uncoupled(setup: Setup) -> Setup {
    setup.with("projections.*.enabled", false)
}

fn perform(lab: &Lab<'_>) -> Result<Findings> {
    let mut findings = Findings::default();
    irregularity(lab, &mut findings)?;
    linearity(lab, &mut findings)?;
    step_response(lab, &mut findings)?;
    Ok(findings)
}

fn irregularity(lab: &Lab<'_>, findings: &mut Findings) -> Result<()> {
    let runs = lab.each(0..NETWORKS, |&network| lab.run(lab.trial(network).with("duration", "2.1 s")))?;
    let (mut rates_hz, mut cvs, mut fanos, mut remainders) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    for run in &runs {
        let exc = Spikes::of(run, "exc")?;
        rates_hz.push(exc.rate_hz(SETTLED_S));
        // A neuron with too few spikes has neither measure, and is left out.
        for train in exc.trains(SETTLED_S) {
            cvs.extend(isi_cv(&train));
            fanos.extend(binned_counts(&train, SETTLED_S..run.chip_seconds, 0.1).and_then(|it| fano_factor(&it)));
        }
        let [excitatory, inhibitory] = currents(run)?.map(average);
        remainders.push((excitatory + inhibitory).abs() / (excitatory - inhibitory));
    }
    findings.measure("rate_hz", average(rates_hz), "about 22").at_least(18.0).at_most(26.0);
    findings.measure("isi_cv", average(cvs), "above 1").at_least(1.5).at_most(2.2);
    findings.measure("fano_100ms", average(fanos), "above 1").at_least(2.0);
    findings.measure("uncancelled_current", average(remainders), "near 0").at_most(0.2);

    let raster = Spikes::of(&runs[0], "exc")?.draw(Raster::new("Time (ms)", 0.0, 500.0), 100);
    findings.figure("Irregular firing", raster, "The first 100 excitatory neurons, under a constant drive.");
    findings.figure("One neuron's currents", draw_currents(&runs[0])?, "Excitation and inhibition nearly cancel.");
    Ok(())
}

/// The probed neuron's excitatory and inhibitory currents on each tick, in mV/s.
fn currents(run: &Run) -> Result<[Vec<f64>; 2]> {
    Ok([probed(run, "cell", "excitatory")?, probed(run, "cell", "inhibitory")?])
}

fn draw_currents(run: &Run) -> Result<Plot> {
    let [excitatory, inhibitory] = currents(run)?;
    let sum = excitatory.iter().zip(&inhibitory).map(|(a, b)| a + b).collect();
    let (mut plot, tick_s) = (Plot::new("Time (ms)", "Current (mV/ms)"), run.program().tick_s);
    for (name, current) in [("excitatory", excitatory), ("inhibitory", inhibitory), ("sum", sum)] {
        let shown = coarser(during(&current, tick_s, SETTLED_S..SETTLED_S + 0.2), 10);
        plot =
            plot.series(Series::line(name, points(&shown, SETTLED_S * 1e3, tick_s * 1e4).map(|(t, i)| (t, i / 1e3))));
    }
    Ok(plot)
}

fn linearity(lab: &Lab<'_>, findings: &mut Findings) -> Result<()> {
    let rate_hz = |setup: Setup, drive_mv: f64| {
        let drive =
            |setup: Setup, name| setup.with(&format!("populations.{name}.drive"), format_args!("{drive_mv} mV"));
        Ok(Spikes::of(&lab.run(POPULATIONS.iter().fold(setup, drive))?, "exc")?.rate_hz(SETTLED_S))
    };
    let cases = DRIVES_MV.into_iter().flat_map(|drive_mv| (0..NETWORKS).map(move |network| (drive_mv, network)));
    let rates_hz = coarser(&lab.each(cases, |&(drive_mv, network)| rate_hz(lab.trial(network), drive_mv))?, NETWORKS);
    let control_hz = lab.each(DRIVES_MV, |&drive_mv| rate_hz(uncoupled(lab.trial(0)), drive_mv))?;
    let line = linear_fit(&DRIVES_MV, &rates_hz);
    findings.measure("linearity_r2", line.and_then(|line| line.r_squared), "1").at_least(0.9);
    findings
        .measure("slope_hz_per_mv", line.map(|line| line.slope), "about 0.09")
        .at_least(0.04)
        .at_most(MAX_SLOPE_HZ_PER_MV);
    let control_slope = linear_fit(&DRIVES_MV, &control_hz).map(|line| line.slope);
    findings
        .measure("control_slope_hz_per_mv", control_slope, "misses without synapses")
        .at_least(2.0 * MAX_SLOPE_HZ_PER_MV);

    let fitted = DRIVES_MV.map(|drive| (drive, or_nan(line.map(|line| line.intercept + line.slope * drive))));
    let plot = Plot::new("Drive (mV)", "Rate (Hz)")
        .series(Series::points("chip", DRIVES_MV.into_iter().zip(rates_hz)))
        .series(Series::reference("fitted line", fitted));
    findings.figure("Rate against drive", plot, "Each dot is a mean over networks.");
    Ok(())
}

/// The rate around a step in the drive, as a mean over networks that `vary` changes.
fn stepped_rates_hz(lab: &Lab<'_>, vary: fn(Setup) -> Setup) -> Result<Vec<f64>> {
    let trials = lab.each(0..STEP_TRIALS, |&trial| {
        let setup = vary(lab.trial(trial)).with("duration", format_args!("{STEP_END_MS} ms"));
        let stepped = POPULATIONS.iter().fold(setup, |setup, name| {
            let step =
                format!(r#"{{ to = "{name}", onto = "drive", kind = "step", at = "{STEP_MS} ms", level = "60 mV" }}"#);
            setup.with(&format!("stimuli.{name}_step"), step)
        });
        Ok(Spikes::of(&lab.run(stepped)?, "exc")?.rates_hz(0.0, BIN_MS / 1e3))
    })?;
    Ok(mean_signal(&trials))
}

/// The mean rate before the step and at the end, and their difference over the rate's standard deviation before it.
fn levels(rates_hz: &[f64]) -> (f64, f64, f64) {
    let [early, late] = [STEP_MS, STEP_END_MS].map(|end_ms| during(rates_hz, BIN_MS, end_ms - 30.0..end_ms));
    let [before, after] = [early, late].map(|rates_hz| average(rates_hz.iter().copied()));
    (
        before,
        after,
        (after - before) / average(early.iter().map(|rate_hz| (rate_hz - before) * (rate_hz - before))).sqrt(),
    )
}

fn step_response(lab: &Lab<'_>, findings: &mut Findings) -> Result<()> {
    let rates_hz = stepped_rates_hz(lab, |setup| setup)?;
    let ((before, after, contrast), (.., control_contrast)) =
        (levels(&rates_hz), levels(&stepped_rates_hz(lab, uncoupled)?));
    findings.measure("step_contrast", contrast, "well above 1").at_least(MIN_CONTRAST);
    findings.measure("control_step_contrast", control_contrast, "misses without synapses").at_most(MIN_CONTRAST);
    let rise_ms = rise_time(during(&rates_hz, BIN_MS, STEP_MS..STEP_END_MS), BIN_MS, before, after, 0.9);
    let response_ms = rise_ms.filter(|_| contrast >= MIN_CONTRAST).map(|rise_ms| rise_ms + BIN_MS / 2.0);
    findings.measure("response_time_ms", response_ms, "far below 20").at_most(5.0);

    let shown = during(&rates_hz, BIN_MS, STEP_MS - 30.0..STEP_END_MS);
    let plot = Plot::new("Time (ms)", Axis::new("Rate (Hz)").including(0.0))
        .series(Series::line("", points(shown, STEP_MS - 30.0, BIN_MS)))
        .marker(STEP_MS, "20 to 80 mV");
    findings.figure("Response to a step", plot, "Averaged over networks. A neuron's time constant is 20 ms.");
    Ok(())
}
