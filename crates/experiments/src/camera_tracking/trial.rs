//! One stimulus before one network, and how far the network trails the camera.

use std::f64::consts::TAU;

use spikewright_analysis::measures::{binned_counts, decoded_position, phase_lag, rise_time, torus_distance};
use spikewright_command::Result;
use spikewright_compiler::DefaultInput;
use spikewright_emulator::{Run, RunInternals, Setup};

use crate::lab::Lab;
use crate::traces::{Spikes, average, during, mean_signal, missing, or_nan, points};

pub(crate) const STEP_TRIALS: usize = 8;
pub(crate) const LINE_TRIALS: usize = 3;
/// Signals start here, once the network has settled.
pub(crate) const SETTLED_S: f64 = 0.05;
pub(crate) const STEP_S: f64 = 0.075;
const STEP_END_S: f64 = 0.125;
/// The line covers this much of the side in this time.
const LINE: (f64, f64) = (0.8, 0.15);
/// Where the disc is when it doesn't move.
const STILL_AT: [f64; 2] = [0.25, 0.5];
const DISC_RADIUS: f64 = 0.05;
/// Under a bright disc, activity drifts between the neurons inside its rim and those just outside. That shifts the
/// phase of either group, so a flicker is counted over all that the disc reaches.
const REACH: f64 = 0.2;
const SMOOTHING: f64 = 0.05;

pub(crate) type Case = (Stimulus, Network);

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Stimulus {
    Step,
    Sine { period_ms: f64 },
    Line,
    Circle { period_ms: f64 },
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Network {
    Balanced {
        synaptic_scale: f64,
    },
    /// The control: only the camera reaches `exc`, weakly enough to give about the same rate.
    Feedforward,
}

impl Stimulus {
    pub fn trials(self) -> usize {
        match self {
            Self::Step => STEP_TRIALS,
            Self::Line => LINE_TRIALS,
            Self::Sine { .. } | Self::Circle { .. } => 1,
        }
    }

    pub fn moves(self) -> bool {
        matches!(self, Self::Line | Self::Circle { .. })
    }

    pub fn period_s(self) -> f64 {
        match self {
            Self::Sine { period_ms } | Self::Circle { period_ms } => period_ms / 1e3,
            Self::Step | Self::Line => f64::INFINITY,
        }
    }

    pub fn bin_s(self) -> f64 {
        match self {
            Self::Step => 0.25e-3,
            Self::Sine { .. } => 1e-3,
            Self::Line | Self::Circle { .. } => 2e-3,
        }
    }

    pub fn apply(self, setup: Setup) -> Setup {
        let disc = |key: &str| format!("camera.scene.objects.disc.{key}");
        let still = |setup: Setup, brightness: String| {
            setup.with(&disc("position"), format_args!("{STILL_AT:?}")).with(&disc("brightness"), brightness)
        };
        match self {
            Self::Step => still(setup, format!(r#"{{ before = 1.5, level = 15, at = "{STEP_S} s" }}"#))
                .with("duration", format_args!("{STEP_END_S} s")),
            Self::Sine { period_ms } => {
                still(setup, format!(r#"{{ level = 30, amplitude = 30, period = "{period_ms} ms" }}"#))
            }
            Self::Line => {
                let (from, (length, time_s)) = (0.1, LINE);
                let ends = format!("from = [{from}, 0.5], to = [{}, 0.5]", from + length);
                let path = format!(r#"{{ {ends}, start = "{SETTLED_S} s", duration = "{time_s} s" }}"#);
                setup.with(&disc("position"), path).with("duration", format_args!("{} s", SETTLED_S + time_s))
            }
            Self::Circle { period_ms } => setup.with(&disc("position.period"), format_args!("{period_ms} ms")),
        }
    }
}

impl Network {
    pub fn apply(self, mut setup: Setup) -> Setup {
        match self {
            Self::Balanced { synaptic_scale: 1.0 } => setup,
            Self::Balanced { synaptic_scale } => {
                for name in ["exc", "inh"] {
                    for (dpi, tau_ms) in [("excitatory", 5.0), ("inhibitory", 2.5)] {
                        let tau = format!("{} ms", tau_ms * synaptic_scale);
                        setup = setup.with(&format!("populations.{name}.{dpi}.tau"), tau);
                    }
                }
                setup
            }
            Self::Feedforward => {
                for name in ["camera_to_inh", "exc_to_exc", "inh_to_exc", "exc_to_inh", "inh_to_inh"] {
                    setup = setup.with(&format!("projections.{name}.enabled"), false);
                }
                setup.with("projections.camera_to_exc.weight", 190.0 / (8000_f64.sqrt() * 15.0))
            }
        }
    }
}

/// What the camera and `exc` make of a stimulus in each bin from [`SETTLED_S`] on: the decoded x and y if it moves,
/// and otherwise the spikes near the disc.
pub(crate) struct Response {
    pub camera: Vec<Vec<f64>>,
    pub exc: Vec<Vec<f64>>,
    /// The mean distance from a moving disc to where `exc` has it.
    pub position_error: f64,
}

impl Response {
    pub fn mean<'a>(trials: impl Iterator<Item = &'a Self>) -> Self {
        let trials = Vec::from_iter(trials);
        let mean = |sheet: fn(&Self) -> &Vec<Vec<f64>>| {
            (0..trials[0].exc.len()).map(|axis| mean_signal(trials.iter().map(|trial| &sheet(trial)[axis]))).collect()
        };
        let position_error = average(trials.iter().map(|trial| trial.position_error));
        Self { camera: mean(|trial| &trial.camera), exc: mean(|trial| &trial.exc), position_error }
    }

    /// How long `exc` trails the camera. For the step it is the time that `exc` takes to rise by 90%.
    pub fn lag_s(&self, stimulus: Stimulus) -> f64 {
        let (bin_s, period_s) = (stimulus.bin_s(), stimulus.period_s());
        match stimulus {
            Stimulus::Step => {
                let part =
                    |start_s: f64, end_s: f64| during(&self.exc[0], bin_s, start_s - SETTLED_S..end_s - SETTLED_S);
                let [before, after] = [part(SETTLED_S, STEP_S), part(STEP_END_S - 0.025, STEP_END_S)];
                let [before, after] = [before, after].map(|counts| average(counts.iter().copied()));
                or_nan(rise_time(part(STEP_S, STEP_END_S), bin_s, before, after, 0.9)) + bin_s / 2.0
            }
            Stimulus::Line => {
                average(self.camera[0].iter().zip(&self.exc[0]).map(|(camera, exc)| camera - exc)) * LINE.1 / LINE.0
            }
            Stimulus::Sine { .. } | Stimulus::Circle { .. } => {
                let axes = self.camera.iter().zip(&self.exc);
                average(axes.map(|(camera, exc)| or_nan(phase_lag(camera, exc, bin_s, period_s)))) * period_s / TAU
            }
        }
    }
}

pub(crate) fn run(lab: &Lab<'_>, (stimulus, network): Case, trial: usize) -> Result<Response> {
    respond(&lab.run(network.apply(stimulus.apply(lab.trial(trial))))?, stimulus)
}

/// What a run shows of the `stimulus` that it had.
pub(crate) fn respond(run: &Run, stimulus: Stimulus) -> Result<Response> {
    let read = |sheet: Spikes<'_>| match stimulus {
        Stimulus::Step => counts_within(DISC_RADIUS, run, &sheet, stimulus.bin_s()),
        Stimulus::Sine { .. } => counts_within(REACH, run, &sheet, stimulus.bin_s()),
        Stimulus::Line | Stimulus::Circle { .. } => positions(run, &sheet, stimulus.bin_s()),
    };
    let (camera, exc) = (read(Spikes::of(run, "camera")?), read(Spikes::of(run, "exc")?));
    let position_error = if stimulus.moves() { position_error(run, &exc, stimulus.bin_s())? } else { f64::NAN };
    Ok(Response { camera, exc, position_error })
}

fn width(run: &Run, sheet: &Spikes<'_>) -> usize {
    run.program().populations[sheet.population].shape.width() as usize
}

fn counts_within(radius: f64, run: &Run, sheet: &Spikes<'_>, bin_s: f64) -> Vec<Vec<f64>> {
    let width = width(run, sheet);
    let place = |neuron: usize| {
        [(neuron % width, width), (neuron / width, sheet.neurons / width)].map(|(at, of)| (at as f64 + 0.5) / of as f64)
    };
    let trains = sheet.trains(SETTLED_S).into_iter().enumerate();
    let under = trains.filter(|&(neuron, _)| torus_distance(place(neuron), STILL_AT) <= radius);
    let times: Vec<f64> = under.flat_map(|(_, train)| train).collect();
    vec![binned_counts(&times, SETTLED_S..run.chip_seconds, bin_s).unwrap_or_default()]
}

fn positions(run: &Run, sheet: &Spikes<'_>, bin_s: f64) -> Vec<Vec<f64>> {
    let count = |train: &Vec<f64>| binned_counts(train, SETTLED_S..run.chip_seconds, bin_s).unwrap_or_default();
    let counts: Vec<Vec<f64>> = sheet.trains(SETTLED_S).iter().map(count).collect();
    let decode = |bin: usize| {
        let map: Vec<f64> = counts.iter().map(|neuron| neuron[bin]).collect();
        decoded_position(&map, width(run, sheet), SMOOTHING).unwrap_or([f64::NAN; 2])
    };
    let (x, y) = (0..counts[0].len()).map(decode).map(|[x, y]| (x, y)).unzip();
    vec![x, y]
}

fn position_error(run: &Run, decoded: &[Vec<f64>], bin_s: f64) -> Result<f64> {
    let Some(DefaultInput::Scene(scene)) = run.program().camera.as_ref().and_then(|it| it.default_input.as_ref())
    else {
        return Err(missing("scene"));
    };
    let disc = scene.objects().first().ok_or_else(|| missing("disc"))?;
    let bins = points(&decoded[0], SETTLED_S, bin_s).zip(&decoded[1]);
    Ok(average(bins.map(|((time_s, x), &y)| torus_distance([x, y], scene.position_at(disc, time_s)))))
}
