//! Rounding to registers, with a record of every error.

use std::ops::RangeInclusive;

use crate::document::Origin;
use crate::spread::{Setting, peak};
use crate::{BiasGenerator, Diagnostic, Dimension, Problem, Result};

/// Differences below this share of a value come from floating point, not from a register.
const NEGLIGIBLE: f64 = 1e-12;

/// A setting that its register cannot hold exactly. Of per-neuron values, the one that is furthest off.
#[derive(Clone, Debug)]
pub struct Quantisation {
    /// The setting's key and line.
    pub origin: Origin,
    /// What the two values measure, in [`Dimension::unit`].
    pub dimension: Dimension,
    /// What the firmware says.
    pub asked: f64,
    /// What the chip does.
    pub got: f64,
    /// `got - asked`, over the largest magnitude that the setting asks for.
    pub relative: f64,
}

/// How a register's integer follows from a value.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Law {
    /// `value * factor`.
    Linear(f64),
    /// `sqrt(value * factor)`: a noise amplitude from a variance.
    Root(f64),
    /// `one * exp(-tick / value)`.
    Keep { tick_s: f64, one: f64 },
    /// `one * (1 - exp(-tick / value))`.
    Decay { tick_s: f64, one: f64 },
    /// `factor / value`.
    Inverse(f64),
}

impl Law {
    /// Before rounding.
    pub fn encode(self, value: f64) -> f64 {
        match self {
            Self::Linear(factor) => value * factor,
            Self::Root(factor) => (value * factor).sqrt(),
            Self::Keep { tick_s, one } => one * libm::exp(-tick_s / value),
            Self::Decay { tick_s, one } => -one * libm::expm1(-tick_s / value),
            Self::Inverse(factor) => factor / value,
        }
    }

    pub fn decode(self, bits: f64) -> f64 {
        match self {
            Self::Linear(factor) => bits / factor,
            Self::Root(factor) => bits * bits / factor,
            Self::Keep { tick_s, one } => -tick_s / libm::log(bits / one),
            Self::Decay { tick_s, one } => -tick_s / libm::log1p(-bits / one),
            Self::Inverse(factor) => factor / bits,
        }
    }
}

/// A register's format.
#[derive(Clone, Debug)]
pub(crate) struct Format {
    pub law: Law,
    pub range: RangeInclusive<i64>,
    pub dimension: Dimension,
    /// What to try when a value lies outside.
    pub remedy: &'static str,
    /// The bias current that the register stands for, if it does.
    pub current: Option<Current>,
}

/// How a register's integer follows from a bias current.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Current {
    /// From nanoamperes to the integer.
    pub law: Law,
    /// What makes the current, and so limits the integer to some values.
    pub generator: Option<BiasGenerator>,
}

/// The errors so far.
#[derive(Debug, Default)]
pub(crate) struct Quantiser {
    pub errors: Vec<Quantisation>,
}

impl Quantiser {
    pub fn one(&mut self, setting: &Setting, format: &Format) -> Result<i64> {
        Ok(self.all(&[setting.value], &setting.origin, format)?[0])
    }

    pub fn all(&mut self, values: &[f64], origin: &Origin, format: &Format) -> Result<Vec<i64>> {
        let bits = values.iter().map(|&value| format.round(value, origin)).collect::<Result<Vec<_>>>()?;
        self.note(values, bits.iter().map(|&bits| format.law.decode(bits as f64)), origin, format.dimension);
        Ok(bits)
    }

    /// Of the errors from place `first` on, keeps only the worst of each setting.
    pub fn keep_worst_from(&mut self, first: usize) {
        for error in self.errors.split_off(first) {
            match self.errors[first..].iter_mut().find(|kept| kept.origin.key() == error.origin.key()) {
                Some(kept) if kept.relative.abs() < error.relative.abs() => *kept = error,
                Some(_) => {}
                None => self.errors.push(error),
            }
        }
    }

    /// Records the worst difference between `values` and what was stored for them.
    pub fn note(&mut self, values: &[f64], stored: impl Iterator<Item = f64>, origin: &Origin, dimension: Dimension) {
        let error = |(asked, got): &(f64, f64)| (got - asked).abs();
        let worst = values.iter().copied().zip(stored).max_by(|a, b| error(a).total_cmp(&error(b)));
        if let Some((asked, got)) = worst.filter(|worst| error(worst) > NEGLIGIBLE * peak(values)) {
            let relative = (got - asked) / peak(values);
            self.errors.push(Quantisation { origin: origin.clone(), dimension, asked, got, relative });
        }
    }
}

impl Format {
    /// The format of a register that stands for no bias current.
    pub fn new(law: Law, range: RangeInclusive<i64>, dimension: Dimension, remedy: &'static str) -> Self {
        Self { law, range, dimension, remedy, current: None }
    }

    /// The same register, standing for the current that `law` encodes, if there is one.
    pub fn biased(self, law: Option<Law>, generator: Option<BiasGenerator>) -> Self {
        Self { current: law.map(|law| Current { law, generator }), ..self }
    }

    /// The nanoamperes that `value` asks for, if it stands for a current.
    pub fn asked_na(&self, value: f64) -> Option<f64> {
        self.current.map(|current| current.law.decode(self.law.encode(value)))
    }

    /// Refuses a value whose current the generator cannot make. For a write during a run, which no report would list.
    pub fn check_reach(&self, value: f64, key: &str) -> Result<()> {
        let made = self.current.and_then(|current| current.generator).zip(self.asked_na(value));
        let Some((generator, na)) = made.filter(|(generator, na)| !generator.reaches(*na)) else { return Ok(()) };
        let [least, greatest] = generator.span_na().map(|na| Dimension::CURRENT.show(na));
        let found =
            format!("`{key}` of {} needs a bias of {}", self.dimension.show(value), Dimension::CURRENT.show(na));
        Err(Diagnostic::new(Problem::OutOfRange, found, format!("a bias of {least} to {greatest}"), "change the value"))
    }

    /// The register's value before rounding: that of the generator's nearest code, if it has one.
    fn made(&self, value: f64) -> f64 {
        let bits = self.law.encode(value);
        match self.current {
            Some(Current { law, generator: Some(generator) }) => law.encode(generator.nearest(law.decode(bits))),
            _ => bits,
        }
    }

    /// The nearest integer, with no record of the error.
    pub fn round(&self, value: f64, origin: &Origin) -> Result<i64> {
        self.nearest(value, origin.key()).map_err(|error| origin.claim(error))
    }

    /// The same for a value that is in no file.
    pub fn nearest(&self, value: f64, key: &str) -> Result<i64> {
        let bounds = [*self.range.start() as f64, *self.range.end() as f64];
        let bits = self.made(value).round();
        if [self.law.encode(value).round(), bits].iter().all(|bits| (bounds[0]..=bounds[1]).contains(bits)) {
            return Ok(bits as i64);
        }
        let [a, b] = bounds.map(|bits| self.law.decode(bits));
        let allowed = format!("{} to {}", self.dimension.show(a.min(b)), self.dimension.show(a.max(b)));
        let found = format!("`{key}` comes to {}, which its register cannot hold", self.dimension.show(value));
        Err(Diagnostic::new(Problem::OutOfRange, found, allowed, self.remedy))
    }
}

/// The clock and the tick.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Timing {
    pub clock_hz: f64,
    pub tick_cycles: u32,
}

impl Timing {
    /// No run is longer, so cycle counts are exact in floating point.
    pub const MAX_CYCLES: i64 = 1 << 53;

    pub fn tick_s(self) -> f64 {
        f64::from(self.tick_cycles) / self.clock_hz
    }

    /// A time in whole ticks, from `least` to the end of the longest run.
    pub fn ticks(self, least: i64) -> Format {
        let range = least..=Self::MAX_CYCLES / i64::from(self.tick_cycles);
        Format::new(Law::Linear(1.0 / self.tick_s()), range, Dimension::TIME, "change it, or `tick`")
    }
}

/// A time in whole cycles.
pub(crate) fn cycles(clock_hz: f64, range: RangeInclusive<i64>) -> Format {
    Format::new(Law::Linear(clock_hz), range, Dimension::TIME, "change it, or the chip's `clock`")
}
