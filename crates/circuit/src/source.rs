//! The circuit's signals that a bench names, and how each is to be read.

use spikewright_compiler::document::{Node, Origin, Sign, Table};
use spikewright_compiler::{Dimension, Problem, Quantity, Result};

/// The keys of an analog signal, and of a logic one.
pub(super) const ANALOG_KEYS: &[&str] = &["signal", "offset", "scale", "exponential"];
pub(super) const LOGIC_KEYS: &[&str] = &["signal", "offset", "scale", "threshold", "glitch"];

/// One of the circuit's signals, and how to read it.
#[derive(Clone, Debug)]
pub(super) struct Source {
    pub name: String,
    pub origin: Origin,
    /// It is added first.
    pub offset: Option<Quantity>,
    pub scale: Option<f64>,
    pub exponential: Option<Exponential>,
    pub logic: Option<Logic>,
}

/// Turns a gate's voltage `v` into its transistor's current, `i_0 exp(v / e_fold)`. Both are in SI units.
#[derive(Clone, Copy, Debug)]
pub(super) struct Exponential {
    pub i_0: f64,
    pub e_fold: f64,
}

impl Exponential {
    fn read(node: &Node) -> Result<Self> {
        let table = node.table(&["i_0", "e_fold"])?;
        let not_zero = |node: &Node, dimension| match node.quantity(dimension, Sign::Any)? {
            0.0 => Err(node.error(Problem::OutOfRange, "a value other than 0", "take it from the transistor's curve")),
            value => Ok(Quantity { value, dimension }.si()),
        };
        Ok(Self {
            i_0: not_zero(table.require("i_0", "\"1 pA\"")?, Dimension::CURRENT)?,
            e_fold: not_zero(table.require("e_fold", "\"-35 mV\"")?, Dimension::VOLTAGE)?,
        })
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Logic {
    /// In SI units, after scaling.
    pub threshold: f64,
    pub glitch_s: f64,
}

/// A place in [`Sources::list`].
#[derive(Clone, Copy, Debug)]
pub(super) struct SourceId(pub usize);

/// Gathers every signal that a bench names.
pub(super) struct Sources<'a> {
    /// The bench's top level, which has the default `threshold` and `glitch`.
    pub defaults: Table<'a>,
    pub list: Vec<Source>,
}

impl Sources<'_> {
    fn add(&mut self, name: &Node, table: Option<Table<'_>>, is_logic: bool) -> Result<SourceId> {
        let own = |key| table.and_then(|table| table.get(key));
        let logic = || {
            let threshold = own("threshold").map_or_else(|| self.defaults.require("threshold", "\"0.9 V\""), Ok)?;
            let glitch = own("glitch").or(self.defaults.get("glitch"));
            Ok(Logic { threshold: threshold.any_quantity()?.si(), glitch_s: glitch.map_or(Ok(0.0), Node::time)? })
        };
        let source = Source {
            name: name.text()?.to_owned(),
            origin: name.origin().clone(),
            offset: own("offset").map(Node::any_quantity).transpose()?,
            exponential: own("exponential").map(Exponential::read).transpose()?,
            scale: own("scale").map(|node| node.any_quantity().map(Quantity::si)).transpose()?,
            logic: is_logic.then(logic).transpose()?,
        };
        self.list.push(source);
        Ok(SourceId(self.list.len() - 1))
    }

    pub fn of_table(&mut self, table: Table<'_>, is_logic: bool) -> Result<SourceId> {
        self.add(table.require("signal", "\"v(out)\"")?, Some(table), is_logic)
    }

    /// A logic signal that is just a name, or else a table of its own.
    pub fn logic(&mut self, node: &Node) -> Result<SourceId> {
        if node.is_table() { self.of_table(node.table(LOGIC_KEYS)?, true) } else { self.add(node, None, true) }
    }
}
