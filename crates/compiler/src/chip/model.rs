//! The chip model: what is fixed in silicon.

use spikewright_chip::{Geometry, limits};

use super::corners;
use super::dac::DacModel;
use super::dpi::DpiModel;
use super::extender::Extender;
use super::silicon::{DpiPhysics, Silicon};
use crate::document::Node;
use crate::{BiasGenerator, Costs, Dimension, Files, Limits, Mismatch, Result};

#[rustfmt::skip]
pub(crate) const KEYS: &[&str] = &[
    "clock", "mesh", "core", "port", "dpi", "dac", "pulse", "biases", "silicon", "calibration", "corners", "corner",
    "mismatch", "limits", "energy",
];

const CORE_KEYS: &[&str] =
    &["neurons", "synapses", "rows", "banks", "fifo_depth", "synapses_per_cycle", "membrane_bits", "max_delay_ticks"];

/// The memories that firmware must fit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Capacity {
    /// Synapses in a core.
    pub synapses: u32,
    /// Rows in a core.
    pub rows: u32,
    /// Weight banks in a core.
    pub banks: u32,
    /// Destination rectangles of one source.
    pub routes: u32,
    /// The port's input addresses.
    pub inputs: u32,
    /// The stages of each DPI's delay line, and so the longest synaptic delay in ticks.
    pub delay_ticks: u32,
}

/// A chip model, read and checked.
#[derive(Clone, Debug)]
pub struct ChipModel {
    /// The name or path by which the firmware asked for it.
    pub name: String,
    /// The clock.
    pub clock_hz: f64,
    /// The sizes that the engines see.
    pub geometry: Geometry,
    /// The sizes that only the compiler sees.
    pub capacity: Capacity,
    /// `C U_T / kappa`, in nanoampere seconds: a DPI's time constant times its `I_tau`.
    pub dpi_charge: f64,
    /// How its DACs depart from the ideal one.
    pub dac: DacModel,
    /// Its bias generator, unless every neuron can have currents of its own, of any value.
    pub generator: Option<BiasGenerator>,
    /// How much its devices differ.
    pub mismatch: Mismatch,
    /// What its analog circuits can do.
    pub limits: Limits,
    /// What its operations cost.
    pub costs: Costs,
    /// The names of its corners.
    pub corners: Vec<String>,
    /// The one of them whose settings it has.
    pub corner: Option<String>,
    pub(crate) silicon: Silicon,
    pub(crate) extender: Extender,
    /// The excitatory and the inhibitory DPI, unless linear.
    pub(crate) dpis: [Option<DpiModel>; 2],
}

impl ChipModel {
    /// Reads the root of a chip model's file.
    pub fn read(name: &str, root: &Node, files: &dyn Files) -> Result<Self> {
        let top = root.table(KEYS)?;
        let mesh = top.require("mesh", "{ width = 4, height = 4, ... }")?;
        let mesh = mesh.table(&["width", "height", "fifo_depth", "link_latency", "routes_per_source"])?;
        let core = top.require("core", "{ neurons = 256, ... }")?;
        let core = core.table(CORE_KEYS)?;
        let port = top.require("port", "{ inputs = 4096, fifo_depth = 1024 }")?.table(&["inputs", "fifo_depth"])?;
        let geometry = Geometry {
            width: mesh.require("width", "4")?.integer(limits::MESH_SIDE)? as u8,
            height: mesh.require("height", "4")?.integer(limits::MESH_SIDE)? as u8,
            neurons_per_core: core.require("neurons", "256")?.integer(limits::NEURONS_PER_CORE)?,
            router_fifo_depth: mesh.require("fifo_depth", "8")?.integer(limits::ROUTER_FIFO_DEPTH)?,
            core_fifo_depth: core.require("fifo_depth", "64")?.integer(limits::CORE_FIFO_DEPTH)?,
            port_fifo_depth: port.require("fifo_depth", "1024")?.integer(limits::PORT_FIFO_DEPTH)?,
            link_latency: mesh.require("link_latency", "1")?.integer(limits::LINK_LATENCY)?,
            synapses_per_cycle: core.require("synapses_per_cycle", "32")?.integer(limits::SYNAPSES_PER_CYCLE)?,
            membrane_bits: core.require("membrane_bits", "32")?.integer(limits::MEMBRANE_BITS)?,
        };
        let capacity = Capacity {
            synapses: core.require("synapses", "65536")?.integer(1..=1 << 30)?,
            rows: core.require("rows", "8192")?.integer(1..=1 << 24)?,
            banks: core.require("banks", "8")?.integer(1..=limits::MAX_BANKS as u32)?,
            routes: mesh.require("routes_per_source", "4")?.integer(1..=64)?,
            inputs: port.require("inputs", "4096")?.integer(0..=limits::MAX_INPUTS)?,
            delay_ticks: core.or("max_delay_ticks", 0, |node| node.integer(0..=limits::MAX_DELAY_TICKS.into()))?,
        };
        let dpi = top.require("dpi", "{ capacitance = \"2 pF\", ... }")?;
        let dpi = dpi.table(&["capacitance", "thermal_voltage", "kappa", "excitatory", "inhibitory"])?;
        let physics = DpiPhysics::read(dpi)?;
        Ok(Self {
            name: name.to_owned(),
            clock_hz: top.require("clock", "\"100 MHz\"")?.quantity_in(Dimension::FREQUENCY, 1.0..=1e12)?,
            geometry,
            capacity,
            dpi_charge: physics.charge(),
            silicon: top.or("silicon", Silicon::EXACT, |node| Silicon::read(node, physics))?,
            corners: corners::names(top)?,
            corner: top.optional("corner", |node| node.text().map(str::to_owned))?,
            dac: top.or("dac", DacModel::default(), |node| DacModel::read(node, files))?,
            generator: top.optional("biases", BiasGenerator::read)?,
            extender: top.or("pulse", Extender::default(), Extender::read)?,
            mismatch: top.or("mismatch", Mismatch::default(), Mismatch::read)?,
            limits: top.or("limits", Limits::default(), Limits::read)?,
            costs: top.or("energy", Costs::default(), Costs::read)?,
            dpis: [dpi.optional("excitatory", DpiModel::read)?, dpi.optional("inhibitory", DpiModel::read)?],
        })
    }

    /// The current that the chip makes when it is asked for `na`.
    pub fn bias_na(&self, na: f64) -> f64 {
        self.generator.map_or(na, |generator| generator.nearest(na))
    }

    /// The least and the greatest bias current: what its limits allow and its generator makes.
    pub fn bias_span_na(&self) -> [f64; 2] {
        let [least, greatest] = self.limits.bias_current_na;
        let Some([lowest, highest]) = self.generator.map(|generator| generator.span_na()) else {
            return [least, greatest];
        };
        if self.limits.is_placeholder[0] { [lowest, highest] } else { [least.max(lowest), greatest.min(highest)] }
    }

    /// The keys of the limits that sign-off can only assume, because the model leaves them at their placeholders.
    pub fn placeholder_limits(&self) -> Vec<&'static str> {
        let [bias, pulse] = self.limits.is_placeholder;
        let limits = [("limits.bias_current", bias && self.generator.is_none()), ("limits.dac_pulse", pulse)];
        limits.into_iter().filter_map(|(key, is_placeholder)| is_placeholder.then_some(key)).collect()
    }

    /// The bias current of a pulse extender for this width, if the model has the extender's ramp.
    pub fn extender_na(&self, width_s: f64) -> Option<f64> {
        self.extender.charge.map(|charge| charge / width_s)
    }
}
