//! Keeping a run's checkpoint, and carrying on from one.

use std::path::{Path, PathBuf};
use std::time::Instant;

use spikewright_chip::Tick;
use spikewright_command::disk::owners::{CHECKPOINT, Owner, SPIKES};
use spikewright_command::disk::{Folder, Guard, durable};
use spikewright_command::progress::{Pace, asks_to_stop};
use spikewright_command::{Error, ErrorInternals, ErrorKind, Result};
use spikewright_stored::InputDigest;

use super::catch_up::CatchUp;
use super::checkpoint::{self, Checkpoint, Identity, Snapshot};
use super::files::{Files, earlier_results, named_files};
use super::options::RunOptions;
use super::recorder::Recorder;
use super::tracer::Tracer;
use crate::drive::Watcher;
use crate::emulator::Emulator;

const DEFAULT_INTERVAL_S: f64 = 60.0;
const SAME_COMMAND: &str = "give the firmware, input and options that the run began with";

pub(super) struct Saver {
    inputs: InputDigest,
    folder: Folder,
    identity: Identity,
    interval_s: f64,
    /// The last checkpoint's tick, the time spent emulating up to it, and when the run went on from it.
    tick: Tick,
    run_seconds: f64,
    since: Instant,
}

impl Watcher for Saver {
    fn after_period(&mut self, emulator: &mut Emulator) -> Result<()> {
        self.inputs.add(emulator.tick(), &emulator.feed.input);
        Ok(())
    }
}

impl Saver {
    /// Takes the folder `out`, and brings the chip and the files to where the run starts or carries on.
    pub fn open(
        out: &Path,
        guard: Guard,
        emulator: &mut Emulator,
        tracer: &mut Tracer,
        options: &mut RunOptions<'_>,
    ) -> Result<(Self, Recorder)> {
        let identity =
            Identity { left_out: options.left_out.clone(), ..Identity::of(&emulator.program, tracer.identity()) };
        let is_resuming = options.is_resuming();
        let earlier = if is_resuming { Vec::new() } else { earlier_results(out) };
        let folder = guard
            .folder(Some(out), &Owner::Run.names())
            .replacing(named_files(out, &identity.names))
            .replacing(earlier.iter().cloned().chain([durable::draft_of(&out.join(CHECKPOINT))]))
            .owned_by(Owner::Run, is_resuming)
            .claim()?;
        let mut saver = Self {
            inputs: InputDigest::default(),
            folder: folder.expect("a folder was claimed"),
            identity,
            interval_s: options.checkpoint_every_s.unwrap_or(DEFAULT_INTERVAL_S),
            tick: 0,
            run_seconds: 0.0,
            since: Instant::now(),
        };
        let recorder = if is_resuming {
            saver.resume(emulator, tracer, options)?
        } else {
            // A new run gets a checkpoint before any other file, so it can be killed at any moment.
            earlier.iter().map(PathBuf::as_path).chain(tracer.paths()).try_for_each(durable::remove)?;
            saver.write(None)?;
            saver.start(emulator, tracer, options)?
        };
        saver.since = Instant::now();
        Ok((saver, recorder))
    }

    fn path(&self) -> PathBuf {
        self.folder.path.join(CHECKPOINT)
    }

    fn start(&self, emulator: &Emulator, tracer: &mut Tracer, options: &RunOptions<'_>) -> Result<Recorder> {
        tracer.start_in_place()?;
        Ok(Recorder::new(&emulator.program, options, Some(Files::create(self.folder.clone(), &emulator.program)?)))
    }

    fn resume(
        &mut self,
        emulator: &mut Emulator,
        tracer: &mut Tracer,
        options: &mut RunOptions<'_>,
    ) -> Result<Recorder> {
        let Checkpoint { identity, snapshot } = Checkpoint::load(&self.folder.path)?;
        if let Some(difference) = identity.difference(&self.identity) {
            return Err(checkpoint::refusal(&self.path(), difference, SAME_COMMAND));
        }
        if identity.trace.is_none() {
            tracer.check_can_join(snapshot.as_ref().map_or(0, |snapshot| snapshot.state.cycle))?;
        }
        let Some(mut snapshot) = snapshot else { return self.start(emulator, tracer, options) };
        let (program, ticks) = (&emulator.program, snapshot.tick);
        let has_every_probe = snapshot.marks.probes.len() == self.identity.names[1].len();
        if !(1..=program.ticks).contains(&ticks) || !has_every_probe || !snapshot.totals.fit(program, ticks) {
            let cause = "it is damaged: its totals don't fit the firmware";
            return Err(checkpoint::refusal(&self.path(), cause, "restore the file from a copy"));
        }
        (self.tick, self.run_seconds) = (snapshot.tick, snapshot.run_seconds);
        self.replay_input(&mut snapshot, emulator, options)?;
        let files = Files::resume(self.folder.clone(), &emulator.program, &snapshot.marks)?;
        if snapshot.traces.is_empty() { tracer.start_in_place() } else { tracer.resume(&snapshot.traces) }?;
        emulator.engines.load(snapshot.state);
        let mut recorder = Recorder::new(&emulator.program, options, Some(files));
        recorder.totals = snapshot.totals;
        Ok(recorder)
    }

    /// Plays the input without the chip, which puts the stimuli and the recording in their places.
    fn replay_input(
        &mut self,
        snapshot: &mut Snapshot,
        emulator: &mut Emulator,
        options: &mut RunOptions<'_>,
    ) -> Result<()> {
        let mut pace = Pace::default();
        let mut catch_up = snapshot.totals.lacks_additions().then(|| CatchUp::new(&self.folder.path.join(SPIKES)));
        while emulator.tick() < snapshot.tick {
            emulator.feed.advance()?;
            self.after_period(emulator)?;
            catch_up.iter_mut().for_each(|catch_up| catch_up.add_period(emulator, &mut snapshot.totals));
            if pace.is_due() && asks_to_stop(options.on_progress.as_mut(), emulator.tick(), emulator.ticks()) {
                return Err(self.explain(Error::stopped("while replaying the input")));
            }
        }
        if self.inputs.value() != snapshot.inputs {
            let cause = format!("the recording or the stimuli differ within its {} ticks", snapshot.tick);
            return Err(checkpoint::refusal(&self.path(), cause, SAME_COMMAND));
        }
        Ok(())
    }

    /// The time spent emulating, in all parts of the run, without saving and replaying.
    pub fn run_seconds(&self) -> f64 {
        self.run_seconds + self.since.elapsed().as_secs_f64()
    }

    pub fn is_due(&self) -> bool {
        self.since.elapsed().as_secs_f64() >= self.interval_s
    }

    /// The growing files reach the disk first, so a checkpoint never counts rows that aren't there.
    pub fn save(&mut self, emulator: &mut Emulator, recorder: &mut Recorder, tracer: &mut Tracer) -> Result<()> {
        let (tick, run_seconds) = (emulator.tick(), self.run_seconds());
        if tick > self.tick {
            recorder.totals.collect_losses(emulator);
            self.write(Some(Snapshot {
                tick,
                inputs: self.inputs.value(),
                run_seconds,
                marks: recorder.files.as_mut().map(Files::sync).transpose()?.unwrap_or_default(),
                totals: recorder.totals.clone(),
                state: emulator.engines.current().state(),
                traces: tracer.sync()?,
            }))?;
            (self.tick, self.run_seconds, self.since) = (tick, run_seconds, Instant::now());
        }
        Ok(())
    }

    fn write(&self, snapshot: Option<Snapshot>) -> Result<()> {
        Checkpoint { identity: self.identity.clone(), snapshot }.save(&self.folder.path)
    }

    /// Gives up the checkpoint. If it holds any work, the `results` reach the disk first.
    pub fn finish(&self, results: &[PathBuf]) -> Result<()> {
        if self.tick > 0 {
            results.iter().try_for_each(|path| durable::sync(path))?;
        }
        durable::remove(&durable::draft_of(&self.path()))?;
        durable::remove(&self.path())
    }

    /// Adds the way to carry on to what ended the run.
    pub fn explain(&self, error: Error) -> Error {
        let first = match error.kind() {
            ErrorKind::Interrupted => "",
            ErrorKind::Output => "make room if the disk is full, and ",
            _ => return error,
        };
        let (tick, path) = (self.tick, self.path());
        error.with_remedy(format_args!("{first}carry on with --resume: `{}` holds tick {tick}", path.display()))
    }
}
