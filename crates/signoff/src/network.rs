//! What the rules read of a compiled network.

use spikewright_chip::{Mode, NeuronRegisters, State, Tick};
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

/// The longest delay of a projection's synapses, in ticks.
pub(super) fn longest_delay(projection: &Projection) -> Tick {
    projection.delay_ticks.last().map_or(0, |&ticks| ticks.into())
}

/// The sizes of a signed sum's excitatory and inhibitory parts, given also the sum of its magnitudes.
pub(super) fn by_sign(total: f64, magnitude: f64) -> [f64; 2] {
    [(magnitude + total) / 2.0, (magnitude - total) / 2.0]
}

/// How far a projection's excitation and its inhibition move their target's mean membrane, in LSB, if every source fires
/// once. A conductance is taken to act midway between reset and threshold.
pub(super) fn volley(program: &Program, projection: &Projection) -> [f64; 2] {
    let target = &program.populations[projection.to];
    let (neuron, lsb) = (shared(program, target), target.membrane.map_or(1.0, |membrane| membrane.lsb));
    let (parts, midway) =
        (by_sign(projection.total, projection.magnitude), f64::midpoint(neuron.reset.into(), neuron.threshold.into()));
    [0, 1].map(|side| {
        let effect = match neuron.mode {
            Mode::Conductance => f64::from(neuron.reversals[side]) - midway,
            _ => [1.0, -1.0][side] / lsb,
        };
        parts[side] * neuron.dpis[side].gain.to_num::<f64>() * effect / target.addresses.len() as f64
    })
}

/// The DPIs' keys, in the order of their registers.
pub(super) const SIDES: [&str; 2] = ["excitatory", "inhibitory"];

/// Whether a projection has positive weights, or can learn some.
pub(super) fn excites(projection: &Projection) -> bool {
    projection.plastic || by_sign(projection.total, projection.magnitude)[0] > 1e-9 * projection.magnitude
}

/// Whether it has negative weights, or can learn some.
pub(super) fn inhibits(projection: &Projection) -> bool {
    projection.plastic || by_sign(projection.total, projection.magnitude)[1] > 1e-9 * projection.magnitude
}

/// Whether a population of spiking neurons excites itself, directly or through others.
pub(super) fn is_on_excitatory_loop(program: &Program, population: usize) -> bool {
    let (mut is_upstream, mut waiting) = (vec![false; program.populations.len()], vec![population]);
    while let Some(target) = waiting.pop() {
        let sources = onto(program, target).filter(|it| excites(it)).map(|it| it.from);
        waiting.extend(sources.filter(|&from| !std::mem::replace(&mut is_upstream[from], true)));
    }
    is_upstream[population] && program.populations[population].kind.is_spiking()
}

/// Whether, in `state`, a bias, noise or a leak moves any of a population's neurons toward its threshold.
pub(super) fn has_own_drive(program: &Program, state: &State, population: &Population) -> bool {
    let slots = population.addresses.iter().filter_map(|&address| program.slot(address));
    let mut neurons = slots.map(|(core, slot)| &state.cores[core.index()].registers[slot]);
    neurons.any(|it| it.bias > it.leak || it.noise > 0 || it.leak_rate > 0 && it.leak_reversal >= it.threshold)
}
