//! A bench's `[inputs]` and `[signals]`: what the circuit's signals drive, and what they are held against.

use spikewright_compiler::document::{Node, Origin, Sign, Table};
use spikewright_compiler::{Dimension, Problem, Quantity, Result};

use crate::probe::{Column, Tap};

const SOURCE_KEYS: &[&str] = &["signal", "scale", "threshold", "glitch"];

/// One of the circuit's signals, and how to read it.
#[derive(Clone, Debug)]
pub(super) struct Source {
    pub name: String,
    pub origin: Origin,
    pub scale: Option<f64>,
    pub logic: Option<Logic>,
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
            scale: own("scale").map(|node| node.any_quantity().map(Quantity::si)).transpose()?,
            logic: is_logic.then(logic).transpose()?,
        };
        self.list.push(source);
        Ok(SourceId(self.list.len() - 1))
    }

    fn of_table(&mut self, table: Table<'_>, is_logic: bool) -> Result<SourceId> {
        self.add(table.require("signal", "\"v(out)\"")?, Some(table), is_logic)
    }

    /// A logic signal that is just a name, or else a table of its own.
    fn logic(&mut self, node: &Node) -> Result<SourceId> {
        if node.is_table() { self.of_table(node.table(SOURCE_KEYS)?, true) } else { self.add(node, None, true) }
    }
}

/// A signal that drives the chip.
#[derive(Clone, Debug)]
pub(super) enum Input {
    /// Each rising edge is a spike of one member of an input population.
    Spikes { source: SourceId, population: Node, member: Option<Node> },
    /// A membrane or a weight follows it.
    Level { source: SourceId, tap: Tap },
}

impl Input {
    pub fn read(node: &Node, sources: &mut Sources<'_>) -> Result<Self> {
        let spike_keys = [SOURCE_KEYS, &["population", "source"]].concat();
        let table = node.table(&[&spike_keys[..], &["probe"]].concat())?;
        let (key, target) = table.one_of(&["population", "probe"], "\"pre\"")?;
        if key == "population" {
            let (population, member) = (target.clone(), table.get("source").cloned());
            return Ok(Self::Spikes { source: sources.of_table(table, true)?, population, member });
        }
        table.narrow(&["signal", "scale", "probe"], "an input that drives a probe")?;
        let tap = Tap::read(target)?;
        if !matches!(tap.column, Column::Membrane | Column::Weight) {
            return Err(target.error(Problem::Conflict, "a `membrane` or a `weight`", "drive a `population` instead"));
        }
        Ok(Self::Level { source: sources.of_table(table, false)?, tap })
    }
}

/// A probe, the signals that it is held against, and the tolerances.
#[derive(Clone, Debug)]
pub(super) struct Check {
    pub name: String,
    pub tap: Tap,
    pub rule: Rule,
}

/// Quantities in the probe's unit stay as written until the firmware says what that is.
#[derive(Clone, Debug)]
pub(super) enum Rule {
    Analog { source: SourceId, strobe: Strobe, nrmse: Option<f64>, worst: Option<Node> },
    Edges { source: SourceId, timing_s: f64 },
    Decisions { inc: SourceId, sl: SourceId, strobe: Strobe, mismatches: u32, offset: Option<Node> },
}

/// When the circuit's signals are read.
#[derive(Clone, Copy, Debug)]
pub(super) struct Strobe {
    pub clock: Option<SourceId>,
    pub delay_s: f64,
}

impl Check {
    pub fn read(name: &str, node: &Node, sources: &mut Sources<'_>) -> Result<Self> {
        const ANALOG: &[&str] = &["probe", "signal", "scale", "clock", "delay", "nrmse", "worst"];
        const EDGES: &[&str] = &["probe", "signal", "scale", "threshold", "glitch", "timing"];
        const DECISIONS: &[&str] = &["probe", "clock", "delay", "inc", "sl", "mismatches", "offset"];
        let table = node.table(&[ANALOG, &EDGES[3..], &DECISIONS[3..]].concat())?;
        let tap = Tap::read(table.require("probe", "\"cell.membrane\"")?)?;
        let rule = match tap.column {
            Column::Membrane | Column::Current(_) | Column::Weight => {
                table.narrow(ANALOG, "an analog signal")?;
                if table.get("worst").is_none() {
                    table.one_of(&["nrmse", "worst"], "\"1%\"")?;
                }
                if table.get("delay").is_some() {
                    table.require("clock", "\"strobe\"")?;
                }
                let (source, strobe) = (sources.of_table(table, false)?, Strobe::read(table, sources)?);
                let (nrmse, worst) = (table.optional("nrmse", percentage)?, table.get("worst").cloned());
                Rule::Analog { source, strobe, nrmse, worst }
            }
            Column::Spikes | Column::Pulse | Column::Inc | Column::Sl => {
                table.narrow(EDGES, "a logic signal")?;
                let timing_s = table.require("timing", "\"1 us\"")?.duration()?;
                Rule::Edges { source: sources.of_table(table, true)?, timing_s }
            }
            Column::Decision => {
                table.narrow(DECISIONS, "learning decisions")?;
                Rule::Decisions {
                    inc: sources.logic(table.require("inc", "\"inc\"")?)?,
                    sl: sources.logic(table.require("sl", "\"sl\"")?)?,
                    strobe: Strobe::read(table, sources)?,
                    mismatches: table.or("mismatches", 0, |node| node.integer(0..=u32::MAX))?,
                    offset: table.get("offset").cloned(),
                }
            }
        };
        Ok(Self { name: name.to_owned(), tap, rule })
    }
}

impl Strobe {
    fn read(table: Table<'_>, sources: &mut Sources<'_>) -> Result<Self> {
        let clock = table.optional("clock", |node| sources.logic(node))?;
        Ok(Self { clock, delay_s: table.or("delay", 0.0, Node::time)? })
    }
}

/// A quantity of zero or more, in SI units.
pub(super) fn magnitude(node: &Node, dimension: Dimension) -> Result<f64> {
    Ok(Quantity { value: node.quantity(dimension, Sign::NotNegative)?, dimension }.si())
}

/// A bare number is refused: 0.5 could be half, or half a percent.
fn percentage(node: &Node) -> Result<f64> {
    let number = node.text().ok().and_then(|text| text.trim().strip_suffix('%')?.trim().parse::<f64>().ok());
    let share = number.filter(|number| *number > 0.0 && *number <= 100.0).map(|number| number / 100.0);
    share.ok_or_else(|| node.error(Problem::WrongType, "a percentage above 0, up to 100", "write it like \"1.5%\""))
}
