//! Where the chip departs from the network that the firmware describes.

use spikewright_chip::counters::Counters;
use spikewright_compiler::Program;
use spikewright_report::grouped;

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
pub(crate) fn of_run(counters: &Counters) -> impl Iterator<Item = String> + use<> {
    let troubles = [
        (counters.total(|core| core.service.late), "packets were served a tick or more late"),
        (
            counters.total(|core| core.source.dropped),
            "spikes were dropped, because their neuron's last one had not left",
        ),
        (counters.port.source.dropped, "input events were dropped, because the port's FIFO was full"),
        (counters.total(|core| core.saturations.membrane), "times a membrane saturated"),
        (counters.total(|core| core.saturations.dpi), "times a DPI saturated"),
    ];
    troubles.into_iter().filter(|&(count, _)| count > 0).map(|(count, what)| format!("{} {what}", grouped(count)))
}
