//! Whether events have been late or dropped.
//!
//! An event is late if more than one tick period passes from its birth to its service. A neuron's spike is born on a tick,
//! so for it that is the same as missing the next tick, which the chip's `late` counter counts. An input event can come
//! just before a tick, and miss that one even on an idle chip.

use spikewright_chip::counters::Counters;
use spikewright_chip::{Cycle, State};
use spikewright_emulator::{Emulator, EmulatorInternals};

use crate::rules::Rule;

/// The longest time from an event to its service.
pub(super) fn worst_latency(counters: &Counters) -> Cycle {
    counters.cores.iter().map(|core| core.service.worst_latency).fold(0, Cycle::max)
}

/// The events and packets that are still on their way, and that have been for a whole period.
pub(super) fn stranded(state: &State, period: Cycle) -> u64 {
    let inputs = state.routers.iter().flat_map(|router| &router.inputs);
    let in_mesh = inputs.flat_map(|input| input.fifo.iter().chain(input.link.iter().map(|(_, packet)| packet)));
    let packets = in_mesh.chain(state.cores.iter().flat_map(|core| &core.receiver.fifo)).map(|packet| packet.born);
    let spikes = state.cores.iter().flat_map(|core| core.sender.waiting.values()).map(|spike| spike.born);
    let births = packets.chain(spikes).chain(state.port.fifo.iter().map(|event| event.cycle));
    births.filter(|born| born + period <= state.cycle).count() as u64
}

/// The counters, on the few ticks on which a running chip is looked at. Reading them makes the engine wait.
pub(super) fn counters_now_and_then(emulator: &mut Emulator) -> Option<Counters> {
    let tick = emulator.tick();
    (tick.is_power_of_two() || tick.is_multiple_of(256) || tick == emulator.ticks())
        .then(|| emulator.engine().counters())
}

/// Which of `late` and `dropped` the counters show to be broken.
pub(super) fn broken(counters: &Counters, period: Cycle) -> impl Iterator<Item = Rule> + use<> {
    let has_dropped = counters.total_sent(|source| source.dropped) > 0;
    [(worst_latency(counters) > period).then_some(Rule::Late), has_dropped.then_some(Rule::Dropped)]
        .into_iter()
        .flatten()
}

/// The same of a running chip, on the ticks on which it is looked at.
pub(crate) fn now_and_then(emulator: &mut Emulator) -> impl Iterator<Item = Rule> + use<> {
    let period = emulator.program().image.tick_cycles.into();
    counters_now_and_then(emulator).into_iter().flat_map(move |counters| broken(&counters, period))
}
