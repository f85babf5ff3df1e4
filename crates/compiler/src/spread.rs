//! Values that remember where they were written, and values that differ from neuron to neuron.

use crate::array::Array;
use crate::document::{Node, Origin, Sign, Table};
use crate::random::{Random, Seed};
use crate::{Dimension, Files, Problem, Quantity, Result, Shape};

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
    /// One value for each member, or for each channel.
    Listed(Vec<f64>),
    Ramp {
        from: f64,
        to: f64,
    },
}

/// Whom a [`Spread`] is for, and where its file is found.
#[derive(Clone, Copy)]
pub(crate) struct Members<'a> {
    pub shape: Shape,
    pub files: &'a dyn Files,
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
    const KEYS: &[&str] = &["uniform", "mean", "sd", "from", "to", "values", "unit"];

    pub fn read(node: &Node, members: Members<'_>, dimension: Dimension, sign: Sign) -> Result<Self> {
        let value = |node: &Node| node.quantity(dimension, sign);
        let table = node.is_table().then(|| node.table(Self::KEYS)).transpose()?;
        let form = if node.is_list() {
            check_count(node, node.list()?.len(), members.shape)?;
            Form::Listed(node.list()?.iter().map(value).collect::<Result<_>>()?)
        } else if let Some(array) = table.filter(|table| table.get("values").or(table.get("unit")).is_some()) {
            Form::Listed(read_values(array, members, dimension)?)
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
        if node.get("values").is_some() {
            let of_unit = |unit: &Node| {
                let one = Quantity::parse(unit.origin().key(), &format!("1 {}", unit.text()?));
                Ok(one.map_err(|error| unit.origin().claim(error))?.dimension)
            };
            return node.get("unit").map_or(Ok(Dimension::PLAIN), of_unit);
        }
        let first = if node.is_table() { node.named()?.first().map(|&(_, node)| node) } else { None };
        match first.or_else(|| node.list().ok()?.first()) {
            Some(inner) => Self::dimension_of(inner),
            None => Ok(node.any_quantity()?.dimension),
        }
    }

    pub fn is_fixed(&self) -> bool {
        self.single().is_some()
    }

    /// The value, if it was written once for all members.
    pub fn single(&self) -> Option<f64> {
        if let Form::Drawn(Distribution::Fixed(value)) = self.form { Some(value) } else { None }
    }

    /// One of its values, with where it was written.
    pub fn setting(&self, value: f64) -> Setting {
        Setting { value, origin: self.origin.clone() }
    }

    /// The values. Their stream is keyed by the setting's dotted key.
    pub fn draw(&self, count: u32, seed: Seed) -> Result<Vec<f64>> {
        let mut random = seed.named(self.origin.key()).stream();
        let last = f64::from(count.max(2) - 1);
        let values: Vec<_> = match self.form {
            Form::Drawn(distribution) => (0..count).map(|_| distribution.draw(&mut random)).collect(),
            Form::Listed(ref values) => {
                values.iter().flat_map(|&value| std::iter::repeat_n(value, count as usize / values.len())).collect()
            }
            Form::Ramp { from, to } => (0..count).map(|index| from + (to - from) * f64::from(index) / last).collect(),
        };
        let is_refused = |value: f64| match self.sign {
            _ if !value.is_finite() => true,
            Sign::Any => false,
            Sign::NotNegative => value < 0.0,
            Sign::Positive => value <= 0.0,
        };
        let Some(&value) = values.iter().find(|&&value| is_refused(value)) else { return Ok(values) };
        let (verb, remedy) =
            if let Form::Listed(_) = self.form { ("has", "correct it") } else { ("drew", "narrow the distribution") };
        let found = format!("`{}` {verb} {}", self.origin.key(), self.dimension.show(value));
        let allowed = match self.sign {
            _ if !value.is_finite() => "a finite number",
            Sign::Positive => "more than 0",
            _ => "0 or more",
        };
        Err(self.origin.error(Problem::OutOfRange, found, allowed, remedy))
    }
}

/// `{ values, unit }`: plain numbers in a list or a file, with one unit for all.
fn read_values(table: Table<'_>, members: Members<'_>, dimension: Dimension) -> Result<Vec<f64>> {
    table.narrow(&["values", "unit"], "an array of values")?;
    let node = table.require("values", "\"values.npy\"")?;
    let array = Array::read(node, Dimension::PLAIN, members.files)?;
    check_count(node, array.values.len(), members.shape)?;
    let long_axes = |axes: &[usize]| axes.iter().copied().filter(|&length| length != 1).collect::<Vec<_>>();
    let (given, axes) = (long_axes(&array.shape), members.shape.axes());
    if given.len() > 1 && given != long_axes(&axes) {
        return Err(array.shape_error(format!("a flat list, or the shape {axes:?}"), "put rows before columns"));
    }
    if dimension == Dimension::PLAIN && table.get("unit").is_none() {
        return Ok(array.values);
    }
    let unit = table.require("unit", &format!("\"{}\"", dimension.unit()))?;
    // Going through text gives the very double that the same number gives when it is written with its unit.
    let held =
        |value: &f64| Quantity::parse_as(table.origin().key(), &format!("{value:e} {}", unit.text()?), dimension);
    array.values.iter().map(held).collect::<Result<_>>().map_err(|error| unit.origin().claim(error))
}

fn check_count(node: &Node, count: usize, shape: Shape) -> Result<()> {
    let (size, channels) = (shape.size() as usize, shape.channels() as usize);
    if count == size || count == channels && matches!(shape, Shape::Stack { .. }) {
        return Ok(());
    }
    let or_channels = if channels > 1 { format!(", or of {channels}: one for each channel") } else { String::new() };
    let allowed = format!("a list of {size}: a value for each neuron{or_channels}");
    let found = format!("`{}` is a list of {count}", node.origin().key());
    Err(node.origin().error(Problem::WrongShape, found, allowed, "add or remove items"))
}

/// The largest magnitude.
pub(crate) fn peak(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |peak, value| value.abs().max(peak))
}
