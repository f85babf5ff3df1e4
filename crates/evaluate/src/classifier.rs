//! A chip with its firmware compiled, on which samples run one by one.

use spikewright_analysis::flow::Flow;
use spikewright_command::{Error, ErrorInternals, ErrorKind, Listener, Result};
use spikewright_compiler::{Classifier, Firmware, Options, Program, compile};
use spikewright_emulator::{
    Blueprint, Emulator, EmulatorInternals, RunOptions, Setup, SetupInternals, run_watched, warnings,
};

use crate::answer::Answer;
use crate::samples::Samples;
use crate::score::Score;
use crate::trim;
use crate::verdict::Verdict;

pub(crate) struct LoadedChip {
    setup: Setup,
    blueprint: Blueprint,
    classifier: Classifier,
    tail_ticks: u64,
    warnings: Vec<String>,
}

/// The firmware's `[classifier]`, without which it cannot be evaluated.
pub(crate) fn require_classifier(setup: &Setup, firmware: &Firmware) -> Result<Classifier> {
    firmware.classifier().ok_or_else(|| {
        Error::usage(format_args!("`{}` doesn't say which population gives the class", setup.path().display()))
            .with_remedy("add a [classifier] table with a line like `output = \"out\"`, or --set classifier.output=out")
    })
}

impl LoadedChip {
    pub fn new(setup: &Setup, firmware: &Firmware, is_trimmed: bool, listener: Listener<'_>) -> Result<Self> {
        let classifier = require_classifier(setup, firmware)?;
        let options = Options { seed: setup.seed, chip_seed: setup.chip_seed, ..Options::default() };
        let (program, warnings) = if is_trimmed {
            trim::trimmed(setup, firmware, classifier.input, &options, listener)?
        } else {
            let program = compile(firmware, &options)?;
            let warnings = warnings::of_firmware(&program).collect();
            (program, warnings)
        };
        let tail_ticks = way_to_output(&program, classifier);
        Ok(Self { setup: setup.clone(), blueprint: Blueprint::of(setup, program), classifier, tail_ticks, warnings })
    }

    fn classes(&self) -> usize {
        self.blueprint.program().populations[self.classifier.output].addresses.len()
    }

    /// The chip before its first tick, with a sample as its input, and that sample's class.
    fn start(&self, samples: &dyn Samples, index: usize, threads: Option<usize>) -> Result<(Emulator, u32)> {
        let (mut sample, label) = samples.sample(index, self.setup.clone())?;
        let (classes, output) = (self.classes(), &self.blueprint.program().populations[self.classifier.output].name);
        if label as usize >= classes {
            let cause = format!("the label is {label}, and the output `{output}` has the classes 0 to {}", classes - 1);
            return Err(
                Error::new(ErrorKind::Input, cause).with_remedy("number the classes from 0, as the neurons are")
            );
        }
        sample.threads = threads;
        Ok((self.blueprint.start(&sample, self.tail_ticks)?, label))
    }

    pub fn answer(
        &self,
        samples: &dyn Samples,
        index: usize,
        threads: usize,
        listener: Listener<'_>,
    ) -> Result<Answer> {
        let (emulator, label) = self.start(samples, index, Some(threads))?;
        // Every sample ends before its run does, by the way to the output.
        let warning =
            emulator.input_warnings().iter().find(|warning| !warning.starts_with("the recording ends")).cloned();
        let assumptions = if index == 0 { emulator.input_assumptions().to_vec() } else { Vec::new() };
        let (mut verdict, mut options) = (Verdict::new(self.classifier, self.classes()), RunOptions::default());
        options.on_progress = Some(listener);
        let run = run_watched(emulator, options, &mut verdict)?;
        Ok(Answer::of(&run, label, verdict.leader, (warning, assumptions)))
    }

    pub fn score(self, samples: Vec<Answer>) -> Score {
        let (classes, tick_s) = (self.classes(), self.blueprint.program().tick_s);
        Score { samples, classes, tick_s, warnings: self.warnings }
    }
}

/// The most ticks that an input takes to reach the output, without going round a loop.
fn way_to_output(program: &Program, classifier: Classifier) -> u64 {
    let links = program.projections.iter().map(|projection| {
        let delay = projection.delay_ticks.last().copied().unwrap_or(0);
        let pulse = projection.pulse_cycles / program.image.tick_cycles;
        (projection.from, projection.to, 1 + u64::from(delay) + u64::from(pulse))
    });
    Flow::of(vec![0; program.populations.len()], classifier.input, &links.collect::<Vec<_>>()).depths[classifier.output]
}

/// Says which sample an error is from. `first` is the place of `samples` in the whole data set.
pub(crate) fn in_sample(error: Error, samples: &dyn Samples, first: usize, index: usize) -> Error {
    if error.kind() == ErrorKind::Interrupted {
        return error;
    }
    let name = samples.name(index).map_or(String::new(), |name| format!(" (`{name}`)"));
    let cause = error.to_string();
    Error::new(error.kind(), format_args!("sample {}{name}: {}", first + index, cause.trim_start_matches("error: ")))
}

/// The chip before its first tick, with one sample as its input. It runs until that sample has reached the output.
pub fn start_sample(setup: &Setup, firmware: &Firmware, samples: &dyn Samples, index: usize) -> Result<Emulator> {
    let chip = LoadedChip::new(setup, firmware, false, &mut |_| std::ops::ControlFlow::Continue(()))?;
    Ok(chip.start(samples, index, setup.threads).map_err(|error| in_sample(error, samples, 0, index))?.0)
}
