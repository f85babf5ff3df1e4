//! One plastic synapse on a silent neuron, with and without a leak: Figs. 5 and 6 of Büchel et al.

use spikewright_command::Result;
use spikewright_emulator::{RunInternals, Setup};
use spikewright_report::{Plot, Series};

use crate::experiment::Experiment;
use crate::findings::Findings;
use crate::lab::Lab;
use crate::traces::{average, coarser, greatest, least, or_nan, points, probed};

pub(super) const EXPERIMENT: Experiment = Experiment {
    name: "plastic-synapse",
    firmware: "plastic-synapse",
    claim: "One plastic synapse brings a leaky neuron to rest (Büchel et al., Figs. 5 and 6). \
            Without the leak it needs more feedback than their eq. 1 has.",
    runs: 5,
    perform,
};

/// The chip's default neuron, with its membrane in weight steps.
const NON_LEAKY: &str = r#"{ size = 1, threshold = 1000, rest = 0, initial = -128, barrier = -128,
    excitatory = { tau = "1 ms" }, inhibitory = { tau = "1 ms" } }"#;
/// The authors' rest, and their stop band with a third more for the membrane's ripple.
const REST_NA: f64 = 8.94;
const MAX_REST_ERROR_NA: f64 = 0.46;
const MEMBRANE_POINTS: usize = 250;

/// The weight and the membrane at the end of each tick.
struct History {
    tick_s: f64,
    weight: Vec<f64>,
    membrane: Vec<f64>,
}

impl History {
    fn record(lab: &Lab<'_>, setup: Setup) -> Result<Self> {
        let run = lab.run(setup)?;
        let (weight, membrane) = (probed(&run, "synapse", "weight")?, probed(&run, "cell", "membrane")?);
        Ok(Self { tick_s: run.program().tick_s, weight, membrane })
    }

    fn final_weight(&self) -> f64 {
        or_nan(self.weight.last().copied())
    }

    /// The time and the new weight of each change.
    fn changes(&self) -> impl Iterator<Item = (f64, f64)> {
        let ticks = self.weight.windows(2).enumerate().filter(|(_, pair)| pair[0] != pair[1]);
        ticks.map(|(tick, pair)| ((tick + 2) as f64 * self.tick_s, pair[1]))
    }

    fn settled_s(&self) -> f64 {
        self.changes().last().map_or(0.0, |(time_s, _)| time_s)
    }

    /// How far the membrane's mean over the last fifth of the run lies from rest.
    fn rest_error_na(&self) -> f64 {
        (average(self.membrane[self.membrane.len() * 4 / 5..].iter().copied()) - REST_NA).abs()
    }

    /// The weight's range over the second half of the run.
    fn swing(&self) -> f64 {
        let late = || self.weight[self.weight.len() / 2..].iter().copied();
        greatest(late()) - least(late())
    }

    fn weight_series(&self, name: &str) -> Series {
        let end = (self.weight.len() as f64 * self.tick_s, self.final_weight());
        Series::steps(name, [(0.0, self.weight[0])].into_iter().chain(self.changes()).chain([end]))
    }

    fn membrane_series(&self, name: &str) -> Series {
        let ticks = self.membrane.len().div_ceil(MEMBRANE_POINTS);
        Series::line(name, points(&coarser(&self.membrane, ticks), 0.0, ticks as f64 * self.tick_s))
    }
}

fn non_leaky(lab: &Lab<'_>, feedback: f64, stop_band: f64) -> Setup {
    lab.trial(0)
        .with("duration", "3 s")
        .with("populations.pacer.repeat", "10 ms")
        .with("populations.cell", NON_LEAKY)
        .with("projections.fixed.step", 1)
        .with("projections.learned.step", 1)
        .with("projections.learned.plastic.feedback", feedback)
        .with("projections.learned.plastic.stop_band", stop_band)
}

fn perform(lab: &Lab<'_>) -> Result<Findings> {
    let paired = lab.trial(0).with("projections.fixed.enabled", true);
    let frozen = lab.trial(0).with("projections.learned.plastic.learning", false);
    let setups = [lab.trial(0), paired, non_leaky(lab, 1.0, 0.25), non_leaky(lab, 8.0, 4.0), frozen];
    let histories = lab.each(setups, |setup| History::record(lab, setup.clone()))?;
    let [alone, paired, swinging, damped, control] = [0, 1, 2, 3, 4].map(|place| &histories[place]);

    let mut findings = Findings::default();
    findings.measure("final_weight_alone", alone.final_weight(), "0").at_least(-1.0).at_most(1.0);
    findings.measure("final_weight_paired", paired.final_weight(), "-26").at_least(-28.0).at_most(-24.0);
    findings.measure("settled_alone_s", alone.settled_s(), "below 0.5").at_most(0.45);
    findings.measure("settled_paired_s", paired.settled_s(), "below 0.5").at_most(0.45);
    findings.measure("rest_error_na", alone.rest_error_na(), "within the stop band").at_most(MAX_REST_ERROR_NA);
    findings
        .measure("control_rest_error_na", control.rest_error_na(), "misses without learning")
        .at_least(2.0 * MAX_REST_ERROR_NA);
    findings.measure("non_leaky_swing", swinging.swing(), "never settles").at_least(20.0);
    findings.measure("non_leaky_damped_swing", damped.swing(), "0").at_most(0.0);
    findings.measure("non_leaky_damped_weight", damped.final_weight(), "0").at_least(-1.0).at_most(1.0);

    let pairs = [
        ("With a leak", "nA", "Figs. 5 and 6.", [("alone", alone), ("beside a fixed synapse", paired)]),
        ("Without a leak", "steps", "Eq. 1 has g = 1.", [("eq. 1", swinging), ("g = 8, I_SL = 4 steps", damped)]),
    ];
    for (title, unit, caption, cases) in pairs {
        let draw = |label: String, series: fn(&History, &str) -> Series| {
            cases.iter().fold(Plot::new("Time (s)", label), |plot, (name, history)| plot.series(series(history, name)))
        };
        findings.figure(&format!("{title}: weight"), draw("Weight (steps)".into(), History::weight_series), caption);
        let membrane = draw(format!("Membrane ({unit})"), History::membrane_series);
        findings.figure(&format!("{title}: membrane"), membrane, "The rule steers it toward rest.");
    }
    Ok(findings)
}
