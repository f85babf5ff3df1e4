//! What watches single cycles.

use spikewright_chip::{Reference, Spike};

use crate::Result;

/// Something that records consecutive cycles.
pub trait Observer {
    /// Sees the chip just before the first cycle.
    fn begin(&mut self, reference: &Reference) -> Result<()>;

    /// Sees the chip just after a cycle, with that cycle's spikes.
    fn after_cycle(&mut self, reference: &Reference, spikes: &[Spike]) -> Result<()>;

    /// Writes what is left and flushes, after the last cycle.
    fn finish(&mut self) -> Result<()>;
}

/// An observer that writes text into memory, and that can be stopped between two cycles and made to carry on.
pub trait Resumable: Observer {
    /// Gives the text that it has written since the last call.
    fn take_text(&mut self) -> Vec<u8>;

    /// What it must remember of the cycles so far. Checkpoints store these numbers, so their meaning never changes.
    fn memory(&self) -> Vec<u64>;

    /// Takes up the [`Self::memory`] of an observer that was made alike. `None` if it doesn't fit.
    fn recall(&mut self, memory: &[u64]) -> Option<()>;
}
