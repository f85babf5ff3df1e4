//! The binary-weighted current-steering DAC.

use crate::dpi::{EXCITATORY, INHIBITORY};
use crate::{Bank, Polarity, Weight};

/// The charge that one weight step delivers over the last `cycles` cycles of a pulse, in LSB.
///
/// This is `floor(reference * cycles)`. A cycle with `r` cycles to go delivers
/// `charge(r) - charge(r - 1)`, so a whole pulse always delivers `charge(pulse_cycles)`, however
/// ticks cut it up, even with a unit current far below one LSB a cycle.
#[inline]
pub fn charge(bank: &Bank, cycles: u64) -> u64 {
    (bank.reference.to_bits() * cycles) >> 32
}

/// Whether a whole pulse's charge per weight step fits 32 bits.
pub fn in_range(bank: &Bank) -> bool {
    bank.reference.to_bits().checked_mul(bank.pulse_cycles.into()).is_some()
}

/// The widest pulse for which the bank is [`in_range`].
pub fn widest_pulse(bank: &Bank) -> u32 {
    u64::MAX.checked_div(bank.reference.to_bits()).map_or(u32::MAX, |cycles| cycles.try_into().unwrap_or(u32::MAX))
}

/// The DPI that a weight's current is steered to.
#[inline]
pub fn steer(weight: Weight, polarity: Polarity) -> usize {
    if (weight.steps() < 0) == (polarity == Polarity::Off) { EXCITATORY } else { INHIBITORY }
}

/// A real DAC's current for each of the 64 magnitudes, in units of the bank's reference.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Transfer(pub Vec<u16>);

impl Transfer {
    /// Whether it has every code, and no current at code 0, which has no sign to steer one by.
    pub fn is_valid(&self) -> bool {
        self.0.len() == usize::from(Weight::MAX_MAGNITUDE) + 1 && self.0[0] == 0
    }
}

/// The unit currents that `weight` switches on: its magnitude, unless the bank has a table.
#[inline]
pub fn level(transfer: Option<&Transfer>, weight: Weight) -> u16 {
    transfer.map_or(weight.magnitude().into(), |table| table.0[usize::from(weight.magnitude())])
}

/// One synapse's current over that of the nominal synapse. Its range is 0 to 16, in steps of 1/4096.
pub type Gain = fixed::types::U4F12;

/// `level` times a synapse's gain, with halves rounded up. It saturates at 16 bits.
///
/// The level is rounded and not the charge, so a pulse's charge still doesn't depend on how ticks cut it up.
#[inline]
pub fn with_gain(level: u16, gain: Gain) -> u16 {
    let product = u32::from(level) * u32::from(gain.to_bits()) + (1 << (Gain::FRAC_NBITS - 1));
    (product >> Gain::FRAC_NBITS).try_into().unwrap_or(u16::MAX)
}

/// The charge that `weight` delivers while the unit current delivers `unit`.
#[inline]
pub fn output(transfer: Option<&Transfer>, weight: Weight, unit: u64) -> u64 {
    u64::from(level(transfer, weight)) * unit
}
