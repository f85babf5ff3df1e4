//! The synapses and neurons of the cores. No core's work depends on another's within a period.

mod blocks;
mod kernel;
mod needs;
mod neurons;
mod outlets;
mod parameters;
mod records;
mod sums;
mod synapses;
mod table;
mod tallies;

use std::ops::Range;
use std::sync::Arc;

use spikewright_chip::counters::Counters;
use spikewright_chip::neuron::Neuron;
use spikewright_chip::{CoreId, Cycle, Image, NeuronRegisters, Spike, State, SynapseSample, Write, dac, synapse};

use self::neurons::Neurons;
use self::sums::Sums;
use self::synapses::{Context, Synapses};
use crate::copies::Copies;
use crate::fabric::Delivery;
use crate::plan::Planner;
use crate::simd::{Isa, Kernel, LANES, Lanes};

/// Where a group's cores lie among its neurons.
pub(crate) struct Slots {
    pub cores: Range<usize>,
    firsts: Vec<usize>,
}

impl Slots {
    fn first(&self, core: CoreId) -> usize {
        self.firsts[core.index() - self.cores.start]
    }
}

/// A step of a group's work.
#[derive(Clone, Copy)]
pub(crate) enum Task {
    /// Add up the events from [`Group::plan_sum`].
    Sum,
    /// Undo that, because the period was not regular after all.
    Discard,
    /// Work out [`Group::served`], and the pulses up to the tick on this cycle.
    Serve(Cycle),
    /// Apply [`Group::writes`], and run the tick on this cycle.
    Tick(Cycle),
}

/// Consecutive cores that one thread takes at a time, without their senders and FIFOs.
pub(crate) struct Group {
    pub slots: Slots,
    pub tasks: Vec<Task>,
    events: Vec<Spike>,
    /// In order of cycle, for any one core.
    pub served: Vec<Delivery>,
    pub writes: Vec<Write>,
    /// The last tick's events.
    pub fired: Vec<Spike>,
    /// Whether a pulse is high as the next tick begins.
    pub has_high_pulse: bool,
    neurons: Neurons,
    sums: Sums,
    synapses: Vec<Synapses>,
    /// By core, the served packets that it had no row for.
    unmatched: Vec<u64>,
    image: Arc<Image>,
    copies: Arc<Copies>,
    isa: Isa,
}

impl Group {
    /// Takes the cores' synapses out of `state`, and copies the rest.
    pub fn new(
        cores: Range<usize>,
        (image, copies, planner): (&Arc<Image>, &Arc<Copies>, &Planner),
        state: &mut State,
        isa: Isa,
    ) -> Self {
        let mut neurons = Neurons::new(&image.geometry, state, cores.clone());
        let (mut firsts, mut slots, mut synapses) = (Vec::new(), 0, Vec::new());
        for id in cores.clone() {
            let (core, counters) = (&mut state.cores[id], &state.counters.cores[id]);
            firsts.push(slots);
            slots += core.neurons.len().next_multiple_of(LANES);
            let taken = std::mem::take(&mut core.synapses);
            synapses.push(Synapses::new(&image.cores[id], taken, counters.synapses, state.cycle));
        }
        let slots = Slots { cores: cores.clone(), firsts };
        Self {
            sums: Sums::new((image, copies), (&slots, &mut neurons.blocks.incoming), |source| {
                planner.can_be_regular(source)
            }),
            slots,
            tasks: Vec::new(),
            events: Vec::new(),
            served: Vec::new(),
            writes: Vec::new(),
            fired: Vec::new(),
            has_high_pulse: synapses.iter().any(|core| !core.state.high.is_empty()),
            neurons,
            synapses,
            unmatched: state.counters.cores[cores].iter().map(|core| core.service.unmatched).collect(),
            image: Arc::clone(image),
            copies: Arc::clone(copies),
            isa,
        }
    }

    /// Gives it the task of adding up `events`, as those of a regular period.
    pub fn plan_sum(&mut self, events: &[Spike]) {
        self.sums.choose(events, &mut self.events);
        self.tasks.push(Task::Sum);
    }

    /// What [`Sums`] does, for sums too large for it.
    #[cold]
    fn sum_one_by_one(&mut self) {
        self.neurons.blocks.incoming.clear();
        for event in &self.events {
            for work in self.copies.of(&self.image, event.source) {
                let Some(synapses) = self.synapses.get(work.core.index().wrapping_sub(self.slots.cores.start)) else {
                    continue;
                };
                let (image, first_slot) = (&self.image.cores[work.core.index()], self.slots.first(work.core));
                for row in work.rows() {
                    let bank = &image.banks[usize::from(image.rows[row].bank)];
                    let pulse = (dac::charge(bank, bank.pulse_cycles.into()), event.polarity);
                    synapses.pay(row, pulse, &mut Context { image, neurons: &mut self.neurons, first_slot });
                }
            }
        }
    }

    #[inline(never)]
    fn serve(&mut self, end: Cycle) {
        for Delivery { served, copy, polarity } in self.served.drain(..) {
            let work = &self.copies.work[copy as usize];
            let (image, place) = (&self.image.cores[work.core.index()], work.core.index() - self.slots.cores.start);
            let mut context = Context { image, neurons: &mut self.neurons, first_slot: self.slots.firsts[place] };
            self.synapses[place].trigger(work.rows(), (served, polarity), &mut context);
            self.unmatched[place] += u64::from(work.synapses == 0);
        }
        self.has_high_pulse = false;
        let images = self.image.cores[self.slots.cores.clone()].iter().zip(&self.slots.firsts);
        for (synapses, (image, &first_slot)) in self.synapses.iter_mut().zip(images) {
            if !synapses.state.high.is_empty() {
                synapses.finish(end, &mut Context { image, neurons: &mut self.neurons, first_slot });
                self.has_high_pulse |= !synapses.state.high.is_empty();
            }
        }
    }

    #[inline(never)]
    fn write(&mut self) {
        for write in self.writes.drain(..) {
            match write {
                Write::Neurons { core, first, count, register, value } => {
                    let first = self.slots.first(core) + usize::from(first);
                    self.neurons.write(first..first + usize::from(count), register, value);
                }
                Write::Learning { core, bank, enabled } => {
                    self.synapses[core.index() - self.slots.cores.start].state.banks[usize::from(bank)].learning =
                        enabled;
                }
            }
        }
    }

    pub fn neuron(&self, core: CoreId, slot: usize) -> Neuron {
        self.neurons.blocks.get(self.slots.first(core) + slot)
    }

    /// A synapse, with the last pulse that it had in an irregular period.
    pub fn synapse(&self, core: CoreId, row: usize, synapse: usize) -> SynapseSample {
        self.synapses[core.index() - self.slots.cores.start].state.sample(&self.image.cores[core.index()], row, synapse)
    }

    /// Fills in what the synapses and the neurons count.
    pub fn count(&self, counters: &mut Counters) {
        for (place, core) in counters.cores[self.slots.cores.clone()].iter_mut().enumerate() {
            (core.synapses, core.saturations) = (self.synapses[place].counters, self.neurons.saturations[place]);
            core.service.unmatched = self.unmatched[place];
        }
    }

    /// A core, with the pulses of irregular periods alone.
    pub fn export(&self, core: CoreId) -> (Vec<NeuronRegisters>, Vec<Neuron>, synapse::Synapses) {
        let slots = self.slots.first(core)..self.slots.first(core) + self.image.cores[core.index()].neurons.len();
        let mut synapses = self.synapses[core.index() - self.slots.cores.start].state.clone();
        synapses.high.sort_unstable();
        (
            self.neurons.registers[slots.clone()].to_vec(),
            slots.map(|slot| self.neurons.blocks.get(slot)).collect(),
            synapses,
        )
    }

    /// Runs the tasks.
    pub fn run(&mut self) {
        self.isa.run(Tasks, self);
    }
}

struct Tasks;

impl Kernel for Tasks {
    type Subject = Group;

    #[inline(always)]
    fn run<L: Lanes>(self, group: &mut Group) {
        for place in 0..group.tasks.len() {
            match group.tasks[place] {
                Task::Sum if group.sums.add::<L>(&group.events, &mut group.neurons.blocks.incoming) => {}
                Task::Sum => group.sum_one_by_one(),
                // The tick left nothing there, and nothing else has been added since.
                Task::Discard => group.neurons.blocks.incoming.clear(),
                Task::Serve(end) => group.serve(end),
                Task::Tick(now) => {
                    group.write();
                    group.fired.clear();
                    group.neurons.tick(group.isa, now, &mut group.fired);
                }
            }
        }
        group.tasks.clear();
    }
}
