//! Learning settings that are known never to settle.

use spikewright_chip::{Mode, NeuronRegisters};
use spikewright_compiler::Program;
use spikewright_report::significant;

use crate::finding::Finding;
use crate::network::{longest_delay, registers, shared};
use crate::rules::Rule;

/// In weight steps. Eq. 1 of Büchel et al. has a feedback of 1 and a stop band of a quarter.
const DAMPING_FEEDBACK: f64 = 2.0;
const DAMPING_STOP_BAND: f64 = 1.0;
/// Recurrent inhibition that comes this late cannot keep neurons from firing together.
const FATAL_LATENCY_TICKS: u64 = 10;

/// A weight sums the membrane's error, and a non-leaky membrane sums the weight: an oscillator.
pub(super) fn undamped(program: &Program, index: usize) -> Option<Finding> {
    let (projection, bank) = (&program.projections[index], program.bank(index)?);
    let target = &program.populations[projection.to];
    let neuron = shared(program, target);
    let step_lsb = projection.step / target.membrane?.charge_lsb * neuron.dpis[0].gain.to_num::<f64>();
    let [feedback, band] = [f64::from(bank.feedback), f64::from(bank.stop_band)].map(|lsb| lsb / step_lsb);
    let is_bare = neuron.mode == Mode::Current
        && neuron.leak_rate == 0
        && projection.from != projection.to
        && !program.is_driven(projection.to);
    let message = format!(
        "`{}` learns onto non-leaky neurons with a feedback of {} and a stop band of {} weight steps, so its weights swing for good",
        projection.name,
        significant(feedback, 3),
        significant(band, 3),
    );
    let remedy = format!("give `{}` a `tau`, or use a `feedback` of 8 steps and a `stop_band` of 4", target.name);
    (is_bare && feedback < DAMPING_FEEDBACK && band < DAMPING_STOP_BAND)
        .then(|| Finding::about(Rule::LearningUndamped, (&projection.name, &projection.origin), message, remedy))
}

/// The four ways in which a population that learns its own recurrent weights runs away.
pub(super) fn unstable(program: &Program, index: usize) -> Vec<Finding> {
    let projection = &program.projections[index];
    let target = &program.populations[projection.to];
    if projection.from != projection.to || target.kind.is_binary() {
        return Vec::new();
    }
    let any = |has: fn(&NeuronRegisters) -> bool| registers(program, target).any(has);
    let ticks = least_latency(program, index) / u64::from(program.image.tick_cycles) + longest_delay(projection);
    let delay = format!("spikes that take {ticks} ticks to arrive on an idle mesh");
    let causes = [
        (
            any(|it| i64::from(it.rest) - i64::from(it.reset) >= i64::from(it.threshold) - i64::from(it.rest)),
            "a reset as far below rest as the threshold is above it",
            "set `reset` to `rest`, and the threshold that much higher",
        ),
        (any(|it| it.reset <= it.barrier), "its reset at the barrier", "put `barrier` well below `reset`"),
        (any(|it| it.refractory_ticks == 0), "no refractory period", "set `refractory`, to 1 ms or so"),
        (
            ticks >= FATAL_LATENCY_TICKS,
            &delay,
            "shorten any `delay`, or use a faster clock or fewer cores for the population",
        ),
    ];
    let finding = |(_, cause, remedy): (bool, &str, &str)| {
        let message =
            format!("`{}` learns through `{}` with {cause}, which makes it run away", target.name, projection.name);
        Finding::about(Rule::LearningUnstable, (&projection.name, &projection.origin), message, remedy)
    };
    causes.into_iter().filter(|cause| cause.0).map(finding).collect()
}

/// The datasheet's zero-load latency of the projection's slowest row, in cycles.
fn least_latency(program: &Program, index: usize) -> u64 {
    let geometry = &program.image.geometry;
    let latencies = program.rows(index).filter_map(|(core, row)| {
        let memory = &program.image.cores[core.index()];
        let source = memory.rows[row].source;
        let (from, to) = (geometry.position(program.slot(source)?.0), geometry.position(core));
        let hops = u32::from(from.x.abs_diff(to.x) + from.y.abs_diff(to.y));
        Some(2 + hops * geometry.link_latency + memory.service_cycles(memory.rows_of(source), geometry))
    });
    latencies.max().unwrap_or(0).into()
}
