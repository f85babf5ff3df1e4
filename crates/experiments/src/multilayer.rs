//! A rate code through three layers of binary neurons, with and without active decorrelation: Kobayashi et al.

use std::f64::consts::TAU;

use spikewright_analysis::measures::{Spectrum, mean_pairwise_correlation, phase_lag};
use spikewright_command::Result;
use spikewright_emulator::{Run, Setup};
use spikewright_report::{Axis, Plot, Raster, Series};

use crate::experiment::Experiment;
use crate::findings::Findings;
use crate::lab::Lab;
use crate::traces::{Spikes, average, coarser, during, greatest, mean_signal, or_nan, points};

pub(super) const EXPERIMENT: Experiment = Experiment {
    name: "multilayer",
    firmware: "multilayer",
    claim: "Fast inhibition keeps layers of binary neurons from synchronising, so a rate passes through them \
            (Kobayashi, Oku and Aihara).",
    runs: SINE_NETWORKS + 1 + 2 * STEADY_NETWORKS + TRANSFER_NETWORKS,
    perform,
};

/// The input, and each layer's excitatory neurons.
const STAGES: [&str; 4] = ["input", "exc1", "exc2", "exc3"];
const SINE_NETWORKS: usize = 16;
const STEADY_NETWORKS: usize = 4;
const TRANSFER_NETWORKS: usize = 4;
const PAPER_PEAKS: [f64; 3] = [0.70, 0.65, 0.60];
const PERIOD_S: f64 = 0.5;
/// Half a period, so the crest comes three quarters of a period later.
pub(super) const SETTLED_S: f64 = 0.25;
pub(super) const SAMPLE_S: f64 = 2e-3;

fn perform(lab: &Lab<'_>) -> Result<Findings> {
    let mut findings = Findings::default();
    transmission(lab, &mut findings)?;
    synchrony(lab, &mut findings)?;
    transfer(lab, &mut findings)?;
    Ok(findings)
}

/// Switches decorrelation off.
fn slow_inhibition(setup: Setup) -> Setup {
    (1..=3).fold(setup, |setup, layer| setup.with(&format!("populations.inh{layer}.update"), "20 ms"))
}

/// Shows `sample` which neurons are on, at every sample from [`SETTLED_S`] on.
fn replay(run: &Run, spikes: &Spikes<'_>, mut sample: impl FnMut(&[bool])) {
    let (mut events, mut is_on) = (spikes.events().peekable(), vec![false; spikes.neurons]);
    for place in 0..((run.chip_seconds - SETTLED_S) / SAMPLE_S).round() as usize {
        let time_s = SETTLED_S + (place as f64 + 0.5) * SAMPLE_S;
        while let Some((_, event)) = events.next_if(|&(at_s, _)| at_s <= time_s) {
            is_on[event.neuron as usize] = event.on;
        }
        sample(&is_on);
    }
}

/// The share of a stage that is on, at every sample.
pub(super) fn activity(run: &Run, stage: &str) -> Result<Vec<f64>> {
    let mut shares = Vec::new();
    let share = |is_on: &[bool]| is_on.iter().filter(|&&is_on| is_on).count() as f64 / is_on.len() as f64;
    replay(run, &Spikes::of(run, stage)?, |is_on| shares.push(share(is_on)));
    Ok(shares)
}

fn activities(run: &Run) -> Result<Vec<Vec<f64>>> {
    STAGES.iter().map(|stage| activity(run, stage)).collect()
}

/// Eq. 3, averaged over all pairs in a stage.
fn correlation(run: &Run, stage: &str) -> Result<f64> {
    let spikes = Spikes::of(run, stage)?;
    let mut states: Vec<Vec<f64>> = vec![Vec::new(); spikes.neurons];
    replay(run, &spikes, |is_on| states.iter_mut().zip(is_on).for_each(|(states, &is_on)| states.push(is_on.into())));
    Ok(or_nan(mean_pairwise_correlation(&states)))
}

fn mean_activities(networks: &[Vec<Vec<f64>>]) -> [Vec<f64>; 4] {
    [0, 1, 2, 3].map(|stage| mean_signal(networks.iter().map(|network| &network[stage])))
}

fn transmission(lab: &Lab<'_>, findings: &mut Findings) -> Result<()> {
    let setups = (0..SINE_NETWORKS).map(|network| lab.trial(network)).chain([slow_inhibition(lab.trial(0))]);
    let runs = lab.each(setups, |setup| activities(&lab.run(setup.clone())?))?;
    let mean = mean_activities(&runs[..SINE_NETWORKS]);

    let crest_s = 0.75 * PERIOD_S;
    let peak = |layer: usize| average(during(&mean[layer], SAMPLE_S, crest_s - 0.02..crest_s + 0.02).iter().copied());
    let peaks = [1, 2, 3].map(peak);
    for ((key, peak), paper) in ["peak_1", "peak_2", "peak_3"].into_iter().zip(peaks).zip(PAPER_PEAKS) {
        findings.measure(key, peak, format!("{paper:.2}"));
    }
    let errors = peaks.into_iter().zip(PAPER_PEAKS).map(|(peak, paper)| (peak - paper).abs());
    findings.measure("worst_peak_error", greatest(errors), "0").at_most(0.08);
    let lag_ms = or_nan(phase_lag(&mean[0], &mean[3], SAMPLE_S, PERIOD_S)) / TAU * PERIOD_S * 1e3;
    findings.measure("lag_per_layer_ms", lag_ms / 3.0, "a few").at_least(1.0).at_most(4.0);

    findings.figure("A sine, decorrelation on", draw_stages(&runs[0]), "Fig. 3A, from one network.");
    findings.figure("A sine, decorrelation off", draw_stages(&runs[SINE_NETWORKS]), "Fig. 3B, from the same network.");
    Ok(())
}

fn draw_stages(activities: &[Vec<f64>]) -> Plot {
    let plot = Plot::new("Time (ms)", Axis::new("Share that is on").range(0.0, 1.0));
    STAGES.iter().zip(activities).fold(plot, |plot, (&name, activity)| {
        plot.series(Series::line(name, points(&coarser(activity, 2), SETTLED_S * 1e3, SAMPLE_S * 2e3)))
    })
}

/// One network under a constant input.
struct Steady {
    /// In each layer.
    correlations: Vec<f64>,
    /// Of the last layer.
    spectrum: Option<Spectrum>,
    raster: Raster,
}

fn steady(lab: &Lab<'_>, setup: Setup) -> Result<Steady> {
    let run = lab.run(setup.with("stimuli.wave", r#"{ to = "input", level = 0.1 }"#).with("duration", "2.25 s"))?;
    let raster = Raster::new("Time (ms)", SETTLED_S * 1e3, SETTLED_S * 1e3 + 400.0);
    Ok(Steady {
        correlations: STAGES[1..].iter().map(|stage| correlation(&run, stage)).collect::<Result<_>>()?,
        spectrum: Spectrum::of(&activity(&run, STAGES[3])?, SAMPLE_S, 128),
        raster: Spikes::of(&run, STAGES[3])?.draw(raster, 300),
    })
}

fn mean_spectrum(networks: &[Steady]) -> Option<Spectrum> {
    let spectra = networks.iter().map(|network| network.spectrum.as_ref()).collect::<Option<Vec<_>>>()?;
    let mut mean = spectra[0].clone();
    mean.power = mean_signal(spectra.iter().map(|spectrum| &spectrum.power));
    Some(mean)
}

fn synchrony(lab: &Lab<'_>, findings: &mut Findings) -> Result<()> {
    let on = lab.each(0..STEADY_NETWORKS, |&network| steady(lab, lab.trial(network)))?;
    let off = lab.each(0..STEADY_NETWORKS, |&network| steady(lab, slow_inhibition(lab.trial(network))))?;
    let correlations = [&on, &off].map(|networks| mean_signal(networks.iter().map(|it| &it.correlations)));
    let spectra = [&on, &off].map(|networks| mean_spectrum(networks));
    findings.measure("correlation_on", correlations[0][2], "near 0").at_most(0.012);
    findings.measure("correlation_off", correlations[1][2], "high").at_least(0.09);
    let resonance_hz = spectra[1].as_ref().and_then(|spectrum| spectrum.peak(5.0..=100.0));
    findings.measure("resonance_hz", resonance_hz, "a clear peak").at_least(15.0).at_most(35.0);

    let mut growth = Plot::new("Layer", Axis::new("Mean correlation of pairs").log());
    let mut power = Plot::new("Frequency (Hz)", Axis::new("Power of layer 3 (1/Hz)").log());
    for ((name, correlations), spectrum) in ["on", "off"].into_iter().zip(correlations).zip(&spectra) {
        growth = growth.series(Series::line(name, [1.0, 2.0, 3.0].into_iter().zip(correlations)).with_points());
        let bins = spectrum.iter().flat_map(|it| points(&it.power, -it.frequency_step / 2.0, it.frequency_step));
        power = power.series(Series::line(name, bins.filter(|&(hz, _)| hz <= 100.0)));
    }
    findings.figure(
        "Layer 3, decorrelation on",
        on[0].raster.clone(),
        "Fig. 4A: neurons turning on, at an input of 0.1.",
    );
    findings.figure("Layer 3, decorrelation off", off[0].raster.clone(), "Fig. 4B: the same.");
    findings.figure("Correlation, layer by layer", growth, "Fig. 4, averaged over networks.");
    findings.figure("The characteristic frequency", power, "The rhythm behind the resonance of Fig. 8.");
    Ok(())
}

/// The input climbs from 0.1 to 0.9 in stairs, and the second half of each is measured.
fn transfer(lab: &Lab<'_>, findings: &mut Findings) -> Result<()> {
    const STAIR_S: f64 = 0.12;
    let write = |stair: i32| {
        let (at_s, activity) = (SETTLED_S + f64::from(stair) * STAIR_S, 0.1 * f64::from(stair + 1));
        format!(r#"{{ at = "{at_s} s", population = "input", activity = {activity} }}"#)
    };
    let writes = format!("[{}]", (0..9).map(write).collect::<Vec<_>>().join(", "));
    let runs = lab.each(0..TRANSFER_NETWORKS, |&network| {
        let setup = lab.trial(network).with("stimuli.wave.enabled", false).with("writes", &writes);
        activities(&lab.run(setup.with("duration", format_args!("{} s", SETTLED_S + 9.0 * STAIR_S)))?)
    })?;
    let half = (STAIR_S / 2.0 / SAMPLE_S).round() as usize;
    let levels = mean_activities(&runs).map(|it| Vec::from_iter(coarser(&it, half).into_iter().skip(1).step_by(2)));
    let curve = |layer: usize| Vec::from_iter(levels[0].iter().copied().zip(levels[layer].iter().copied()));
    let fixed_point = stable_fixed_point(&curve(1));
    findings.measure("fixed_point", fixed_point, "about 0.5");

    let unit = |label| Axis::new(label).range(0.0, 1.0);
    let plot = Plot::new(unit("Input"), unit("Share that is on"));
    let plot = (1..=3).fold(plot, |plot, layer| plot.series(Series::line(STAGES[layer], curve(layer)).colour(layer)));
    let plot = plot.series(Series::reference("", [(0.0, 0.0), (1.0, 1.0)])).marker(or_nan(fixed_point), "fixed point");
    findings.figure("Transfer curves", plot, "Fig. 5: each layer draws the rate toward the fixed point.");
    Ok(())
}

/// Where a curve first falls through the diagonal.
fn stable_fixed_point(curve: &[(f64, f64)]) -> Option<f64> {
    curve.array_windows().find_map(|&[(x0, y0), (x1, y1)]| {
        let (above, below) = (y0 - x0, x1 - y1);
        (above > 0.0 && below >= 0.0).then(|| x0 + (x1 - x0) * above / (above + below))
    })
}
