//! The differential-pair integrator: a first-order low-pass filter between DAC and neuron.
//!
//! The state is the charge that has come in and not yet gone out. What leaves on a tick is the
//! difference of two states, so the decay's rounding can shift charge in time but not make or lose any.

use fixed::types::{I16F16, U0F32};

use crate::counters::Saturations;
pub use crate::nonlinear::Nonlinear;
use crate::rails::{Rails, rounded_product};

/// The place of the excitatory DPI in a neuron's pairs.
pub const EXCITATORY: usize = 0;
/// The place of the inhibitory DPI.
pub const INHIBITORY: usize = 1;

/// One DPI's registers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct DpiRegisters {
    /// `exp(-tick / tau)`. The product is rounded down, so the store always reaches zero.
    /// Zero makes the synapse instantaneous.
    pub keep: U0F32,
    /// `I_gain / I_tau`, not negative. The product is rounded half up.
    pub gain: I16F16,
    /// The transistor-level corrections, if the chip model has them.
    pub nonlinear: Option<Nonlinear>,
}

impl Default for DpiRegisters {
    fn default() -> Self {
        Self { keep: U0F32::ZERO, gain: I16F16::ONE, nonlinear: None }
    }
}

/// One DPI's state, in LSB of the membrane.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Dpi {
    /// What the DACs have delivered since the last tick. 32 bits, saturating.
    pub incoming: u32,
    /// What is still to reach the neuron. The output current is proportional to it.
    pub stored: u32,
}

impl Dpi {
    /// Takes charge from a DAC.
    #[inline]
    pub fn receive(&mut self, charge: u64) {
        self.incoming = self.incoming.saturating_add(u32::try_from(charge).unwrap_or(u32::MAX));
    }

    /// Advances one tick, and gives the charge that goes to the neuron.
    #[inline]
    pub fn tick(&mut self, registers: &DpiRegisters, rails: Rails, saturations: &mut Saturations) -> u32 {
        let incoming = std::mem::take(&mut self.incoming);
        let charge = match registers.nonlinear {
            Some(form) if form.knee > 0 => form.admit(incoming, registers.gain, self.stored),
            _ => rounded_product(incoming.into(), registers.gain.to_bits().into(), 16),
        };
        let sum = i64::from(self.stored) + charge;
        saturations.dpi += u64::from(incoming == u32::MAX || sum > i64::from(rails.dpi_high));
        let filled = sum.min(rails.dpi_high.into()) as u32;
        self.stored = ((u64::from(filled) * u64::from(registers.keep.to_bits())) >> 32) as u32;
        let output = filled - self.stored;
        registers.nonlinear.map_or(output, |form| form.map(output))
    }
}
