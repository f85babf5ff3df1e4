//! The rules that need no run.

mod analog;
mod learning;
mod network;
mod rounding;

use spikewright_compiler::{Program, SignOff};

use crate::finding::Finding;

pub(super) fn findings(program: &Program, terms: &SignOff) -> Vec<Finding> {
    let mut findings = Vec::from_iter(network::routing(program));
    findings.extend(rounding::settings(program));
    findings.extend(analog::bias_range(program));
    findings.extend(network::unreached(program));
    findings.extend(terms.balanced.iter().filter_map(|pair| network::balance_condition(program, pair)));
    for (index, population) in program.populations.iter().enumerate().filter(|(_, it)| !it.kind.is_input()) {
        findings.extend(analog::short_taus(program, population));
        findings.extend(rounding::balance_shift(program, index));
    }
    for (index, projection) in program.projections.iter().enumerate().filter(|(_, it)| it.synapses > 0) {
        findings.extend(rounding::clipped(projection));
        findings.extend(rounding::zeroed(projection));
        findings.extend(analog::short_pulses(program, index));
        findings.extend(analog::dac_loss(program, index));
        if program.learning_ticks(index).is_some() {
            findings.extend(learning::undamped(program, index));
            findings.extend(learning::unstable(program, index));
        }
    }
    findings
}
