//! What became of a projection.

use spikewright_chip::{CoreId, Weight};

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
    /// The distinct delays of its synapses, rising.
    pub delay_ticks: Vec<u8>,
    /// How far a source's synapses spread, as a share of the target's side: a Gaussian's SD, 0 for one-to-one, and
    /// infinite for a pattern that ignores place. It is unknown for the other patterns.
    pub spread: Option<f64>,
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
    /// Its banks, in order of core. A core has one for each of its delays there.
    pub(crate) banks: Vec<(CoreId, u8)>,
}

impl Projection {
    /// Keeps the sums up to date when a host loads a weight, which is stored just as it was asked for.
    pub(crate) fn replace_weight(&mut self, old: Weight, new: Weight) {
        self.magnitudes[usize::from(old.magnitude())] -= 1;
        self.magnitudes[usize::from(new.magnitude())] += 1;
        let [old, new] = [old, new].map(|weight| f64::from(weight.steps()) * self.step);
        for total in [&mut self.total, &mut self.asked_total] {
            *total += new - old;
        }
        for magnitude in [&mut self.magnitude, &mut self.asked_magnitude] {
            *magnitude += new.abs() - old.abs();
        }
    }
}
