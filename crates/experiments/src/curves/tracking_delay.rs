//! The tracker's lag against synaptic delay, pulse width and the fabric's latency: section 4.3 of Tian et al.

use spikewright_analysis::measures::variance;
use spikewright_command::Result;
use spikewright_emulator::{RunInternals, Setup};
use spikewright_report::{Axis, Plot};

use super::{measured, slope};
use crate::camera_tracking::trial::{Network, SETTLED_S, Stimulus, respond};
use crate::experiment::Experiment;
use crate::findings::Findings;
use crate::lab::Lab;
use crate::traces::{Spikes, average, greatest, or_nan};

pub(crate) const EXPERIMENT: Experiment = Experiment {
    name: "tracking-delay",
    firmware: "camera-tracking",
    claim: "Transmission delay limits tracking, and a chip's own is too short to matter (Tian et al. 2020, section 4.3).",
    runs: 1 + INPUT_DELAYS_MS.len() + DELAYS_MS.len() + PULSES_MS.len() + LINKS.len() + 2,
    perform,
};

const CIRCLE: Stimulus = Stimulus::Circle { period_ms: 100.0 };
const INPUT_DELAYS_MS: [f64; 1] = [3.0];
const DELAYS_MS: [f64; 4] = [0.25, 0.5, 1.0, 2.0];
/// A pixel under the disc fires every 1.5 ms, so a wider pulse would be stretched.
const PULSES_MS: [f64; 2] = [0.5, 1.0];
/// Cycles for each hop, at 10 MHz.
const LINKS: [u32; 2] = [400, 1000];
/// The bins in which the sheet's rate shows an oscillation.
const BIN_S: f64 = 1e-3;

/// What makes the spikes act later.
#[derive(Clone, Copy)]
enum Slowing {
    None,
    /// A delay in ms on the camera's projections.
    Input(f64),
    /// A delay in ms on every projection.
    Delay(f64),
    /// A pulse width in ms on every projection.
    Pulse(f64),
    Link(u32),
    /// The control: a delay in ms on the only projection of a sheet without recurrence.
    Feedforward(f64),
}

impl Slowing {
    fn apply(self, setup: Setup) -> Setup {
        let ms = |ms: f64| format!("{ms} ms");
        match self {
            Self::None => setup,
            Self::Input(delay) => setup
                .with("projections.camera_to_exc.delay", ms(delay))
                .with("projections.camera_to_inh.delay", ms(delay)),
            Self::Delay(delay) => setup.with("projections.*.delay", ms(delay)),
            Self::Pulse(width) => setup.with("projections.*.pulse", ms(width)),
            // A link holds its packets in the next router's FIFO, which must be deep enough not to throttle it.
            Self::Link(cycles) => setup
                .with("chip.clock", "10 MHz")
                .with("chip.mesh.link_latency", cycles)
                .with("chip.mesh.fifo_depth", 256),
            Self::Feedforward(delay) => Self::Delay(delay).apply(Network::Feedforward.apply(setup)),
        }
    }
}

#[derive(Clone, Copy)]
struct Point {
    /// How much later than at once a spike acts, on average.
    lateness_ms: f64,
    lag_ms: f64,
    /// The mean distance from the disc to where the sheet has it, as a share of the side.
    position_error: f64,
    /// The standard deviation in time of the sheet's rate, over its mean.
    ripple: f64,
}

fn measure(lab: &Lab<'_>, slowing: Slowing) -> Result<Point> {
    let run = lab.run(slowing.apply(CIRCLE.apply(lab.trial(0)).with("duration", "250 ms")))?;
    let lateness_ms = match slowing {
        Slowing::Input(delay) | Slowing::Delay(delay) | Slowing::Feedforward(delay) => delay,
        Slowing::Pulse(width) => width / 2.0,
        Slowing::None | Slowing::Link(_) => 1e3 * run.latency_cycles().1 / run.clock_hz(),
    };
    if matches!(slowing, Slowing::Link(_)) {
        lab.set_aside_late_packets(&run);
    }
    let rates = Spikes::of(&run, "exc")?.rates_hz(SETTLED_S, BIN_S);
    let ripple = or_nan(variance(&rates)).sqrt() / average(rates);
    let response = respond(&run, CIRCLE)?;
    Ok(Point { lateness_ms, lag_ms: 1e3 * response.lag_s(CIRCLE), position_error: response.position_error, ripple })
}

fn perform(lab: &Lab<'_>) -> Result<Findings> {
    let series: [&[Slowing]; 6] = [
        &[Slowing::None],
        &INPUT_DELAYS_MS.map(Slowing::Input),
        &DELAYS_MS.map(Slowing::Delay),
        &PULSES_MS.map(Slowing::Pulse),
        &LINKS.map(Slowing::Link),
        &[0.0, 3.0].map(Slowing::Feedforward),
    ];
    let mut points = lab.each(series.concat(), |&slowing| measure(lab, slowing))?.into_iter();
    let [usual, input, delay, pulse, link, control] = series.map(|it| Vec::from_iter(points.by_ref().take(it.len())));
    let [input, delay, pulse, link] = [input, delay, pulse, link].map(|points| [&usual[..], &points].concat());
    let lags = |points: &[Point]| Vec::from_iter(points.iter().map(|it| (it.lateness_ms, it.lag_ms)));
    let worst_change = |points: &[Point]| greatest(points.iter().map(|it| (it.lag_ms - usual[0].lag_ms).abs()));

    let mut findings = Findings::default();
    findings.measure("lag_ms", usual[0].lag_ms, "far below 15").at_most(1.5);
    findings.measure("fabric_latency_ms", usual[0].lateness_ms, "far below the lag").at_most(0.01);
    findings.measure("lag_per_input_delay", slope(lags(&input)), "1").at_least(0.9).at_most(1.1);
    findings.measure("control_lag_per_delay", slope(lags(&control)), "1").at_least(0.9).at_most(1.1);
    findings.measure("lag_change_by_pulse_ms", worst_change(&pulse), "");
    findings.measure("lag_change_by_latency_ms", worst_change(&link), "");
    findings.measure("ripple", usual[0].ripple, "");
    findings.measure("ripple_at_2ms", delay[DELAYS_MS.len()].ripple, "");
    findings.measure("position_error", usual[0].position_error, "");
    findings.measure("position_error_at_2ms", delay[DELAYS_MS.len()].position_error, "");

    let lateness = || Axis::new("Mean time until a spike acts (ms)");
    let named = [
        ("delay, all synapses", &delay),
        ("delay, camera only", &input),
        ("pulse width / 2", &pulse),
        ("fabric latency", &link),
    ];
    let mut lag = Plot::new(lateness(), Axis::new("Lag behind the camera (ms)").including(0.0));
    let mut ripple = Plot::new(lateness(), Axis::new("SD of the sheet's rate over its mean").log());
    let mut error = Plot::new(lateness(), Axis::new("Distance from the disc").including(0.0));
    for (name, points) in named {
        error = error.series(measured(name, points.iter().map(|it| (it.lateness_ms, it.position_error))));
        lag = lag.series(measured(name, lags(points)));
        ripple = ripple.series(measured(name, points.iter().map(|it| (it.lateness_ms, it.ripple))));
    }
    let lag = lag.series(measured("no recurrence", lags(&control)));
    findings.figure(
        "Lag against lateness",
        lag,
        "A disc circles in 100 ms. Once the sheet oscillates, its lag means little.",
    );
    findings.figure("Position error against lateness", error, "As a share of the side. The disc's radius is 0.05.");
    findings.figure("Oscillation against lateness", ripple, "The input's rate is constant. Bins are of 1 ms.");
    Ok(findings)
}
