//! Reads a class from the output neurons while a sample runs.

use std::sync::Arc;

use spikewright_command::Result;
use spikewright_compiler::{Classifier, Reading};
use spikewright_emulator::{Emulator, EmulatorInternals, Watcher};

pub(crate) struct Verdict {
    classifier: Classifier,
    /// Each class's spikes, or the reading of its membrane, so far. A mean is kept as a sum.
    scores: Vec<f64>,
    /// The class that is ahead of all others, and the tick since which it has been.
    pub leader: Option<(u32, u64)>,
}

impl Verdict {
    pub fn new(classifier: Classifier, classes: usize) -> Self {
        let start = if classifier.read == Reading::PeakMembrane { f64::NEG_INFINITY } else { 0.0 };
        Self { classifier, scores: vec![start; classes], leader: None }
    }

    /// The class with the greatest score, unless two share it or all are silent.
    fn best(&self) -> Option<u32> {
        let most = self.scores.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        let mut best = (0..).zip(&self.scores).filter(|&(_, &score)| score == most);
        let is_silent = self.scores.iter().all(|&score| score == 0.0);
        best.next().filter(|_| best.next().is_none() && !is_silent).map(|(class, _)| class)
    }
}

impl Watcher for Verdict {
    fn after_period(&mut self, emulator: &mut Emulator) -> Result<()> {
        let Classifier { output, read, .. } = self.classifier;
        if read == Reading::Spikes {
            let spikes = emulator.spikes().filter(|spike| spike.on && usize::from(spike.population) == output);
            if spikes.map(|spike| self.scores[spike.neuron as usize] += 1.0).count() == 0 {
                return Ok(());
            }
        } else {
            let membranes = Arc::clone(emulator.program()).membranes(output, emulator.engine());
            for (score, membrane) in self.scores.iter_mut().zip(membranes) {
                *score = match read {
                    Reading::MeanMembrane => *score + membrane,
                    Reading::PeakMembrane => score.max(membrane),
                    Reading::FinalMembrane | Reading::Spikes => membrane,
                };
            }
        }
        let best = self.best();
        if best != self.leader.map(|(class, _)| class) {
            self.leader = best.map(|class| (class, emulator.tick() - 1));
        }
        Ok(())
    }
}
