//! One period of the engine: the tick, the plan, and the hand-over to the fabric and the cores.

use std::ops::Range;
use std::sync::Arc;

use spikewright_chip::counters::Counters;
use spikewright_chip::neuron::Neuron;
use spikewright_chip::pulse::Pulse;
use spikewright_chip::{Core, CoreId, Cycle, Engine, Image, Losses, Spike, State, SynapseSample, TickInput, Write};

use crate::cores::Task;
use crate::input::Input;
use crate::options::Options;
use crate::plan::{Plan, Planner};
use crate::prototype::Prototype;
use crate::threads::{FabricQueue, Helpers, Period, Pool, SharedFabric, ThreadChooser};
use crate::usage::Usage;

/// A cycle of the planner's bound costs about as much as this many neuron updates.
const CYCLE_COST: u64 = 8;
/// With fewer of the planner's cycles than this, handing the fabric over takes longer than paying beside it saves.
const LEAST_WORK_TO_PAY_BESIDE: u64 = 3000;

/// The engine.
pub struct Fast {
    image: Arc<Image>,
    /// The cycle that comes next.
    now: Cycle,
    groups: Arc<Pool>,
    /// For each core, the place of its group.
    group_of: Vec<usize>,
    neurons: u64,
    fabric: FabricQueue,
    helpers: Helpers,
    /// Whether the last period is known to have left no packet on its way and no short pulse high.
    is_clear: bool,
    planner: Planner,
    /// The last period, until the cores have been told what it did.
    unsettled: Option<Unsettled>,
    /// Unless that period is proven, its events that have only short pulses. Some may turn out not to be whole.
    short_events: Vec<Spike>,
    /// The short events that have turned out to be timed.
    withdrawn: Vec<Spike>,
    input: Input,
    chooser: Option<ThreadChooser>,
    /// Whether the helpers are in use just now.
    is_sharing: bool,
    /// The counts of periods and events. The groups have the others.
    usage: Usage,
}

struct Unsettled {
    /// `None` if the fabric had nothing to do.
    plan: Option<Plan>,
    /// Whether the fabric was left to a helper.
    is_shared: bool,
}

/// The pulse that a row had last. The cores know only the pulses of timed events, and the fabric knows those of whole ones.
/// A stretched pulse keeps its polarity, which only the cores know, so they win a tie.
fn later(in_the_core: Pulse, in_the_fabric: Pulse) -> Pulse {
    if in_the_fabric.low_from > in_the_core.low_from { in_the_fabric } else { in_the_core }
}

impl Fast {
    /// The chip at cycle 0. The image must be valid.
    pub fn new(image: Arc<Image>, options: Options) -> Self {
        let state = State::new(&image);
        Self::resume(image, state, options)
    }

    /// The chip in a state that an engine has reached with this image, between two periods.
    pub fn resume(image: Arc<Image>, state: State, options: Options) -> Self {
        Self::start(Prototype::new(image, state, options))
    }

    /// The chip that `prototype` holds.
    pub fn start(prototype: Prototype) -> Self {
        let Prototype { image, options, now, groups, group_of, fabric, planner, input } = prototype;
        let (helpers, groups) =
            (options.helpers(&image), Arc::new(Pool::new(groups.into_iter(), options.owners(&image))));
        let is_eager = groups.owners >= options.threads;
        let (is_clear, fabric) = (fabric.is_clear(), Arc::new(SharedFabric::new(fabric)));
        Self {
            now,
            helpers: Helpers::new(helpers, &groups, &fabric),
            groups,
            group_of,
            neurons: image.cores.iter().map(|core| core.neurons.len() as u64).sum(),
            is_clear,
            // A helper that has a group must keep in step with the caller.
            fabric: FabricQueue::new(fabric, is_eager),
            planner,
            unsettled: None,
            short_events: Vec::new(),
            withdrawn: Vec::new(),
            input,
            chooser: (helpers > 0 && !options.always_share).then(ThreadChooser::new),
            is_sharing: helpers > 0 && options.always_share,
            usage: Usage::default(),
            image,
        }
    }

    /// Which ways the work has gone since this engine was made.
    pub fn usage(&mut self) -> Usage {
        self.catch_up();
        let mut usage = Usage { packets_alone: self.fabric.join().crossed_alone, ..self.usage };
        self.groups.each(|group| group.add_usage(&mut usage));
        usage
    }

    fn last_tick(&self) -> Cycle {
        self.now.saturating_sub(self.image.tick_cycles.into())
    }

    /// Gives the groups the rest of the tasks that bring them up to the end of the last period.
    fn settle(&mut self) {
        let Some(Unsettled { plan, is_shared }) = self.unsettled.take() else { return };
        match plan {
            None => {}
            Some(Plan::Proven) => self.usage.proven_periods += 1,
            Some(plan) => {
                // While a helper runs the fabric, the cores add up the short events as if all were whole, and pay for high pulses.
                if is_shared && (!self.short_events.is_empty() || plan == Plan::Awaited) {
                    self.groups.each(|group| group.tasks.push(Task::WorkAhead(self.now)));
                    self.run_tasks();
                }
                if plan != Plan::Awaited && self.fabric.confirms(self.now) {
                    self.usage.confirmed_periods += 1;
                } else {
                    self.take_report();
                }
                self.usage.whole_events += self.short_events.len() as u64;
                self.planner.note_whole(&self.short_events);
            }
        }
        self.groups.each(|group| group.tasks.push(Task::Settle(self.now)));
    }

    /// Waits for the fabric, and tells the groups which events of the last period were timed.
    fn take_report(&mut self) {
        let fabric = self.fabric.join();
        let report = &fabric.report;
        self.is_clear = fabric.is_clear();
        self.withdrawn.clear();
        if !report.withdrawn.is_empty() {
            let is_withdrawn = |event: &mut Spike| report.withdrawn.binary_search(&event.source).is_ok();
            self.withdrawn.extend(self.short_events.extract_if(.., is_withdrawn));
        }
        self.groups.each(|group| {
            if !self.withdrawn.is_empty() {
                group.withdraw(&self.withdrawn, &self.short_events);
            }
            group.take_timed(report.deliveries(group.cores()), &report.packets);
        });
        self.usage.awaited_periods += 1;
        self.usage.withdrawn_events += self.withdrawn.len() as u64;
    }

    fn start_round(&self) {
        let with_helpers = self.is_sharing && self.groups.owners > 1;
        self.groups.start_round(with_helpers);
        if with_helpers {
            self.helpers.wake();
            self.groups.run_own(0);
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

    /// Applies the writes, runs the tick, and appends its spikes.
    fn tick(&mut self, writes: &[Write], spikes: &mut Vec<Spike>) {
        for write in writes {
            let sources = self.planner.note_write(write);
            if !sources.is_empty() {
                self.fabric.join().always_time(&sources);
            }
        }
        let group_of = |write: &Write| self.group_of[write.core().index()];
        for writes in writes.chunk_by(|a, b| group_of(a) == group_of(b)) {
            self.groups.lock(group_of(&writes[0])).group.writes.extend_from_slice(writes);
        }
        self.groups.each(|group| group.tasks.push(Task::Tick(self.now)));
        self.start_round();
        self.groups.each(|group| spikes.extend_from_slice(&group.fired));
    }

    /// Plans a period that has traffic, starts its fabric, and gives the groups the events that may be whole.
    fn start_period(&mut self, cycles: Range<Cycle>, events: &[Spike]) -> Unsettled {
        let (plan, work) = self.planner.plan(&cycles, events);
        let plan = if self.is_clear { plan } else { Plan::Awaited };
        self.choose_threads(CYCLE_COST * work);
        let short_events = if plan == Plan::Proven {
            self.usage.whole_events += events.len() as u64;
            self.planner.note_whole(events);
            events
        } else {
            self.planner.list_short(events, plan, &mut self.short_events);
            &self.short_events
        };
        // While a helper runs the fabric, the caller can add up short events, pay for high pulses, or read and bin the camera's next input.
        let can_pay_ahead = plan == Plan::Awaited && work >= LEAST_WORK_TO_PAY_BESIDE;
        let has_other_work = !short_events.is_empty() || can_pay_ahead || self.image.camera.is_some();
        let (period, is_shared) = (Period { cycles, plan }, self.is_sharing && has_other_work);
        if !is_shared {
            self.fabric.run(&period, events);
        } else if self.fabric.submit(period, events, work) {
            self.helpers.wake();
        }
        if !short_events.is_empty() {
            self.groups.each(|group| group.take_short(short_events));
        }
        Unsettled { plan: Some(plan), is_shared }
    }

    fn choose_threads(&mut self, fabric_work: u64) {
        if let Some(chooser) = &mut self.chooser {
            self.is_sharing = chooser.shares(self.neurons + fabric_work);
        }
    }
}

impl Engine for Fast {
    fn step(&mut self, input: &TickInput, spikes: &mut Vec<Spike>) {
        let (cycles, first) = (self.now..self.now + Cycle::from(self.image.tick_cycles), spikes.len());
        // The input comes first, because the fabric may still be busy with the last period.
        self.input.take(input);
        self.settle();
        self.tick(&input.writes, spikes);
        spikes.extend_from_slice(&self.input.events);
        self.now = cycles.end;
        self.unsettled = Some(if spikes.len() > first || !self.is_clear {
            self.start_period(cycles, &spikes[first..])
        } else {
            self.choose_threads(0);
            Unsettled { plan: None, is_shared: false }
        });
    }

    fn neuron(&mut self, core: CoreId, neuron: usize) -> Neuron {
        self.catch_up();
        self.groups.lock(self.group_of[core.index()]).group.neuron(core, neuron)
    }

    fn synapse(&mut self, core: CoreId, row: usize, synapse: usize) -> SynapseSample {
        self.catch_up();
        let sample = self.groups.lock(self.group_of[core.index()]).group.synapse(core, row, synapse);
        let (last_tick, fabric) = (self.last_tick(), self.fabric.join());
        let pulses = fabric.short_pulses(core).filter(|&(place, _)| place == row).map(|(_, pulse)| pulse);
        SynapseSample { pulse: pulses.fold(sample.pulse, later).after_tick(last_tick), ..sample }
    }

    fn counters(&mut self) -> Counters {
        self.catch_up();
        let mut counters = Counters::new(&self.image.geometry);
        self.fabric.join().count(&mut counters);
        self.groups.each(|group| group.count(&mut counters));
        self.planner.count(&mut counters);
        self.input.count(&mut counters.port);
        counters
    }

    fn take_losses(&mut self) -> Losses {
        self.catch_up();
        std::mem::take(&mut self.fabric.join().losses)
    }

    fn state(&mut self) -> State {
        let counters = self.counters();
        let (last_tick, fabric) = (self.last_tick(), self.fabric.join());
        let core = |id: CoreId| {
            let mut core = self.groups.lock(self.group_of[id.index()]).group.export(id, self.now);
            let pulses = &mut core.synapses.pulses;
            fabric.short_pulses(id).for_each(|(row, pulse)| pulses[row] = later(pulses[row], pulse));
            pulses.iter_mut().for_each(|pulse| *pulse = pulse.after_tick(last_tick));
            let (sender, receiver) = fabric.core(id, self.now);
            Core { sender, receiver, ..core }
        };
        State {
            cycle: self.now,
            cores: self.image.geometry.core_ids().map(core).collect(),
            routers: fabric.routers(),
            camera: self.input.camera(),
            port: fabric.port(),
            counters,
        }
    }
}
