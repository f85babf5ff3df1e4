//! The bias generator: the currents that it can make, and how many of them a core has.

use crate::document::{Node, Sign};
use crate::{Dimension, Problem, Result};

const MAX_RANGES: usize = 16;

/// The chip model's `[biases]`. Fine code `k` of a range gives `range * k / (steps - 1)`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct BiasGenerator {
    /// The top of each coarse range in nanoamperes, rising. The last is repeated to fill the array.
    ranges_na: [f64; MAX_RANGES],
    top_code: f64,
    /// The distinct biases of one core.
    pub per_core: u32,
}

impl BiasGenerator {
    pub(crate) fn read(node: &Node) -> Result<Self> {
        let table = node.table(&["ranges", "steps", "per_core"])?;
        let list = table.require("ranges", "[\"100 pA\", \"10 nA\", \"1 uA\"]")?;
        let ranges = list.list()?.iter().map(|item| item.quantity(Dimension::CURRENT, Sign::Positive));
        let ranges = ranges.collect::<Result<Vec<_>>>()?;
        if !(1..=MAX_RANGES).contains(&ranges.len()) {
            return Err(list.error(Problem::WrongShape, format!("1 to {MAX_RANGES} currents"), "add or remove items"));
        }
        if !ranges.is_sorted_by(|a, b| a < b) {
            return Err(list.error(Problem::OutOfRange, "rising currents", "list the ranges from the lowest up"));
        }
        Ok(Self {
            ranges_na: std::array::from_fn(|place| ranges[place.min(ranges.len() - 1)]),
            top_code: f64::from(table.require("steps", "256")?.integer(2..=1u32 << 24)? - 1),
            per_core: table.require("per_core", "32")?.integer(1..=1 << 24)?,
        })
    }

    /// The least and the greatest current that it makes, in nanoamperes.
    pub fn span_na(&self) -> [f64; 2] {
        [self.ranges_na[0] / self.top_code, self.ranges_na[MAX_RANGES - 1]]
    }

    /// The nearest current that it makes, with the sign of `na`. Only zero gives zero.
    pub fn nearest(&self, na: f64) -> f64 {
        if na == 0.0 {
            return 0.0;
        }
        let size = na.abs().min(self.span_na()[1]);
        let made =
            |range: f64| range * (size / range * self.top_code).round().clamp(1.0, self.top_code) / self.top_code;
        let nearer = |a: f64, b: f64| if (b - size).abs() < (a - size).abs() { b } else { a };
        self.ranges_na.map(made).into_iter().fold(f64::INFINITY, nearer).copysign(na)
    }

    /// The coarse range, from 0, and the fine code that make the current nearest to `na`, which is not zero.
    pub fn code(&self, na: f64) -> (usize, u32) {
        let size = self.nearest(na).abs();
        let fine = |range: f64| (size / range * self.top_code).round().clamp(1.0, self.top_code);
        let error = |range: f64| (range * fine(range) / self.top_code - size).abs();
        let place = self.ranges_na.iter().position(|&range| error(range) <= 1e-12 * size).unwrap_or(MAX_RANGES - 1);
        (place, fine(self.ranges_na[place]) as u32)
    }

    /// Whether `na` is zero or lies within [`Self::span_na`], to the six digits in which messages give that.
    pub fn reaches(&self, na: f64) -> bool {
        let [least, greatest] = self.span_na();
        na == 0.0 || (least * (1.0 - 1e-5)..=greatest * (1.0 + 1e-5)).contains(&na.abs())
    }
}
