//! The fast engine. It gives the reference engine's results, bit for bit and cycle for cycle.
//!
//! The `fabric` moves each period's events cycle by cycle, 32 or 64 routers at a time, and skips the cycles
//! on which nothing can happen. The `cores` work out what those events did and run the next tick,
//! sixteen neurons at a time. In most periods they can do that without waiting for the fabric, which
//! then runs beside them on another thread: `plan` tells when.

mod camera;
mod copies;
mod cores;
mod fabric;
mod huge;
mod plan;
mod simd;
mod threads;

use std::ops::Range;
use std::sync::Arc;

use spikewright_chip::counters::{Counters, PortCounters};
use spikewright_chip::neuron::Neuron;
use spikewright_chip::pulse::Pulse;
use spikewright_chip::{Core, CoreId, Cycle, Engine, Image, Polarity, Spike, State, SynapseSample, TickInput, Write};

use crate::camera::Binner;
use crate::copies::Copies;
use crate::cores::{Group, Task};
use crate::fabric::Fabric;
use crate::plan::{Outlook, Planner};
use crate::simd::Isa;
pub use crate::simd::Simd;
use crate::threads::{Feed, Governor, Helpers, Period, Pool, Runner};

/// The fewest neurons for which the fabric gets a thread, and the fewest in a thread's group of cores.
const LEAST_FOR_A_FABRIC_THREAD: usize = 1000;
const LEAST_IN_A_GROUP: usize = 16_000;
/// A cycle of the planner's bound costs about as much as this many neuron updates.
const CYCLE_COST: u64 = 8;

/// How the engine uses the host. None of it changes a result.
#[derive(Clone, Copy, Debug)]
pub struct Options {
    /// The most threads to use, the caller's included.
    pub threads: usize,
    /// The instruction set. One that the host lacks means the portable path.
    pub simd: Simd,
    /// Uses the threads even where that is slower, as tests must.
    pub always_share: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self { threads: 1, simd: Simd::best(), always_share: false }
    }
}

/// The engine.
pub struct Fast {
    image: Arc<Image>,
    isa: Isa,
    /// The cycle that comes next.
    now: Cycle,
    groups: Arc<Pool>,
    /// Each core's group.
    homes: Vec<usize>,
    neurons: u64,
    fabric: Feed,
    helpers: Helpers,
    /// Whether the fabric is known to have nothing on its way.
    fabric_is_idle: bool,
    planner: Planner,
    /// The last period, until the cores have been told what it did.
    unsettled: Option<Unsettled>,
    /// Its events, if it is hopeful.
    hoped_for: Vec<Spike>,
    /// The events that reach the port in this period.
    arrivals: Vec<Spike>,
    camera: Option<Binner>,
    camera_counters: PortCounters,
    governor: Option<Governor>,
    /// Whether threads are in use just now.
    sharing: bool,
    periods: Periods,
}

/// How many periods with traffic the engine has taken each way.
#[derive(Clone, Copy, Debug, Default)]
pub struct Periods {
    /// The cores went ahead of the fabric.
    pub proven: u64,
    /// They added the events up beside the fabric, which then confirmed the sums.
    pub confirmed: u64,
    /// They did so in vain.
    pub refuted: u64,
    /// They waited for the fabric, and took its packets one by one.
    pub irregular: u64,
}

struct Unsettled {
    outlook: Outlook,
    /// Whether the fabric had anything to do.
    has_traffic: bool,
}

/// Cuts the cores into at most `count` runs with about equal numbers of neurons.
fn partition(image: &Image, count: usize) -> Vec<Range<usize>> {
    let total: usize = image.cores.iter().map(|core| core.neurons.len()).sum();
    let (mut starts, mut before) = (vec![0], 0);
    for (id, core) in image.cores.iter().enumerate() {
        if id > 0 && starts.len() < count && before * count >= starts.len() * total {
            starts.push(id);
        }
        before += core.neurons.len();
    }
    starts.push(image.cores.len());
    starts.windows(2).map(|pair| pair[0]..pair[1]).collect()
}

/// The cores know only the pulses of irregular periods. There a stretched one keeps its polarity, so they win a tie.
fn later(known: Pulse, served: Pulse) -> Pulse {
    if served.low_from > known.low_from { served } else { known }
}

impl Fast {
    /// The chip at cycle 0. The image must be valid.
    pub fn new(image: Arc<Image>, options: Options) -> Self {
        let state = State::new(&image);
        Self::resume(image, state, options)
    }

    /// The chip in a state that an engine has reached with this image, between two periods.
    pub fn resume(image: Arc<Image>, mut state: State, options: Options) -> Self {
        let isa = Isa::new(options.simd);
        let neurons: usize = image.cores.iter().map(|core| core.neurons.len()).sum();
        let is_threaded = options.threads > 1 && (options.always_share || neurons >= LEAST_FOR_A_FABRIC_THREAD);
        // Tests meet a helper with both a group and the fabric on two threads, and helpers with one job each on more.
        let most_groups =
            if options.always_share { 2.max(options.threads.saturating_sub(1)) } else { neurons / LEAST_IN_A_GROUP };
        let runs = partition(&image, most_groups.min(options.threads));
        let copies = Arc::new(Copies::new(&image));
        let planner = Planner::new(&image, &copies);
        let group = |cores: &Range<usize>| Group::new(cores.clone(), (&image, &copies, &planner), &mut state, isa);
        let groups = Arc::new(Pool::new(runs.iter().map(group)));
        let fabric = Fabric::new(Arc::clone(&image), copies, &state, isa);
        let (fabric_is_idle, fabric) = (fabric.is_idle, Arc::new(Runner::new(fabric)));
        Self {
            isa,
            now: state.cycle,
            helpers: Helpers::new(if is_threaded { options.threads - 1 } else { 0 }, &groups, &fabric),
            groups,
            homes: runs.iter().enumerate().flat_map(|(group, cores)| cores.clone().map(move |_| group)).collect(),
            neurons: neurons as u64,
            fabric_is_idle,
            // A helper that has a group must keep in step with the caller.
            fabric: Feed::new(fabric, runs.len() >= options.threads),
            planner,
            unsettled: None,
            hoped_for: Vec::new(),
            arrivals: Vec::new(),
            camera: image.camera.as_ref().map(|registers| Binner::new(registers, &state.camera)),
            camera_counters: state.counters.port,
            governor: (is_threaded && !options.always_share).then(Governor::new),
            sharing: is_threaded && options.always_share,
            periods: Periods::default(),
            image,
        }
    }

    /// Which way the periods went, up to the last that has been worked out.
    pub fn periods(&self) -> Periods {
        self.periods
    }

    fn last_tick(&self) -> Cycle {
        self.now.saturating_sub(self.image.tick_cycles.into())
    }

    /// Gives the groups the rest of the tasks that bring them up to the end of the last period.
    fn settle(&mut self) {
        let Some(Unsettled { outlook, has_traffic }) = self.unsettled.take() else { return };
        if outlook == Outlook::Proven {
            self.periods.proven += u64::from(has_traffic);
            return;
        }
        if let Outlook::Hopeful(_) = outlook {
            self.run_tasks();
            if self.fabric.confirms(self.now) {
                self.periods.confirmed += 1;
                return self.planner.note(&self.hoped_for);
            }
        }
        let fabric = self.fabric.join();
        self.fabric_is_idle = fabric.is_idle;
        match outlook {
            Outlook::Irregular => self.periods.irregular += u64::from(has_traffic),
            _ => self.periods.refuted += 1,
        }
        self.groups.each(|group| {
            if has_traffic {
                group.served.extend(fabric.served(group.slots.cores.clone()));
            }
            group.tasks.extend((outlook != Outlook::Irregular).then_some(Task::Discard));
            group.tasks.push(Task::Serve(self.now));
        });
    }

    fn start_round(&self) {
        let with_helpers = self.sharing && self.groups.len() > 1;
        self.groups.start_round(with_helpers);
        if with_helpers {
            self.helpers.wake();
        }
    }

    fn run_tasks(&self) {
        self.start_round();
        self.groups.each(|_| ());
    }

    /// Brings the cores up to the next cycle, for reading.
    fn catch_up(&mut self) {
        if self.unsettled.is_some() {
            self.settle();
            self.run_tasks();
        }
    }

    /// Runs the tick, and appends its spikes. True if a pulse is high.
    fn tick(&mut self, writes: &[Write], spikes: &mut Vec<Spike>) -> bool {
        let home = |write: &Write| match *write {
            Write::Neurons { core, .. } | Write::Learning { core, .. } => self.homes[core.index()],
        };
        for writes in writes.chunk_by(|a, b| home(a) == home(b)) {
            self.groups.lock(home(&writes[0])).group.writes.extend_from_slice(writes);
        }
        self.groups.each(|group| group.tasks.push(Task::Tick(self.now)));
        self.start_round();
        let mut has_high_pulse = false;
        self.groups.each(|group| {
            spikes.extend_from_slice(&group.fired);
            has_high_pulse |= group.has_high_pulse;
        });
        has_high_pulse
    }

    /// Lists the period's camera and host events, in order of arrival.
    fn take_input(&mut self, input: &TickInput) {
        let (spikes, geometry) = (&mut self.arrivals, &self.image.geometry);
        spikes.clear();
        let event = |cycle, input, polarity| Spike { cycle, source: geometry.input_address(input), polarity };
        if let Some(camera) = &mut self.camera {
            // Frames and pixel events share the dividers, so they are taken in order of arrival.
            let (mut pixels, counters) = (input.pixels.iter().peekable(), &mut self.camera_counters);
            for frame in input.frames().map(Some).chain([None]) {
                while let Some(pixel) = pixels.next_if(|pixel| frame.is_none_or(|(cycle, _)| pixel.cycle < cycle)) {
                    let address = camera.take_pixel(pixel, counters);
                    spikes.extend(address.map(|address| event(pixel.cycle, address, Polarity::On)));
                }
                if let Some((cycle, frame)) = frame {
                    let emit = |address| spikes.push(event(cycle, address, Polarity::On));
                    camera.take(self.isa, frame, counters, emit);
                }
            }
        }
        let from_camera = !spikes.is_empty();
        spikes.extend(input.events.iter().map(|host| event(host.cycle, host.input, host.polarity)));
        if from_camera && !input.events.is_empty() {
            spikes.sort_by_key(|event| event.cycle);
        }
    }
}

impl Engine for Fast {
    fn step(&mut self, input: &TickInput, spikes: &mut Vec<Spike>) {
        let (cycles, first) = (self.now..self.now + Cycle::from(self.image.tick_cycles), spikes.len());
        // The input comes first, because the fabric may still be busy with the last period.
        self.take_input(input);
        self.settle();
        let has_high_pulse = self.tick(&input.writes, spikes);
        spikes.extend_from_slice(&self.arrivals);
        let events = &spikes[first..];

        let (outlook, work) = self.planner.judge(&cycles, events);
        let outlook = if has_high_pulse || !self.fabric_is_idle { Outlook::Irregular } else { outlook };
        let has_traffic = !events.is_empty() || !self.fabric_is_idle;
        if let Some(governor) = &mut self.governor {
            self.sharing = governor.shares(self.neurons + CYCLE_COST * work);
        }
        match outlook {
            Outlook::Proven => self.planner.note(events),
            Outlook::Hopeful(_) => events.clone_into(&mut self.hoped_for),
            Outlook::Irregular => {}
        }
        let period = Period { cycles: cycles.clone(), outlook };
        if has_traffic && self.sharing && outlook != Outlook::Irregular {
            if self.fabric.submit(period, events, work) {
                self.helpers.wake();
            }
        } else if has_traffic {
            self.fabric.run(&period, events);
        }
        if has_traffic && outlook != Outlook::Irregular {
            self.groups.each(|group| group.plan_sum(events));
        }
        (self.unsettled, self.now) = (Some(Unsettled { outlook, has_traffic }), cycles.end);
    }

    fn neuron(&mut self, core: CoreId, neuron: usize) -> Neuron {
        self.catch_up();
        self.groups.lock(self.homes[core.index()]).group.neuron(core, neuron)
    }

    fn synapse(&mut self, core: CoreId, row: usize, synapse: usize) -> SynapseSample {
        self.catch_up();
        let sample = self.groups.lock(self.homes[core.index()]).group.synapse(core, row, synapse);
        let (last_tick, fabric) = (self.last_tick(), self.fabric.join());
        let pulses = fabric.pulses(core).filter(|&(place, _)| place == row).map(|(_, pulse)| pulse);
        SynapseSample { pulse: pulses.fold(sample.pulse, later).after_tick(last_tick), ..sample }
    }

    fn counters(&mut self) -> Counters {
        self.catch_up();
        let mut counters = Counters::new(&self.image.geometry);
        self.fabric.join().count(&mut counters);
        self.groups.each(|group| group.count(&mut counters));
        self.planner.count(&mut counters);
        let PortCounters { pixel_spikes, camera_events, .. } = self.camera_counters;
        counters.port = PortCounters { pixel_spikes, camera_events, ..counters.port };
        counters
    }

    fn state(&mut self) -> State {
        let counters = self.counters();
        let (last_tick, fabric) = (self.last_tick(), self.fabric.join());
        let core = |id: CoreId| {
            let (registers, neurons, mut synapses) = self.groups.lock(self.homes[id.index()]).group.export(id);
            fabric.pulses(id).for_each(|(row, pulse)| synapses.pulses[row] = later(synapses.pulses[row], pulse));
            synapses.pulses.iter_mut().for_each(|pulse| *pulse = pulse.after_tick(last_tick));
            let (sender, receiver) = fabric.core(id, self.now);
            Core { registers, neurons, synapses, sender, receiver }
        };
        State {
            cycle: self.now,
            cores: self.image.geometry.core_ids().map(core).collect(),
            routers: fabric.routers(),
            camera: self.camera.as_ref().map(|camera| camera.state.clone()).unwrap_or_default(),
            port: fabric.port(),
            counters,
        }
    }
}
