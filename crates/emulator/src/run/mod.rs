//! A whole run: the watchers that keep its results, and its pauses for progress and checkpoints.

mod catch_up;
mod checkpoint;
mod files;
mod options;
mod recorder;
mod saver;
mod trace_file;
mod tracer;

use std::time::Instant;

use spikewright_command::disk::Guard;
use spikewright_command::progress::{Pace, asks_to_stop};
use spikewright_command::{Error, ErrorInternals, Result};

use self::recorder::{Kept, Recorder};
use self::saver::Saver;
use self::tracer::Tracer;
use crate::drive::{Watcher, drive};
use crate::emulator::Emulator;
use crate::result::Run;
use crate::setup::Setup;
use crate::stretching;

pub use self::options::RunOptions;
pub use self::tracer::TraceOptions;

/// Compiles a firmware and runs it to its end. With [`RunOptions::out`] it keeps a checkpoint until then.
pub fn run(setup: &Setup, options: RunOptions<'_>) -> Result<Run> {
    options.check()?;
    complete(Emulator::new(setup)?, options, Tracer::default(), None)
}

/// Does what [`run`] does, with the same result, and records a window of cycles.
///
/// The reference engine runs the window, and the chosen engine the rest.
pub fn run_traced(setup: &Setup, options: RunOptions<'_>, trace: &TraceOptions) -> Result<Run> {
    options.check()?;
    trace.check()?;
    let emulator = Emulator::new(setup)?;
    let tracer = Tracer::new(trace, &emulator.program)?;
    complete(emulator, options, tracer, None)
}

/// Runs a chip that is ready, with one more watcher.
pub fn run_watched(emulator: Emulator, options: RunOptions<'_>, watcher: &mut dyn Watcher) -> Result<Run> {
    options.check()?;
    complete(emulator, options, Tracer::default(), Some(watcher))
}

fn complete(
    mut emulator: Emulator,
    mut options: RunOptions<'_>,
    mut tracer: Tracer,
    watcher: Option<&mut dyn Watcher>,
) -> Result<Run> {
    options.settle_left_out(&emulator.program)?;
    let guard = Guard::new(emulator.inputs.clone(), options.force).files(tracer.paths());
    let (mut saver, mut recorder) = match options.out.clone() {
        Some(out) => {
            let (saver, recorder) = Saver::open(&out, guard, &mut emulator, &mut tracer, &mut options)?;
            (Some(saver), recorder)
        }
        None => {
            guard.claim()?;
            tracer.start_drafts()?;
            (None, Recorder::new(&emulator.program, &options, None))
        }
    };
    let (first, start) = (emulator.tick(), Instant::now());
    let outcome = emulate(&mut emulator, &mut options, (&mut recorder, &mut tracer), saver.as_mut(), watcher);
    let outcome = outcome.and_then(|()| {
        // An engine may put work off until its counters are read, and that work belongs to the run's time.
        emulator.engines.current().counters();
        let run_seconds = saver.as_ref().map_or_else(|| start.elapsed().as_secs_f64(), Saver::run_seconds);
        let Recorder { mut totals, kept, files, .. } = recorder;
        totals.collect_losses(&mut emulator);
        let mut run = Run::new(emulator, totals, run_seconds);
        (run.out, run.left_out, run.resumed_at_tick) = (options.out, options.left_out, first);
        Kept { spikes: run.spikes, probes: run.probes, sheet_probes: run.sheet_probes } = kept.unwrap_or_default();
        run.warnings.extend(stretching::warnings(&run));
        let mut written = tracer.finish()?;
        written.extend(files.map_or(Ok(Vec::new()), |files| files.finish(&run))?);
        saver.as_ref().map_or(Ok(()), |saver| saver.finish(&written))?;
        Ok(run)
    });
    outcome.map_err(|error| saver.iter().fold(error, |error, saver| saver.explain(error)))
}

/// Drives the chip to its end. A run that is stopped before then saves a checkpoint, if it keeps any.
fn emulate(
    emulator: &mut Emulator,
    options: &mut RunOptions<'_>,
    (recorder, tracer): (&mut Recorder, &mut Tracer),
    mut saver: Option<&mut Saver>,
    mut watcher: Option<&mut dyn Watcher>,
) -> Result<()> {
    let total = emulator.ticks();
    let end = options.stop_at_s.map_or(total, |time_s| total.min((time_s / emulator.tick_s()).round() as u64));
    let mut pace = Pace::default();
    recorder.engine_may_change = tracer.is_on();
    loop {
        let mut watchers: Vec<&mut dyn Watcher> = vec![recorder];
        watchers.extend(tracer.is_on().then_some(&mut *tracer as _));
        watchers.extend(saver.as_deref_mut().map(|saver| saver as _));
        watchers.extend(watcher.as_deref_mut().map(|watcher| watcher as _));
        drive(emulator, end, &mut watchers, || pace.is_due())?;

        let tick = emulator.tick();
        if tick >= total {
            return Ok(());
        }
        let is_stopped = tick >= end || asks_to_stop(options.on_progress.as_mut(), tick, total);
        if let Some(saver) = saver.as_deref_mut().filter(|saver| is_stopped || saver.is_due()) {
            saver.save(emulator, recorder, tracer)?;
        }
        if is_stopped {
            return Err(Error::stopped(format_args!("at tick {tick} of {total}")));
        }
    }
}
