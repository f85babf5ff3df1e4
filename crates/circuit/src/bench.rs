//! A bench file's place, and where its results go.

use std::path::PathBuf;

use spikewright_command::disk::{Folder, Guard};
use spikewright_command::progress::asks_to_stop;
use spikewright_command::{Error, ErrorInternals, Listener, Result};
use spikewright_emulator::{Engine, Setup};

/// A bench file, and what to change in it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Bench {
    /// Settings as `KEY=VALUE`, which replace the firmware's. `bench.KEY` reaches into the bench file.
    pub overrides: Vec<String>,
    /// The folder of the waveform files, in place of the bench's `data`.
    pub data: Option<PathBuf>,
    /// The engine.
    pub engine: Engine,
    /// The most threads that a calibration uses. `None` means as many as the host has cores.
    pub threads: Option<usize>,
    pub(crate) path: PathBuf,
}

impl Bench {
    /// The bench in a file, unchanged. Nothing is read yet.
    pub fn new(path: impl Into<PathBuf>) -> Self {
        Self { overrides: Vec::new(), data: None, engine: Engine::default(), threads: None, path: path.into() }
    }

    pub(crate) fn setup(&self, firmware: PathBuf, threads: Option<usize>) -> Setup {
        let mut setup = Setup::new(firmware);
        (setup.engine, setup.threads) = (self.engine, threads);
        setup
    }
}

/// Where the results of a comparison or a calibration go.
#[derive(Default)]
#[non_exhaustive]
pub struct BenchOptions<'a> {
    /// The folder for the summary, the report and a calibration's settings.
    pub out: Option<PathBuf>,
    /// Whether earlier results there may be replaced.
    pub force: bool,
    /// Called after each run of a comparison, and each generation of a calibration. Breaking ends the work
    /// with `ErrorKind::Interrupted`.
    pub on_progress: Option<Listener<'a>>,
}

impl BenchOptions<'_> {
    /// Claims the folder, for a command that reads `inputs` and writes `names`.
    pub(crate) fn claim(&self, inputs: Vec<PathBuf>, names: &[&str]) -> Result<Option<Folder>> {
        Guard::new(inputs, self.force).folder(self.out.as_deref(), names).claim()
    }

    pub(crate) fn report(&mut self, done: u64, total: u64) -> Result<()> {
        if asks_to_stop(self.on_progress.as_mut(), done.min(total), total) {
            return Err(Error::stopped(format_args!("at step {done} of {total}")));
        }
        Ok(())
    }
}
