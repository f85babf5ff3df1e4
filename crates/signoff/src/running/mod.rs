//! The rules that need a run.

mod activity;
pub(crate) mod congestion;
mod expect;
mod fabric;
mod liveliness;
mod meter;
mod patterns;
mod samples;
mod sampling;
mod stretched;
mod sustained;
mod traffic;
mod weights;

use std::sync::Arc;

use spikewright_command::{Error, ErrorInternals, Listener, Result};
use spikewright_compiler::Firmware;
use spikewright_emulator::{Emulator, EmulatorInternals, Run, RunOptions, Setup, run_watched};

use self::activity::Activity;
use self::liveliness::Liveliness;
use self::meter::Meter;
use self::stretched::CloseSpikes;
use self::weights::Swing;
use crate::finding::Finding;
use crate::rules::Rule;
use crate::terms::Terms;

pub(super) use self::expect::Reading;
pub(super) use self::fabric::Fabric;

/// A run, and what the running rules make of it.
pub(super) struct Trial {
    pub run: Run,
    /// Before waivers.
    pub findings: Vec<Finding>,
    /// One for each expectation.
    pub readings: Vec<Reading>,
    /// The rules that its input cannot show.
    pub left_out: &'static [Rule],
    /// About the input.
    pub warnings: Vec<String>,
}

/// `emulator` has `firmware` loaded, which may be a mutant of `setup`'s.
pub(super) fn trial(
    setup: &Setup,
    firmware: &Firmware,
    emulator: Emulator,
    terms: &Terms,
    listener: Listener<'_>,
) -> Result<Trial> {
    watched(setup, firmware, emulator, terms, listener, |_| Ok(()))
}

/// A trial that gives up soon after the first late or dropped event or saturation that no waiver could cover, and then
/// gives that rule.
pub(super) fn trial_unless_doomed(
    setup: &Setup,
    firmware: &Firmware,
    emulator: Emulator,
    terms: &Terms,
    listener: Listener<'_>,
) -> Result<Result<Trial, Rule>> {
    let (period, mut doom) = (emulator.program().image.tick_cycles.into(), None);
    let trial = watched(setup, firmware, emulator, terms, listener, |emulator| {
        let Some(counters) = congestion::counters_now_and_then(emulator) else { return Ok(()) };
        let saturations = counters.total(|core| core.saturations.membrane + core.saturations.dpi);
        let mut broken = congestion::broken(&counters, period).chain((saturations > 0).then_some(Rule::Saturation));
        doom = broken.find(|&rule| terms.is_fatal(rule));
        doom.map_or(Ok(()), |_| Err(Error::stopped("by a broken rule")))
    });
    doom.map_or_else(|| trial.map(Ok), |rule| Ok(Err(rule)))
}

fn watched(
    setup: &Setup,
    firmware: &Firmware,
    emulator: Emulator,
    terms: &Terms,
    listener: Listener<'_>,
    mut go_on: impl FnMut(&mut Emulator) -> Result<()>,
) -> Result<Trial> {
    let (program, warnings) = (&Arc::clone(emulator.program()), emulator.input_warnings().to_vec());
    let (mut activity, mut liveliness) = (Activity::new(program), Liveliness::new(program));
    let mut close_spikes = CloseSpikes::new(program);
    let mut swings: Vec<_> = (0..program.projections.len()).filter_map(|index| Swing::new(program, index)).collect();
    let expectations = &terms.sign_off.expectations;
    let mut meters: Vec<_> = expectations.iter().map(|expectation| Meter::new(expectation, program)).collect();
    let mut listening: Vec<_> = meters.iter_mut().flatten().filter(|meter| meter.needs_spikes()).collect();

    let mut options = RunOptions::default();
    options.on_progress = Some(&mut *listener);
    let run = run_watched(emulator, options, &mut |emulator: &mut Emulator| {
        activity.watch(emulator);
        liveliness.watch(emulator);
        close_spikes.watch(emulator);
        swings.iter_mut().for_each(|swing| swing.watch(emulator));
        if !listening.is_empty() {
            for spike in emulator.spikes().filter(|spike| spike.on) {
                listening.iter_mut().for_each(|meter| meter.add(spike));
            }
        }
        go_on(emulator)
    })?;

    let values = meters.into_iter().map(|meter| meter.and_then(|meter| meter.read(&run)));
    let read = |(it, value)| Reading::new(it, value, terms.judges(it, program), &run);
    let mut readings: Vec<_> = expectations.iter().zip(values).map(read).collect();
    let mut findings = traffic::findings(&run);
    findings.extend(close_spikes.findings(&run));
    findings.extend(liveliness.findings(&run));
    findings.extend(activity.findings(&run));
    findings.extend(sustained::findings(
        setup,
        (program, &run),
        |index| liveliness.is_active(program, index),
        listener,
    )?);
    findings.extend(swings.iter().flat_map(|swing| swing.findings(&run)));
    let scores = terms.datasets.scores(setup, firmware, listener)?;
    for ((accuracy, dataset), score) in terms.sign_off.accuracies.iter().zip(&terms.datasets.all).zip(&scores) {
        readings.push(Reading::of_accuracy(accuracy, score, Terms::judges_accuracy(accuracy, program), &run));
        findings.extend(samples::findings(accuracy, dataset, score));
    }
    findings.extend(readings.iter().filter_map(Reading::finding));
    let left_out = terms.rules_left_out();
    findings.retain(|finding| left_out.iter().all(|rule| rule.name() != finding.rule));
    terms.defer_to_accuracy(&mut findings, program);
    Ok(Trial { run, findings, readings, left_out, warnings })
}
