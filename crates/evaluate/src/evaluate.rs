//! Runs every sample on every chip, side by side.

use std::borrow::Cow;
use std::path::PathBuf;

use spikewright_command::disk::{Folder, Guard};
use spikewright_command::progress::asks_to_stop;
use spikewright_command::{Error, ErrorInternals, Listener, Result, workers};
use spikewright_compiler::Firmware;
use spikewright_emulator::{Setup, SetupInternals};

use crate::case::Case;
use crate::classifier::{LoadedChip, in_sample, require_classifier};
use crate::evaluation::Evaluation;
use crate::samples::Samples;
use crate::saving::FILES;
use crate::score::Score;

/// Which chips to evaluate, besides the setup's own, and where the results go.
#[derive(Default)]
#[non_exhaustive]
pub struct EvaluateOptions<'a> {
    /// The number of mismatched chips. They have the chip seeds 1 and up.
    pub chips: u32,
    /// Whether to go through the chip model's corners too, each with those chips.
    pub corners: bool,
    /// Whether each chip is evaluated once more, after measuring its neurons' gains and correcting its weights.
    pub trim: bool,
    /// The folder for the summary, the report and the table of predictions.
    pub out: Option<PathBuf>,
    /// Whether earlier results there may be replaced.
    pub force: bool,
    /// Hears how many samples have run. Breaking ends the work with [`spikewright_command::ErrorKind::Interrupted`].
    pub on_progress: Option<Listener<'a>>,
}

impl EvaluateOptions<'_> {
    pub(crate) fn cases(&self, setup: &Setup) -> Result<Vec<Case>> {
        Case::all(setup, self.chips, self.corners, self.trim)
    }

    pub(crate) fn claim(&self, firmware: &Firmware, samples: Vec<PathBuf>) -> Result<Option<Folder>> {
        let inputs = firmware.files().iter().cloned().chain(samples);
        Guard::new(inputs, self.force).folder(self.out.as_deref(), &FILES).claim()
    }
}

/// Gives the accuracy of a firmware's `[classifier]` on each chip. A tie or a silent output counts as wrong.
pub fn evaluate(setup: &Setup, samples: &dyn Samples, mut options: EvaluateOptions<'_>) -> Result<Evaluation> {
    let (firmware, cases) = (setup.load()?, options.cases(setup)?);
    require_classifier(setup, &firmware)?;
    let files = if options.out.is_some() { samples.files() } else { Vec::new() };
    let folder = options.claim(&firmware, files)?;
    let work = Work { setup, firmware: &firmware, samples, first: 0 };
    let scores = work.run(&cases, options.on_progress.take())?;
    let names = (0..samples.count()).map(|index| samples.name(index)).collect();
    Evaluation::new(setup, &firmware, names, cases.into_iter().zip(scores).collect()).saved(folder)
}

/// The answers of the one chip that `setup` names, with a firmware that has been loaded and may have been changed.
pub fn score(
    setup: &Setup,
    firmware: &Firmware,
    samples: &dyn Samples,
    trim: bool,
    listener: Option<Listener<'_>>,
) -> Result<Score> {
    let is_trimmed = trim && (setup.chip_seed.is_some() || firmware.chip().corner.is_some());
    let cases = [Case { corner: None, chip: None, is_trimmed }];
    Ok(Work { setup, firmware, samples, first: 0 }.run(&cases, listener)?.remove(0))
}

pub(crate) struct Work<'a> {
    pub setup: &'a Setup,
    /// As `setup` loads it.
    pub firmware: &'a Firmware,
    pub samples: &'a dyn Samples,
    /// The place of those samples in the whole data set.
    pub first: usize,
}

impl Work<'_> {
    /// Takes as many chips at a time as there are threads, so that memory doesn't grow with their number.
    pub fn run(&self, cases: &[Case], mut listener: Option<Listener<'_>>) -> Result<Vec<Score>> {
        let (threads, count, mut scores) = (self.setup.thread_count(), self.samples.count(), Vec::new());
        if count == 0 {
            return Err(Error::usage("the data set has no samples"));
        }
        let total = (cases.len() * count) as u64;
        let mut report = |done: u64| match asks_to_stop(listener.as_mut(), done, total) {
            true => Err(Error::stopped(format_args!("after {done} of {total} samples"))),
            false => Ok(()),
        };
        for batch in cases.chunks(threads) {
            let before = (scores.len() * count) as u64;
            let load = |case: &Case, listener: Listener<'_>| self.load(case, listener);
            let chips = workers::map(batch.iter().collect(), threads, load, |_, _| report(before))?;
            let runs: Vec<_> = chips.iter().flat_map(|chip| (0..count).map(move |index| (chip, index))).collect();
            let own_threads = workers::share(threads, runs.len());
            let answer = |(chip, index): (&LoadedChip, usize), listener: Listener<'_>| {
                let answer = chip.answer(self.samples, index, own_threads, listener);
                answer.map_err(|error| in_sample(error, self.samples, self.first, index))
            };
            let mut answers = workers::map(runs, threads, answer, |done, _| report(before + done))?.into_iter();
            scores.extend(chips.into_iter().map(|chip| chip.score(answers.by_ref().take(count).collect())));
        }
        Ok(scores)
    }

    fn load(&self, case: &Case, listener: Listener<'_>) -> Result<LoadedChip> {
        let setup = case.setup(self.setup);
        let firmware = if case.corner.is_some() { Cow::Owned(setup.load()?) } else { Cow::Borrowed(self.firmware) };
        LoadedChip::new(&setup, &firmware, case.is_trimmed, listener)
    }
}
