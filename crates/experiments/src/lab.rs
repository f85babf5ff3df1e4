//! Runs the variants of one experiment's firmware, and keeps account of what went wrong on the chip.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::Mutex;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};

use spikewright_command::{Error, ErrorInternals, ErrorKind, Result, workers};
use spikewright_emulator::{Emulator, Run, RunInternals, RunOptions, Setup, SetupInternals, run_watched};

use crate::findings::Findings;

/// More than any experiment's trials, so that neighbouring seeds share none.
const TRIALS_PER_SEED: u64 = 10_000;

/// What the working threads share with the one that reports progress.
#[derive(Default)]
pub(super) struct Monitor {
    runs_done: AtomicU64,
    is_stopped: AtomicBool,
}

impl Monitor {
    pub fn runs_done(&self) -> u64 {
        self.runs_done.load(Relaxed)
    }

    pub fn stop(&self) {
        self.is_stopped.store(true, Relaxed);
    }

    pub fn go_on(&self) -> Result<()> {
        if self.is_stopped.load(Relaxed) {
            return Err(Error::new(ErrorKind::Interrupted, "stopped before the experiments were done"));
        }
        Ok(())
    }
}

/// Summed over all runs.
#[derive(Default)]
struct Troubles {
    late: u64,
    dropped: u64,
    saturations: u64,
    /// The user's keys that a variant has set otherwise.
    displaced: BTreeSet<String>,
}

pub(super) struct Lab<'a> {
    /// The firmware with the user's overrides.
    pub base: Setup,
    /// The seed from which each trial's follows.
    pub seed: u64,
    /// The files that the user's overrides name.
    pub inputs: Vec<PathBuf>,
    runs: usize,
    monitor: &'a Monitor,
    troubles: Mutex<Troubles>,
}

impl<'a> Lab<'a> {
    /// A lab for so many runs of variants of `base`. It refuses overrides that don't suit the firmware.
    pub fn new(base: Setup, runs: usize, monitor: &'a Monitor) -> Result<Self> {
        let firmware = base.load()?;
        let (seed, inputs) = (base.seed.unwrap_or(firmware.seed()), base.inputs(&firmware));
        // The firmware itself is built in, whatever file has its name.
        let inputs = inputs.into_iter().filter(|path| path != base.path()).collect();
        Ok(Self { base, seed, inputs, runs, monitor, troubles: Mutex::default() })
    }

    /// Adds the marks that every experiment must meet, and gives the user's keys that a variant has set otherwise.
    pub fn close(self, findings: &mut Findings) -> BTreeSet<String> {
        let Troubles { late, dropped, saturations, displaced } = self.troubles.into_inner().expect("no run panicked");
        for (key, count) in [("late_packets", late), ("dropped_events", dropped), ("saturations", saturations)] {
            findings.measure(key, count as f64, "0").at_most(0.0);
        }
        displaced
    }

    /// The firmware with the seed of one trial. Variants of one trial have the same wiring, start and noise.
    pub fn trial(&self, trial: usize) -> Setup {
        let mut setup = self.base.clone();
        setup.seed = Some(self.seed.wrapping_mul(TRIALS_PER_SEED).wrapping_add(trial as u64));
        setup
    }

    /// Runs a variant, and keeps its spikes and probes.
    pub fn run(&self, setup: Setup) -> Result<Run> {
        self.run_watched(setup, |_| ())
    }

    /// The same, with `watch` called after every tick.
    pub fn run_watched(&self, setup: Setup, mut watch: impl FnMut(&mut Emulator)) -> Result<Run> {
        self.run_steered(setup, |emulator| {
            watch(emulator);
            Ok(())
        })
    }

    /// Runs a variant in a closed loop: `steer` is called after every tick, and may write to the chip.
    pub fn run_steered(&self, mut setup: Setup, mut steer: impl FnMut(&mut Emulator) -> Result<()>) -> Result<Run> {
        self.monitor.go_on()?;
        // Threads gain more on separate runs than within one.
        if self.runs > 1 {
            setup.threads = Some(1);
        }
        let mut options = RunOptions::default();
        options.keep_traces = true;
        let run = run_watched(Emulator::new(&setup)?, options, &mut |emulator: &mut Emulator| {
            steer(emulator)?;
            self.monitor.go_on()
        })?;
        let mut troubles = self.troubles.lock().expect("no run panicked");
        troubles.late += run.packets.late;
        troubles.dropped += run.packets.dropped;
        troubles.saturations += run.state().counters.total(|core| core.saturations.membrane) + dpi_saturations(&run);
        troubles.displaced.extend(displaced_keys(setup.overrides.split_at(self.base.overrides.len())));
        self.monitor.runs_done.fetch_add(1, Relaxed);
        Ok(run)
    }

    /// Takes a run's DPI saturations out of the account and gives them, for an experiment that reports them itself.
    pub fn set_aside_dpi_saturations(&self, run: &Run) -> u64 {
        self.troubles.lock().expect("no run panicked").saturations -= dpi_saturations(run);
        dpi_saturations(run)
    }

    /// Takes a run's late packets out of the account, for an experiment that slows the fabric on purpose.
    pub fn set_aside_late_packets(&self, run: &Run) {
        self.troubles.lock().expect("no run panicked").late -= run.packets.late;
    }

    /// Maps independent cases on all threads. The results keep the cases' order, and the error is the earliest one's.
    pub fn each<C: Send, T: Send>(
        &self,
        cases: impl IntoIterator<Item = C>,
        work: impl Fn(&C) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        workers::map(cases.into_iter().collect(), self.base.thread_count(), |case, _| work(&case), |_, _| Ok(()))
    }
}

fn dpi_saturations(run: &Run) -> u64 {
    run.state().counters.total(|core| core.saturations.dpi)
}

/// The user's keys that a later override replaces, whole or in part.
fn displaced_keys<'a>((users, variants): (&'a [String], &'a [String])) -> impl Iterator<Item = String> + 'a {
    let key = |setting: &'a String| setting.split('=').next().unwrap_or_default().trim();
    let overlap = |a: &str, b: &str| a.split('.').zip(b.split('.')).all(|(a, b)| a == b || a == "*" || b == "*");
    let is_displaced = move |user: &&str| variants.iter().any(|variant| overlap(user, key(variant)));
    users.iter().map(key).filter(is_displaced).map(str::to_owned)
}
