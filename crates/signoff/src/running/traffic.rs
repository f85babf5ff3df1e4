//! The rules that read the chip's counters.

use spikewright_chip::counters::CoreCounters;
use spikewright_emulator::{Run, RunInternals};
use spikewright_report::grouped;

use super::congestion;
use super::fabric::{Fabric, PORT, worst_core};
use crate::finding::{Finding, percent};
use crate::rules::Rule;

/// The share of a tick that the worst one should have left.
const MIN_SLACK: f64 = 0.1;
/// The share of the port's FIFO that may fill.
const MAX_PORT_LEVEL: f64 = 0.8;

const RELIEF: &str = "send fewer events, spread the busiest population with `place`, or give a tick more cycles";

pub(super) fn findings(run: &Run) -> Vec<Finding> {
    let fabric = Fabric::of(run);
    let mut findings = Vec::from_iter(late(run, &fabric).or_else(|| slack(run, &fabric)));
    findings.extend(dropped_at_port(run, &fabric).or_else(|| port_level(&fabric)));
    findings.extend(dropped_at_neurons(run, &fabric));
    findings.extend(binary_errors(run));
    findings.extend(pulse_overrun(run));
    findings.extend(saturation(run, "membrane", |core| core.saturations.membrane));
    findings.extend(saturation(run, "DPI", |core| core.saturations.dpi));
    findings
}

fn bottleneck(Fabric { busiest: (block, load), busiest_source, .. }: &Fabric) -> String {
    format!(
        "The busiest block is {block}, which was asked for {} of all cycles, most by `{busiest_source}`",
        percent(*load)
    )
}

fn late(run: &Run, fabric: &Fabric) -> Option<Finding> {
    let period = run.program().image.tick_cycles.into();
    let (stranded, mut parts) = (congestion::stranded(run.state(), period), Vec::new());
    if fabric.worst_latency > period {
        parts.push(format!(
            "an event took {} cycles to be served in {}, and a tick has {}; {} of {} packets missed their tick",
            grouped(fabric.worst_latency),
            fabric.slowest,
            grouped(period),
            grouped(run.packets.late),
            grouped(run.packets.delivered),
        ));
    }
    if stranded > 0 {
        parts.push(format!(
            "{} packets were still on their way after a whole tick when the run ended",
            grouped(stranded)
        ));
    }
    let message = format!("{}. {}", parts.join(", and "), bottleneck(fabric));
    (!parts.is_empty()).then(|| Finding::new(Rule::Late, &fabric.busiest.0, message, RELIEF))
}

fn slack(run: &Run, fabric: &Fabric) -> Option<Finding> {
    let (period, slack) = (run.program().image.tick_cycles, fabric.latency_slack_cycles);
    let message = format!("the slowest event left {slack} of a tick's {} cycles to spare", grouped(period.into()));
    ((slack as f64) < MIN_SLACK * f64::from(period))
        .then(|| Finding::new(Rule::Slack, &fabric.slowest, message, RELIEF).warning())
}

fn dropped_at_port(run: &Run, fabric: &Fabric) -> Option<Finding> {
    let (source, depth) = (run.state().counters.port.source, fabric.fifos[2].depth);
    let [dropped, events, depth] = [source.dropped, source.events, depth.into()].map(grouped);
    let message =
        format!("{dropped} of {events} input events found the port's FIFO of {depth} full. {}", bottleneck(fabric));
    let remedy = "send fewer input events, or raise the chip's `port.fifo_depth`";
    (source.dropped > 0).then(|| Finding::new(Rule::Dropped, PORT, message, remedy))
}

fn port_level(fabric: &Fabric) -> Option<Finding> {
    let port = &fabric.fifos[2];
    let message =
        format!("the port's FIFO held {} of {} events, and it drops them when full", port.high_water, port.depth);
    (f64::from(port.high_water) > MAX_PORT_LEVEL * f64::from(port.depth))
        .then(|| Finding::new(Rule::FifoLevel, PORT, message, "raise the chip's `port.fifo_depth`").warning())
}

fn dropped_at_neurons(run: &Run, fabric: &Fabric) -> Option<Finding> {
    let (core, count) = counted(run, |core| core.source.dropped)?;
    let names = populations_where(run, |core| core.source.dropped).join("` or `");
    let message = format!(
        "spikes of `{names}` were lost because their neuron's last one had not left: {count}. {}",
        bottleneck(fabric)
    );
    Some(Finding::new(Rule::Dropped, core, message, RELIEF))
}

/// Losses are counted for a whole core or port, so every binary population there is suspect.
fn binary_errors(run: &Run) -> impl Iterator<Item = Finding> {
    let (program, counters) = (run.program(), &run.state().counters);
    let has_losses = move |address| {
        let source =
            program.slot(address).map_or(counters.port.source, |(core, _)| counters.cores[core.index()].source);
        source.dropped > 0 && !program.image.routes.of(address).is_empty()
    };
    let binary = program.populations.iter().filter(|population| population.kind.is_binary());
    binary.filter(move |population| population.addresses.iter().copied().any(has_losses)).map(|population| {
        let name = &population.name;
        let message = format!("events were dropped where the binary `{name}` sends, and each of its own leaves a permanent error in its targets' sums");
        Finding::about(Rule::BinaryError, (name, &population.origin), message, "cure `dropped`, even if it is waived")
    })
}

/// Pairs each core's slowest event with its longest pulse below a tick, so it is exact if those pulses are alike.
fn pulse_overrun(run: &Run) -> Option<Finding> {
    let (program, period) = (run.program(), u64::from(run.program().image.tick_cycles));
    let ends = program.projections.iter().enumerate().filter_map(|(index, projection)| {
        let widths = program.pulse_widths(index).into_iter().map(|(_, cycles)| u64::from(cycles));
        let pulse = widths.filter(|&pulse| pulse < period).max()?;
        let latencies =
            program.rows(index).map(|(core, _)| run.state().counters.cores[core.index()].service.worst_latency);
        Some((latencies.filter(|latency| (1..period).contains(latency)).max()?, pulse, projection))
    });
    let (latency, pulse, it) = ends.max_by_key(|&(latency, pulse, _)| latency + pulse)?;
    let message = format!(
        "an event took {latency} of a tick's {period} cycles, so a pulse of `{}`, with {pulse} more, can run past the tick: part of its charge then acts a tick later, and `late` does not count it",
        it.name
    );
    let remedy = format!("shorten its `pulse` to {} cycles", period - latency);
    (latency + pulse > period)
        .then(|| Finding::about(Rule::PulseOverrun, (&it.name, &it.origin), message, remedy).warning())
}

/// The populations with neurons in a core in which a counter is not zero.
fn populations_where(run: &Run, counter: fn(&CoreCounters) -> u64) -> Vec<&str> {
    let is_there = |&address: &_| {
        run.program().slot(address).is_some_and(|(id, _)| counter(&run.state().counters.cores[id.index()]) > 0)
    };
    let there = run.program().populations.iter().filter(|population| population.addresses.iter().any(is_there));
    there.map(|population| population.name.as_str()).collect()
}

fn saturation(run: &Run, what: &str, counter: fn(&CoreCounters) -> u64) -> Option<Finding> {
    let (core, count) = counted(run, counter)?;
    let names = populations_where(run, counter);
    let message = format!("a {what} met its rail: {count}. Those cores hold `{}`", names.join("`, `"));
    let remedy = "raise the population's `full_scale`, give it a `barrier`, or weaken its input";
    Some(Finding::new(Rule::Saturation, core, message, remedy).of(names.first().copied().filter(|_| names.len() == 1)))
}

/// The core with the highest count, and the counts in words, unless all are zero.
fn counted(run: &Run, counter: fn(&CoreCounters) -> u64) -> Option<(String, String)> {
    let ((core, most), total) = (worst_core(run, counter), run.state().counters.total(counter));
    let words = format!("{} in all, and {} in {core}", grouped(total), grouped(most));
    (total > 0).then_some((core, words))
}
