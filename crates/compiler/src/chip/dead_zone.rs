//! The charge that a gated DAC really delivers in a pulse.
//!
//! Each pulse must first move the DAC's parasitic capacitances to their working voltages. Where the
//! units do that, the charge is lost, and small codes deliver nothing. Where the nodes drain between
//! pulses and refill from the output, the loss is negative: the DAC delivers too much.

use crate::document::{Node, Sign};
use crate::{Dimension, Result};

/// No DAC's parasitics hold a nanocoulomb. A bound also keeps every level finite.
const MAX_CHARGE_NC: f64 = 1.0;

/// The highest level that a bank's table can hold, in weight steps.
const MAX_LEVEL: f64 = 255.0;

/// The chip model's `dac.dead_zone`. A code delivers
/// `code * (I * width - lost_per_unit * ln(1 + I / i_0)) - lost`, and never less than nothing.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct DeadZone {
    /// What the switches and the output node take from every pulse, in nanocoulombs.
    lost_nc: f64,
    /// What a unit's own nodes take for each factor of e in its current, as their voltages go with its logarithm.
    lost_per_unit_nc: f64,
    /// The unit current below which those nodes hardly move.
    i_0_na: f64,
}

impl DeadZone {
    /// Reads the table, all of whose keys are optional.
    pub fn read(node: &Node) -> Result<Self> {
        let table = node.table(&["lost", "lost_per_unit", "i_0"])?;
        let charge = |node: &Node| node.quantity_in(Dimension::PLAIN.coupling(), -MAX_CHARGE_NC..=MAX_CHARGE_NC);
        Ok(Self {
            lost_nc: table.or("lost", 0.0, charge)?,
            lost_per_unit_nc: table.or("lost_per_unit", 0.0, charge)?,
            i_0_na: table.or("i_0", 1e-3, |node| node.quantity(Dimension::CURRENT, Sign::Positive))?,
        })
    }

    /// Each code's charge in weight steps of `unit_na * pulse_s`, from 0 to 255. Code 0 delivers nothing.
    pub fn levels(&self, unit_na: f64, pulse_s: f64) -> [f64; 64] {
        let step_nc = unit_na * pulse_s;
        let unit_nc = step_nc - self.lost_per_unit_nc * libm::log1p(unit_na / self.i_0_na);
        std::array::from_fn(|code| match (code as f64 * unit_nc - self.lost_nc) / step_nc {
            level if code > 0 && step_nc > 0.0 && level > 0.0 => level.min(MAX_LEVEL),
            _ => 0.0,
        })
    }
}
