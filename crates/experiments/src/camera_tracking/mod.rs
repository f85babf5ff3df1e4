//! A balanced sheet behind a spike camera, against a sheet without recurrence: Figs. 5 and 6 of Tian et al.

pub(super) mod trial;

use spikewright_command::Result;
use spikewright_report::{Axis, Plot, Series};

use self::trial::{Case, Network, Response, SETTLED_S, STEP_S, Stimulus};
use crate::experiment::Experiment;
use crate::findings::Findings;
use crate::lab::Lab;
use crate::traces::{average, greatest, least, points};

pub(super) const EXPERIMENT: Experiment = Experiment {
    name: "camera-tracking",
    firmware: "camera-tracking",
    claim: "A balanced sheet tracks a spike camera far faster than its neurons' time constant \
            (Tian et al. 2020, Figs. 5 and 6).",
    runs: 2 * (trial::STEP_TRIALS + trial::LINE_TRIALS + 2) + 2 * (PERIODS_MS.len() + SCALES.len() - 2),
    perform,
};

const TAU_E_S: f64 = 0.015;
const PERIODS_MS: [f64; 4] = [25.0, 50.0, 100.0, 200.0];
/// Of the synaptic time constants.
const SCALES: [f64; 5] = [0.25, 0.5, 1.0, 2.0, 4.0];
const USUAL_PERIOD_MS: f64 = 100.0;
const BALANCED: Network = Network::Balanced { synaptic_scale: 1.0 };

/// The stimuli of Fig. 5, with the keys of their lags with and without recurrence.
const TASKS: [(Stimulus, [&str; 2]); 4] = [
    (Stimulus::Step, ["step_lag_tau", "control_step_lag_tau"]),
    (Stimulus::Sine { period_ms: USUAL_PERIOD_MS }, ["sine_lag_tau", "control_sine_lag_tau"]),
    (Stimulus::Line, ["line_lag_tau", "control_line_lag_tau"]),
    (Stimulus::Circle { period_ms: USUAL_PERIOD_MS }, ["circle_lag_tau", "control_circle_lag_tau"]),
];

/// The stimuli of Fig. 6, each from its period.
const PERIODIC: [fn(f64) -> Stimulus; 2] =
    [|period_ms| Stimulus::Sine { period_ms }, |period_ms| Stimulus::Circle { period_ms }];

/// Every case's response, averaged over its trials.
struct Responses(Vec<(Case, Response)>);

impl Responses {
    fn measure(lab: &Lab<'_>) -> Result<Self> {
        let tasks = TASKS.iter().flat_map(|&(stimulus, _)| [(stimulus, BALANCED), (stimulus, Network::Feedforward)]);
        let series = PERIODIC.into_iter().flat_map(|kind| by_period(kind).into_iter().chain(by_scale(kind)));
        let mut cases: Vec<Case> = tasks.collect();
        cases.extend(series.filter(|case| !cases.contains(case)).collect::<Vec<_>>());

        let runs = cases.iter().flat_map(|&case| (0..case.0.trials()).map(move |trial| (case, trial)));
        let trials = lab.each(runs, |&(case, trial)| Ok((case, trial::run(lab, case, trial)?)))?;
        let combine = |trials: &[(Case, Response)]| (trials[0].0, Response::mean(trials.iter().map(|it| &it.1)));
        Ok(Self(trials.chunk_by(|a, b| a.0 == b.0).map(combine).collect()))
    }

    fn of(&self, case: Case) -> &Response {
        &self.0.iter().find(|(known, _)| *known == case).expect("every case was run").1
    }

    fn lag_s(&self, case: Case) -> f64 {
        self.of(case).lag_s(case.0)
    }

    fn phase_rad(&self, case: Case) -> f64 {
        std::f64::consts::TAU * self.lag_s(case) / case.0.period_s()
    }
}

fn by_period(kind: fn(f64) -> Stimulus) -> [Case; 4] {
    PERIODS_MS.map(|period_ms| (kind(period_ms), BALANCED))
}

fn by_scale(kind: fn(f64) -> Stimulus) -> [Case; 5] {
    SCALES.map(|synaptic_scale| (kind(USUAL_PERIOD_MS), Network::Balanced { synaptic_scale }))
}

fn perform(lab: &Lab<'_>) -> Result<Findings> {
    let (responses, mut findings) = (Responses::measure(lab)?, Findings::default());
    mark_lags(&mut findings, &responses);
    let errors = [TASKS[2].0, TASKS[3].0].map(|stimulus| responses.of((stimulus, BALANCED)).position_error);
    findings.measure("worst_position_error", greatest(errors), "within the disc").at_most(0.03);
    draw_tasks(&mut findings, &responses);
    mark_phases(&mut findings, &responses);
    Ok(findings)
}

fn mark_lags(findings: &mut Findings, responses: &Responses) {
    let lags = TASKS.map(|(stimulus, [key, control_key])| {
        let [lag, control] = [BALANCED, Network::Feedforward].map(|it| responses.lag_s((stimulus, it)) / TAU_E_S);
        findings.measure(key, lag, "far below 1");
        findings.measure(control_key, control, "");
        (lag.abs(), control)
    });
    findings.measure("worst_lag_tau", greatest(lags.map(|(lag, _)| lag)), "far below 1").at_most(0.1);
    findings.measure("least_control_lag_tau", least(lags.map(|(_, control)| control)), "near 1/3").at_least(0.2);
    let gain = least(lags.map(|(lag, control)| control / lag));
    findings.measure("least_gain_over_control", gain, "above 1").at_least(3.0);
}

/// Each series must be monotonic: the mark is on the least rise from one phase to the next.
fn mark_phases(findings: &mut Findings, responses: &Responses) {
    let phase = || Axis::new("Phase lag (rad)").log();
    let mut against_period = Plot::new(Axis::new("Period (ms)").log(), phase());
    let mut against_scale = Plot::new(Axis::new("Scale of the synaptic time constants").log(), phase());
    let keys = [
        ("sine", ["sine_phase_rise_with_speed", "sine_phase_rise_with_tau"]),
        ("circle", ["circle_phase_rise_with_speed", "circle_phase_rise_with_tau"]),
    ];
    for (kind, (name, [speed_key, tau_key])) in PERIODIC.into_iter().zip(keys) {
        let periods = by_period(kind).map(|case| responses.phase_rad(case));
        let scales = by_scale(kind).map(|case| responses.phase_rad(case));
        findings.measure(speed_key, least(periods.windows(2).map(|it| it[0] - it[1])), "above 0").at_least(0.001);
        findings.measure(tau_key, least(scales.windows(2).map(|it| it[1] - it[0])), "above 0").at_least(0.001);
        against_period = against_period.series(Series::line(name, PERIODS_MS.into_iter().zip(periods)).with_points());
        against_scale = against_scale.series(Series::line(name, SCALES.into_iter().zip(scales)).with_points());
    }
    findings.figure("Phase lag against period", against_period, "Fig. 6: faster stimuli are trailed by more.");
    findings.figure("Phase lag against synaptic time", against_scale, "Fig. 6, at a period of 100 ms.");
}

fn draw_tasks(findings: &mut Findings, responses: &Responses) {
    let texts = [
        ("A disc brightens", "Fig. 5A: the rate of the neurons under the disc.", STEP_S - 0.01..STEP_S + 0.025),
        ("A disc flickers", "Fig. 5B: the rate within 0.2 of its centre.", SETTLED_S..SETTLED_S + 0.15),
        ("A disc moves in a line", "Fig. 5C: the decoded position.", SETTLED_S..SETTLED_S + 0.15),
        ("A disc circles", "Fig. 5E: the same.", SETTLED_S..SETTLED_S + 0.15),
    ];
    for ((stimulus, _), (title, caption, window)) in TASKS.into_iter().zip(texts) {
        let [balanced, control] = [BALANCED, Network::Feedforward].map(|network| responses.of((stimulus, network)));
        let mut plot = Plot::new("Time (ms)", if stimulus.moves() { "Position x" } else { "Rate over its mean" });
        for (name, signal) in [("camera", &balanced.camera), ("balanced", &balanced.exc), ("control", &control.exc)] {
            let unit = if stimulus.moves() { 1.0 } else { average(signal[0].iter().copied()) };
            let shown = points(&signal[0], SETTLED_S, stimulus.bin_s()).filter(|(time_s, _)| window.contains(time_s));
            plot = plot.series(Series::line(name, shown.map(|(time_s, value)| (time_s * 1e3, value / unit))));
        }
        findings.figure(title, plot, caption);
    }
}
