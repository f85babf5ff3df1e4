//! Parts of a firmware that do nothing, or that the run never comes to.

use spikewright_command::text::si;
use spikewright_compiler::{Firmware, Program};

use crate::finding::Finding;
use crate::network::longest_delay;
use crate::rules::Rule;

pub(super) fn empty_projections(program: &Program) -> impl Iterator<Item = Finding> {
    program.projections.iter().enumerate().filter_map(|(index, it)| {
        let (lack, remedy) = if it.synapses == 0 {
            ("no synapse", "raise its `probability` or fill its file, or set `enabled = false`")
        } else if it.magnitude == 0.0 && program.learning_ticks(index).is_none() {
            ("only weights of zero, and doesn't learn", "give it a weight, or set `enabled = false`")
        } else {
            return None;
        };
        let (from, to) = (&program.populations[it.from].name, &program.populations[it.to].name);
        let message = format!("`{}`, from `{from}` to `{to}`, has {lack}", it.name);
        Some(Finding::about(Rule::EmptyProjection, (&it.name, &it.origin), message, remedy))
    })
}

pub(super) fn unused_inputs(program: &Program) -> impl Iterator<Item = Finding> {
    let is_used = |index| program.projections.iter().any(|it| it.from == index && it.synapses > 0);
    let inputs = program.populations.iter().enumerate().filter(|(_, it)| it.kind.is_input());
    inputs.filter(move |&(index, _)| !is_used(index)).map(|(_, it)| {
        let message = format!("the input `{}` reaches no neuron", it.name);
        Finding::about(Rule::UnusedInput, (&it.name, &it.origin), message, "add a projection from it, or remove it")
            .warning()
    })
}

pub(super) fn unexercised(program: &Program, firmware: &Firmware) -> Vec<Finding> {
    let mut findings = Vec::new();
    for (time_s, origin) in firmware.scheduled_changes() {
        // A step that ends with the run has been exercised for its whole length.
        let last = program.ticks - u64::from(!origin.key().ends_with(".until"));
        if (time_s / program.tick_s).round() > last as f64 {
            let [time, end] = [time_s, program.duration_s()].map(|time_s| si(time_s, "s"));
            let message =
                format!("`{}` is {time}, and the run ends at {end}, so what follows it is not checked", origin.key());
            findings.push(Finding::new(Rule::Unexercised, origin.location(), message, "run for longer").warning());
        }
    }
    for (index, it) in program.projections.iter().enumerate().filter(|(_, it)| it.plastic && it.synapses > 0) {
        if program.learning_ticks(index).is_none() {
            let message = format!("`{}` is plastic, and its learning is off for the whole run", it.name);
            let remedy = "switch it on within the run, or remove `plastic`";
            findings.push(Finding::about(Rule::Unexercised, (&it.name, &it.origin), message, remedy).warning());
        }
    }
    // A spike of the first tick acts on the second, and its delay comes on top of that.
    for it in program.projections.iter().filter(|it| longest_delay(it) > 0 && longest_delay(it) + 1 >= program.ticks) {
        let [delay, end] =
            [longest_delay(it) as f64 * program.tick_s, program.duration_s()].map(|time_s| si(time_s, "s"));
        let message = format!("`{}` has a delay of {delay}, so those synapses never act in a run of {end}", it.name);
        findings.push(Finding::about(Rule::Unexercised, (&it.name, &it.origin), message, "run for longer").warning());
    }
    findings
}
