//! The configuration registers of a neuron and of a weight bank.
//!
//! Membrane values are signed integers of `membrane_bits` bits. Their least significant bit (LSB)
//! is also the unit of synaptic charge.

use fixed::types::{I1F31, I22F10, U0F32, U32F32};

use crate::dpi::DpiRegisters;
use crate::rails::Rails;

/// How a neuron turns its two DPI outputs into events.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Mode {
    /// The outputs are charges, added to and taken from the membrane.
    #[default]
    Current,
    /// The outputs are fractions of the way from the membrane to two reversal potentials.
    Conductance,
    /// The membrane sums its input for good. At random ticks the state becomes whether that sum
    /// plus the bias reaches the threshold, and each change of state is an event.
    Binary,
}

/// What a spike does to the membrane.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum ResetMode {
    /// Sets it to `reset`.
    #[default]
    Value,
    /// Lowers it by `threshold - reset`, which keeps the overshoot.
    Subtract,
}

/// One neuron's registers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct NeuronRegisters {
    /// The kind of neuron.
    pub mode: Mode,
    /// The kind of reset.
    pub reset_mode: ResetMode,
    /// The neuron fires at or above this. Membrane value.
    pub threshold: i32,
    /// See [`ResetMode`]. Membrane value.
    pub reset: i32,
    /// The floor of the membrane; at the lower rail there is no barrier. Membrane value.
    pub barrier: i32,
    /// What the learning comparators measure from. Membrane value.
    pub rest: i32,
    /// Ticks after a spike on which the membrane is held. 31 bits.
    pub refractory_ticks: u32,
    /// Taken from the membrane on every tick. Membrane value.
    pub leak: i32,
    /// Added to the membrane on every tick. Membrane value.
    pub bias: i32,
    /// LSB per unit of the noise source, not negative. The product is rounded half up.
    pub noise: I22F10,
    /// The share of `leak_reversal - v` that is added per tick, not negative. Rounded half up.
    pub leak_rate: I1F31,
    /// Where `leak_rate` draws the membrane. Membrane value.
    pub leak_reversal: i32,
    /// The excitatory and the inhibitory DPI.
    pub dpis: [DpiRegisters; 2],
    /// Their reversal potentials, in conductance mode. Membrane values.
    pub reversals: [i32; 2],
    /// The chance per tick of an update, in binary mode.
    pub update_chance: U0F32,
    /// Switches the comparator off, so that the neuron integrates and never fires. Binary mode ignores it.
    pub is_readout: bool,
}

/// What a timed write can set in a neuron.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Register {
    /// [`NeuronRegisters::threshold`].
    Threshold,
    /// [`NeuronRegisters::reset`].
    Reset,
    /// [`NeuronRegisters::barrier`].
    Barrier,
    /// [`NeuronRegisters::rest`].
    Rest,
    /// [`NeuronRegisters::refractory_ticks`].
    Refractory,
    /// [`NeuronRegisters::leak`].
    Leak,
    /// [`NeuronRegisters::bias`].
    Bias,
    /// The bits of [`NeuronRegisters::noise`].
    Noise,
    /// The membrane itself, [`crate::neuron::Neuron::potential`].
    Potential,
}

impl Register {
    /// What the register holds after `value` is written: the nearest value in its range.
    #[inline]
    pub fn clamp(self, value: i32, rails: Rails) -> i32 {
        match self {
            Self::Refractory | Self::Noise => value.max(0),
            _ => value.clamp(rails.low, rails.high),
        }
    }
}

/// The registers that all rows of one weight bank share.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Bank {
    /// The DAC's unit current, in LSB per cycle and weight step. See [`crate::dac::charge`].
    pub reference: U32F32,
    /// How long a packet keeps the pulse high. At least 1. Writable during a run.
    pub pulse_cycles: u32,
    /// Whether the bank's synapses have the learning circuit.
    pub plastic: bool,
    /// Whether that circuit is enabled. Writable during a run.
    pub learning: bool,
    /// The gain `g` with which a weight feeds its own comparators, in LSB per weight step.
    pub feedback: i32,
    /// `I_SL`, the half-width of the band in which learning stops, in LSB. 31 bits.
    pub stop_band: u32,
    /// The ticks for which the [delay lines](crate::delay) hold the bank's charge back. 6 bits.
    pub delay_ticks: u8,
}
