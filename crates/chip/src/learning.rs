//! The two-comparator learning circuit of Büchel, Kakon, Perez and Indiveri.

use crate::counters::SynapseCounters;
use crate::{Bank, Weight};

/// The two-bit register that holds the comparators' verdict through a pulse.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Latch {
    /// INC: the step is up, not down.
    pub increment: bool,
    /// SL, stop learning: there is no step.
    pub stop: bool,
}

impl Default for Latch {
    fn default() -> Self {
        Self { increment: false, stop: true }
    }
}

/// A synapse with the learning circuit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PlasticSynapse {
    /// The weight register.
    pub weight: Weight,
    /// What the last rising edge latched.
    pub latch: Latch,
}

impl PlasticSynapse {
    /// Latches the comparison of `u = I_mem - I_rest + g w / 2` with `-I_SL` and `+I_SL`.
    ///
    /// Both sides are doubled, so nothing is rounded. On a threshold exactly, learning stops.
    #[inline]
    pub fn rising_edge(&mut self, potential: i32, rest: i32, bank: &Bank) {
        let feedback = i64::from(bank.feedback) * i64::from(self.weight.steps());
        let u = 2 * (i64::from(potential) - i64::from(rest)) + feedback;
        let band = 2 * i64::from(bank.stop_band);
        let (below, above) = (u < -band, u > band);
        self.latch = Latch { increment: below, stop: !(bank.learning && (below || above)) };
    }

    /// Stores the stepped weight.
    #[inline]
    pub fn falling_edge(&mut self, counters: &mut SynapseCounters) {
        if self.latch.stop {
            return;
        }
        match Weight::new(i32::from(self.weight.steps()) + if self.latch.increment { 1 } else { -1 }) {
            Some(stepped) => {
                self.weight = stepped;
                counters.weight_updates += 1;
            }
            None => counters.weight_saturations += 1,
        }
    }
}
