//! `[projections.NAME]`.

use spikewright_chip::Mode;
use spikewright_chip::dpi::{EXCITATORY, INHIBITORY};

use super::neuron::{DpiTiming, NeuronSpec};
use super::population::{self, PopulationSpec};
use crate::data_file::DataFile;
use crate::document::{Node, Origin, Sign, Table};
use crate::spread::{Distribution, Setting};
use crate::{Dimension, Files, Problem, Result};

const COMMON_KEYS: &[&str] = &["from", "to", "pattern", "step", "current", "pulse", "plastic", "own_bank", "enabled"];
const WEIGHT_KEYS: &[&str] = &["weight", "code", "conductance"];
const PATTERNS: [(&str, &[&str]); 5] = [
    ("one-to-one", &[]),
    ("all-to-all", &["self_connections"]),
    ("random", &["self_connections", "probability"]),
    ("gaussian", &["self_connections", "probability", "spread"]),
    ("explicit", &["self_connections", "weights", "codes", "layout"]),
];

#[derive(Clone, Debug)]
pub(crate) struct ProjectionSpec {
    pub name: String,
    pub origin: Origin,
    pub from: usize,
    pub to: usize,
    pub pattern: Pattern,
    /// Whether a neuron is kept from connecting to itself.
    pub skips_self: bool,
    /// Empty, or in a mutant for each source the one whose synapses it gets.
    pub stand_ins: Vec<u32>,
    /// The weight of one contact. An explicit pattern has its own.
    pub weight: Distribution,
    pub weight_unit: WeightUnit,
    pub weight_origin: Origin,
    pub step: Option<Setting>,
    /// The DAC's unit current, in place of `step`.
    pub current: Option<Setting>,
    pub pulse: Option<Setting>,
    /// Whether it shares its banks with no other projection.
    pub own_bank: bool,
    pub plastic: Option<Plasticity>,
}

#[derive(Clone, Debug)]
pub(crate) enum Pattern {
    OneToOne,
    AllToAll,
    Random {
        probability: f64,
    },
    Gaussian {
        probability: f64,
        spread: f64,
    },
    /// In order of source and then target, with no pair twice.
    Explicit(Vec<Contact>),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Contact {
    pub source: u32,
    pub target: u32,
    pub weight: f64,
}

#[derive(Clone, Debug)]
pub(crate) enum WeightUnit {
    /// What one spike does in all.
    Charge,
    /// Steps of the weight register.
    Code,
    /// The jump in conductance over the leak's, with the time constants that turn it into charge.
    Conductance { dpi: DpiTiming, leak_tau: f64 },
}

#[derive(Clone, Debug)]
pub(crate) struct Plasticity {
    pub feedback: Setting,
    pub stop_band: Setting,
    pub learning: bool,
}

impl ProjectionSpec {
    pub fn read(name: &str, node: &Node, populations: &[PopulationSpec], files: &dyn Files) -> Result<Option<Self>> {
        let all_keys = [COMMON_KEYS, WEIGHT_KEYS, &["probability", "spread"], PATTERNS[4].1].concat();
        let table = node.table(&all_keys)?;
        let (pattern, keys) =
            PATTERNS[table.require("pattern", "\"random\"")?.among(&PATTERNS.map(|(name, _)| name))?];
        let is_explicit = pattern == "explicit";
        let weight_keys = if is_explicit { &[] } else { WEIGHT_KEYS };
        table.narrow(&[COMMON_KEYS, weight_keys, keys].concat(), &format!("the pattern \"{pattern}\""))?;

        let from = population::find(table.require("from", "\"exc\"")?, populations)?;
        let to_node = table.require("to", "\"exc\"")?;
        let to = population::find(to_node, populations)?;
        let (source, target, neurons) =
            (&populations[from], &populations[to], populations[to].require_neurons(to_node)?);
        let (key, weight_node) = if is_explicit {
            table.one_of(&["weights", "codes"], "\"weights.csv\"")?
        } else {
            table.one_of(WEIGHT_KEYS, "0.1")?
        };
        let (weight_unit, weight) = read_weight(key, weight_node, neurons)?;
        if matches!(weight_unit, WeightUnit::Code) || table.get("plastic").is_some() {
            table.one_of(&["step", "current"], "0.01")?;
        }
        if let Some(("current", node)) = table.at_most_one_of(&["step", "current"])? {
            require_coupling(target, node.origin(), "is in amperes")?;
        }
        table.optional("pulse", |pulse| refuse_binary_pulse(source, pulse))?;
        let spec = Self {
            name: name.to_owned(),
            origin: node.origin().clone(),
            from,
            to,
            pattern: read_pattern(pattern, table, [source, target], files)?,
            skips_self: !table.or("self_connections", true, Node::switch)? && from == to,
            stand_ins: Vec::new(),
            weight,
            weight_unit,
            weight_origin: weight_node.origin().clone(),
            step: table.optional("step", |node| Setting::quantity(node, neurons.weight_dimension(), Sign::Positive))?,
            current: table.optional("current", |node| Setting::quantity(node, Dimension::CURRENT, Sign::Positive))?,
            own_bank: table.or("own_bank", false, Node::switch)? || table.get("plastic").is_some(),
            pulse: table.optional("pulse", |node| Setting::read(node, Node::duration))?,
            plastic: table.optional("plastic", |node| read_plasticity(node, neurons.dimension))?,
        };
        Ok(table.or("enabled", true, Node::switch)?.then_some(spec))
    }
}

pub(crate) fn refuse_binary_pulse(source: &PopulationSpec, pulse: &Node) -> Result<()> {
    if source.kind().is_binary() {
        return Err(pulse.error(Problem::Conflict, "no `pulse` from a binary source: it has one cycle", "remove it"));
    }
    Ok(())
}

/// Refuses the setting at `origin`, which `does` something, if its target has no `coupling`.
pub(crate) fn require_coupling(target: &PopulationSpec, origin: &Origin, does: &str) -> Result<()> {
    let Some(neurons) = target.neurons().filter(|neurons| neurons.coupling.is_none()) else { return Ok(()) };
    let found = format!("`{}` {does}, and its target `{}` has no `coupling`", origin.key(), target.name);
    let remedy = format!("add one to `{}`, in {}", target.origin.key(), neurons.weight_dimension().coupling().unit());
    Err(origin.error(Problem::MissingKey, found, "the charge that moves the membrane by one unit", remedy))
}

/// The place of the projection that `node` names.
pub(crate) fn find(node: &Node, projections: &[ProjectionSpec]) -> Result<usize> {
    node.among(&projections.iter().map(|projection| projection.name.as_str()).collect::<Vec<_>>())
}

fn read_weight(key: &str, node: &Node, neurons: &NeuronSpec) -> Result<(WeightUnit, Distribution)> {
    Ok(match key {
        "weight" => (WeightUnit::Charge, Distribution::read(node, neurons.weight_dimension(), Sign::Any)?),
        "code" => (WeightUnit::Code, Distribution::read(node, Dimension::PLAIN, Sign::Any)?),
        "weights" => (WeightUnit::Charge, Distribution::Fixed(0.0)),
        "codes" => (WeightUnit::Code, Distribution::Fixed(0.0)),
        _ => {
            let value = node.quantity(Dimension::PLAIN, Sign::Any)?;
            let timing = neurons.dpis[if value < 0.0 { INHIBITORY } else { EXCITATORY }].timing.clone();
            let dpi = timing.filter(|_| neurons.mode == Mode::Conductance).ok_or_else(|| {
                let allowed = "`conductance` onto neurons in conductance mode whose DPI has a time constant";
                node.error(Problem::Conflict, allowed, "use `weight`")
            })?;
            (WeightUnit::Conductance { dpi, leak_tau: neurons.require_tau(node)? }, Distribution::Fixed(value))
        }
    })
}

fn read_pattern(name: &str, table: Table<'_>, [from, to]: [&PopulationSpec; 2], files: &dyn Files) -> Result<Pattern> {
    let probability = || table.require("probability", "0.1")?.number(0.0..=1.0);
    Ok(match name {
        "one-to-one" if from.size() != to.size() => {
            let found = format!("`{}` has {} members and `{}` has {}", from.name, from.size(), to.name, to.size());
            let allowed = "one-to-one between populations of one size";
            return Err(table.origin().error(Problem::WrongShape, found, allowed, "resize one, or use \"all-to-all\""));
        }
        "one-to-one" => Pattern::OneToOne,
        "all-to-all" => Pattern::AllToAll,
        "random" => Pattern::Random { probability: probability()? },
        "gaussian" => Pattern::Gaussian {
            probability: probability()?,
            spread: table.require("spread", "0.05")?.number(0.0..=1.0)?,
        },
        _ => Pattern::Explicit(read_contacts(table, [from.size(), to.size()], files)?),
    })
}

fn read_contacts(table: Table<'_>, [sources, targets]: [u32; 2], files: &dyn Files) -> Result<Vec<Contact>> {
    let (key, node) = table.one_of(&["weights", "codes"], "\"weights.csv\"")?;
    let (file, column) = (DataFile::load(node, files)?, key.trim_end_matches('s'));
    let data = &file.table;
    let fits_matrix = data.shape.len() <= 2 && [data.rows(), data.columns()] == [sources as usize, targets as usize];
    let allowed = format!("a matrix of {sources} sources by {targets} targets, or a list of source, target, {column}");
    let is_list = match table.optional("layout", |node| node.choice(&[("matrix", false), ("list", true)]))? {
        Some(is_list) => is_list,
        None if data.column("source").is_some() => true,
        None if fits_matrix && targets == 3 => {
            return Err(file.shape_error(
                Problem::Conflict,
                allowed,
                "it could be either: add layout = \"matrix\" or \"list\"",
            ));
        }
        None => data.columns() == 3 && [data.rows(), sources as usize] != [targets as usize, 3],
    };
    if is_list {
        return listed_contacts(&file, column, [sources, targets]);
    }
    if !fits_matrix {
        let remedy = "give each source a row, transposing if need be; for a list, add a header or layout = \"list\"";
        return Err(file.shape_error(Problem::WrongShape, allowed, remedy));
    }
    // A plastic weight of zero can still grow.
    let keeps_zeros = table.get("plastic").is_some();
    let pairs = (0..sources).flat_map(|source| (0..targets).map(move |target| (source, target)));
    let contacts = pairs.zip(&data.values).map(|((source, target), &weight)| Contact { source, target, weight });
    Ok(contacts.filter(|contact| keeps_zeros || contact.weight != 0.0).collect())
}

fn listed_contacts(file: &DataFile, column: &str, [sources, targets]: [u32; 2]) -> Result<Vec<Contact>> {
    let [source, target, weight] = file.columns(["source", "target", column])?;
    let contact = |row| {
        Ok(Contact {
            source: file.index(row, source, sources, "source")?,
            target: file.index(row, target, targets, "target")?,
            weight: file.table.row(row)[weight],
        })
    };
    let mut contacts = (0..file.table.rows()).map(contact).collect::<Result<Vec<_>>>()?;
    contacts.sort_by_key(|contact| (contact.source, contact.target));
    let repeats = contacts.chunk_by(|a, b| (a.source, a.target) == (b.source, b.target));
    Ok(repeats.map(|same| Contact { weight: same.iter().map(|contact| contact.weight).sum(), ..same[0] }).collect())
}

fn read_plasticity(node: &Node, unit: Dimension) -> Result<Plasticity> {
    let table = node.table(&["feedback", "stop_band", "learning"])?;
    Ok(Plasticity {
        feedback: Setting::quantity(table.require("feedback", "0")?, unit, Sign::Any)?,
        stop_band: Setting::quantity(table.require("stop_band", "0.25")?, unit, Sign::NotNegative)?,
        learning: table.or("learning", true, Node::switch)?,
    })
}
