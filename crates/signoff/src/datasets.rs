//! The data sets on which a firmware expects an accuracy.

use std::path::PathBuf;

use spikewright_command::{Listener, Result};
use spikewright_compiler::{Accuracy, Firmware};
use spikewright_emulator::{Prepared, Setup, SetupInternals};
use spikewright_evaluate::internals::{Score, score};
use spikewright_evaluate::{Dataset, Samples};

#[derive(Default)]
pub(crate) struct Datasets {
    /// One for each expectation of accuracy.
    pub all: Vec<Dataset>,
    /// Whether the first sample is the input of the ordinary run, because nothing else would be.
    pub plays_first_sample: bool,
    /// Whether the user gave that run an input. The options that go with it don't apply to the samples.
    has_other_input: bool,
}

impl Datasets {
    pub fn open(setup: &Setup, accuracies: &[Accuracy]) -> Result<Self> {
        let all = accuracies.iter().map(|it| Dataset::open(&it.dataset)).collect::<Result<Vec<_>>>()?;
        let has_other_input = setup.replaces_input();
        // Firmware that cannot be prepared has no run, and that is reported later.
        let is_unfed = || setup.prepare().and_then(feeds_its_classifier).is_ok_and(|is_fed| !is_fed);
        Ok(Self { plays_first_sample: !all.is_empty() && !has_other_input && is_unfed(), all, has_other_input })
    }

    pub fn files(&self) -> impl Iterator<Item = PathBuf> {
        self.all.iter().flat_map(Dataset::files)
    }

    /// `setup` with the input of its ordinary run.
    pub fn with_input(&self, setup: &Setup) -> Result<Setup> {
        match self.all.first().filter(|_| self.plays_first_sample) {
            Some(dataset) => Ok(dataset.sample(0, setup.clone())?.0),
            None => Ok(setup.clone()),
        }
    }

    /// The answers of `setup`'s chip to each of `firmware`'s data sets.
    pub fn scores(&self, setup: &Setup, firmware: &Firmware, listener: Listener<'_>) -> Result<Vec<Score>> {
        let mut bare = Setup::new(setup.path());
        (bare.overrides, bare.seed, bare.chip_seed) = (setup.overrides.clone(), setup.seed, setup.chip_seed);
        (bare.engine, bare.threads, *bare.overlay()) = (setup.engine, setup.threads, setup.clone().overlay().clone());
        let setup = if self.has_other_input { &bare } else { setup };
        let expected = firmware.sign_off().accuracies.iter().zip(&self.all);
        expected.map(|(it, dataset)| score(setup, firmware, dataset, it.trim, Some(&mut *listener))).collect()
    }
}

/// Whether a run of the firmware as it is brings its classifier's input anything.
fn feeds_its_classifier(Prepared { program, mut feed, .. }: Prepared) -> Result<bool> {
    let input = program.classifier.map(|classifier| classifier.input);
    while feed.source().is_none() && feed.tick < program.ticks {
        feed.advance()?;
        if feed
            .input
            .events
            .iter()
            .any(|event| program.locate(program.image.geometry.input_address(event.input)).map(|it| it.0) == input)
        {
            return Ok(true);
        }
    }
    Ok(feed.source().is_some())
}
