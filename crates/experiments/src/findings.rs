//! What an experiment found: measures with their marks, and figures.

use spikewright_report::{Chart, Figure, significant};

/// One measured value, with the mark that it must meet.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Measure {
    /// Its key in the JSON.
    pub key: &'static str,
    /// `None` if the run gave nothing to measure, which misses any mark.
    pub value: Option<f64>,
    /// What the paper, or the theory in it, leads one to expect.
    pub expected: String,
    /// The least value that passes.
    pub least: Option<f64>,
    /// The greatest value that passes.
    pub most: Option<f64>,
}

impl Measure {
    /// Whether it meets its mark. One without a mark always does.
    pub fn passed(&self) -> bool {
        let holds = |value: f64| self.least.is_none_or(|it| value >= it) && self.most.is_none_or(|it| value <= it);
        !self.has_mark() || self.value.is_some_and(holds)
    }

    pub(super) fn has_mark(&self) -> bool {
        self.least.or(self.most).is_some()
    }

    pub(super) fn at_least(&mut self, least: f64) -> &mut Self {
        self.least = Some(least);
        self
    }

    pub(super) fn at_most(&mut self, most: f64) -> &mut Self {
        self.most = Some(most);
        self
    }

    /// The key, the expected value, the measured one and the mark, as text.
    pub(super) fn cells(&self) -> [String; 4] {
        let mark = match (self.least, self.most) {
            (Some(least), Some(most)) => format!("{least} to {most}"),
            (Some(least), None) => format!(">= {least}"),
            (None, Some(most)) => format!("<= {most}"),
            (None, None) => String::new(),
        };
        let value = self.value.map_or("undefined".to_owned(), |value| significant(value, 4));
        [self.key.to_owned(), self.expected.clone(), value, mark]
    }
}

#[derive(Default)]
pub(super) struct Findings {
    pub measures: Vec<Measure>,
    pub figures: Vec<Figure>,
}

impl Findings {
    /// Adds a measure, as yet without a mark.
    pub fn measure(
        &mut self,
        key: &'static str,
        value: impl Into<Option<f64>>,
        expected: impl Into<String>,
    ) -> &mut Measure {
        let value = value.into().filter(|value| value.is_finite());
        self.measures.push_mut(Measure { key, value, expected: expected.into(), least: None, most: None })
    }

    pub fn figure(&mut self, title: &str, chart: impl Into<Chart>, caption: &str) {
        self.figures.push(Figure::new(title, chart).caption(caption));
    }
}
