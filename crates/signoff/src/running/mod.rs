//! The rules that need a run.

mod activity;
mod expect;
mod fabric;
mod meter;
mod sampling;
mod traffic;
mod weights;

use spikewright_command::{Error, ErrorInternals, Listener, Result};
use spikewright_compiler::SignOff;
use spikewright_emulator::{Emulator, EmulatorInternals, Packets, Run, RunOptions, run_watched};

use self::activity::Activity;
use self::meter::Meter;
use self::weights::Swing;
use crate::finding::Finding;

pub(super) use self::expect::Reading;
pub(super) use self::fabric::Fabric;

/// A run, and what the running rules make of it.
pub(super) struct Trial {
    pub run: Run,
    /// Before waivers.
    pub findings: Vec<Finding>,
    /// One for each expectation.
    pub readings: Vec<Reading>,
    /// About the input.
    pub warnings: Vec<String>,
}

pub(super) fn trial(emulator: Emulator, terms: &SignOff, listener: Listener<'_>) -> Result<Trial> {
    watched(emulator, terms, listener, |_| Ok(()))
}

/// The same, but gives up soon after the first late packet or dropped event, where `fatal` says so of each.
pub(super) fn trial_unless_congested(
    emulator: Emulator,
    terms: &SignOff,
    fatal: [bool; 2],
    listener: Listener<'_>,
) -> Result<Option<Trial>> {
    let mut is_congested = false;
    let trial = watched(emulator, terms, listener, |emulator| {
        let tick = emulator.tick();
        if tick.is_power_of_two() || tick % 256 == 0 || tick == emulator.ticks() {
            let Packets { late, dropped, .. } = emulator.packets();
            is_congested = fatal[0] && late > 0 || fatal[1] && dropped > 0;
        }
        if is_congested { Err(Error::stopped("by congestion")) } else { Ok(()) }
    });
    if is_congested { Ok(None) } else { trial.map(Some) }
}

fn watched(
    emulator: Emulator,
    terms: &SignOff,
    listener: Listener<'_>,
    mut go_on: impl FnMut(&mut Emulator) -> Result<()>,
) -> Result<Trial> {
    let (program, warnings) = (&**emulator.program(), emulator.input_warnings().to_vec());
    let mut activity = Activity::new(program);
    let mut swings: Vec<_> = (0..program.projections.len()).filter_map(|index| Swing::new(program, index)).collect();
    let mut meters: Vec<_> = terms.expectations.iter().map(|expectation| Meter::new(expectation, program)).collect();
    let mut listening: Vec<_> = meters.iter_mut().flatten().filter(|meter| meter.needs_spikes()).collect();

    let mut options = RunOptions::default();
    options.on_progress = Some(listener);
    let run = run_watched(emulator, options, &mut |emulator: &mut Emulator| {
        activity.watch(emulator);
        swings.iter_mut().for_each(|swing| swing.watch(emulator));
        if !listening.is_empty() {
            for spike in emulator.spikes().filter(|spike| spike.on) {
                listening.iter_mut().for_each(|meter| meter.add(spike));
            }
        }
        go_on(emulator)
    })?;

    let values = meters.into_iter().map(|meter| meter.and_then(|meter| meter.read(&run)));
    let readings: Vec<_> =
        terms.expectations.iter().zip(values).map(|(it, value)| Reading::new(it, value, &run)).collect();
    let mut findings = traffic::findings(&run);
    findings.extend(activity.findings(&run));
    findings.extend(swings.iter().flat_map(|swing| swing.findings(&run)));
    findings.extend(readings.iter().filter_map(Reading::finding));
    Ok(Trial { run, findings, readings, warnings })
}
