//! `spikewright reproduce`.

use std::path::PathBuf;
use std::time::Instant;

use spikewright_command::disk::Guard;
use spikewright_command::progress::asks_to_stop;
use spikewright_command::{Error, ErrorInternals, Listener, Result, workers};
use spikewright_emulator::Setup;

use crate::curves::{fan_in, spatial_balance, tracking_delay, weight_resolution, winner_delay};
use crate::experiment::Experiment;
use crate::lab::{Lab, Monitor};
use crate::outcome::{self, Reproduced, Reproduction};
use crate::{
    balanced_tracking, camera_tracking, coba, ebn_learning, fusi_mattia, multilayer, noise_structure, plastic_synapse,
    synaptic_scaling, winner_take_all,
};

static EXPERIMENTS: [Experiment; 15] = [
    fusi_mattia::EXPERIMENT,
    noise_structure::EXPERIMENT,
    balanced_tracking::EXPERIMENT,
    camera_tracking::EXPERIMENT,
    coba::EXPERIMENT,
    multilayer::EXPERIMENT,
    winner_take_all::EXPERIMENT,
    ebn_learning::EXPERIMENT,
    plastic_synapse::EXPERIMENT,
    synaptic_scaling::EXPERIMENT,
    weight_resolution::EXPERIMENT,
    tracking_delay::EXPERIMENT,
    winner_delay::EXPERIMENT,
    spatial_balance::EXPERIMENT,
    fan_in::EXPERIMENT,
];

/// How to run the experiments, and what to keep.
#[derive(Default)]
#[non_exhaustive]
pub struct ReproduceOptions<'a> {
    /// Replaces the firmware's seed, from which every run's follows.
    pub seed: Option<u64>,
    /// Settings as `KEY=VALUE`, which replace the firmware's in every run.
    pub overrides: Vec<String>,
    /// The most threads to use. `None` means as many as the host has cores.
    pub threads: Option<usize>,
    /// The folder for the summary, the report, the plots and the firmware.
    pub out: Option<PathBuf>,
    /// Whether earlier results there may be replaced.
    pub force: bool,
    /// Called about twenty times a second. Breaking ends the work with `ErrorKind::Interrupted`.
    pub on_progress: Option<Listener<'a>>,
}

/// Runs the published experiment of this name, or else all of them, and holds the results to their marks.
pub fn reproduce(name: Option<&str>, mut options: ReproduceOptions<'_>) -> Result<Reproduction> {
    let chosen = name.map_or(Ok(&EXPERIMENTS[..]), find)?;
    let monitor = Monitor::default();
    let open_lab = |experiment: &'static Experiment| {
        let mut base = Setup::from_text(format!("{}.toml", experiment.firmware), experiment.firmware_text());
        (base.overrides, base.seed, base.threads) = (options.overrides.clone(), options.seed, options.threads);
        Ok((experiment, Lab::new(base, experiment.runs, &monitor)?))
    };
    let labs = chosen.iter().map(open_lab).collect::<Result<Vec<_>>>()?;
    let guard = Guard::new(labs.iter().flat_map(|(_, lab)| lab.inputs.clone()), options.force);
    let folder = guard.folder(options.out.as_deref(), &outcome::file_names(chosen)).claim()?;

    // The experiments take turns on one worker, and each spreads its own runs over the threads.
    let total = chosen.iter().map(|experiment| experiment.runs as u64).sum();
    let oversee = |_, _: Option<&_>| {
        if asks_to_stop(options.on_progress.as_mut(), monitor.runs_done(), total) {
            monitor.stop();
        }
        monitor.go_on()
    };
    let experiments = workers::map(labs, 1, |(experiment, lab), _| perform(experiment, lab), oversee)?;
    debug_assert_eq!(monitor.runs_done(), total);

    let reproduction = Reproduction::new(experiments, options.out);
    folder.map_or(Ok(()), |folder| reproduction.write(&folder))?;
    Ok(reproduction)
}

fn find(name: &str) -> Result<&'static [Experiment]> {
    let found = EXPERIMENTS.iter().find(|experiment| experiment.name == name);
    found.map(std::slice::from_ref).ok_or_else(|| {
        let names = EXPERIMENTS.each_ref().map(|experiment| experiment.name).join(", ");
        Error::usage(format_args!("there is no experiment `{name}`\n  allowed: {names}\n  try: no name, to run all"))
    })
}

fn perform(experiment: &'static Experiment, lab: Lab<'_>) -> Result<Reproduced> {
    let (start, name) = (Instant::now(), experiment.name);
    let mut findings = (experiment.perform)(&lab)?;
    let (seed, overrides) = (lab.seed, lab.base.overrides.clone());
    let displaced = lab.close(&mut findings);
    let warning = |key| format!("{name} varies `{key}` itself, so some or all of its runs don't use your value");
    Ok(Reproduced {
        name,
        seed,
        measures: findings.measures,
        run_seconds: start.elapsed().as_secs_f64(),
        experiment,
        overrides,
        figures: findings.figures,
        warnings: displaced.into_iter().map(warning).collect(),
    })
}
