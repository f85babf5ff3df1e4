//! Tells the *regular* periods, in which the synapses need not wait for the fabric.
//!
//! Charge matters only at the next tick, and sums commute. So if every event of a period reaches all
//! its cores, and raises a whole pulse there that ends before the next tick, then what the neurons
//! get follows from the list of events alone.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use spikewright_chip::counters::Counters;
use spikewright_chip::{Address, CoreId, Cycle, Image, Position, Rectangle, Spike};

use crate::copies::Copies;
use crate::simd::prefetch_at;

/// What is known of a period before its fabric has run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Outlook {
    /// It is regular.
    Proven,
    /// It is regular if the fabric drops nothing and serves everything in time.
    Hopeful(Hope),
    /// Its packets must be taken one by one.
    Irregular,
}

/// What the fabric has to do in a hopeful period.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Hope {
    /// The last cycle on which it may serve a packet.
    pub by: Cycle,
    moves: Moves,
    /// The most cycles that a core needs for all its packets, and for one.
    service: Cycle,
    slowest: Cycle,
    /// The most copies that can find their core's FIFO full.
    overflow: u64,
    link_latency: Cycle,
}

/// How often packets enter a router's FIFO, and a core's.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Moves {
    pub to_routers: u64,
    pub to_cores: u64,
}

impl std::ops::Sub for Moves {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self { to_routers: self.to_routers - other.to_routers, to_cores: self.to_cores - other.to_cores }
    }
}

impl Hope {
    /// Whether it is bound to come true, if by cycle `now` every event has come and `done` is done.
    ///
    /// Until the last copy has reached its core, each cycle moves a packet or serves one in a FIFO that another waits for.
    /// After that the cores serve what they have side by side.
    pub fn is_sure(&self, now: Cycle, done: Moves) -> bool {
        let Moves { to_routers, to_cores } = self.moves - done;
        let blocked = to_cores.min(self.overflow) * self.slowest;
        now + (1 + to_routers) * self.link_latency + to_cores + blocked + self.service <= self.by
    }
}

/// What an event asks of the fabric.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Cost {
    /// The cycles that it would keep the fabric busy, if only one thing moved at a time.
    cycles: u32,
    /// Its [`Moves`].
    links: u32,
    copies: u32,
    /// Its widest pulse. `u32::MAX` if it reaches a learning circuit.
    width: u32,
    /// The most cycles that one core spends on it.
    service: u32,
}

/// It is read at random for every event, so it is small.
#[derive(Clone, Copy)]
struct Source {
    /// Its place among the costs, of which most chips have few.
    cost: u32,
    /// The last period in which it fired, if its pulses can stretch. The number wraps, which can only make a period look irregular.
    fired_in: u16,
    /// Its events in regular periods, until they are counted.
    uses: u16,
}

pub(crate) struct Planner {
    image: Arc<Image>,
    copies: Arc<Copies>,
    sources: Vec<Source>,
    costs: Vec<Cost>,
    /// The most cycles that any copy's service takes.
    slowest: Cycle,
    /// The sources whose `uses` are not zero, each once.
    used: Vec<Address>,
    /// By core, the synapses and the unmatched packets that have been counted.
    counted: Vec<(u64, u64)>,
    period: u16,
}

/// The router at which a source's packet for `to` enters the mesh.
fn origin(image: &Image, source: Address, to: Rectangle) -> Position {
    let geometry = &image.geometry;
    match source < geometry.input_address(0) {
        true => geometry.position(CoreId((source.0 / geometry.neurons_per_core) as u16)),
        false => Position { x: 0, y: to.entry_row() },
    }
}

/// The links that a packet takes from `from`.
fn hops(from: Position, to: Rectangle) -> u64 {
    let span = |at: u8, first: u8, last: u8| u64::from(last.max(at) - first.min(at));
    span(from.x, to.west, to.east) + to.width() as u64 * span(from.y, to.north, to.south)
}

impl Cost {
    fn of(address: Address, image: &Image, copies: &Copies) -> Self {
        let links: u64 = image.routes.of(address).iter().map(|&to| 1 + hops(origin(image, address, to), to)).sum();
        let work = copies.of(image, address);
        let cycles = links * u64::from(image.geometry.link_latency)
            + work.iter().map(|work| 1 + u64::from(work.service_cycles)).sum::<u64>();
        let banks = work.iter().flat_map(|work| {
            let core = &image.cores[work.core.index()];
            core.rows[work.rows()].iter().map(|row| &core.banks[usize::from(row.bank)])
        });
        let width = banks.map(|bank| if bank.plastic { u32::MAX } else { bank.pulse_cycles }).fold(1, u32::max);
        let slowest = |route: usize| copies.within(route..route + 1).iter().map(|work| work.service_cycles).max();
        let service = image.routes.places(address).filter_map(slowest).fold(0, u32::saturating_add);
        // A source's rectangles don't overlap, so it has at most a copy for each core.
        let (links, copies) = (links as u32, work.len() as u32);
        Self { cycles: cycles.try_into().unwrap_or(u32::MAX), links, copies, width, service }
    }
}

impl Planner {
    pub fn new(image: &Arc<Image>, copies: &Arc<Copies>) -> Self {
        let (mut costs, mut places) = (Vec::new(), HashMap::new());
        let source = |address| {
            let cost = *places.entry(Cost::of(Address(address), image, copies)).or_insert_with_key(|&cost| {
                costs.push(cost);
                costs.len() as u32 - 1
            });
            Source { cost, fired_in: 0, uses: 0 }
        };
        let sources = (0..image.routes.ends.len() as u32).map(source).collect();
        Self {
            used: Vec::new(),
            counted: vec![(0, 0); image.cores.len()],
            period: 0,
            image: Arc::clone(image),
            copies: Arc::clone(copies),
            sources,
            costs,
            slowest: copies.work.iter().map(|work| work.service_cycles.into()).fold(0, Cycle::max),
        }
    }

    /// Whether an event of this source can be part of a regular period.
    pub fn can_be_regular(&self, source: Address) -> bool {
        self.costs[self.sources[source.index()].cost as usize].width < self.image.tick_cycles
    }

    /// Judges a period that begins with an idle fabric and no high pulse. Also gives its work, in cycles.
    ///
    /// The mesh can't deadlock, so until it has drained, each cycle sends a packet, moves one through
    /// an output or along a link, or serves one. That bounds the time that it takes, and so does [`Hope::is_sure`].
    pub fn judge(&mut self, cycles: &Range<Cycle>, events: &[Spike]) -> (Outlook, u64) {
        let (mut drained, mut work, mut width, mut service) = (cycles.start, 0, 1, 0);
        let (mut moves, mut routed) = (Moves::default(), 0);
        self.period = self.period.wrapping_add(1);
        let (sources, costs, period) = (&mut self.sources[..], &self.costs[..], self.period);
        events.iter().for_each(|event| prefetch_at(sources, event.source.index()));
        for event in events {
            let source = &mut sources[event.source.index()];
            let cost = &costs[source.cost as usize];
            // A row can't be served twice within two cycles, so a pulse that short is never stretched.
            if cost.width > 2 && std::mem::replace(&mut source.fired_in, period) == period {
                std::hint::cold_path();
                width = u32::MAX;
            }
            width = width.max(cost.width);
            drained = drained.max(event.cycle) + Cycle::from(cost.cycles);
            work += u64::from(cost.cycles);
            service += Cycle::from(cost.service);
            moves.to_routers += u64::from(cost.links);
            moves.to_cores += u64::from(cost.copies);
            routed += u64::from(cost.copies > 0);
        }
        let geometry = &self.image.geometry;
        let (first_input, core_depth) = (geometry.input_address(0), u64::from(geometry.core_fifo_depth));
        let (port_depth, link_latency) = (geometry.port_fifo_depth as usize, geometry.link_latency.into());
        let inputs = events.len() - events.partition_point(|event| event.source < first_input);
        // No core gets more copies than there are routed events, so at least this share of its copies fits its FIFO.
        let fitting = moves.to_cores * core_depth / core_depth.max(routed);
        let (by, overflow) = (cycles.end.saturating_sub(width.into()), moves.to_cores - fitting);
        let hope = Hope { by, moves, service, slowest: self.slowest, overflow, link_latency };
        let all_have_come = events.last().map_or(cycles.start, |last| last.cycle) + 1;
        let outlook = if by <= cycles.start {
            Outlook::Irregular
        } else if inputs <= port_depth && (drained <= by || hope.is_sure(all_have_come, Moves::default())) {
            Outlook::Proven
        } else {
            Outlook::Hopeful(hope)
        };
        (outlook, work)
    }

    /// Notes the events of a regular period, whose rows no one has counted.
    pub fn note(&mut self, events: &[Spike]) {
        for event in events {
            let uses = &mut self.sources[event.source.index()].uses;
            *uses += 1;
            match *uses {
                1 => self.used.push(event.source),
                // One is left, so that the source keeps its place in the list.
                u16::MAX => self.count_uses(event.source, u16::MAX - 1),
                _ => {}
            }
        }
    }

    #[inline(never)]
    fn count_uses(&mut self, source: Address, uses: u16) {
        self.sources[source.index()].uses -= uses;
        for work in self.copies.of(&self.image, source) {
            let (synapses, unmatched) = &mut self.counted[work.core.index()];
            *synapses += u64::from(uses) * u64::from(work.synapses);
            *unmatched += u64::from(uses) * u64::from(work.synapses == 0);
        }
    }

    /// Adds all that has been noted to `counters`.
    pub fn count(&mut self, counters: &mut Counters) {
        // In order of address, the tables are read in one sweep.
        let mut used = std::mem::take(&mut self.used);
        if used.len() > self.sources.len() / 16 {
            used.clear();
            used.extend((0..).zip(&self.sources).filter(|(_, source)| source.uses > 0).map(|(at, _)| Address(at)));
        }
        used.into_iter().for_each(|source| self.count_uses(source, self.sources[source.index()].uses));
        for (core, (synapses, unmatched)) in counters.cores.iter_mut().zip(&self.counted) {
            core.synapses.events += synapses;
            core.service.unmatched += unmatched;
        }
    }
}
