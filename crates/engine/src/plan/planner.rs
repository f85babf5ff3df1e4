//! Plans each period from its list of events, and counts the synapses that whole events reach.

use std::collections::{HashMap, HashSet};
use std::ops::Range;
use std::sync::Arc;

use spikewright_chip::counters::Counters;
use spikewright_chip::{Address, CoreId, Cycle, Image, Spike, State, Write};

use super::bound::{DrainBound, Moves, Plan};
use super::cost::{ALWAYS_TIMED, Cost, can_stretch};
use crate::copies::Copies;
use crate::simd::prefetch_at;

/// What the planner keeps for each source. It is read at random for every event, so it is small.
#[derive(Clone, Copy)]
struct Source {
    /// Its place among the costs, of which most chips have few.
    cost: u32,
    /// The last period in which it fired, if its pulses can stretch. The number wraps, which can only make the cores wait.
    fired_in: u16,
    /// Its whole events, until they are counted.
    uses: u16,
}

/// What the counted whole events have brought one core.
#[derive(Clone, Copy, Default)]
struct Counted {
    synapses: u64,
    unmatched: u64,
}

#[derive(Clone)]
pub(crate) struct Planner {
    image: Arc<Image>,
    copies: Arc<Copies>,
    sources: Vec<Source>,
    costs: Vec<Cost>,
    places_of_costs: HashMap<Cost, u32>,
    /// The banks whose width or transfer table has been changed.
    rewritten: HashSet<(CoreId, u8)>,
    /// The most cycles that any copy's service takes.
    slowest: Cycle,
    /// The sources whose `uses` are not zero, each once.
    used: Vec<Address>,
    /// By core.
    counted: Vec<Counted>,
    period: u16,
}

impl Planner {
    pub fn new(image: &Arc<Image>, copies: &Arc<Copies>, state: &State) -> Self {
        let mut planner = Self {
            image: Arc::clone(image),
            copies: Arc::clone(copies),
            sources: Vec::with_capacity(image.routes.ends.len()),
            costs: Vec::new(),
            places_of_costs: HashMap::new(),
            rewritten: HashSet::new(),
            slowest: copies.all.iter().map(|copy| copy.service_cycles.into()).fold(0, Cycle::max),
            used: Vec::new(),
            counted: vec![Counted::default(); image.cores.len()],
            period: 0,
        };
        for address in (0..image.routes.ends.len() as u32).map(Address) {
            let cost = planner.place_of(Cost::of(address, image, copies));
            planner.sources.push(Source { cost, fired_in: 0, uses: 0 });
        }
        for (id, (core, memory)) in image.geometry.core_ids().zip(state.cores.iter().zip(&image.cores)) {
            let synapses = &core.synapses;
            for (bank, (now, at_first)) in (0..).zip(synapses.banks.iter().zip(&memory.banks)) {
                if now.pulse_cycles != at_first.pulse_cycles || synapses.transfer(memory, bank) != memory.transfer(bank)
                {
                    planner.note_rewritten(id, bank);
                }
            }
            // A pulse can have risen while its bank was wider than it is now.
            for row in synapses.high.iter().map(|&row| row as usize) {
                if synapses.pulses[row].remaining(state.cycle) > Cycle::from(image.tick_cycles) {
                    planner.always_time(memory.rows[row].source);
                }
            }
        }
        planner
    }

    fn place_of(&mut self, cost: Cost) -> u32 {
        *self.places_of_costs.entry(cost).or_insert_with(|| {
            self.costs.push(cost);
            self.costs.len() as u32 - 1
        })
    }

    fn cost_of(&self, source: Address) -> &Cost {
        &self.costs[self.sources[source.index()].cost as usize]
    }

    fn always_time(&mut self, source: Address) {
        self.sources[source.index()].cost = self.place_of(Cost { width: ALWAYS_TIMED, ..*self.cost_of(source) });
    }

    /// For each source, the cycles of its widest pulse, or [`ALWAYS_TIMED`].
    pub fn widths(&self) -> Vec<u32> {
        self.sources.iter().map(|source| self.costs[source.cost as usize].width).collect()
    }

    /// Gives the sources that are always timed because of `write`. Their records hold the charges that the image gives them.
    #[inline]
    pub fn note_write(&mut self, write: &Write) -> Vec<Address> {
        let memory = &self.image.cores[write.core().index()];
        match *write {
            Write::PulseWidth { core, bank, cycles } if cycles != memory.banks[usize::from(bank)].pulse_cycles => {
                self.note_rewritten(core, bank)
            }
            Write::DacLevel { core, bank, .. } if memory.transfer(bank).is_some() => self.note_rewritten(core, bank),
            Write::PulseWidth { .. } | Write::DacLevel { .. } | Write::Neurons { .. } | Write::Learning { .. } => {
                Vec::new()
            }
        }
    }

    fn note_rewritten(&mut self, core: CoreId, bank: u8) -> Vec<Address> {
        if !self.rewritten.insert((core, bank)) {
            return Vec::new();
        }
        let rows = self.image.cores[core.index()].rows.iter().filter(|row| row.bank == bank);
        let sources = Vec::from_iter(rows.map(|row| row.source));
        sources.iter().for_each(|&source| self.always_time(source));
        sources
    }

    /// Replaces `short` by those of a period's `events` whose sources are short.
    pub fn list_short(&self, events: &[Spike], plan: Plan, short: &mut Vec<Spike>) {
        short.clear();
        match plan {
            Plan::Proven | Plan::Bounded(_) => short.extend_from_slice(events),
            Plan::Awaited => {
                short.extend(events.iter().filter(|event| self.cost_of(event.source).width != ALWAYS_TIMED))
            }
        }
    }

    /// Plans a period that begins with nothing on its way and no short pulse high. Also gives its work, in cycles.
    ///
    /// The mesh can't deadlock, so until it has drained, each cycle sends a packet, moves one through
    /// an output or along a link, or serves one. That bounds the time that it takes, and so does [`DrainBound::is_sure`].
    pub fn plan(&mut self, cycles: &Range<Cycle>, events: &[Spike]) -> (Plan, u64) {
        let (mut drained, mut work, mut width, mut service) = (cycles.start, 0, 1, 0);
        let (mut moves, mut routed) = (Moves::default(), 0);
        self.period = self.period.wrapping_add(1);
        let (sources, costs, period) = (&mut self.sources[..], &self.costs[..], self.period);
        events.iter().for_each(|event| prefetch_at(sources, event.source.index()));
        for event in events {
            let source = &mut sources[event.source.index()];
            let cost = &costs[source.cost as usize];
            if can_stretch(cost.width) && std::mem::replace(&mut source.fired_in, period) == period {
                std::hint::cold_path();
                width = ALWAYS_TIMED;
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
        let (deadline, overflow) = (cycles.end.saturating_sub(width.into()), moves.to_cores - fitting);
        let bound = DrainBound { deadline, moves, service, slowest: self.slowest, overflow, link_latency };
        let all_have_come = events.last().map_or(cycles.start, |last| last.cycle) + 1;
        let plan = if deadline < all_have_come {
            Plan::Awaited
        } else if inputs <= port_depth && (drained <= deadline || bound.is_sure(all_have_come, Moves::default())) {
            Plan::Proven
        } else {
            Plan::Bounded(bound)
        };
        (plan, work)
    }

    /// Notes whole events, whose rows the cores don't count.
    pub fn note_whole(&mut self, events: &[Spike]) {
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
        for copy in self.copies.of(&self.image, source) {
            let Counted { synapses, unmatched } = &mut self.counted[copy.core.index()];
            *synapses += u64::from(uses) * u64::from(copy.synapses);
            *unmatched += u64::from(uses) * u64::from(copy.synapses == 0);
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
        for (core, Counted { synapses, unmatched }) in counters.cores.iter_mut().zip(&self.counted) {
            core.synapses.events += synapses;
            core.service.unmatched += unmatched;
        }
    }
}
