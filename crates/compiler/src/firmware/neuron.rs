//! The settings of a population of neurons.

use spikewright_chip::{Mode, ResetMode, limits};

use crate::document::{Node, Origin, Sign, Table};
use crate::spread::{Setting, Spread};
use crate::{ChipModel, Dimension, Problem, Result};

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

#[derive(Clone, Debug)]
pub(crate) struct NeuronSpec {
    pub mode: Mode,
    pub reset_mode: ResetMode,
    /// What the membrane measures.
    pub dimension: Dimension,
    pub full_scale: Option<Setting>,
    pub threshold: Spread,
    pub reset: Spread,
    pub rest: Spread,
    pub barrier: Option<Spread>,
    pub initial: Spread,
    pub refractory: Spread,
    pub leak: Spread,
    pub tau: Option<Setting>,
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

#[derive(Clone, Debug, Default)]
pub(crate) struct DpiSpec {
    pub timing: Option<DpiTiming>,
    pub gain: Option<Setting>,
    /// `I_gain` in nanoamperes, if the gain was written so.
    pub i_gain: Option<f64>,
    pub reversal: Option<Setting>,
}

#[derive(Clone, Debug)]
pub(crate) enum DpiTiming {
    Tau(Setting),
    /// `I_tau`, in nanoamperes.
    Current(Setting),
}

/// A rectangle of cores.
#[derive(Clone, Debug)]
pub(crate) struct Place {
    pub at: [u32; 2],
    pub cores: [u32; 2],
    pub origin: Origin,
}

impl NeuronSpec {
    pub fn read(table: Table<'_>, size: u32) -> Result<Self> {
        let modes = [("current", Mode::Current), ("conductance", Mode::Conductance), ("binary", Mode::Binary)];
        let mode = table.or("mode", Mode::Current, |node| node.choice(&modes))?;
        let threshold = table.require("threshold", "1")?;
        let unit = membrane_dimension(threshold)?;
        let given = |key, dimension, sign| table.optional(key, |node| Spread::read(node, size, dimension, sign));
        let zero = |dimension| Spread::fixed(0.0, dimension, table.origin());
        let or_zero =
            |key, dimension, sign| given(key, dimension, sign).map(|spread| spread.unwrap_or(zero(dimension)));
        let (reset, rest) = (given("reset", unit, Sign::Any)?, given("rest", unit, Sign::Any)?);
        let rest = rest.or(reset.clone()).unwrap_or(zero(unit));
        let has_barrier = table.get("barrier").is_some_and(|node| !node.is_word("none"));
        let resets = [("value", ResetMode::Value), ("subtract", ResetMode::Subtract)];
        let mut spec = Self {
            mode,
            update: read_update(table, mode)?,
            reset_mode: table.or("reset_mode", ResetMode::Value, |node| node.choice(&resets))?,
            dimension: unit,
            full_scale: table.optional("full_scale", |node| Setting::quantity(node, unit, Sign::Positive))?,
            threshold: Spread::read(threshold, size, unit, Sign::Any)?,
            reset: reset.unwrap_or(rest.clone()),
            barrier: if has_barrier { given("barrier", unit, Sign::Any)? } else { None },
            initial: given("initial", unit, Sign::Any)?.unwrap_or(rest.clone()),
            refractory: or_zero("refractory", Dimension::TIME, Sign::NotNegative)?,
            leak: or_zero("leak", unit.per_second(), Sign::NotNegative)?,
            tau: table.optional("tau", |node| Setting::read(node, Node::duration))?,
            leak_reversal: given("leak_reversal", unit, Sign::Any)?.unwrap_or(rest.clone()),
            bias: (BiasForm::Slope, zero(unit.per_second())),
            noise: or_zero("noise", unit.squared().per_second(), Sign::NotNegative)?,
            dpis: [read_dpi(table, "excitatory", mode, unit)?, read_dpi(table, "inhibitory", mode, unit)?],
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
            spec.bias = (form, Spread::read(node, size, dimension, Sign::Any)?);
        }
        Ok(spec)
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
    pub fn require_tau(&self, node: &Node) -> Result<f64> {
        self.tau.as_ref().map(|tau| tau.value).ok_or_else(|| {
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

impl DpiSpec {
    /// The `I_tau` and `I_gain` that it asks of the chip, in nanoamperes, unless it is instantaneous.
    /// A plain `gain` is a multiple of the `I_tau` that the chip really makes.
    pub fn currents(&self, chip: &ChipModel) -> Option<[Setting; 2]> {
        let i_tau = match self.timing.as_ref()? {
            DpiTiming::Current(current) => current.clone(),
            DpiTiming::Tau(tau) => Setting { value: chip.dpi_charge / tau.value, origin: tau.origin.clone() },
        };
        let gain = self.gain.clone().unwrap_or(Setting { value: 1.0, origin: i_tau.origin.clone() });
        let i_gain = Setting { value: self.i_gain.unwrap_or(gain.value * chip.bias_na(i_tau.value)), ..gain };
        Some([i_tau, i_gain])
    }
}

impl DpiTiming {
    /// The time constant, on a chip with this [`ChipModel::dpi_charge`].
    pub fn tau(&self, dpi_charge: f64) -> Setting {
        match self {
            Self::Tau(tau) => tau.clone(),
            Self::Current(current) => Setting { value: dpi_charge / current.value, origin: current.origin.clone() },
        }
    }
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

fn read_dpi(population: Table<'_>, key: &str, mode: Mode, unit: Dimension) -> Result<DpiSpec> {
    const KEYS: &[&str] = &["reversal", "tau", "gain", "i_tau", "i_gain"];
    let node = match mode {
        Mode::Conductance => Some(population.require(key, "{ tau = \"5 ms\", reversal = \"0 mV\" }")?),
        _ => population.get(key).filter(|node| !node.is_word("instantaneous")),
    };
    let Some(node) = node else { return Ok(DpiSpec::default()) };
    let table = node.table(KEYS)?;
    let mut dpi = DpiSpec::default();
    if mode == Mode::Conductance {
        dpi.reversal = Some(Setting::quantity(table.require("reversal", "\"0 mV\"")?, unit, Sign::Any)?);
    } else {
        table.narrow(&KEYS[1..], "neurons without mode = \"conductance\"")?;
    }
    let current = |node| Setting::quantity(node, Dimension::CURRENT, Sign::Positive);
    dpi.timing = match table.at_most_one_of(&["tau", "i_tau"])? {
        Some(("tau", node)) => Some(DpiTiming::Tau(Setting::read(node, Node::duration)?)),
        Some((_, node)) => Some(DpiTiming::Current(current(node)?)),
        None => None,
    };
    dpi.gain = match table.at_most_one_of(&["gain", "i_gain"])? {
        Some(("gain", node)) => Some(Setting::quantity(node, Dimension::PLAIN, Sign::NotNegative)?),
        Some((_, node)) => {
            let (gain, tau) = (current(node)?, current(table.require("i_tau", "\"10 pA\"")?)?);
            dpi.i_gain = Some(gain.value);
            Some(Setting { value: gain.value / tau.value, ..gain })
        }
        None => None,
    };
    Ok(dpi)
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
