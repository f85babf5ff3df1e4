//! The pulse extender, of which each row has one.

use crate::{Bank, Cycle, Polarity};

/// A retriggerable one-shot. Silicon has a down-counter; its value is [`Pulse::remaining`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Pulse {
    /// The first cycle on which the last pulse is low again. 0 if it was low by the last tick.
    pub low_from: Cycle,
    /// The polarity of the packet that raised it.
    pub polarity: Polarity,
}

impl Pulse {
    /// The cycles that the pulse stays high, `now` included.
    #[inline]
    pub fn remaining(&self, now: Cycle) -> u64 {
        self.low_from.saturating_sub(now)
    }

    /// What the tick on cycle `tick` leaves of it. Probes see an ended pulse until then, and silicon never does.
    #[inline]
    pub fn after_tick(self, tick: Cycle) -> Self {
        if self.remaining(tick) > 0 { self } else { Self::default() }
    }

    /// Makes the pulse high from `now` for the bank's width. True if that is a rising edge, and
    /// false if it stretches a pulse that was high anyway.
    #[inline]
    pub fn trigger(&mut self, now: Cycle, bank: &Bank, polarity: Polarity) -> bool {
        let rising = self.remaining(now) == 0;
        if rising {
            self.polarity = polarity;
        }
        self.low_from = now + Cycle::from(bank.pulse_cycles);
        rising
    }
}
