//! How much a chip's devices differ.

use crate::Result;
use crate::document::Node;

/// The chip model's `[mismatch]`. Each spread is a standard deviation over the nominal value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Mismatch {
    /// Of a threshold's height above reset.
    pub threshold: f64,
    /// Of the constant leak and of the leak toward rest.
    pub leak: f64,
    /// Of a DPI's time constant.
    pub tau: f64,
    /// Of a DPI's `I_gain`.
    pub gain: f64,
    /// Of one of the DAC's 63 unit currents.
    pub dac: f64,
    /// Of a comparator's offset, over its branch current.
    pub comparator: f64,
    /// Of each synapse's gain. This spread and those after it are zero unless the model names them, whatever `all` is.
    pub synapse: f64,
    /// Of each bank's pulse width.
    pub pulse: f64,
    /// Of a neuron's refractory period.
    pub refractory: f64,
    /// Of what a neuron's bias register adds.
    pub bias: f64,
}

impl Default for Mismatch {
    fn default() -> Self {
        Self {
            threshold: 0.075,
            leak: 0.14,
            tau: 0.14,
            gain: 0.2,
            dac: 0.08,
            comparator: 0.075,
            synapse: 0.0,
            pulse: 0.0,
            refractory: 0.0,
            bias: 0.0,
        }
    }
}

impl Mismatch {
    /// Devices that are all alike.
    pub(crate) fn none() -> Self {
        Self { threshold: 0.0, leak: 0.0, tau: 0.0, gain: 0.0, dac: 0.0, comparator: 0.0, ..Self::default() }
    }

    pub(crate) fn read(node: &Node) -> Result<Self> {
        let table = node.table(&[
            "all",
            "threshold",
            "leak",
            "tau",
            "gain",
            "dac",
            "comparator",
            "synapse",
            "pulse",
            "refractory",
            "bias",
        ])?;
        let share = |node: &Node| node.number(0.0..=1.0);
        let (all, usual) = (table.optional("all", share)?, Self::default());
        let spread = |key, usual| table.or(key, all.unwrap_or(usual), share);
        Ok(Self {
            threshold: spread("threshold", usual.threshold)?,
            leak: spread("leak", usual.leak)?,
            tau: spread("tau", usual.tau)?,
            gain: spread("gain", usual.gain)?,
            dac: spread("dac", usual.dac)?,
            comparator: spread("comparator", usual.comparator)?,
            synapse: table.or("synapse", 0.0, share)?,
            pulse: table.or("pulse", 0.0, share)?,
            refractory: table.or("refractory", 0.0, share)?,
            bias: table.or("bias", 0.0, share)?,
        })
    }
}
