//! Where the chip departs from the network that the firmware describes.

mod overload;

use spikewright_chip::counters::Counters;
use spikewright_compiler::Program;
use spikewright_report::grouped;

use self::overload::Overload;
use crate::totals::Inflow;

/// A setting that its register changes by more than this share gets a warning.
const NOTABLE_ERROR: f64 = 0.01;

/// Where the chip differs notably from what the firmware asks for.
pub fn of_firmware(program: &Program) -> impl Iterator<Item = String> {
    let rounded = program.quantisations.iter().filter(|it| it.relative.abs() > NOTABLE_ERROR).map(|it| {
        let (asked, got) = (it.dimension.show(it.asked), it.dimension.show(it.got));
        format!("{}: `{}` asks for {asked}, and the chip does {got}", it.origin.location(), it.origin.key())
    });
    let clipped = program.projections.iter().filter(|it| it.clipped > 0).map(|it| {
        format!("{}: {} weights of `{}` were clipped to 63 steps", it.origin.location(), grouped(it.clipped), it.name)
    });
    let zeroed = program.projections.iter().filter(|it| it.zeroed > 0 && !it.plastic).map(|it| {
        let [zeroed, all] = [it.zeroed, it.synapses].map(grouped);
        format!("{}: {zeroed} of the {all} weights of `{}` were rounded to zero", it.origin.location(), it.name)
    });
    rounded.chain(clipped).chain(zeroed)
}

/// What the counters say went wrong in a run.
pub(crate) fn of_run(program: &Program, counters: &Counters, inflow: &Inflow, counts: &[u64]) -> Vec<String> {
    let unsent = format!(
        "spikes were dropped, because their neuron's last one had not left. A core sends at most one packet a cycle, and a \
         tick has {} cycles. Try a faster `chip.clock`, a longer `tick`, or fewer busy neurons in a core",
        grouped(program.image.tick_cycles.into())
    );
    let troubles = [
        (counters.total(|core| core.service.late), "packets were served a tick or more late"),
        (counters.total(|core| core.source.dropped), unsent.as_str()),
        (counters.total(|core| core.saturations.membrane), "times a membrane saturated"),
        (counters.total(|core| core.saturations.dpi), "times a DPI saturated"),
    ];
    let counted = troubles.into_iter().filter(|&(count, _)| count > 0);
    let overload = (counters.port.source.dropped > 0).then(|| Overload { program, counters, inflow, counts }.warning());
    overload.into_iter().chain(counted.map(|(count, what)| format!("{} {what}", grouped(count)))).collect()
}
