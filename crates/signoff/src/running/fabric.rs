//! How hard a run worked the fabric, and which block hardest.

use spikewright_chip::CoreId;
use spikewright_chip::counters::CoreCounters;
use spikewright_emulator::{Run, RunInternals};

use crate::load::{Demand, SIDES, at, steps_of};

/// The fullest FIFO of one kind.
pub(crate) struct Fifo {
    /// The kind, as the chip model's section.
    pub name: &'static str,
    /// Its depth's key, for `--set`.
    pub key: &'static str,
    pub place: String,
    pub high_water: u32,
    pub depth: u32,
}

pub(crate) struct Fabric {
    /// The period less the most cycles from the start of an event's period to its service.
    pub slack_cycles: i64,
    /// The most cycles from an event to its service.
    pub worst_latency: u64,
    /// The period less that: negative if an event was late.
    pub latency_slack_cycles: i64,
    /// The core that served it.
    pub slowest: String,
    /// The block that was asked for the greatest share of the run's cycles, and that share.
    pub busiest: (String, f64),
    /// The population whose events made the most of that.
    pub busiest_source: String,
    /// The routers', the cores' and the port's.
    pub fifos: [Fifo; 3],
}

impl Fabric {
    pub fn of(run: &Run) -> Self {
        let (counters, geometry) = (&run.state().counters, &run.program().image.geometry);
        let (_, latest_service) = worst_core(run, |core| core.service.latest_service);
        let (slowest, worst_latency) = worst_core(run, |core| core.service.worst_latency);
        let (period, (busiest, busiest_source)) = (i64::from(run.program().image.tick_cycles), busiest(run));
        let (fullest_core, held) = worst_core(run, |core| core.fifo_high_water.into());
        let inputs = geometry.core_ids().zip(&counters.routers).flat_map(|(id, router)| {
            SIDES.into_iter().zip(router.fifo_high_water).map(move |(side, held)| (held, id, side))
        });
        let (router_held, router, side) = inputs.max_by_key(|input| input.0).expect("a chip has a router");
        let fifo = |name, key, place, high_water, depth| Fifo { name, key, place, high_water, depth };
        let input = format!("the {side} input of router {}", at(geometry, router));
        Self {
            slack_cycles: period - latest_service as i64,
            worst_latency,
            latency_slack_cycles: period - worst_latency as i64,
            slowest,
            busiest,
            busiest_source,
            fifos: [
                fifo("mesh", "chip.mesh.fifo_depth", input, router_held, geometry.router_fifo_depth),
                fifo("core", "chip.core.fifo_depth", fullest_core, held as u32, geometry.core_fifo_depth),
                fifo(
                    "port",
                    "chip.port.fifo_depth",
                    PORT.to_owned(),
                    counters.port.fifo_high_water,
                    geometry.port_fifo_depth,
                ),
            ],
        }
    }
}

pub(super) const PORT: &str = "the input port";

/// The first core with the highest value of a counter, by name, and that value.
pub(super) fn worst_core(run: &Run, counter: impl Fn(&CoreCounters) -> u64) -> (String, u64) {
    let values = run.state().counters.cores.iter().map(counter).enumerate();
    let (core, value) = values.rev().max_by_key(|&(_, value)| value).unwrap_or_default();
    (format!("core {}", at(&run.program().image.geometry, CoreId(core as u16))), value)
}

/// The block that the run's events asked the most of, dropped ones included, so that its share can exceed 1. Also the
/// population whose events made the most of that.
fn busiest(run: &Run) -> ((String, f64), String) {
    let (program, geometry) = (run.program(), &run.program().image.geometry);
    let add = |demand: &mut Demand<'_>, index: usize| {
        let population = &program.populations[index];
        // A binary source is counted when it turns on, and also sends when it turns off.
        let events = run.populations[index].counts.iter().map(|count| count << u8::from(population.kind.is_binary()));
        for (&source, events) in population.addresses.iter().zip(events).filter(|&(_, events)| events > 0) {
            demand.add(&steps_of(program, source), events as f64);
        }
    };
    let mut demand = Demand::new(geometry);
    (0..run.populations.len()).for_each(|index| add(&mut demand, index));
    let (block, cycles) = demand.busiest();
    let parts = run.populations.iter().enumerate().map(|(index, population)| {
        demand.clear();
        add(&mut demand, index);
        (demand.cycles(block), population.name.clone())
    });
    let (_, source) = parts.rev().max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default();
    ((block.name(geometry), cycles / run.cycles as f64), source)
}
