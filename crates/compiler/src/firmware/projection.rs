//! `[projections.NAME]`.

use spikewright_chip::Mode;
use spikewright_chip::dpi::{EXCITATORY, INHIBITORY};

use super::contacts::{self, Contact};
use super::convolution::Convolution;
use super::delay::Delay;
use super::dpi::DpiTiming;
use super::named::Named;
use super::neuron::NeuronSpec;
use super::population::{PopulationSpec, Populations};
use crate::document::{Node, Origin, Sign, Table};
use crate::spread::{Distribution, Setting, peak};
use crate::{Dimension, Files, Problem, Result};

const COMMON_KEYS: &[&str] =
    &["from", "to", "pattern", "step", "current", "pulse", "delay", "plastic", "own_bank", "enabled"];
const WEIGHT_KEYS: &[&str] = &["weight", "code", "conductance"];
const LISTED_KEYS: &[&str] = &["weights", "codes", "delays"];

/// Each pattern's name, its own keys, and the keys that give its weights.
const PATTERNS: [(&str, &[&str], &[&str]); 7] = [
    ("one-to-one", &[], WEIGHT_KEYS),
    ("all-to-all", &["self_connections"], WEIGHT_KEYS),
    ("random", &["self_connections", "probability"], WEIGHT_KEYS),
    ("gaussian", &["self_connections", "probability", "spread"], WEIGHT_KEYS),
    ("explicit", &["self_connections", "layout", "matrix_shape"], LISTED_KEYS),
    ("convolution", &["self_connections", "stride", "padding", "dilation", "groups"], LISTED_KEYS),
    ("pool", &["self_connections", "kernel", "stride", "padding"], WEIGHT_KEYS),
];

pub(crate) type Projections = Named<ProjectionSpec>;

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
    /// The weight of one contact. An explicit pattern and a convolution have their own.
    pub weight: Distribution,
    pub weight_unit: WeightUnit,
    pub weight_origin: Origin,
    pub step: Option<Setting>,
    /// The DAC's unit current, in place of `step`.
    pub current: Option<Setting>,
    pub pulse: Option<Setting>,
    pub delay: Option<Delay>,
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
    /// In order of source, target and delay, with none twice.
    Explicit(Vec<Contact>),
    /// A pool is one too.
    Convolution(Convolution),
}

impl Pattern {
    /// Whether it has weights of its own, in place of the projection's one `weight`.
    pub fn lists_weights(&self) -> bool {
        matches!(self, Self::Explicit(_)) || matches!(self, Self::Convolution(kernel) if !kernel.weights.is_empty())
    }

    /// The magnitudes of the weights that it lists, without those that are zero.
    pub fn magnitudes(&self) -> Vec<f64> {
        let mut sizes: Vec<_> = match self {
            Self::Explicit(contacts) => contacts.iter().map(|contact| contact.weight.abs()).collect(),
            Self::Convolution(kernel) => kernel.weights.iter().map(|weight| weight.abs()).collect(),
            _ => Vec::new(),
        };
        sizes.retain(|&size| size > 0.0);
        sizes
    }

    /// The longest of the delays that it lists, in ticks.
    pub fn longest_delay(&self) -> u32 {
        let longest = match self {
            Self::Explicit(contacts) => contacts.iter().map(|contact| contact.delay_ticks).max(),
            Self::Convolution(kernel) => {
                let taps = kernel.delays.iter().zip(&kernel.weights);
                taps.filter(|&(_, &weight)| kernel.keeps_zeros || weight != 0.0).map(|(&ticks, _)| ticks).max()
            }
            _ => None,
        };
        longest.unwrap_or(0)
    }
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
    pub fn read(name: &str, node: &Node, populations: &Populations, files: &dyn Files) -> Result<Option<Self>> {
        let mut all_keys = [COMMON_KEYS, WEIGHT_KEYS, LISTED_KEYS].concat();
        for key in PATTERNS.iter().flat_map(|pattern| pattern.1) {
            all_keys.extend(Some(key).filter(|key| !all_keys.contains(key)));
        }
        let table = node.table(&all_keys)?;
        let (pattern, keys, weight_keys) =
            PATTERNS[table.require("pattern", "\"random\"")?.among(&PATTERNS.map(|pattern| pattern.0))?];
        table.narrow(&[COMMON_KEYS, weight_keys, keys].concat(), &format!("the pattern \"{pattern}\""))?;

        let from_node = table.require("from", "\"exc\"")?;
        let from = populations.find(from_node)?;
        if populations[from].is_readout() {
            let (found, remedy) = (format!("{}, which is a read-out", from_node.found()), "give it a `threshold`");
            return Err(from_node.origin().error(Problem::Conflict, found, "a population that fires", remedy));
        }
        let to_node = table.require("to", "\"exc\"")?;
        let to = populations.find(to_node)?;
        let (source, target, neurons) =
            (&populations[from], &populations[to], populations[to].require_neurons(to_node)?);
        let (key, weight_node) = if weight_keys == LISTED_KEYS {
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
        let unit = if key == "codes" { Dimension::PLAIN } else { neurons.weight_dimension() };
        let pattern = read_pattern(pattern, table, [source, target], unit, files)?;
        let delay = match table.at_most_one_of(&["delay", "delays"])? {
            Some(("delay", node)) => Some(Delay::read(node)?),
            listed => {
                let origin = listed.map_or(weight_node, |(_, node)| node).origin();
                (pattern.longest_delay() > 0).then(|| Delay::Listed(origin.clone()))
            }
        };
        let spec = Self {
            name: name.to_owned(),
            origin: node.origin().clone(),
            from,
            to,
            pattern,
            delay,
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

    /// The largest weight of one contact, as written.
    pub fn largest_weight(&self) -> f64 {
        if self.pattern.lists_weights() { peak(&self.pattern.magnitudes()) } else { self.weight.reach() }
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

fn read_weight(key: &str, node: &Node, neurons: &NeuronSpec) -> Result<(WeightUnit, Distribution)> {
    Ok(match key {
        "weight" => (WeightUnit::Charge, Distribution::read(node, neurons.weight_dimension(), Sign::Any)?),
        "code" => (WeightUnit::Code, Distribution::read(node, Dimension::PLAIN, Sign::Any)?),
        "weights" => (WeightUnit::Charge, Distribution::Fixed(0.0)),
        "codes" => (WeightUnit::Code, Distribution::Fixed(0.0)),
        _ => {
            let value = node.quantity(Dimension::PLAIN, Sign::Any)?;
            let timing = neurons.dpis[if value < 0.0 { INHIBITORY } else { EXCITATORY }].shared_timing();
            let dpi = timing.filter(|_| neurons.mode == Mode::Conductance).ok_or_else(|| {
                let allowed = "`conductance` onto neurons in conductance mode whose DPIs have one time constant";
                node.error(Problem::Conflict, allowed, "use `weight`")
            })?;
            let leak_tau = neurons.require_tau(node)?.single().ok_or_else(|| {
                node.error(Problem::Conflict, "`conductance` onto neurons that share one `tau`", "use `weight`")
            })?;
            (WeightUnit::Conductance { dpi, leak_tau }, Distribution::Fixed(value))
        }
    })
}

fn read_pattern(
    name: &str,
    table: Table<'_>,
    [from, to]: [&PopulationSpec; 2],
    unit: Dimension,
    files: &dyn Files,
) -> Result<Pattern> {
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
        "convolution" => Pattern::Convolution(Convolution::read(table, [from, to], unit, files)?),
        "pool" => Pattern::Convolution(Convolution::read_pool(table, [from, to])?),
        _ => Pattern::Explicit(contacts::read(table, [from.size(), to.size()], unit, files)?),
    })
}

fn read_plasticity(node: &Node, unit: Dimension) -> Result<Plasticity> {
    let table = node.table(&["feedback", "stop_band", "learning"])?;
    Ok(Plasticity {
        feedback: Setting::quantity(table.require("feedback", "0")?, unit, Sign::Any)?,
        stop_band: Setting::quantity(table.require("stop_band", "0.25")?, unit, Sign::NotNegative)?,
        learning: table.or("learning", true, Node::switch)?,
    })
}
