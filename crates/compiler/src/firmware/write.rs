//! `[[writes]]`: registers that change during a run.

use std::ops::Range;

use spikewright_chip::{Mode, Register};

use super::neuron::BiasForm;
use super::population::{PopulationSpec, Populations, Role};
use super::projection::{self, Projections};
use crate::document::{Node, Sign, Table};
use crate::spread::{Members, Setting, Spread};
use crate::{Dimension, Files, Problem, Result, Shape};

const PROJECTION_KEYS: &[&str] = &["at", "projection", "learning", "pulse"];
const POPULATION_KEYS: &[&str] = &["at", "population", "neurons"];
pub(crate) const SPIKING_VALUES: &[&str] =
    &["bias", "drive", "threshold", "reset", "barrier", "rest", "potential", "refractory", "leak", "noise"];
pub(crate) const READOUT_VALUES: &[&str] = &["bias", "drive", "barrier", "rest", "potential", "leak", "noise"];
pub(crate) const BINARY_VALUES: &[&str] = &["bias", "threshold", "rest", "potential"];

#[derive(Clone, Debug)]
pub(crate) struct WriteSpec {
    pub at: Setting,
    pub change: Change,
}

#[derive(Clone, Debug)]
pub(crate) enum Change {
    Bank { projection: usize, learning: Option<bool>, pulse: Option<Setting> },
    Values { population: usize, members: Range<u32>, values: Vec<(Written, Spread)> },
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Written {
    Register(Register),
    Bias(BiasForm),
    /// An input's rate or activity.
    Level,
}

impl WriteSpec {
    pub fn read(node: &Node, populations: &Populations, projections: &Projections, files: &dyn Files) -> Result<Self> {
        let table =
            node.table(&[POPULATION_KEYS, &PROJECTION_KEYS[1..], SPIKING_VALUES, &["rate", "activity"]].concat())?;
        let at = Setting::read(table.require("at", "\"100 ms\"")?, Node::time)?;
        let change = match table.one_of(&["population", "projection"], "\"exc\"")? {
            ("population", name) => read_values(table, name, populations, files)?,
            (_, name) => read_bank(table, name, populations, projections)?,
        };
        Ok(Self { at, change })
    }
}

fn read_bank(table: Table<'_>, name: &Node, populations: &Populations, projections: &Projections) -> Result<Change> {
    table.narrow(PROJECTION_KEYS, "a write to a projection")?;
    let projection = projections.find(name)?;
    match table.get("pulse") {
        Some(pulse) => projection::refuse_binary_pulse(&populations[projections[projection].from], pulse)?,
        None => drop(table.one_of(&["learning", "pulse"], "false")?),
    }
    if table.get("learning").is_some() && projections[projection].plastic.is_none() {
        return Err(name.error(Problem::Conflict, "a plastic projection", "add `plastic` to it"));
    }
    let pulse = table.optional("pulse", |node| Setting::read(node, Node::duration))?;
    Ok(Change::Bank { projection, learning: table.optional("learning", Node::switch)?, pulse })
}

fn read_values(table: Table<'_>, name: &Node, populations: &Populations, files: &dyn Files) -> Result<Change> {
    let population = populations.find(name)?;
    let target = &populations[population];
    let keys = match &target.role {
        Role::Neurons(neurons) if neurons.mode == Mode::Binary => BINARY_VALUES,
        Role::Neurons(neurons) if neurons.is_readout() => READOUT_VALUES,
        Role::Neurons(_) => SPIKING_VALUES,
        Role::Poisson { .. } => &["rate"],
        Role::Binary { .. } => &["activity"],
        Role::Camera | Role::Spikes { .. } => {
            return Err(name.error(
                Problem::Conflict,
                "neurons, a Poisson input or a binary input",
                "name one of those",
            ));
        }
    };
    table.narrow(&[POPULATION_KEYS, keys].concat(), &format!("a write to `{}`", target.name))?;
    table.at_most_one_of(&["bias", "drive"])?;
    let members = table.or("neurons", 0..target.size(), |node| {
        let items = node.list_of(2, "[first, last]")?;
        let first = items[0].integer(0..=target.size() - 1)?;
        Ok(first..items[1].integer(first..=target.size() - 1)? + 1)
    })?;
    let count = members.len() as u32;
    let shape = if count == target.size() { target.shape } else { Shape::List(count) };
    let mut values = Vec::new();
    for (key, node) in keys.iter().filter_map(|&key| Some((key, table.get(key)?))) {
        let (written, dimension, sign) = meaning(key, node, target)?;
        values.push((written, Spread::read(node, Members { shape, files }, dimension, sign)?));
    }
    if values.is_empty() {
        table.one_of(keys, "0")?;
    }
    Ok(Change::Values { population, members, values })
}

fn meaning(key: &str, node: &Node, target: &PopulationSpec) -> Result<(Written, Dimension, Sign)> {
    let Some(neurons) = target.neurons() else {
        return Ok((
            Written::Level,
            if key == "rate" { Dimension::FREQUENCY } else { Dimension::PLAIN },
            Sign::NotNegative,
        ));
    };
    let Some(register) = register_named(key) else {
        return neurons.bias_form(key, node).map(|(form, dimension)| (Written::Bias(form), dimension, Sign::Any));
    };
    let unit = neurons.dimension;
    let (dimension, sign) = match register {
        Register::Refractory => (Dimension::TIME, Sign::NotNegative),
        Register::Leak => (unit.per_second(), Sign::NotNegative),
        Register::Noise => (unit.squared().per_second(), Sign::NotNegative),
        _ => (unit, Sign::Any),
    };
    Ok((Written::Register(register), dimension, sign))
}

/// The register that a key sets. The bias has several keys and forms, so it is not among them.
pub(crate) fn register_named(key: &str) -> Option<Register> {
    Some(match key {
        "threshold" => Register::Threshold,
        "reset" => Register::Reset,
        "barrier" => Register::Barrier,
        "rest" => Register::Rest,
        "potential" => Register::Potential,
        "refractory" => Register::Refractory,
        "leak" => Register::Leak,
        "noise" => Register::Noise,
        _ => return None,
    })
}
