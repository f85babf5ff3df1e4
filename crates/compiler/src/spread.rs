//! Values that remember where they were written, and values that differ from neuron to neuron.

use crate::document::{Node, Origin, Sign};
use crate::random::{Random, Seed};
use crate::{Dimension, Problem, Result};

/// One value.
#[derive(Clone, Debug)]
pub(crate) struct Setting {
    pub value: f64,
    pub origin: Origin,
}

impl Setting {
    pub fn read(node: &Node, read: impl FnOnce(&Node) -> Result<f64>) -> Result<Self> {
        Ok(Self { value: read(node)?, origin: node.origin().clone() })
    }

    pub fn quantity(node: &Node, dimension: Dimension, sign: Sign) -> Result<Self> {
        Self::read(node, |node| node.quantity(dimension, sign))
    }
}

/// What can be drawn without knowing for whom.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Distribution {
    Fixed(f64),
    Uniform { low: f64, high: f64 },
    Normal { mean: f64, sd: f64 },
}

impl Distribution {
    const KEYS: [&str; 3] = ["uniform", "mean", "sd"];

    pub fn read(node: &Node, dimension: Dimension, sign: Sign) -> Result<Self> {
        let value = |node: &Node| node.quantity(dimension, sign);
        if !node.is_table() {
            return Ok(Self::Fixed(value(node)?));
        }
        let table = node.table(&Self::KEYS)?;
        let (key, first) = table.one_of(&["mean", "uniform"], "0")?;
        if key == "mean" {
            return Ok(Self::Normal {
                mean: value(first)?,
                sd: table.require("sd", "1")?.quantity(dimension, Sign::NotNegative)?,
            });
        }
        table.narrow(&["uniform"], "a uniform distribution")?;
        let [low, high] = first.pair("[low, high]", value)?;
        if low > high {
            return Err(first.error(Problem::OutOfRange, "[low, high], with low at most high", "swap the two"));
        }
        Ok(Self::Uniform { low, high })
    }

    pub fn draw(self, random: &mut Random) -> f64 {
        match self {
            Self::Fixed(value) => value,
            Self::Uniform { low, high } => low + (high - low) * random.uniform(),
            Self::Normal { mean, sd } => mean + sd * random.normal(),
        }
    }

    /// The largest magnitude, taking a normal distribution to end at four standard deviations.
    pub fn reach(self) -> f64 {
        match self {
            Self::Fixed(value) => value.abs(),
            Self::Uniform { low, high } => low.abs().max(high.abs()),
            Self::Normal { mean, sd } => mean.abs() + 4.0 * sd,
        }
    }
}

#[derive(Clone, Debug)]
enum Form {
    Drawn(Distribution),
    Listed(Vec<f64>),
    Ramp { from: f64, to: f64 },
}

/// A value for each member of a population.
#[derive(Clone, Debug)]
pub(crate) struct Spread {
    form: Form,
    pub dimension: Dimension,
    sign: Sign,
    pub origin: Origin,
}

impl Spread {
    pub fn read(node: &Node, count: u32, dimension: Dimension, sign: Sign) -> Result<Self> {
        let value = |node: &Node| node.quantity(dimension, sign);
        let table = node.is_table().then(|| node.table(&["uniform", "mean", "sd", "from", "to"])).transpose()?;
        let form = if node.is_list() {
            Form::Listed(
                node.list_of(count as usize, "a value for each neuron")?.iter().map(value).collect::<Result<_>>()?,
            )
        } else if let Some(ramp) = table.filter(|table| table.get("from").or(table.get("to")).is_some()) {
            ramp.narrow(&["from", "to"], "a linear range")?;
            Form::Ramp { from: value(ramp.require("from", "0")?)?, to: value(ramp.require("to", "1")?)? }
        } else {
            Form::Drawn(Distribution::read(node, dimension, sign)?)
        };
        Ok(Self { form, dimension, sign, origin: node.origin().clone() })
    }

    pub fn fixed(value: f64, dimension: Dimension, origin: &Origin) -> Self {
        Self { form: Form::Drawn(Distribution::Fixed(value)), dimension, sign: Sign::Any, origin: origin.clone() }
    }

    /// What the first value written in `node` measures.
    pub fn dimension_of(node: &Node) -> Result<Dimension> {
        let first = if node.is_table() { node.named()?.first().map(|&(_, node)| node) } else { None };
        match first.or_else(|| node.list().ok()?.first()) {
            Some(inner) => Self::dimension_of(inner),
            None => Ok(node.any_quantity()?.dimension),
        }
    }

    pub fn is_fixed(&self) -> bool {
        matches!(self.form, Form::Drawn(Distribution::Fixed(_)))
    }

    /// The values. Their stream is keyed by the setting's dotted key.
    pub fn draw(&self, count: u32, seed: Seed) -> Result<Vec<f64>> {
        let mut random = seed.named(self.origin.key()).stream();
        let last = f64::from(count.max(2) - 1);
        let values: Vec<_> = match self.form {
            Form::Drawn(distribution) => (0..count).map(|_| distribution.draw(&mut random)).collect(),
            Form::Listed(ref values) => values.clone(),
            Form::Ramp { from, to } => (0..count).map(|index| from + (to - from) * f64::from(index) / last).collect(),
        };
        let is_refused = |value: f64| !value.is_finite() || self.sign != Sign::Any && value < 0.0;
        let Some(&value) = values.iter().find(|&&value| is_refused(value)) else { return Ok(values) };
        let found = format!("`{}` drew {}", self.origin.key(), self.dimension.show(value));
        let allowed = if value.is_finite() { "0 or more" } else { "a finite number" };
        Err(self.origin.error(Problem::OutOfRange, found, allowed, "narrow the distribution"))
    }
}

/// The largest magnitude.
pub(crate) fn peak(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |peak, value| value.abs().max(peak))
}
