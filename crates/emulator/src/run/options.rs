//! What to keep of a run.

use std::path::{Path, PathBuf};

use spikewright_command::disk::owners::{CHECKPOINT, SUMMARY};
use spikewright_command::{Error, ErrorInternals, ErrorKind, Listener, Result};
use spikewright_compiler::Program;

/// What to keep of a run. By default that is the totals alone, and memory doesn't grow with its length.
#[derive(Default)]
#[non_exhaustive]
pub struct RunOptions<'a> {
    /// The folder for the summary, the report, the spikes, the counts, the probes and learned weights.
    pub out: Option<PathBuf>,
    /// Whether earlier results there may be replaced.
    pub force: bool,
    /// Keeps every spike in [`Run::spikes`], and every probe's samples in [`Run::probes`].
    pub keep_traces: bool,
    /// Populations whose spikes are counted, but left out of `spikes.npy` and [`Run::spikes`].
    pub left_out: Vec<String>,
    /// Makes [`Run::report_html`] available without `out`.
    pub report: bool,
    /// Called about twenty times a second. Breaking ends the run with [`crate::ErrorKind::Interrupted`].
    pub on_progress: Option<Listener<'a>>,
    /// Carries on from the checkpoint in `out`. In a folder without results, the run starts from its beginning.
    pub resume: bool,
    /// The wall-clock time between checkpoints in `out`: a minute by default. A stopped run saves one too.
    pub checkpoint_every_s: Option<f64>,
    /// Stops at this chip time, rounded to ticks, as if `on_progress` had asked to. It needs `out`.
    pub stop_at_s: Option<f64>,
}

impl RunOptions<'_> {
    /// Refuses options that contradict one another, or what the folder holds.
    pub(super) fn check(&self) -> Result<()> {
        let times = [self.stop_at_s, self.checkpoint_every_s];
        match &self.out {
            None if self.resume || times != [None; 2] => {
                Err(Error::usage("a checkpoint needs a folder").with_remedy("add --out DIR"))
            }
            _ if times.iter().flatten().any(|time| time.is_nan() || *time < 0.0) => {
                Err(Error::usage("the time to stop at, and that between checkpoints, must be 0 or more"))
            }
            _ if self.resume && self.force => {
                Err(Error::usage("--resume keeps earlier work, and --force replaces it")
                    .with_remedy("give one of them"))
            }
            out => out.as_deref().map_or(Ok(()), |out| self.check_folder(out)),
        }
    }

    /// Refuses to leave out a population that the firmware doesn't have, and puts the others in order.
    pub(super) fn settle_left_out(&mut self, program: &Program) -> Result<()> {
        self.left_out.iter().try_for_each(|name| program.find_population(name).map(drop))?;
        self.left_out.sort();
        self.left_out.dedup();
        Ok(())
    }

    fn check_folder(&self, out: &Path) -> Result<()> {
        let (is_stopped, is_finished) = (out.join(CHECKPOINT).exists(), out.join(SUMMARY).exists());
        let taken = |what: &str| Error::new(ErrorKind::Output, format_args!("`{}` {what}", out.display()));
        if self.resume && is_stopped && self.keep_traces {
            Err(Error::usage("a resumed run cannot keep its traces in memory").with_remedy("read them from its files"))
        } else if self.resume && !is_stopped && is_finished {
            Err(taken("holds a finished run").with_remedy("read its results, or run again with --force alone"))
        } else if is_stopped && !self.resume && !self.force {
            Err(taken("holds an unfinished run").with_remedy("carry on with --resume, or start again with --force"))
        } else {
            Ok(())
        }
    }

    /// Whether there is a checkpoint to carry on from.
    pub(super) fn is_resuming(&self) -> bool {
        self.resume && self.out.as_ref().is_some_and(|out| out.join(CHECKPOINT).exists())
    }
}
