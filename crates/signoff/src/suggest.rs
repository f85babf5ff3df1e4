//! Looks for one setting that cures congestion, by running the check again with it.

use spikewright_command::{Listener, Result};
use spikewright_emulator::{Run, RunInternals, Setup};

use crate::finding::Finding;
use crate::judge::{Judge, Verdict};
use crate::margins::hertz;
use crate::rules::{Rule, Stage};

/// A setting to try at ever greater values.
struct Knob {
    key: &'static str,
    values: Vec<String>,
    /// Whether it changes the network's input, and so can cure more than the traffic.
    is_input: bool,
}

/// `KEY=VALUE` with which the whole check passes. It also goes into the remedies of the findings that it cures.
pub(super) fn for_congestion(
    setup: &Setup,
    judge: &Judge,
    (findings, run): (&mut [Finding], &Run),
    listener: Listener<'_>,
) -> Result<Option<String>> {
    let is_static = |it: &Finding| Rule::ALL.iter().any(|rule| rule.name() == it.rule && rule.stage() == Stage::Static);
    if !findings.iter().any(Finding::is_congestion) || findings.iter().any(|it| it.is_error() && is_static(it)) {
        return Ok(None);
    }
    for Knob { key, values, is_input } in knobs(run) {
        for value in values {
            match judge.verdict(&setup.clone().with(key, &value), listener)? {
                Verdict::Congested => {}
                Verdict::Failed if is_input => {}
                Verdict::Failed => break,
                Verdict::Passed => {
                    for finding in findings.iter_mut().filter(|finding| finding.is_congestion()) {
                        finding.remedy =
                            format!("--set {key}={value}, which was run and passes; or {}", finding.remedy);
                    }
                    return Ok(Some(format!("{key}={value}")));
                }
            }
        }
    }
    Ok(None)
}

/// The firmware's own setting comes first, because it can change after tape-out.
fn knobs(run: &Run) -> Vec<Knob> {
    let (program, port) = (run.program(), &run.state().counters.port);
    let doubled = |value: u32, times| (1..=times).map(|power| (u64::from(value) << power).to_string()).collect();
    let mut knobs = Vec::new();
    if let Some(camera) = program.camera.as_ref().filter(|_| port.camera_events > 0) {
        knobs.push(Knob { key: "camera.divider", values: doubled(camera.divider, 14), is_input: true });
    }
    if port.source.dropped > 0 {
        knobs.push(Knob {
            key: "chip.port.fifo_depth",
            values: doubled(program.image.geometry.port_fifo_depth, 8),
            is_input: false,
        });
    }
    let faster = (1..=8).map(|power| hertz(program.chip.clock_hz * f64::from(1 << power)));
    knobs.push(Knob { key: "chip.clock", values: faster.collect(), is_input: false });
    knobs
}
