//! What the compiler's passes share.

use crate::place::Placement;
use crate::quantise::{Format, Quantiser, Timing};
use crate::random::Seed;
use crate::spread::{Setting, Spread};
use crate::{Firmware, Result};

/// What every pass needs.
pub(crate) struct Context<'a> {
    pub firmware: &'a Firmware,
    pub placement: &'a Placement,
    pub timing: Timing,
    pub seed: Seed,
    pub quantiser: Quantiser,
}

impl Context<'_> {
    /// Draws a value for each of `count` neurons, and rounds it.
    pub fn spread(&mut self, spread: &Spread, count: u32, format: &Format) -> Result<Vec<i64>> {
        self.quantiser.all(&spread.draw(count, self.seed)?, &spread.origin, format)
    }

    pub fn optional(&mut self, setting: &Option<Setting>, format: &Format, default: i64) -> Result<i64> {
        setting.as_ref().map_or(Ok(default), |setting| self.quantiser.one(setting, format))
    }
}
