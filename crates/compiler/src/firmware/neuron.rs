//! The settings of a population of neurons.

use spikewright_chip::{Mode, ResetMode, limits};

use super::dpi::DpiSpec;
use crate::document::{Node, Origin, Sign, Table};
use crate::spread::{Members, Setting, Spread};
use crate::{Dimension, Problem, Result};

#[rustfmt::skip]
pub(super) const KEYS: &[&str] = &[
    "mode", "threshold", "reset", "reset_mode", "barrier", "rest", "refractory", "leak", "tau", "leak_reversal", "bias",
    "drive", "noise", "initial", "excitatory", "inhibitory", "update", "full_scale", "place", "coupling",
];

#[rustfmt::skip]
const BINARY_KEYS: &[&str] = &[
    "size", "shape", "mode", "threshold", "rest", "bias", "initial", "excitatory", "inhibitory", "update", "full_scale",
    "place", "coupling",
];

/// The keys that mean nothing for neurons that never fire.
const FIRING_KEYS: &[&str] = &["reset", "reset_mode", "refractory"];

/// The first of these that a read-out has gives its membrane's unit.
const READOUT_LEVELS: &[&str] = &["full_scale", "rest", "initial", "leak_reversal"];

#[derive(Clone, Debug)]
pub(crate) struct NeuronSpec {
    pub mode: Mode,
    pub reset_mode: ResetMode,
    /// What the membrane measures.
    pub dimension: Dimension,
    pub full_scale: Option<Setting>,
    /// A read-out has none.
    pub threshold: Option<Spread>,
    pub reset: Spread,
    pub rest: Spread,
    pub barrier: Option<Spread>,
    pub initial: Spread,
    pub refractory: Spread,
    pub leak: Spread,
    pub tau: Option<Spread>,
    pub leak_reversal: Spread,
    pub bias: (BiasForm, Spread),
    pub noise: Spread,
    pub dpis: [DpiSpec; 2],
    /// The charge from a DPI that moves the membrane by one unit of a weight.
    pub coupling: Option<Setting>,
    pub update: Option<Setting>,
    pub place: Option<Place>,
}

/// The ways to write what goes into the bias register.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BiasForm {
    /// A rate of change of the membrane.
    Slope,
    /// How far it would hold a leaky membrane from its leak's reversal.
    Drive,
    /// What a binary neuron adds before it compares.
    Offset,
}

/// A rectangle of cores.
#[derive(Clone, Debug)]
pub(crate) struct Place {
    pub at: [u32; 2],
    pub cores: [u32; 2],
    pub origin: Origin,
}

impl NeuronSpec {
    pub fn read(table: Table<'_>, members: Members<'_>) -> Result<Self> {
        let modes = [("current", Mode::Current), ("conductance", Mode::Conductance), ("binary", Mode::Binary)];
        let mode = table.or("mode", Mode::Current, |node| node.choice(&modes))?;
        let threshold = read_threshold(table, mode)?;
        let first_level = threshold.or_else(|| READOUT_LEVELS.iter().find_map(|key| table.get(key)));
        let unit = first_level.map_or(Ok(Dimension::PLAIN), membrane_dimension)?;
        let given = |key, dimension, sign| table.optional(key, |node| Spread::read(node, members, dimension, sign));
        let zero = |dimension| Spread::fixed(0.0, dimension, table.origin());
        let or_zero =
            |key, dimension, sign| given(key, dimension, sign).map(|spread| spread.unwrap_or(zero(dimension)));
        let (reset, rest) = (given("reset", unit, Sign::Any)?, given("rest", unit, Sign::Any)?);
        let rest = rest.or(reset.clone()).unwrap_or(zero(unit));
        let has_barrier = table.get("barrier").is_some_and(|node| !node.is_word("none"));
        let resets = [("value", ResetMode::Value), ("subtract", ResetMode::Subtract)];
        let dpi = |key| DpiSpec::read(table, key, mode, unit, members);
        let mut spec = Self {
            mode,
            update: read_update(table, mode)?,
            reset_mode: table.or("reset_mode", ResetMode::Value, |node| node.choice(&resets))?,
            dimension: unit,
            full_scale: table.optional("full_scale", |node| Setting::quantity(node, unit, Sign::Positive))?,
            threshold: threshold.map(|node| Spread::read(node, members, unit, Sign::Any)).transpose()?,
            reset: reset.unwrap_or(rest.clone()),
            barrier: if has_barrier { given("barrier", unit, Sign::Any)? } else { None },
            initial: given("initial", unit, Sign::Any)?.unwrap_or(rest.clone()),
            refractory: or_zero("refractory", Dimension::TIME, Sign::NotNegative)?,
            leak: or_zero("leak", unit.per_second(), Sign::NotNegative)?,
            tau: given("tau", Dimension::TIME, Sign::Positive)?,
            leak_reversal: given("leak_reversal", unit, Sign::Any)?.unwrap_or(rest.clone()),
            bias: (BiasForm::Slope, zero(unit.per_second())),
            noise: or_zero("noise", unit.squared().per_second(), Sign::NotNegative)?,
            dpis: [dpi("excitatory")?, dpi("inhibitory")?],
            coupling: None,
            place: table.optional("place", read_place)?,
            rest,
        };
        let coupling = spec.weight_dimension().coupling();
        spec.coupling = table.optional("coupling", |node| Setting::quantity(node, coupling, Sign::Positive))?;
        if let Some(node) = table.get("leak_reversal") {
            spec.require_tau(node)?;
        }
        if let Some((key, node)) = table.at_most_one_of(&["bias", "drive"])? {
            let (form, dimension) = spec.bias_form(key, node)?;
            spec.bias = (form, Spread::read(node, members, dimension, Sign::Any)?);
        }
        Ok(spec)
    }

    /// Whether they never fire.
    pub fn is_readout(&self) -> bool {
        self.threshold.is_none()
    }

    /// What `bias` or `drive` means for these neurons, and what it measures.
    pub fn bias_form(&self, key: &str, node: &Node) -> Result<(BiasForm, Dimension)> {
        match (key, self.mode) {
            ("drive", _) => self.require_tau(node).map(|_| (BiasForm::Drive, self.dimension)),
            (_, Mode::Binary) => Ok((BiasForm::Offset, self.dimension)),
            _ => Ok((BiasForm::Slope, self.dimension.per_second())),
        }
    }

    /// The leak's time constant, which the setting in `node` needs.
    pub fn require_tau(&self, node: &Node) -> Result<&Spread> {
        self.tau.as_ref().ok_or_else(|| {
            let found = format!("`{}` needs neurons that leak toward rest", node.origin().key());
            node.origin().error(Problem::Conflict, found, "a population with `tau`", "add `tau = \"20 ms\"` to it")
        })
    }

    /// The `coupling`, which the setting at `origin` needs because it `does` something.
    pub fn require_coupling(&self, origin: &Origin, does: &str) -> Result<f64> {
        self.coupling.as_ref().map(|coupling| coupling.value).ok_or_else(|| {
            let found = format!("`{}` {does}, and its population has no `coupling`", origin.key());
            let remedy = format!("add one in {}", self.weight_dimension().coupling().unit());
            origin.error(Problem::MissingKey, found, "the charge that moves the membrane by one unit", remedy)
        })
    }

    /// What a weight onto these neurons measures.
    pub fn weight_dimension(&self) -> Dimension {
        if self.mode == Mode::Conductance { Dimension::PLAIN } else { self.dimension }
    }
}

/// The threshold, unless the neurons are a read-out.
fn read_threshold(table: Table<'_>, mode: Mode) -> Result<Option<&Node>> {
    let threshold = table.require("threshold", "1")?;
    if !threshold.is_word("none") {
        return Ok(Some(threshold));
    }
    if mode == Mode::Binary {
        return Err(threshold.error(Problem::Conflict, "a level, for binary neurons", "give one, or remove `mode`"));
    }
    let keys = KEYS.iter().chain(&["size", "shape"]).copied().filter(|key| !FIRING_KEYS.contains(key));
    table.narrow(&keys.collect::<Vec<_>>(), "a read-out, which never fires").map(|()| None)
}

fn membrane_dimension(threshold: &Node) -> Result<Dimension> {
    match Spread::dimension_of(threshold)? {
        known @ (Dimension::PLAIN | Dimension::VOLTAGE | Dimension::CURRENT) => Ok(known),
        _ => {
            let remedy = "write it like 15, \"-50 mV\" or \"20 nA\"";
            Err(threshold.error(Problem::WrongUnit, "a plain number, a voltage or a current", remedy))
        }
    }
}

fn read_update(table: Table<'_>, mode: Mode) -> Result<Option<Setting>> {
    if mode == Mode::Binary {
        table.narrow(BINARY_KEYS, "binary neurons")?;
        return Setting::read(table.require("update", "\"10 ms\"")?, Node::duration).map(Some);
    }
    let refuse =
        |node: &Node| Err(node.error(Problem::Conflict, "`update` on binary neurons only", "add mode = \"binary\""));
    table.optional("update", refuse)
}

fn read_place(node: &Node) -> Result<Place> {
    let table = node.table(&["at", "cores"])?;
    let last = limits::MESH_SIDE.end() - 1;
    Ok(Place {
        at: table.or("at", [0, 0], |node| node.pair("[x, y]", |item| item.integer(0..=last)))?,
        cores: table
            .or("cores", [1, 1], |node| node.pair("[width, height]", |item| item.integer(limits::MESH_SIDE)))?,
        origin: node.origin().clone(),
    })
}
