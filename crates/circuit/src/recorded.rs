//! The circuit's side of a run: its signals, scaled, with the edges of the logic ones.

use std::path::Path;

use spikewright_analysis::comparison::{Curve, Edges};
use spikewright_command::Result;
use spikewright_command::text::si;
use spikewright_compiler::{Diagnostic, Dimension, Disk, Problem, file_size};
use spikewright_formats::waveform::Waveform;

use crate::plan::{Plan, RunPlan};
use crate::probe::symbol;
use crate::source::{Source, SourceId};

#[derive(Debug)]
pub(super) struct Signal {
    pub source: Source,
    pub curve: Curve,
    /// None, unless it is read as logic.
    pub edges: Edges,
    unit: Option<&'static str>,
    file: String,
}

#[derive(Debug)]
pub(super) struct Recorded {
    signals: Vec<Signal>,
    pub warnings: Vec<String>,
}

impl std::ops::Index<SourceId> for Recorded {
    type Output = Signal;

    fn index(&self, id: SourceId) -> &Signal {
        &self.signals[id.0]
    }
}

impl Recorded {
    pub fn load(plan: &Plan, run: &RunPlan) -> Result<Self> {
        let mut files = Vec::new();
        for (path, origin) in &run.files {
            file_size(&Disk, path).map_err(|error| {
                let remedy = format!("name the waveforms' folder with --data; {}", error.remedy);
                origin.error(error.problem, &error.found, &error.allowed, remedy)
            })?;
            files.push((path.as_path(), Waveform::read(path)?));
        }
        let signals = plan.sources.iter().map(|source| Signal::find(source, &files, run.step));
        let signals = signals.collect::<Result<_, _>>()?;
        Ok(Self { signals, warnings: files.into_iter().flat_map(|(_, waveform)| waveform.warnings).collect() })
    }

    /// Refuses signals that lack more than `slack_s` of a span. A file cut at a line's end shows only here.
    pub fn check_covers(&self, [from_s, until_s]: [f64; 2], slack_s: f64) -> Result<(), Diagnostic> {
        for signal in &self.signals {
            let [first_s, last_s] = signal.span_s();
            let (relation, remedy) = if first_s >= until_s || last_s <= from_s {
                ("does not overlap", "check the file's time unit, or set `start` to its time of the chip's cycle 0")
            } else if first_s > from_s + slack_s || last_s < until_s - slack_s {
                ("is only part of", "check that the file isn't cut off, or narrow the run with `start` and `until`")
            } else {
                continue;
            };
            let [has, needs] =
                [[first_s, last_s], [from_s, until_s]].map(|ends| ends.map(|end| si(end, "s")).join(" to "));
            let (name, file) = (&signal.source.name, &signal.file);
            let found = format!("`{name}` in {file} lasts from {has}, which {relation} the run's {needs}");
            return Err(signal.source.origin.error(Problem::OutOfRange, found, "signals that cover the run", remedy));
        }
        Ok(())
    }

    /// When the first signal ends.
    pub fn end_s(&self) -> f64 {
        self.signals.iter().map(|signal| signal.span_s()[1]).fold(f64::INFINITY, f64::min)
    }
}

impl Signal {
    fn find(source: &Source, files: &[(&Path, Waveform)], step: Option<usize>) -> Result<Self, Diagnostic> {
        let (name, origin) = (&source.name, &source.origin);
        let holders: Vec<_> = files.iter().filter_map(|file| Some((file, file.1.signal(name).ok()?))).collect();
        let ((path, waveform), signal) = match holders[..] {
            [only] => only,
            [((first, _), _), ((second, _), _), ..] => {
                let found = format!("both {} and {} have a signal `{name}`", first.display(), second.display());
                return Err(origin.error(Problem::Conflict, found, "a name that is in one file", "rename one of them"));
            }
            [] => {
                let mut all = files[0].1.clone();
                all.signals.extend(files[1..].iter().flat_map(|(_, waveform)| waveform.signals.clone()));
                let found = all.signal(name).err().map_or(format!("`{name}` is in no file"), |error| error.to_string());
                let allowed = files.iter().map(|(path, _)| path.display().to_string()).collect::<Vec<_>>().join(", ");
                let remedy = "list them with `spikewright inspect`";
                return Err(origin.error(Problem::UnknownName, found, format!("the signals of {allowed}"), remedy));
            }
        };
        // A stimulus that all steps share can lie in a plain file beside a stepped one.
        let step = step.filter(|_| waveform.steps() > 1 || files.iter().all(|(_, waveform)| waveform.steps() == 1));
        let trace = waveform.trace(name, step).map_err(|error| {
            origin.error(
                Problem::OutOfRange,
                error.in_file(path).to_string(),
                "a step of the file",
                "set the run's `step`",
            )
        })?;
        if let Some(unit) = signal.unit.filter(|&unit| source.offset.is_some_and(|it| symbol(it.dimension) != unit)) {
            let found = format!("`{name}` is in {unit}, and its `offset` is not");
            return Err(origin.error(
                Problem::WrongUnit,
                found,
                format!("an offset in {unit}"),
                "it is added before `scale`",
            ));
        }
        let curve = convert(source, trace.times_s.to_vec(), &trace.values);
        if curve.values.iter().any(|value| value.is_nan() || value.abs() > 1e100) {
            let found = format!("`{name}` goes beyond 1e100");
            return Err(origin.error(
                Problem::OutOfRange,
                found,
                "a circuit's values",
                "check the file, and how the bench converts it",
            ));
        }
        let edges = source.logic.map(|logic| curve.edges(logic.threshold, logic.glitch_s)).unwrap_or_default();
        Ok(Self { source: source.clone(), curve, edges, unit: signal.unit, file: path.display().to_string() })
    }

    fn span_s(&self) -> [f64; 2] {
        [self.curve.times_s[0], self.curve.times_s[self.curve.times_s.len() - 1]]
    }

    /// Its logic level at times that never fall, with glitches passed over.
    pub fn levels(&self, times_s: &[f64]) -> Vec<bool> {
        let starts_high = self.source.logic.is_some_and(|logic| self.curve.values[0] > logic.threshold);
        let count = |edges_s: &[f64], time_s| edges_s.partition_point(|&edge_s| edge_s <= time_s);
        let is_flipped = |time_s| count(&self.edges.rising_s, time_s) != count(&self.edges.falling_s, time_s);
        times_s.iter().map(|&time_s| starts_high != is_flipped(time_s)).collect()
    }

    /// Refuses volts for amperes and the like, unless a `scale` converts them.
    pub fn check_measures(&self, dimension: Dimension) -> Result<(), Diagnostic> {
        let wanted = symbol(dimension);
        if self.source.exponential.is_some() {
            let is_voltage = self.source.scale.is_some() || self.unit.is_none_or(|unit| unit == "V");
            let found = format!("`{}` has an `exponential`, which turns volts into amperes", self.source.name);
            let error =
                self.source.origin.error(Problem::WrongUnit, found, "a signal in V and a probe in A", "remove it");
            return if is_voltage && wanted == "A" { Ok(()) } else { Err(error) };
        }
        match self.unit {
            Some(unit) if unit != wanted && !wanted.is_empty() && self.source.scale.is_none() => {
                let found = format!("`{}` is in {unit}, and its probe in {wanted}", self.source.name);
                let remedy = format!("convert it, as with scale = \"1 n{wanted}/{unit}\"");
                Err(self.source.origin.error(Problem::WrongUnit, found, format!("a signal in {wanted}"), remedy))
            }
            _ => Ok(()),
        }
    }
}

/// A file's values after the source's offset, scale and exponential, in that order.
fn convert(source: &Source, times_s: Vec<f64>, values: &[f64]) -> Curve {
    let (offset, scale) = (source.offset.map_or(0.0, |offset| offset.si()), source.scale.unwrap_or(1.0));
    let values = values.iter().map(|value| (value + offset) * scale);
    let Some(map) = source.exponential else { return Curve { times_s, values: values.collect() } };
    let mut curve = Curve { times_s, values: values.map(|volts| volts / map.e_fold).collect() }.exponential();
    curve.values.iter_mut().for_each(|value| *value *= map.i_0);
    curve
}
