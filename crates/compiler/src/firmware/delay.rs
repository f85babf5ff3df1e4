//! A projection's `delay` or `delays`.

use crate::array::Array;
use crate::document::{Node, Origin, Sign, Table};
use crate::spread::Distribution;
use crate::{Dimension, Files, Problem, Result};

/// How long a projection's charge waits in the delay line.
#[derive(Clone, Debug)]
pub(crate) enum Delay {
    /// A time, drawn for each synapse.
    Drawn(Distribution, Origin),
    /// Whole ticks, which the pattern holds beside its weights.
    Listed(Origin),
}

impl Delay {
    pub fn read(node: &Node) -> Result<Self> {
        Ok(Self::Drawn(Distribution::read(node, Dimension::TIME, Sign::NotNegative)?, node.origin().clone()))
    }

    pub fn origin(&self) -> &Origin {
        let (Self::Drawn(_, origin) | Self::Listed(origin)) = self;
        origin
    }
}

/// The ticks in a projection's `delays`, which has the `shape` of its weights. Without that key there are none.
pub(super) fn read_listed(table: Table<'_>, shape: &[usize], files: &dyn Files) -> Result<Vec<u32>> {
    let Some(node) = table.get("delays") else { return Ok(Vec::new()) };
    let array = Array::read(node, Dimension::PLAIN, files)?;
    // A CSV file has two axes, even if it holds a single row or column.
    let long_axes = |shape: &[usize]| shape.iter().copied().filter(|&length| length != 1).collect::<Vec<_>>();
    if long_axes(&array.shape) != long_axes(shape) {
        return Err(array.shape_error(format!("the shape {shape:?}"), "give one delay for each weight"));
    }
    array.values.iter().map(|&ticks| whole_ticks(ticks, &array.origin)).collect()
}

pub(super) fn whole_ticks(ticks: f64, origin: &Origin) -> Result<u32> {
    if ticks >= 0.0 && ticks.fract() == 0.0 {
        return Ok(ticks as u32);
    }
    let found = format!("`{}` has a delay of {} ticks", origin.key(), Dimension::PLAIN.show(ticks));
    Err(origin.error(Problem::OutOfRange, found, "whole ticks, 0 or more", "divide the times by `tick`, and round"))
}
