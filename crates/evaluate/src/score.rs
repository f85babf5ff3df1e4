//! One chip's answers to a data set.

use serde::{Deserialize, Serialize};
use spikewright_analysis::confidence::yield_interval;
use spikewright_analysis::measures::{mean, median};

use crate::answer::{Answer, as_bits};

/// The share of served packets that may only stretch a pulse without a warning.
const NOTABLE_STRETCHING: f64 = spikewright_emulator::stretching::NOTABLE_SHARE;

/// What one chip made of each sample.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Score {
    /// In the data set's order. There is at least one.
    pub samples: Vec<Answer>,
    /// The output's neurons.
    pub classes: usize,
    /// The chip's tick.
    #[serde(with = "as_bits")]
    pub tick_s: f64,
    /// What the user should know of the firmware on this chip.
    pub warnings: Vec<String>,
}

impl Score {
    /// The samples that it got right.
    pub fn correct(&self) -> u32 {
        self.count(Answer::is_right) as u32
    }

    /// Their share, from 0 to 1.
    pub fn accuracy(&self) -> f64 {
        f64::from(self.correct()) / self.samples.len() as f64
    }

    /// The 95% Clopper-Pearson interval of that share.
    pub fn interval(&self) -> [f64; 2] {
        yield_interval(self.correct(), self.samples.len() as u32)
    }

    pub(crate) fn count(&self, is_counted: impl Fn(&Answer) -> bool) -> usize {
        self.samples.iter().filter(|answer| is_counted(answer)).count()
    }

    pub(crate) fn total(&self, count: impl Fn(&Answer) -> u64) -> u64 {
        self.samples.iter().map(count).sum()
    }

    pub(crate) fn decision_s(&self, answer: &Answer) -> Option<f64> {
        answer.decision_tick.map(|tick| tick as f64 * self.tick_s)
    }

    pub(crate) fn decisions_s(&self) -> Vec<f64> {
        self.samples.iter().filter_map(|answer| self.decision_s(answer)).collect()
    }

    pub(crate) fn median_decision_s(&self) -> Option<f64> {
        median(&self.decisions_s())
    }

    pub(crate) fn mean_joules(&self) -> f64 {
        mean(&Vec::from_iter(self.samples.iter().map(|answer| answer.joules))).unwrap_or(0.0)
    }

    /// A row for each label, and a column for each prediction. The last column counts the samples without one.
    /// An output with more than `most` neurons has none.
    pub(crate) fn confusion(&self, most: usize) -> Option<Vec<Vec<u32>>> {
        let mut counts = (self.classes <= most).then(|| vec![vec![0; self.classes + 1]; self.classes])?;
        for answer in &self.samples {
            counts[answer.label as usize][answer.prediction.map_or(self.classes, |class| class as usize)] += 1;
        }
        Some(counts)
    }

    /// Each way in which the chip can fall short of the network, with the samples in which it did.
    pub(crate) fn troubles(&self) -> [(&'static str, usize); 4] {
        [
            ("events were dropped", self.count(|it| it.dropped > 0)),
            ("events took longer than a tick to be served", self.count(|it| it.overdue)),
            ("a membrane or a DPI saturated", self.count(|it| it.saturations > 0)),
            (
                "over 2% of the spikes only stretched a pulse, and lost charge",
                self.count(|it| it.stretched as f64 > NOTABLE_STRETCHING * it.served as f64),
            ),
        ]
    }
}
