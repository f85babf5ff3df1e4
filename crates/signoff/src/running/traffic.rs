//! The rules that read the chip's counters.

use spikewright_chip::counters::CoreCounters;
use spikewright_emulator::{Run, RunInternals};
use spikewright_report::grouped;

use super::fabric::{Fabric, PORT, at, worst_core};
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
    findings.extend(stretched(run));
    findings.extend(saturation(run, "membrane", |core| core.saturations.membrane));
    findings.extend(saturation(run, "DPI", |core| core.saturations.dpi));
    findings
}

fn bottleneck(Fabric { busiest: (block, load), .. }: &Fabric) -> String {
    format!("The busiest block is {block}, which was asked for {} of all cycles", percent(*load))
}

/// A run ends just before a tick, so whatever is still on its way can only be served late.
fn late(run: &Run, fabric: &Fabric) -> Option<Finding> {
    let stranded = run.packets.in_flight + run.state().port.fifo.len() as u64;
    let mut parts = Vec::new();
    if run.packets.late > 0 {
        parts.push(format!(
            "{} of {} packets were served after their tick, the worst by {} cycles in {}",
            grouped(run.packets.late),
            grouped(run.packets.delivered),
            grouped(fabric.slack_cycles.unsigned_abs()),
            fabric.slowest,
        ));
    }
    if stranded > 0 {
        parts.push(format!("{} packets were still on their way when the last tick's period ended", grouped(stranded)));
    }
    let message = format!("{}. {}", parts.join(", and "), bottleneck(fabric));
    (!parts.is_empty()).then(|| Finding::new(Rule::Late, &fabric.busiest.0, message, RELIEF))
}

fn slack(run: &Run, fabric: &Fabric) -> Option<Finding> {
    let (period, slack) = (run.program().image.tick_cycles, fabric.slack_cycles);
    let message = format!("the worst tick had {slack} of its {} cycles to spare", grouped(period.into()));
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
    let message =
        format!("spikes were lost because their neuron's last one had not left: {count}. {}", bottleneck(fabric));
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

/// Pairs each core's latest packet with its longest pulse below a tick, so it is exact if those pulses are alike.
fn pulse_overrun(run: &Run) -> Option<Finding> {
    let (image, period) = (&run.program().image, u64::from(run.program().image.tick_cycles));
    let ends = image.geometry.core_ids().zip(&run.state().counters.cores).filter_map(|(id, counters)| {
        let pulses = image.cores[id.index()].banks.iter().map(|bank| u64::from(bank.pulse_cycles));
        let served = Some(counters.service.latest_service).filter(|served| (1..period).contains(served))?;
        Some((served, pulses.filter(|&pulse| pulse < period).max()?, id))
    });
    let (served, pulse, core) = ends.max_by_key(|&(served, pulse, _)| served + pulse)?;
    let message = format!(
        "a packet was served on cycle {served} of {period}, so a pulse of {pulse} cycles can run past the tick: part of its charge then acts a tick later, and `late` does not count it"
    );
    let (place, remedy) =
        (format!("core {}", at(&image.geometry, core)), format!("shorten `pulse` to {} cycles", period - served));
    (served + pulse > period).then(|| Finding::new(Rule::PulseOverrun, place, message, remedy).warning())
}

fn stretched(run: &Run) -> Option<Finding> {
    let (core, count) = counted(run, |core| core.synapses.stretched)?;
    let message =
        format!("spikes fell within a pulse and only stretched it, which loses charge and a learning step: {count}");
    Some(Finding::new(Rule::Stretched, core, message, "shorten `pulse` below the source's shortest interval").warning())
}

fn saturation(run: &Run, what: &str, counter: fn(&CoreCounters) -> u64) -> Option<Finding> {
    let (core, count) = counted(run, counter)?;
    let is_there = |&address: &_| {
        run.program().slot(address).is_some_and(|(id, _)| counter(&run.state().counters.cores[id.index()]) > 0)
    };
    let there = run.program().populations.iter().filter(|population| population.addresses.iter().any(is_there));
    let names: Vec<_> = there.map(|population| population.name.as_str()).collect();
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
