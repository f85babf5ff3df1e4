//! What a chip model says for sign-off alone: its circuits' limits and its energy costs.

use crate::document::{Node, Sign};
use crate::{Dimension, Problem, Result};

/// The chip model's `[limits]`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Limits {
    /// The least and the greatest current of the bias generator, in nanoamperes.
    pub bias_current_na: [f64; 2],
    /// The least `I_tau` at which a DPI outweighs its own leakage, in nanoamperes.
    pub i_tau_na: f64,
    /// The shortest pulse in which the DAC delivers its charge.
    pub dac_pulse_s: f64,
    /// The shortest pulse in which the learning comparators decide.
    pub comparator_pulse_s: f64,
    /// The share of a projection's charge by which its DACs may be off.
    pub dac_loss: f64,
    /// Whether `bias_current` and `dac_pulse` are still the defaults, which come from no circuit.
    pub(crate) is_placeholder: [bool; 2],
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            bias_current_na: [1e-3, 1e3],
            i_tau_na: 0.0,
            dac_pulse_s: 10e-9,
            comparator_pulse_s: 0.8e-6,
            dac_loss: 0.1,
            is_placeholder: [true; 2],
        }
    }
}

impl Limits {
    pub(crate) fn read(node: &Node) -> Result<Self> {
        let (table, usual) = (
            node.table(&["bias_current", "i_tau", "dac_pulse", "comparator_pulse", "dac_loss", "source"])?,
            Self::default(),
        );
        let range =
            |node: &Node| match node.pair("[least, greatest]", |it| it.quantity(Dimension::CURRENT, Sign::Positive))? {
                [least, greatest] if least <= greatest => Ok([least, greatest]),
                _ => Err(node.error(Problem::OutOfRange, "[least, greatest], in that order", "swap the two")),
            };
        let bias_current_na = table.or("bias_current", usual.bias_current_na, range)?;
        let dac_pulse_s = table.or("dac_pulse", usual.dac_pulse_s, Node::time)?;
        let has_source = !table.or("source", "", Node::text)?.trim().is_empty();
        let is_vouched_for = |key| has_source && table.get(key).is_some();
        Ok(Self {
            bias_current_na,
            dac_pulse_s,
            i_tau_na: table.or("i_tau", usual.i_tau_na, |node| node.quantity(Dimension::CURRENT, Sign::Positive))?,
            dac_loss: table.or("dac_loss", usual.dac_loss, |node| node.number(0.0..=1.0))?,
            is_placeholder: [
                bias_current_na == usual.bias_current_na && !is_vouched_for("bias_current"),
                dac_pulse_s == usual.dac_pulse_s && !is_vouched_for("dac_pulse"),
            ],
            comparator_pulse_s: table.or("comparator_pulse", usual.comparator_pulse_s, Node::time)?,
        })
    }
}

/// The chip model's `[energy]`: picojoules for each operation.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Costs {
    /// One neuron on one tick.
    pub neuron_update: f64,
    /// A neuron's spike.
    pub spike: f64,
    /// One synapse of a row that is served.
    pub synaptic_event: f64,
    /// A weight's step.
    pub weight_update: f64,
    /// A packet put into the mesh.
    pub packet: f64,
    /// A packet through one router output.
    pub hop: f64,
    /// A pixel's spike at the camera port.
    pub pixel_spike: f64,
    /// One clock cycle of one core and its router.
    pub core_cycle: f64,
    /// The leakage and bias currents of one core, in picowatts.
    pub core_static: f64,
    /// The analog supply in millivolts, if the DACs, DPIs and biases are to be counted by their currents.
    pub supply_mv: Option<f64>,
}

impl Default for Costs {
    /// `docs/sign-off.md` says where each comes from.
    fn default() -> Self {
        Self {
            neuron_update: 51.2,
            spike: 69.3,
            synaptic_event: 35.5,
            weight_update: 100.0,
            packet: 76.8,
            hop: 3.6,
            pixel_spike: 0.1,
            core_cycle: 1.0,
            core_static: 100e6,
            supply_mv: None,
        }
    }
}

impl Costs {
    pub(crate) fn read(node: &Node) -> Result<Self> {
        let mut costs = Self::default();
        let fields = [
            ("neuron_update", &mut costs.neuron_update, Dimension::ENERGY),
            ("spike", &mut costs.spike, Dimension::ENERGY),
            ("synaptic_event", &mut costs.synaptic_event, Dimension::ENERGY),
            ("weight_update", &mut costs.weight_update, Dimension::ENERGY),
            ("packet", &mut costs.packet, Dimension::ENERGY),
            ("hop", &mut costs.hop, Dimension::ENERGY),
            ("pixel_spike", &mut costs.pixel_spike, Dimension::ENERGY),
            ("core_cycle", &mut costs.core_cycle, Dimension::ENERGY),
            ("core_static", &mut costs.core_static, Dimension::POWER),
        ];
        let table = node.table(&[&fields.each_ref().map(|field| field.0)[..], &["supply"]].concat())?;
        for (key, cost, dimension) in fields {
            *cost = table.or(key, *cost, |node| node.quantity_in(dimension, 0.0..=1e15))?;
        }
        costs.supply_mv = table.optional("supply", |node| node.quantity_in(Dimension::VOLTAGE, 1.0..=1e5))?;
        Ok(costs)
    }
}
