//! Consecutive cores that one thread takes at a time, without their senders and FIFOs.

use std::ops::Range;
use std::sync::Arc;

use spikewright_chip::counters::Counters;
use spikewright_chip::neuron::Neuron;
use spikewright_chip::{Core, CoreId, Cycle, Image, Spike, State, SynapseSample, Write, synapse};

use super::delays::Delays;
use super::neurons::Neurons;
use super::rows::Synapses;
use super::slots::Slots;
use super::whole::Sums;
use crate::copies::Copies;
use crate::fabric::Delivery;
use crate::simd::Isa;
use crate::usage::Usage;

/// Taking an event's rows back out of the sums costs about as much as adding up this many events afresh.
const COST_OF_WITHDRAWING: usize = 4;

/// A step of a group's work.
#[derive(Clone, Copy)]
pub(crate) enum Task {
    /// Do what needs no report of the period that ends on this cycle. The short events are taken to be whole.
    WorkAhead(Cycle),
    /// Work out all charge and learning of the period that ends on this cycle.
    Settle(Cycle),
    /// Apply [`Group::writes`], and run the tick on this cycle.
    Tick(Cycle),
}

#[derive(Clone)]
pub(crate) struct Group {
    pub tasks: Vec<Task>,
    pub writes: Vec<Write>,
    /// The last tick's events.
    pub fired: Vec<Spike>,
    slots: Slots,
    /// The period's events that are taken to be whole, less most of those that reach no core here.
    whole: Vec<Spike>,
    /// Whether their fixed synapses have been added to the neurons' incoming charge.
    is_summed: bool,
    /// Events that are in those sums, and have turned out to be timed.
    withdrawn: Vec<Spike>,
    /// In order of cycle, for any one core.
    timed: Vec<Delivery>,
    timed_packets: Vec<Range<u32>>,
    neurons: Neurons,
    delays: Delays,
    sums: Sums,
    synapses: Synapses,
    image: Arc<Image>,
    isa: Isa,
}

impl Group {
    /// Takes the cores' synapses out of `state`, and copies the rest. `widths` are the planner's.
    pub fn new(
        cores: Range<usize>,
        image: &Arc<Image>,
        copies: &Arc<Copies>,
        widths: &[u32],
        state: &mut State,
        isa: Isa,
    ) -> Self {
        let slots = Slots::new(image, cores);
        let mut neurons = Neurons::new(&image.geometry, state, &slots);
        Self {
            tasks: Vec::new(),
            writes: Vec::new(),
            fired: Vec::new(),
            whole: Vec::new(),
            is_summed: false,
            withdrawn: Vec::new(),
            timed: Vec::new(),
            timed_packets: Vec::new(),
            delays: Delays::new(state, &slots),
            sums: Sums::new(image, copies, widths, &slots, &mut neurons.blocks.incoming),
            synapses: Synapses::new(image, copies, &slots, state, isa),
            slots,
            neurons,
            image: Arc::clone(image),
            isa,
        }
    }

    pub fn cores(&self) -> Range<usize> {
        self.slots.cores.clone()
    }

    /// Takes the period's short events, which are whole unless they are withdrawn.
    pub fn take_short(&mut self, events: &[Spike]) {
        self.sums.choose(events, &mut self.whole);
    }

    /// Takes note that of the short events, only `whole` are whole.
    pub fn withdraw(&mut self, withdrawn: &[Spike], whole: &[Spike]) {
        self.take_short(whole);
        if self.is_summed {
            self.sums.choose(withdrawn, &mut self.withdrawn);
        }
    }

    /// Takes the timed copies that the cores served in the period, and the copies of each timed packet.
    pub fn take_timed(&mut self, deliveries: &[Delivery], packets: &[Range<u32>]) {
        self.timed_packets.extend_from_slice(packets);
        self.timed.extend_from_slice(deliveries);
    }

    /// Runs the tasks.
    pub fn run(&mut self) {
        for place in 0..self.tasks.len() {
            match self.tasks[place] {
                Task::WorkAhead(end) => self.work_ahead(end),
                Task::Settle(end) => self.settle(end),
                Task::Tick(now) => {
                    self.write(now);
                    self.fired.clear();
                    self.neurons.tick(self.isa, now, &mut self.fired);
                }
            }
        }
        self.tasks.clear();
    }

    /// Adds up the whole events, unless a sum grows too large for that.
    fn sum(&mut self) {
        let incoming = &mut self.neurons.blocks.incoming;
        self.is_summed = self.whole.is_empty() || self.sums.add(self.isa, &self.whole, incoming);
        if !self.is_summed {
            incoming.clear();
        }
    }

    fn work_ahead(&mut self, end: Cycle) {
        self.sum();
        self.synapses.pay_ahead(end);
        // The sums of whole events may have to be cleared and made afresh, so nothing else can be added to them yet.
        if self.whole.is_empty() {
            self.synapses.flush(&mut self.neurons.blocks);
        }
    }

    fn settle(&mut self, end: Cycle) {
        if !self.withdrawn.is_empty() {
            let incoming = &mut self.neurons.blocks.incoming;
            if COST_OF_WITHDRAWING * self.withdrawn.len() <= self.whole.len() && Sums::empty_tallies(self.isa, incoming)
            {
                self.synapses.withdraw(&self.withdrawn);
            } else {
                // The tick left nothing there, and only the sums have been added since.
                incoming.clear();
                self.is_summed = false;
            }
            self.withdrawn.clear();
        }
        if !self.is_summed {
            self.sum();
        }
        self.synapses.add_whole(&self.whole, self.is_summed);
        self.synapses.prefetch(&self.timed_packets);
        self.timed_packets.clear();
        self.synapses.settle(&self.timed, end, &mut self.neurons.blocks);
        self.delays.advance(self.isa, &self.slots, &mut self.neurons.blocks.incoming);
        self.whole.clear();
        self.timed.clear();
        self.is_summed = false;
    }

    fn write(&mut self, now: Cycle) {
        if self.writes.is_empty() {
            return;
        }
        for write in self.writes.drain(..) {
            match write {
                Write::Neurons { core, first, count, register, value } => {
                    let first = self.slots.first(core) + usize::from(first);
                    self.neurons.write(first..first + usize::from(count), register, value);
                }
                Write::Learning { .. } | Write::PulseWidth { .. } | Write::DacLevel { .. } => {
                    self.synapses.write(&write)
                }
            }
        }
        self.synapses.finish_writes(now, &mut self.neurons.blocks);
    }

    pub fn neuron(&self, core: CoreId, slot: usize) -> Neuron {
        self.neurons.blocks.get(self.slots.first(core) + slot)
    }

    /// A synapse, with the last pulse that a timed event raised in its row.
    pub fn synapse(&self, core: CoreId, row: usize, synapse: usize) -> SynapseSample {
        self.synapses.sample(core, row, synapse)
    }

    /// Fills in what the neurons count, and what the synapses count of learning and of timed events.
    pub fn count(&self, counters: &mut Counters) {
        for (place, core) in counters.cores[self.cores()].iter_mut().enumerate() {
            core.saturations = self.neurons.saturations[place];
            self.synapses.count(place, core);
        }
    }

    pub fn add_usage(&self, usage: &mut Usage) {
        self.neurons.add_usage(usage);
        self.synapses.add_usage(usage);
    }

    /// A core with only the pulses of timed events, and with an empty sender and receiver.
    pub fn export(&self, core: CoreId, now: Cycle) -> Core {
        let slots = self.slots.first(core)..self.slots.first(core) + self.image.cores[core.index()].neurons.len();
        let delayed = self.delays.export(&self.slots, core, slots.len());
        Core {
            registers: self.neurons.registers[slots.clone()].to_vec(),
            neurons: slots.map(|slot| self.neurons.blocks.get(slot)).collect(),
            synapses: synapse::Synapses { delayed, ..self.synapses.export(core, now) },
            sender: Default::default(),
            receiver: Default::default(),
        }
    }
}
