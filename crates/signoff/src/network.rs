//! What the rules read of a compiled network.

use spikewright_chip::NeuronRegisters;
use spikewright_compiler::{Population, Program, Projection};

/// Each neuron's registers at the start. An input has none.
pub(super) fn registers<'a>(
    program: &'a Program,
    population: &'a Population,
) -> impl Iterator<Item = &'a NeuronRegisters> {
    let slots = population.addresses.iter().filter_map(|&address| program.slot(address));
    slots.map(|(core, slot)| &program.image.cores[core.index()].registers[slot])
}

/// The first neuron's registers, for those that a population's neurons share.
pub(super) fn shared<'a>(program: &'a Program, population: &'a Population) -> &'a NeuronRegisters {
    registers(program, population).next().expect("the population is on the chip, and has a neuron")
}

/// The time constant, in ticks, of something that keeps this share of itself on each.
pub(super) fn tau_ticks(kept: f64) -> f64 {
    -1.0 / libm::log(kept)
}

/// The projections onto a population.
pub(super) fn onto(program: &Program, population: usize) -> impl Iterator<Item = &Projection> {
    program.projections.iter().filter(move |projection| projection.to == population && projection.synapses > 0)
}

/// The sizes of a signed sum's excitatory and inhibitory parts, given also the sum of its magnitudes.
pub(super) fn by_sign(total: f64, magnitude: f64) -> [f64; 2] {
    [(magnitude + total) / 2.0, (magnitude - total) / 2.0]
}

/// The DPIs' keys, in the order of their registers.
pub(super) const SIDES: [&str; 2] = ["excitatory", "inhibitory"];
