//! How hard a run worked the fabric, and which block hardest.

use spikewright_chip::counters::CoreCounters;
use spikewright_chip::{CoreId, Geometry};
use spikewright_emulator::{Run, RunInternals};

const SIDES: [&str; 5] = ["north", "east", "south", "west", "local"];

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
    /// The most cycles from the start of an event's period to its service.
    pub latest_service: u64,
    /// The period less that: negative if a packet was late.
    pub slack_cycles: i64,
    /// The core that served it.
    pub slowest: String,
    /// The block that was asked for the greatest share of the run's cycles, and that share.
    pub busiest: (String, f64),
    /// The routers', the cores' and the port's.
    pub fifos: [Fifo; 3],
}

impl Fabric {
    pub fn of(run: &Run) -> Self {
        let (counters, geometry) = (&run.state().counters, &run.program().image.geometry);
        let (slowest, latest_service) = worst_core(run, |core| core.service.latest_service);
        let (fullest_core, held) = worst_core(run, |core| core.fifo_high_water.into());
        let inputs = geometry.core_ids().zip(&counters.routers).flat_map(|(id, router)| {
            SIDES.into_iter().zip(router.fifo_high_water).map(move |(side, held)| (held, id, side))
        });
        let (router_held, router, side) = inputs.max_by_key(|input| input.0).expect("a chip has a router");
        let fifo = |name, key, place, high_water, depth| Fifo { name, key, place, high_water, depth };
        let input = format!("the {side} input of router {}", at(geometry, router));
        Self {
            latest_service,
            slack_cycles: i64::from(run.program().image.tick_cycles) - latest_service as i64,
            slowest,
            busiest: busiest(run),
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

pub(super) fn at(geometry: &Geometry, core: CoreId) -> String {
    let position = geometry.position(core);
    format!("({}, {})", position.x, position.y)
}

/// The first core with the highest value of a counter, by name, and that value.
pub(super) fn worst_core(run: &Run, counter: impl Fn(&CoreCounters) -> u64) -> (String, u64) {
    let values = run.state().counters.cores.iter().map(counter).enumerate();
    let (core, value) = values.rev().max_by_key(|&(_, value)| value).unwrap_or_default();
    (format!("core {}", at(&run.program().image.geometry, CoreId(core as u16))), value)
}

/// Links count what they carried. Senders, readers and the port count what all events asked of
/// them, dropped ones included, so their share can exceed 1.
fn busiest(run: &Run) -> (String, f64) {
    let (geometry, counters) = (&run.program().image.geometry, &run.state().counters);
    let Demand { port, senders, readers } = Demand::of(run);
    let link_rate = f64::min(1.0, f64::from(geometry.router_fifo_depth) / f64::from(geometry.link_latency + 1));
    let mut blocks = vec![(PORT.to_owned(), port as f64)];
    for (row, &packets) in counters.port.entries.iter().enumerate() {
        blocks.push((format!("the link from the port into row {row}"), packets as f64 / link_rate));
    }
    for (id, router) in geometry.core_ids().zip(&counters.routers) {
        let place = at(geometry, id);
        blocks.push((format!("the reader of core {place}"), readers[id.index()] as f64));
        blocks.push((format!("the sender of core {place}"), senders[id.index()] as f64));
        let links = SIDES[..4].iter().zip(router.transfers);
        blocks.extend(
            links.map(|(side, packets)| (format!("the link {side} from router {place}"), packets as f64 / link_rate)),
        );
    }
    let (block, cycles) = blocks.into_iter().rev().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default();
    (block, cycles / run.cycles as f64)
}

/// The cycles of work that a run's events make.
struct Demand {
    port: u64,
    senders: Vec<u64>,
    readers: Vec<u64>,
}

impl Demand {
    fn of(run: &Run) -> Self {
        let (image, geometry) = (&run.program().image, &run.program().image.geometry);
        let mut demand = Self { port: 0, senders: vec![0; geometry.cores()], readers: vec![0; geometry.cores()] };
        for (population, activity) in run.program().populations.iter().zip(&run.populations) {
            // A binary source is counted when it turns on, and also sends when it turns off.
            let events = activity.counts.iter().map(|count| count << u8::from(population.kind.is_binary()));
            for (&source, events) in population.addresses.iter().zip(events).filter(|&(_, events)| events > 0) {
                let routes = image.routes.of(source);
                let sender =
                    run.program().slot(source).map_or(&mut demand.port, |(core, _)| &mut demand.senders[core.index()]);
                *sender += events * routes.len() as u64;
                for core in routes.iter().flat_map(|route| route.positions()).map(|at| geometry.core_at(at).index()) {
                    let memory = &image.cores[core];
                    demand.readers[core] += events * u64::from(memory.service_cycles(memory.rows_of(source), geometry));
                }
            }
        }
        demand
    }
}
