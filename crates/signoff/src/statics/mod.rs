//! The rules that need no run.

mod analog;
mod connections;
mod currents;
mod learning;
mod network;
mod rounding;
mod spatial;

use std::collections::BTreeSet;
use std::ops::Range;

use spikewright_chip::Tick;
use spikewright_command::text::si;
use spikewright_compiler::{Firmware, Program};

use crate::finding::Finding;

pub(super) fn findings(program: &Program, firmware: &Firmware) -> Vec<Finding> {
    let mut findings = Vec::from_iter(network::routing(program));
    findings.extend(rounding::settings(program));
    findings.extend(analog::bias_range(program));
    findings.extend(network::unreached(program));
    findings.extend(connections::empty_projections(program));
    findings.extend(connections::unused_inputs(program));
    findings.extend(connections::unexercised(program, firmware));
    findings.extend(firmware.sign_off().balanced.iter().flat_map(|pair| spatial::balance_in_space(program, pair)));
    for (index, population) in program.populations.iter().enumerate().filter(|(_, it)| !it.kind.is_input()) {
        findings.extend(analog::short_taus(program, population));
        findings.extend(rounding::balance_shift(program, index));
    }
    for (index, projection) in program.projections.iter().enumerate().filter(|(_, it)| it.synapses > 0) {
        findings.extend(rounding::clipped(projection));
        findings.extend(rounding::zeroed(projection));
        findings.extend(analog::short_pulses(program, index));
        findings.extend(analog::dac_loss(program, index));
        findings.extend(currents::falling_dac(program, index));
    }
    // A fault is reported once, for the first stretch of the run that has it.
    let mut seen = BTreeSet::new();
    program.for_each_setting(|ticks, written| {
        let found = of_registers(written, firmware, &ticks).into_iter();
        for mut finding in found.filter(|it| seen.insert((it.rule, it.severity, it.place.clone(), it.remedy.clone()))) {
            if ticks.start > 0 {
                finding.message = format!("from {}, {}", si(ticks.start as f64 * program.tick_s, "s"), finding.message);
            }
            findings.push(finding);
        }
    });
    findings
}

/// The rules that read registers which a timed write can change, for the `ticks` in which `program` has them right.
fn of_registers(program: &Program, firmware: &Firmware, ticks: &Range<Tick>) -> Vec<Finding> {
    let pairs = firmware.sign_off().balanced.iter();
    let mut findings: Vec<_> = pairs.filter_map(|pair| network::balance_condition(program, pair)).collect();
    findings.extend((0..program.populations.len()).filter_map(|index| currents::negative(program, index)));
    for index in (0..program.projections.len()).filter(|&index| program.projections[index].plastic) {
        if program.learning_spans(index).iter().any(|span| span.start < ticks.end && ticks.start < span.end) {
            findings.extend(learning::undamped(program, index));
            findings.extend(learning::unstable(program, index));
        }
    }
    findings
}
