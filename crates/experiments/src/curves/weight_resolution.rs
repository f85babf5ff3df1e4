//! The learned network's error against the size of a weight's step, and so against its bits: Büchel et al.

use spikewright_command::Result;
use spikewright_emulator::Setup;
use spikewright_report::{Axis, Plot, Series};

use super::measured;
use crate::ebn_learning::{Test, UNIT_STEPS, test};
use crate::experiment::Experiment;
use crate::findings::Findings;
use crate::lab::Lab;
use crate::traces::{average, middle};

pub(crate) const EXPERIMENT: Experiment = Experiment {
    name: "weight-resolution",
    firmware: "ebn-learning",
    claim: "A coarser weight step leaves the learned weights further from their optimum (Büchel et al.).",
    runs: BITS.len() * NETWORKS + CONTROLS,
    perform,
};

/// With the sign. Each has the key of its decoding error.
const BITS: [(u8, &str); 5] =
    [(3, "nmse_3_bits"), (4, "nmse_4_bits"), (5, "nmse_5_bits"), (6, "nmse_6_bits"), (7, "nmse_7_bits")];
const NETWORKS: usize = 3;
/// The networks that are only tested, with 7 bits and learning off.
const CONTROLS: usize = 3;
/// The error that the firmware expects of any one network.
const GOOD_NMSE: f64 = 0.2;

/// The step with which `bits` span the optimal weights, in the membrane's unit.
fn step(bits: u8) -> f64 {
    UNIT_STEPS / f64::from(1 << (bits - 1))
}

/// Eq. 1 ties the feedback and the stop band to the step. The starting weights keep their size.
fn with_bits(setup: Setup, bits: u8) -> Setup {
    let (step, key) = (step(bits), |key| format!("projections.recurrent.{key}"));
    let setup = setup.with(&key("step"), step).with(&key("code.sd"), UNIT_STEPS / 2.0 / step);
    setup.with(&key("plastic.feedback"), step).with(&key("plastic.stop_band"), step / 4.0)
}

/// The root mean square distance of the weights from their optimum, where the greatest optimal weight is 1.
fn weight_error(test: &Test, bits: u8) -> f64 {
    let errors =
        test.weights.iter().zip(&test.optimum).map(|(code, optimum)| (code * step(bits) - optimum) / UNIT_STEPS);
    average(errors.filter(|error| !error.is_nan()).map(|error| error * error)).sqrt()
}

fn perform(lab: &Lab<'_>) -> Result<Findings> {
    let learning =
        BITS.iter().flat_map(|&(bits, _)| (0..NETWORKS).map(move |network| with_bits(lab.trial(network), bits)));
    let frozen = (0..CONTROLS).map(|network| {
        lab.trial(network).with("projections.recurrent.plastic.learning", false).with("duration", "5 s")
    });
    let tests = lab.each(frozen.chain(learning), |setup| test(lab, setup.clone()))?;
    let (controls, tests) = tests.split_at(CONTROLS);
    let curve = |measure: fn(&Test, u8) -> f64| {
        let median = |(&(bits, _), tests): (&(u8, _), &[Test])| {
            (f64::from(bits), middle(tests.iter().map(|it| measure(it, bits))))
        };
        Vec::from_iter(BITS.iter().zip(tests.chunks(NETWORKS)).map(median))
    };
    let (nmses, errors) = (curve(|it, _| it.nmse), curve(weight_error));

    let mut findings = Findings::default();
    for (&(_, key), &(_, nmse)) in BITS.iter().zip(&nmses) {
        findings.measure(key, nmse, "");
    }
    let enough = nmses.iter().rev().take_while(|&&(_, nmse)| nmse <= GOOD_NMSE).last();
    findings.measure("least_bits", enough.map(|&(bits, _)| bits), "the chip has 7").at_most(7.0);
    let [coarsest, finest] = [errors[0].1, errors[BITS.len() - 1].1];
    findings.measure("weight_error_7_bits", finest, "");
    findings.measure("weight_error_growth", coarsest / finest, "above 1").at_least(1.5);
    let control = middle(controls.iter().map(|it| it.nmse));
    findings.measure("nmse_learning_off", control, "stays high").at_least(0.5);

    let bits = || Axis::new("Bits of a weight, with its sign");
    let each = BITS
        .iter()
        .zip(tests.chunks(NETWORKS))
        .flat_map(|(it, tests)| tests.iter().map(|test| (f64::from(it.0), test.nmse)));
    let decoding = Plot::new(bits(), Axis::new("Error over the signal's power").log().including(control));
    let decoding = decoding.series(measured("median", nmses)).series(Series::points("each network", each));
    let decoding = decoding.level(GOOD_NMSE, "target").level(control, "learning off");
    findings.figure("Decoding error against bits", decoding, "Each bit fewer doubles the step, from 1/64 at 7 bits.");
    let rounding = BITS.map(|(bits, _)| (f64::from(bits), step(bits) / UNIT_STEPS / 12_f64.sqrt()));
    let weights = Plot::new(bits(), Axis::new("RMS distance from the optimum").log());
    let weights =
        weights.series(measured("learned", errors)).series(Series::reference("the optimum, rounded", rounding));
    findings.figure("Weight error against bits", weights, "The greatest optimal weight is 1.");
    Ok(findings)
}
