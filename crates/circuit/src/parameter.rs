//! A bench's `[fit]`: the values that a calibration may move.

use spikewright_compiler::document::{Node, Origin, Sign};
use spikewright_compiler::{Dimension, Problem, Quantity, Result};

const MAX_PARAMETERS: usize = 64;

/// Settings that share one fitted value.
#[derive(Debug)]
pub(super) struct Parameter {
    pub name: String,
    pub keys: Vec<String>,
    /// In `unit`.
    pub bounds: [f64; 2],
    /// What the netlist says, in `unit`.
    pub nominal: Option<f64>,
    /// As the lower bound was written.
    unit: String,
    pub is_whole: bool,
    pub origin: Origin,
}

impl Parameter {
    pub fn read_all(node: &Node) -> Result<Vec<Self>> {
        let (named, mut seen) = (node.named()?, Vec::new());
        if named.len() > MAX_PARAMETERS {
            return Err(node.error(Problem::WrongShape, format!("at most {MAX_PARAMETERS} parameters"), "fit fewer"));
        }
        named.into_iter().map(|(name, node)| Self::read(name, node, &mut seen)).collect()
    }

    fn read(name: &str, node: &Node, seen: &mut Vec<String>) -> Result<Self> {
        let table = node.table(&["key", "between", "whole", "nominal"])?;
        let first = seen.len();
        for node in one_or_more(table.require("key", "\"populations.cell.tau\"")?)? {
            let key = node.text()?.to_owned();
            let is_safe = |letter: char| letter.is_ascii_alphanumeric() || "_-".contains(letter);
            if seen.contains(&key) || key.split('.').any(|part| part.is_empty() || !part.chars().all(is_safe)) {
                let remedy = "write it like populations.cell.tau";
                return Err(node.error(Problem::BadName, "a dotted key that no other parameter has", remedy));
            }
            seen.push(key);
        }
        let between = table.require("between", "[\"1 ms\", \"100 ms\"]")?;
        let [Quantity { value: low, dimension }, high] = between.pair("[least, greatest]", Node::any_quantity)?;
        if high.dimension != dimension || low >= high.value || !(high.value - low).is_finite() {
            let allowed = "a lower and a higher bound that measure the same thing";
            return Err(between.error(Problem::OutOfRange, allowed, "check their order and their units"));
        }
        let is_whole = table.or("whole", false, Node::switch)?;
        if is_whole {
            between.pair("[least, greatest]", |bound| bound.integer(-999_999..=999_999))?;
        }
        let is_numeric = |letter: char| letter.is_ascii_digit() || "+-\u{2212}._eE ".contains(letter);
        let unit = between.list()?[0].text().unwrap_or_default().trim_start().trim_start_matches(is_numeric);
        let unit: String = unit.split_whitespace().collect();
        let one = Quantity::parse(name, &format!("1 {unit}"))?.value;
        let (keys, origin) = (seen[first..].to_vec(), node.origin().clone());
        let nominal = table.optional("nominal", |node| node.quantity(dimension, Sign::Any))?;
        // The chip model's `silicon` has ratios to the programmed values, and `kappa`.
        let is_ratio = keys[0].starts_with("chip.silicon.") && !keys[0].ends_with(".kappa") && unit.is_empty();
        let (bounds, nominal) = ([low / one, high.value / one], nominal.or(is_ratio.then_some(1.0)).map(|it| it / one));
        Ok(Self { name: name.to_owned(), keys, bounds, nominal, unit, is_whole, origin })
    }

    /// The share of the way between the bounds at which the nominal value lies, or else the middle.
    pub fn start(&self) -> f64 {
        let [low, high] = self.bounds;
        self.nominal.map_or(0.5, |nominal| match nominal.clamp(low, high) {
            value if low > 0.0 && !self.is_whole => libm::log(value / low) / libm::log(high / low),
            value => (value - low) / (high - low),
        })
    }

    pub fn show(&self, value: f64) -> String {
        format!("{} {}", Dimension::PLAIN.show(value), self.unit).trim_end().to_owned()
    }

    /// The value at a share of the way from one bound to the other: by ratio if both are positive.
    pub fn value_at(&self, share: f64) -> f64 {
        let [low, high] = self.bounds;
        if self.is_whole {
            (low + share * (high - low + 1.0)).floor().min(high)
        } else if low > 0.0 {
            low * libm::pow(high / low, share)
        } else {
            low + share * (high - low)
        }
    }

    /// The same as text of six digits, so that what is tried is exactly what is written.
    pub fn text_at(&self, share: f64) -> String {
        self.show(self.value_at(share))
    }
}

/// One value, or a list of at least one.
pub(super) fn one_or_more(node: &Node) -> Result<&[Node]> {
    match node.list() {
        Ok([]) => Err(node.error(Problem::WrongShape, "at least one item", "add one")),
        Ok(items) => Ok(items),
        Err(_) => Ok(std::slice::from_ref(node)),
    }
}
