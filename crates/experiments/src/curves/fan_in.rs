//! A balanced layer's lag against its fan-in: section 3.2 of Kobayashi et al., after van Vreeswijk and Sompolinsky.
//!
//! With `K` inputs of each kind and weights of `1 / sqrt(K)`, the recurrence has a gain `g` that grows as `sqrt(K)`. It
//! shortens the neurons' time constant `tau` to `tau / (1 + g)`, which for a large `K` is the paper's `1 / sqrt(K)`.

use spikewright_analysis::measures::phase_lag;
use spikewright_command::Result;
use spikewright_emulator::Setup;
use spikewright_report::{Axis, Plot, Series};

use super::{measured, slope};
use crate::experiment::Experiment;
use crate::findings::Findings;
use crate::lab::Lab;
use crate::multilayer::{SAMPLE_S, SETTLED_S, activity};
use crate::traces::{average, curve, least, mean_signal, or_nan};

pub(crate) const EXPERIMENT: Experiment = Experiment {
    name: "fan-in",
    firmware: "multilayer",
    claim: "A balanced layer's lag falls as the root of its fan-in (Kobayashi, Oku and Aihara, section 3.2).",
    runs: FAN_INS.len() * (NETWORKS + RENART_NETWORKS + 1),
    perform,
};

const FAN_INS: [u32; 5] = [25, 50, 100, 200, 400];
/// The firmware's: 1,000 neurons of each kind, at a probability of 0.2.
const USUAL_FAN_IN: f64 = 200.0;
const NEURONS_PER_INPUT: u32 = 5;
const NETWORKS: usize = 10;
const RENART_NETWORKS: usize = 2;
const TAU_MS: f64 = 10.0;
const PERIOD_S: f64 = 0.1;
const LEVEL: f64 = 0.3;

#[derive(Clone, Copy, PartialEq)]
enum Couplings {
    /// Both populations have the weights of the excitatory one. The layer then has one mode, and the law is exact.
    Equal,
    /// The firmware's.
    Renart,
    /// The control: no recurrence, and a threshold at the mean input.
    Feedforward,
}

/// The firmware's first layer alone, with this fan-in. Smaller layers are noisier, so they run for longer.
fn layer(mut setup: Setup, fan_in: u32, couplings: Couplings) -> Setup {
    let step = (USUAL_FAN_IN / f64::from(fan_in)).sqrt();
    let off = |setup: Setup, from: &str, layer: u32| {
        let keys = ["exc", "inh"].map(|to| format!("projections.{from}_to_{to}{layer}.enabled"));
        keys.iter().fold(setup, |setup, key| setup.with(key, false))
    };
    for (layer, sources) in [(2, ["exc1", "exc2", "inh2"]), (3, ["exc2", "exc3", "inh3"])] {
        setup = sources.iter().fold(setup, |setup, from| off(setup, from, layer));
    }
    setup = setup.with("populations.*.size", 1).with("projections.*.step", step);
    for name in ["input", "exc1", "inh1"] {
        setup = setup.with(&format!("populations.{name}.size"), NEURONS_PER_INPUT * fan_in);
    }
    setup = match couplings {
        Couplings::Equal => setup.with("projections.input_to_inh1.code", 30).with("projections.inh1_to_inh1.code", -60),
        Couplings::Renart => setup,
        Couplings::Feedforward => off(off(setup, "exc1", 1), "inh1", 1)
            .with("populations.exc1.threshold", 30.0 * step * LEVEL * f64::from(fan_in)),
    };
    let wave =
        format!(r#"{{ to = "input", kind = "sine", level = {LEVEL}, amplitude = 0.15, period = "{PERIOD_S} s" }}"#);
    let periods = (400 / fan_in + 4).min(20);
    setup.with("stimuli.wave", wave).with("duration", format_args!("{} s", SETTLED_S + f64::from(periods) * PERIOD_S))
}

/// For each fan-in, the time constant in ms of the first-order filter that would trail the input as the layer does.
fn lags_ms(lab: &Lab<'_>, couplings: Couplings, networks: usize) -> Result<Vec<(f64, f64)>> {
    let cases = FAN_INS.into_iter().flat_map(|fan_in| (0..networks).map(move |network| (fan_in, network)));
    let runs = lab.each(cases, |&(fan_in, network)| {
        let run = lab.run(layer(lab.trial(network), fan_in, couplings))?;
        Ok([activity(&run, "input")?, activity(&run, "exc1")?])
    })?;
    let lag_ms = |runs: &[[Vec<f64>; 2]]| {
        let [input, output] = [0, 1].map(|stage| mean_signal(runs.iter().map(|run| &run[stage])));
        1e3 * libm::tan(or_nan(phase_lag(&input, &output, SAMPLE_S, PERIOD_S))) * PERIOD_S / std::f64::consts::TAU
    };
    Ok(FAN_INS.into_iter().map(f64::from).zip(runs.chunks(networks).map(lag_ms)).collect())
}

/// The power of the fan-in as which `value` of the lag changes.
fn exponent(lags: &[(f64, f64)], value: fn(f64) -> f64) -> f64 {
    slope(lags.iter().map(|&(fan_in, lag)| (libm::log(fan_in), libm::log(value(lag)))))
}

fn perform(lab: &Lab<'_>) -> Result<Findings> {
    let (equal, renart) =
        (lags_ms(lab, Couplings::Equal, NETWORKS)?, lags_ms(lab, Couplings::Renart, RENART_NETWORKS)?);
    let control = lags_ms(lab, Couplings::Feedforward, 1)?;
    let (gain, last): (fn(f64) -> f64, _) = (|lag| TAU_MS / lag - 1.0, FAN_INS.len() - 1);

    let mut findings = Findings::default();
    findings.measure("lag_25_inputs_ms", equal[0].1, "");
    findings.measure("lag_400_inputs_ms", equal[last].1, "far below 10").at_most(2.5);
    findings.measure("gain_exponent", exponent(&equal, gain), "0.5").at_least(0.4).at_most(0.6);
    findings.measure("lag_exponent", exponent(&equal, |lag| lag), "-0.5 for a large fan-in");
    findings.measure("renart_lag_25_inputs_ms", renart[0].1, "");
    findings.measure("renart_lag_400_inputs_ms", renart[last].1, "");
    findings.measure("least_control_lag_ms", least(control.iter().map(|it| it.1)), "10").at_least(8.0);

    let scale = average(equal.iter().map(|&(fan_in, lag)| gain(lag) / fan_in.sqrt()));
    let law = curve(equal[0].0..equal[last].0, |fan_in| TAU_MS / (1.0 + scale * fan_in.sqrt()));
    let fan_in = || Axis::new("Inputs of each kind").log();
    let gains = Plot::new(fan_in(), Axis::new("tau / lag - 1").log());
    let gains = gains.series(measured("equal couplings", equal.iter().map(|&(fan_in, lag)| (fan_in, gain(lag)))));
    let gains =
        gains.series(Series::reference("root of the fan-in", curve(equal[0].0..equal[last].0, |it| scale * it.sqrt())));
    let lags =
        Plot::new(fan_in(), Axis::new("Lag (ms)").including(0.0)).series(measured("equal couplings", equal.clone()));
    let lags = lags.series(measured("Renart's couplings", renart)).series(measured("no recurrence", control));
    findings.figure(
        "Lag against fan-in",
        lags.series(Series::reference("law", law)),
        "The law's one factor is fitted.",
    );
    findings.figure("The recurrence's gain", gains, "The same lags. The law is a slope of 0.5.");
    Ok(findings)
}
