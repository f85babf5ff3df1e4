//! How the circuits depart from what is programmed, on every chip of a kind.
//!
//! The rest of the chip model says which bias current a setting asks for. This says what that current
//! then does. So a calibration or a corner changes the results, and leaves the programmed biases alone.

use crate::document::{Node, Sign, Table};
use crate::{Dimension, Result};

/// Ratios beyond these are not a departure, but another circuit.
const RATIOS: std::ops::RangeInclusive<f64> = 0.01..=100.0;

/// The chip model's `[silicon]`. Each ratio is the real value over the programmed one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Silicon {
    pub pulse: f64,
    /// Of the threshold's height above reset.
    pub threshold: f64,
    /// Of the constant leak and of the leak toward rest.
    pub leak: f64,
    pub refractory: f64,
    /// The excitatory and the inhibitory one.
    pub dpis: [SiliconDpi; 2],
}

/// One kind of DPI.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct SiliconDpi {
    /// The ratio of `C U_T / kappa`.
    pub charge: f64,
    pub i_tau: f64,
    /// What leaks beside `I_tau`, or against it if negative.
    pub i_tau_offset_na: f64,
    pub i_gain: f64,
    /// The ratio of the DAC's current as it reaches the DPI.
    pub input: f64,
}

/// What a DPI's time constant follows from, in the units of [`Dimension`].
#[derive(Clone, Copy, Debug)]
pub(crate) struct DpiPhysics {
    capacitance: f64,
    thermal_voltage: f64,
    kappa: f64,
}

impl DpiPhysics {
    /// From the chip model's `[dpi]`.
    pub fn read(dpi: Table<'_>) -> Result<Self> {
        Ok(Self {
            capacitance: capacitance(dpi.require("capacitance", "\"2 pF\"")?)?,
            thermal_voltage: voltage(dpi.require("thermal_voltage", "\"25.85 mV\"")?)?,
            kappa: kappa(dpi.require("kappa", "0.7")?)?,
        })
    }

    /// The time constant times `I_tau`, in nanoampere seconds.
    pub fn charge(self) -> f64 {
        self.capacitance * self.thermal_voltage / self.kappa
    }
}

impl Silicon {
    /// Circuits that do just what is programmed.
    pub const EXACT: Self =
        Self { pulse: 1.0, threshold: 1.0, leak: 1.0, refractory: 1.0, dpis: [SiliconDpi::EXACT; 2] };

    pub fn read(node: &Node, nominal: DpiPhysics) -> Result<Self> {
        let table =
            node.table(&["thermal_voltage", "pulse", "threshold", "leak", "refractory", "excitatory", "inhibitory"])?;
        let thermal_voltage = table.or("thermal_voltage", nominal.thermal_voltage, voltage)?;
        let warmed = SiliconDpi { charge: thermal_voltage / nominal.thermal_voltage, ..SiliconDpi::EXACT };
        let dpi = |key| table.or(key, warmed, |node| SiliconDpi::read(node, nominal, thermal_voltage));
        Ok(Self {
            pulse: ratio(table, "pulse")?,
            threshold: ratio(table, "threshold")?,
            leak: ratio(table, "leak")?,
            refractory: ratio(table, "refractory")?,
            dpis: [dpi("excitatory")?, dpi("inhibitory")?],
        })
    }
}

impl SiliconDpi {
    const EXACT: Self = Self { charge: 1.0, i_tau: 1.0, i_tau_offset_na: 0.0, i_gain: 1.0, input: 1.0 };

    fn read(node: &Node, nominal: DpiPhysics, thermal_voltage: f64) -> Result<Self> {
        let table = node.table(&["kappa", "capacitance", "i_tau", "i_tau_offset", "i_gain", "input"])?;
        let real = DpiPhysics {
            capacitance: table.or("capacitance", nominal.capacitance, capacitance)?,
            kappa: table.or("kappa", nominal.kappa, kappa)?,
            thermal_voltage,
        };
        Ok(Self {
            charge: real.charge() / nominal.charge(),
            i_tau: ratio(table, "i_tau")?,
            i_tau_offset_na: table.or("i_tau_offset", 0.0, |node| node.quantity(Dimension::CURRENT, Sign::Any))?,
            i_gain: ratio(table, "i_gain")?,
            input: ratio(table, "input")?,
        })
    }

    /// The current that empties the DPI, over the programmed `I_tau`. An offset that outweighs it leaves a hundredth.
    pub fn drain(&self, i_tau_na: f64) -> f64 {
        (self.i_tau + self.i_tau_offset_na / i_tau_na).max(*RATIOS.start())
    }
}

fn ratio(table: Table<'_>, key: &str) -> Result<f64> {
    table.or(key, 1.0, |node| node.number(RATIOS))
}

fn capacitance(node: &Node) -> Result<f64> {
    node.quantity(Dimension::CAPACITANCE, Sign::Positive)
}

fn voltage(node: &Node) -> Result<f64> {
    node.quantity(Dimension::VOLTAGE, Sign::Positive)
}

fn kappa(node: &Node) -> Result<f64> {
    node.number(0.01..=1.0)
}
