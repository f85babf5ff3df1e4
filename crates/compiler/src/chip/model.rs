//! The chip model: what is fixed in silicon.

use spikewright_chip::{Geometry, limits};

use super::dpi::DpiModel;
use crate::document::{Node, Sign, Table};
use crate::{Costs, DacTable, Dimension, Files, Limits, Mismatch, Result};

pub(crate) const KEYS: &[&str] =
    &["clock", "mesh", "core", "port", "dpi", "dac", "calibration", "mismatch", "limits", "energy"];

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
    /// The DAC's transfer table, unless it is ideal.
    pub dac: Option<DacTable>,
    /// How much its devices differ.
    pub mismatch: Mismatch,
    /// What its analog circuits can do.
    pub limits: Limits,
    /// What its operations cost.
    pub costs: Costs,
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
        let core =
            core.table(&["neurons", "synapses", "rows", "banks", "fifo_depth", "synapses_per_cycle", "membrane_bits"])?;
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
        };
        let dpi = top.require("dpi", "{ capacitance = \"2 pF\", ... }")?;
        let dpi = dpi.table(&["capacitance", "thermal_voltage", "kappa", "excitatory", "inhibitory"])?;
        Ok(Self {
            name: name.to_owned(),
            clock_hz: top.require("clock", "\"100 MHz\"")?.quantity_in(Dimension::FREQUENCY, 1.0..=1e12)?,
            geometry,
            capacity,
            dpi_charge: dpi_charge(dpi)?,
            dac: top.optional("dac", |node| DacTable::read(node, files))?,
            mismatch: top.or("mismatch", Mismatch::default(), Mismatch::read)?,
            limits: top.or("limits", Limits::default(), Limits::read)?,
            costs: top.or("energy", Costs::default(), Costs::read)?,
            dpis: [dpi.optional("excitatory", DpiModel::read)?, dpi.optional("inhibitory", DpiModel::read)?],
        })
    }
}

fn dpi_charge(dpi: Table<'_>) -> Result<f64> {
    let capacitance = dpi.require("capacitance", "\"2 pF\"")?.quantity(Dimension::CAPACITANCE, Sign::Positive)?;
    let thermal = dpi.require("thermal_voltage", "\"25.85 mV\"")?.quantity(Dimension::VOLTAGE, Sign::Positive)?;
    Ok(capacitance * thermal / dpi.require("kappa", "0.7")?.number(0.01..=1.0)?)
}
