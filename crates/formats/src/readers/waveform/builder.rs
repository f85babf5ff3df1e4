//! Checks the columns that any reader found, splits them into steps, and gathers them as signals.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use super::{Format, Signal, Trace, Waveform};
use crate::shared::error::quote;
use crate::{Error, Result};

const MAX_STEPS: usize = 10_000;
pub(super) const MAX_SIGNALS: usize = 1_000_000;

/// A signal's values, through all steps.
#[derive(Clone, Debug, Default)]
pub(super) struct Column {
    pub(super) name: String,
    pub(super) unit: Option<&'static str>,
    pub(super) values: Vec<f64>,
}

/// Columns that share a time base.
pub(super) struct Block<'a> {
    pub(super) times_s: Vec<f64>,
    pub(super) columns: Vec<Column>,
    /// Each point's line, in a table.
    pub(super) lines: &'a [usize],
    /// The file says that it is stepped, so its runs may end at different times.
    pub(super) stepped: bool,
}

impl Block<'_> {
    fn error(&self, point: usize, message: String) -> Error {
        match self.lines.get(point) {
            Some(&line) => Error::at(line, message),
            None => Error::new(format!("point {point}: {message}")),
        }
    }

    fn check_finite(&self) -> Result<()> {
        let not_finite = |values: &[f64]| values.iter().position(|value| !value.is_finite());
        if let Some(point) = not_finite(&self.times_s) {
            return Err(self.error(point, format!("the time is {}", self.times_s[point])));
        }
        for Column { name, values, .. } in &self.columns {
            if let Some(point) = not_finite(values) {
                let (name, value, time) = (quote(name), values[point], self.times_s[point]);
                return Err(self.error(point, format!("{name} is {value} at {time:e} s; did the simulation converge?")));
            }
        }
        Ok(())
    }

    /// The points of each step. A step starts where time returns to its first value, and any other fall is a fault.
    fn runs(&self) -> Result<Vec<Range<usize>>> {
        let times = &self.times_s;
        let mut starts = vec![0];
        for point in (1..times.len()).filter(|&point| times[point] < times[point - 1]) {
            let (from, to) = (times[point - 1], times[point]);
            let run_is_whole = self.stepped || from == times[times.len() - 1];
            if to != times[0] || !run_is_whole {
                return Err(self.error(point, format!("time goes backward, from {from:e} s to {to:e} s")));
            }
            starts.push(point);
        }
        starts.push(times.len());
        Ok(starts.windows(2).map(|pair| pair[0]..pair[1]).collect())
    }
}

/// Gathers the blocks of each transient analysis in a file.
#[derive(Default)]
pub(super) struct Builder {
    signals: Vec<Signal>,
    places: BTreeMap<String, usize>,
    steps: usize,
    pub(super) warnings: Vec<String>,
}

impl Builder {
    /// Adds one analysis, whose runs follow those of the analyses before it.
    pub(super) fn add(&mut self, blocks: Vec<Block>) -> Result<()> {
        let first_step = self.steps + 1;
        let mut uses = BTreeMap::new();
        for block in blocks.into_iter().filter(|block| !block.times_s.is_empty()) {
            block.check_finite()?;
            let runs = block.runs()?;
            self.steps = self.steps.max(first_step + runs.len() - 1);
            if self.steps > MAX_STEPS {
                return Err(Error::new(format!("the file has more than the limit of {MAX_STEPS} steps")));
            }
            let bases: Vec<Arc<[f64]>> = runs.iter().map(|run| block.times_s[run.clone()].into()).collect();
            for column in block.columns {
                let name = self.distinct(column.name, &mut uses);
                let traces = (first_step..).zip(&runs).zip(&bases).map(|((step, run), times_s)| Trace {
                    step,
                    times_s: Arc::clone(times_s),
                    values: column.values[run.clone()].to_vec(),
                });
                self.signal(name, column.unit).traces.extend(traces);
            }
        }
        Ok(())
    }

    /// The name, numbered if this analysis has used it already.
    fn distinct(&mut self, name: String, uses: &mut BTreeMap<String, usize>) -> String {
        let count = *uses.entry(name.clone()).and_modify(|count| *count += 1).or_insert(1);
        if count == 1 {
            return name;
        }
        if count == 2 {
            self.warnings.push(format!("several signals are named {}; later ones end in #2, #3 and on", quote(&name)));
        }
        self.distinct(format!("{name}#{count}"), uses)
    }

    fn signal(&mut self, name: String, unit: Option<&'static str>) -> &mut Signal {
        let place = *self.places.entry(name.clone()).or_insert(self.signals.len());
        if place == self.signals.len() {
            self.signals.push(Signal { name, unit, traces: Vec::new() });
        }
        &mut self.signals[place]
    }

    pub(super) fn finish(mut self, format: Format) -> Result<Waveform> {
        if self.signals.is_empty() {
            return Err(Error::new("the file has no samples of any signal besides time"));
        }
        if self.steps > 1 {
            self.warnings.push(format!("this is a stepped run with {} steps, and time restarts in each", self.steps));
        }
        Ok(Waveform { format, signals: self.signals, warnings: self.warnings })
    }
}
