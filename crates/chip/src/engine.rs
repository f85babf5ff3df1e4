//! What every engine can do.

use crate::counters::Counters;
use crate::neuron::Neuron;
use crate::{CoreId, Losses, Spike, State, SynapseSample, TickInput};

/// Something that runs an image. All engines give the same results, bit for bit.
///
/// The readers take `&mut self` because an engine may put work off until its result is needed.
pub trait Engine: Send {
    /// Runs one period: the tick on its first cycle, and every cycle up to the next tick.
    ///
    /// Appends the neurons' spikes in order of address, then the inputs' in order of arrival.
    fn step(&mut self, input: &TickInput, spikes: &mut Vec<Spike>);

    /// One neuron's state between periods.
    fn neuron(&mut self, core: CoreId, neuron: usize) -> Neuron;

    /// One synapse between periods, by its row and its place in the core's memory.
    fn synapse(&mut self, core: CoreId, row: usize, synapse: usize) -> SynapseSample;

    /// The counters so far.
    fn counters(&mut self) -> Counters;

    /// The events that the port and the senders have dropped since the last call, or since this engine was made.
    fn take_losses(&mut self) -> Losses;

    /// The whole chip between periods.
    fn state(&mut self) -> State;
}
