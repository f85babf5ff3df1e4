//! What became of a projection.

use spikewright_chip::CoreId;

use super::dac::Dac;
use crate::document::Origin;
use crate::{DAC_CODES, Dimension};

/// A projection as it was wired.
#[derive(Clone, Debug)]
pub struct Projection {
    /// Its name, which is safe in a file name.
    pub name: String,
    /// Where it was written.
    pub origin: Origin,
    /// The source's place in [`crate::Program::populations`].
    pub from: usize,
    /// The target's.
    pub to: usize,
    /// What its weights measure.
    pub dimension: Dimension,
    /// What one step of a weight delivers, in that unit.
    pub step: f64,
    /// The width of its pulses.
    pub pulse_cycles: u32,
    /// Whether it has the learning circuit.
    pub plastic: bool,
    /// Its synapses.
    pub synapses: u64,
    /// Those whose weight lay beyond 63 steps.
    pub clipped: u64,
    /// Those whose weight was not zero, and was rounded to it.
    pub zeroed: u64,
    /// The sum of the weights as asked.
    pub asked_total: f64,
    /// The sum of the weights as stored.
    pub total: f64,
    /// The sum of their magnitudes as asked.
    pub asked_magnitude: f64,
    /// The sum of their magnitudes as stored.
    pub magnitude: f64,
    /// The greatest difference between a weight as asked and as stored.
    pub worst_error: f64,
    /// The DAC's unit current in nanoamperes, if the target has a `coupling`.
    pub unit_na: Option<f64>,
    /// How many weights start at each magnitude.
    pub magnitudes: [u64; DAC_CODES],
    pub(crate) dac: Dac,
    /// Its bank in each core that has one.
    pub(crate) banks: Vec<(CoreId, u8)>,
}
