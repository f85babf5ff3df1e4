//! A bench's `[inputs]` and `[signals]`: what the circuit's signals drive, and what they are held against.

use spikewright_compiler::document::{Node, Sign, Table};
use spikewright_compiler::{Dimension, Problem, Quantity, Result};

use crate::probe::{Column, Tap};
use crate::source::{ANALOG_KEYS, LOGIC_KEYS, SourceId, Sources};

/// A signal that drives the chip.
#[derive(Clone, Debug)]
pub(super) enum Input {
    /// Each rising edge is a spike of one member of an input population.
    Spikes { source: SourceId, population: Node, member: Option<Node> },
    /// A membrane or a weight follows it.
    Level { source: SourceId, tap: Tap },
    /// It is a current into a membrane.
    Current { source: SourceId, tap: Tap },
}

impl Input {
    pub fn read(node: &Node, sources: &mut Sources<'_>) -> Result<Self> {
        let spike_keys = [LOGIC_KEYS, &["population", "source"]].concat();
        let table = node.table(&[&spike_keys[..], &["probe", "exponential"]].concat())?;
        let (key, target) = table.one_of(&["population", "probe"], "\"pre\"")?;
        if key == "population" {
            table.narrow(&spike_keys, "an input of spikes")?;
            let (population, member) = (target.clone(), table.get("source").cloned());
            return Ok(Self::Spikes { source: sources.of_table(table, true)?, population, member });
        }
        table.narrow(&[ANALOG_KEYS, &["probe"]].concat(), "an input that drives a probe")?;
        let tap = Tap::read(target)?;
        if tap.column == Column::Input {
            return Ok(Self::Current { source: sources.of_table(table, false)?, tap });
        }
        if !matches!(tap.column, Column::Membrane | Column::Weight) {
            return Err(target.error(
                Problem::Conflict,
                "a `membrane`, an `i_in` or a `weight`",
                "drive a `population` instead",
            ));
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
    Firing { source: SourceId, rate: Option<f64>, interval: Option<f64> },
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
        const DECISIONS: &[&str] = &["probe", "clock", "delay", "inc", "sl", "mismatches", "offset"];
        let analog = [&["probe"], ANALOG_KEYS, &["clock", "delay", "nrmse", "worst"]].concat();
        let edges = [&["probe"], LOGIC_KEYS, &["timing"]].concat();
        let firing = [&["probe"], LOGIC_KEYS, &["rate", "interval"]].concat();
        let others = ["threshold", "glitch", "timing", "rate", "interval", "inc", "sl", "mismatches"];
        let table = node.table(&[&analog[..], &others].concat())?;
        let tap = Tap::read(table.require("probe", "\"cell.membrane\"")?)?;
        let rule = match tap.column {
            Column::Input => {
                let found = format!("`{}` is an input, and the chip doesn't compute it", tap.text);
                return Err(tap.origin.error(Problem::Conflict, found, "another column", "move it to [inputs]"));
            }
            Column::Spikes if table.get("rate").or(table.get("interval")).is_some() => {
                table.narrow(&firing, "spikes that are judged by rate or interval")?;
                let (rate, interval) = (table.optional("rate", percentage)?, table.optional("interval", percentage)?);
                Rule::Firing { source: sources.of_table(table, true)?, rate, interval }
            }
            Column::Membrane | Column::Current(_) | Column::Weight => {
                table.narrow(&analog, "an analog signal")?;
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
                table.narrow(&edges, "a logic signal")?;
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

    /// Whether its error follows a small change of a setting, and doesn't move in steps.
    pub fn is_smooth(&self) -> bool {
        matches!(self.rule, Rule::Analog { .. } | Rule::Firing { interval: Some(_), .. })
            && self.tap.column != Column::Weight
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
