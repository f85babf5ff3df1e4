//! An `[[expect]]` beside what was measured.

use spikewright_command::text::si;
use spikewright_compiler::document::Origin;
use spikewright_compiler::{Accuracy, Dimension, Expectation, Measure, Quantity, Statistic};
use spikewright_emulator::{Run, RunInternals};
use spikewright_evaluate::internals::Score;
use spikewright_report::significant;

use super::meter::Measured;
use crate::finding::{Finding, printable};
use crate::rules::Rule;

/// Lets a measure that equals its bound pass, whatever floating point makes of the two.
const TOLERANCE: f64 = 1e-12;

pub(crate) struct Reading {
    /// The measure's name in the firmware.
    pub name: &'static str,
    /// Such as `rate of exc from 100 ms`.
    pub label: String,
    pub population: Option<String>,
    pub value: Measured,
    pub min: Option<f64>,
    pub max: Option<f64>,
    /// False where the conditions of its `only_on` don't hold.
    pub is_judged: bool,
    dimension: Dimension,
    origin: Origin,
}

impl Reading {
    pub(super) fn new(expectation: &Expectation, value: Measured, is_judged: bool, run: &Run) -> Self {
        let Expectation { name, min, max, dimension, .. } = *expectation;
        let population = expectation.population.map(|index| run.populations[index].name.clone());
        let (label, origin) = (label(expectation, run), expectation.origin.clone());
        Self { name, label, population, value, min, max, is_judged, dimension, origin }
    }

    /// The accuracy of one chip. A waiver knows it by the classifier's output.
    pub(super) fn of_accuracy(accuracy: &Accuracy, score: &Score, is_judged: bool, run: &Run) -> Self {
        let Accuracy { min, max, trim, ref dataset, ref origin, .. } = *accuracy;
        let list = dataset.file_name().unwrap_or_default().to_string_lossy();
        Self {
            name: "accuracy",
            label: printable(&format!("{}accuracy on {list}", if trim { "trimmed " } else { "" })),
            population: run.program().classifier.map(|it| run.populations[it.output].name.clone()),
            value: Ok(score.accuracy()),
            min,
            max,
            is_judged,
            dimension: Dimension::PLAIN,
            origin: origin.clone(),
        }
    }

    /// What could not be measured has not passed, unless it is not judged.
    pub fn passed(&self) -> bool {
        let Self { min, max, .. } = *self;
        !self.is_judged
            || self.value.as_ref().is_ok_and(|&value| {
                let leeway = TOLERANCE * value.abs();
                min.is_none_or(|min| value + leeway >= min) && max.is_none_or(|max| value - leeway <= max)
            })
    }

    /// The way from the measure to its nearest bound, as a share of that bound. It is negative beyond it.
    pub fn margin(&self) -> f64 {
        let Ok(value) = self.value else { return if self.is_judged { f64::NEG_INFINITY } else { f64::INFINITY } };
        let share = |way: f64, bound: f64| way / bound.abs().max(f64::MIN_POSITIVE);
        let Self { min, max, .. } = *self;
        let margins = min.map(|min| share(value - min, min)).into_iter().chain(max.map(|max| share(max - value, max)));
        margins.filter(|_| self.is_judged).fold(f64::INFINITY, f64::min)
    }

    /// The SI unit, which is empty for a pure number.
    pub fn unit(&self) -> &'static str {
        match self.dimension {
            Dimension::FREQUENCY => "Hz",
            Dimension::TIME => "s",
            Dimension::ENERGY => "J",
            Dimension::POWER => "W",
            _ => "",
        }
    }

    /// A bound or a measure in [`Self::unit`].
    pub fn si(&self, value: f64) -> f64 {
        Quantity { value, dimension: self.dimension }.si()
    }

    pub fn show(&self, value: f64) -> String {
        if self.unit().is_empty() { significant(value, 4) } else { si(self.si(value), self.unit()) }
    }

    pub fn measured(&self) -> String {
        self.value.as_ref().map_or("none".to_owned(), |&value| self.show(value))
    }

    pub fn range(&self) -> String {
        match [self.min, self.max].map(|bound| bound.map(|bound| self.show(bound))) {
            [Some(min), Some(max)] => format!("{min} to {max}"),
            [Some(min), None] => format!("at least {min}"),
            [None, max] => format!("at most {}", max.unwrap_or_default()),
        }
    }

    pub fn finding(&self) -> Option<Finding> {
        let (label, range) = (&self.label, self.range());
        let (message, remedy) = match &self.value {
            _ if self.passed() => return None,
            Ok(_) => (
                format!("the {label} is {}, and should be {range}", self.measured()),
                "change the network, or the range",
            ),
            Err(why) => {
                (format!("the {label} cannot be measured: {why}"), "change the run or the expectation so that it can")
            }
        };
        Some(Finding::new(Rule::Expectation, self.origin.location(), message, remedy).of(self.population.as_deref()))
    }
}

fn label(expectation: &Expectation, run: &Run) -> String {
    let Expectation { name, from_s, until_s, .. } = *expectation;
    let named = |index: usize| &run.populations[index].name;
    let other = match &expectation.measure {
        Measure::RateRatio { over } => Some(format!(" over {}", named(*over))),
        Measure::PositionError { against, .. } | Measure::PictureCorrelation { against, .. } => {
            Some(format!(" against {}", named(*against)))
        }
        Measure::Winner { neuron: Some(neuron) } => Some(format!(", neuron {neuron},")),
        Measure::FinalWeight { projection, statistic } => {
            let statistic = Statistic::NAMED.iter().find(|(_, it)| it == statistic).map_or("", |(name, _)| name);
            Some(format!(" ({statistic}) of {projection}"))
        }
        _ => None,
    };
    let of = expectation.population.map(|population| format!(" of {}", named(population)));
    let from = (from_s > 0.0).then(|| format!(" from {}", si(from_s, "s")));
    let until = until_s.map(|until_s| format!(" until {}", si(until_s, "s")));
    let fitted = matches!(expectation.measure, Measure::DecodingError { is_fitted: true, .. });
    [fitted.then(|| "fitted ".to_owned()), Some(name.to_owned()), of, other, from, until]
        .into_iter()
        .flatten()
        .collect()
}
