//! The neurons of a group of cores, in blocks of sixteen. Each core starts a new block.

use std::ops::Range;

use spikewright_chip::counters::Saturations;
use spikewright_chip::neuron::{Neuron, Rails};
use spikewright_chip::{Address, CoreId, Cycle, Geometry, Mode, NeuronRegisters, Polarity, Register, Spike, State};

use super::blocks::Blocks;
use super::features::RunKind;
use super::parameters::{Drive, Parameters, SharedParameters};
use super::tick;
use crate::cores::slots::Slots;
use crate::simd::{Isa, Kernel, LANES, Lanes, list_ones, word_of};
use crate::usage::Usage;

/// What a block needs beside its state.
#[derive(Clone, Copy)]
struct Header {
    kind: RunKind,
    /// Its core's place in the group.
    core: u16,
    /// The lanes in use.
    len: u8,
    /// Whether no other block has its shared parameters.
    is_sole_user: bool,
}

#[derive(Clone)]
pub(in crate::cores) struct Neurons {
    /// By slot. Lanes that aren't in use have default registers.
    pub registers: Vec<NeuronRegisters>,
    pub blocks: Blocks,
    /// By core.
    pub saturations: Vec<Saturations>,
    headers: Vec<Header>,
    /// The address of each block's first lane.
    addresses: Vec<Address>,
    shared: Vec<SharedParameters>,
    /// The blocks, cut into runs of one kind. Empty if a header has changed since.
    runs: Vec<(Range<usize>, RunKind)>,
    /// A bit for each slot that has a neuron.
    in_use: Vec<u64>,
    /// Room for the slots that fire on a tick.
    fired: Vec<u32>,
    has_binary: bool,
    rails: Rails,
    ticks: u64,
    scalar_blocks: u64,
}

impl Neurons {
    pub fn new(geometry: &Geometry, state: &State, slots: &Slots) -> Self {
        let (count, cores) = (slots.all_blocks(), slots.cores.clone());
        let mut all = Self {
            registers: Vec::with_capacity(count * LANES),
            blocks: Blocks::new(slots),
            saturations: state.counters.cores[cores.clone()].iter().map(|core| core.saturations).collect(),
            headers: Vec::new(),
            addresses: Vec::new(),
            shared: Vec::new(),
            runs: Vec::new(),
            in_use: vec![0; count.div_ceil(4)],
            fired: vec![0; 64 * count.div_ceil(4)],
            has_binary: false,
            rails: geometry.rails(),
            ticks: 0,
            scalar_blocks: 0,
        };
        for (place, id) in cores.enumerate() {
            let blocks = state.cores[id].registers.chunks(LANES).zip(state.cores[id].neurons.chunks(LANES));
            for (block, (registers, neurons)) in blocks.enumerate() {
                all.addresses.push(geometry.neuron_address(CoreId(id as u16), block * LANES));
                all.push_block(place as u16, registers, neurons);
            }
        }
        // A block that is like a neighbour can be in a run with it.
        for (block, header) in all.headers.iter_mut().enumerate() {
            let is_like = |other: usize| all.blocks.own.get(other) == Some(&all.blocks.own[block]);
            header.kind.has_own_parameters = !is_like(block.wrapping_sub(1)) && !is_like(block + 1);
        }
        all
    }

    fn push_block(&mut self, core: u16, registers: &[NeuronRegisters], neurons: &[Neuron]) {
        let block = self.headers.len();
        let Parameters { own, shared, nonlinear, rest } = Parameters::new(registers, self.rails);
        (self.blocks.own[block], self.blocks.rest[block]) = (own, rest);
        if shared.is_nonlinear {
            self.blocks.nonlinear.resize(block, Default::default());
            self.blocks.nonlinear.push(nonlinear);
        }
        // Populations that share cores take turns, so a few of the latest are likely to match.
        let known = (0..self.shared.len()).rev().take(8).find(|&place| self.shared[place] == shared);
        let place = known.unwrap_or(self.shared.len());
        self.shared.extend(known.is_none().then_some(shared));
        self.in_use[block / 4] |= ((1 << registers.len()) - 1) << (block % 4 * LANES);
        let Blocks { drive, amplitude, .. } = &mut self.blocks;
        let kind = RunKind {
            shared: place as u32,
            drive: Drive::load(registers, self.rails, &mut drive[block], &mut amplitude[block]),
            has_own_drive: block > 0 && (drive[block], amplitude[block]) != (drive[block - 1], amplitude[block - 1]),
            has_own_parameters: true,
            waits: registers.iter().zip(neurons).any(|(with, one)| with.refractory_ticks | one.refractory_ticks > 0),
        };
        self.headers.push(Header { kind, core, len: registers.len() as u8, is_sole_user: false });
        self.has_binary |= registers.iter().any(|one| one.mode == Mode::Binary);
        self.registers.extend_from_slice(registers);
        self.registers.resize((block + 1) * LANES, NeuronRegisters::default());
        (block * LANES..).zip(neurons).for_each(|(slot, neuron)| self.blocks.set(slot, neuron));
    }

    pub fn write(&mut self, slots: Range<usize>, register: Register, value: i32) {
        for slot in slots.clone() {
            let potential = &mut self.blocks.potential[slot / LANES].0[slot % LANES];
            let mut neuron = Neuron { potential: *potential, ..Neuron::default() };
            register.write(value, self.rails, &mut self.registers[slot], &mut neuron);
            *potential = neuron.potential;
        }
        for block in slots.start / LANES..slots.end.div_ceil(LANES) {
            let (registers, header) = (&self.registers[self.slots(block)], &mut self.headers[block]);
            let (before, Blocks { drive, amplitude, own, rest, .. }) = (header.kind, &mut self.blocks);
            match register {
                Register::Potential => {}
                Register::Rest => rest[block].0.iter_mut().zip(registers).for_each(|(lane, one)| *lane = one.rest),
                Register::Bias | Register::Leak | Register::Noise => {
                    header.kind.drive = Drive::load(registers, self.rails, &mut drive[block], &mut amplitude[block]);
                    header.kind.has_own_drive = true;
                }
                Register::Threshold | Register::Reset | Register::Barrier | Register::Refractory => {
                    if !std::mem::replace(&mut header.is_sole_user, true) {
                        header.kind.shared = self.shared.len() as u32;
                        self.shared.push(SharedParameters::default());
                    }
                    let parameters = Parameters::new(registers, self.rails);
                    (self.shared[header.kind.shared as usize], own[block]) = (parameters.shared, parameters.own);
                    header.kind.waits |= register == Register::Refractory;
                }
            }
            if header.kind != before {
                self.runs.clear();
            }
        }
    }

    fn slots(&self, block: usize) -> Range<usize> {
        block * LANES..block * LANES + usize::from(self.headers[block].len)
    }

    #[cold]
    fn find_runs(&mut self) {
        let own = &self.blocks.own;
        for (block, &Header { kind, .. }) in self.headers.iter().enumerate() {
            match self.runs.last_mut() {
                Some((run, last)) if *last == kind && (kind.has_own_parameters || own[run.start] == own[block]) => {
                    run.end += 1
                }
                _ => self.runs.push((block..block + 1, kind)),
            }
        }
    }

    /// Ticks every neuron on cycle `now`, and appends the events in order of address.
    pub fn tick(&mut self, isa: Isa, now: Cycle, spikes: &mut Vec<Spike>) {
        if self.runs.is_empty() {
            self.find_runs();
        }
        for run in 0..self.runs.len() {
            let (mut rest, kind) = self.runs[run].clone();
            while let Some(out_of_range) =
                tick::tick(isa, &mut self.blocks, rest.clone(), kind, &self.shared[kind.shared as usize], self.rails)
            {
                self.tick_one_by_one(out_of_range);
                rest.start = out_of_range + 1;
            }
        }
        self.ticks += 1;
        isa.run(EndTick { now, spikes }, self);
    }

    pub fn add_usage(&self, usage: &mut Usage) {
        usage.blocks_in_lanes += self.ticks * self.headers.len() as u64 - self.scalar_blocks;
        usage.scalar_blocks += self.scalar_blocks;
    }

    /// Empties the tallies, and appends the events of the neurons that have fired.
    #[inline(always)]
    fn end_tick(&mut self, now: Cycle, spikes: &mut Vec<Spike>) {
        self.blocks.incoming.tallies.clear();
        self.blocks.incoming.charge_bits = 0;
        // The events are unpacked afterwards, so that their mispredicted branches don't stall the lanes.
        let words = self.blocks.fired.as_chunks().0.iter().zip(&self.in_use);
        let slots = list_ones(words.map(|(&blocks, in_use)| word_of(blocks) & in_use), &mut self.fired);
        let (first, addresses) = (spikes.len(), &self.addresses[..]);
        let source = |slot: u32| Address(addresses[slot as usize / LANES].0 + slot % LANES as u32);
        spikes.extend(slots.iter().map(|&slot| Spike { cycle: now, source: source(slot), polarity: Polarity::On }));
        if self.has_binary {
            for (slot, spike) in slots.iter().map(|&slot| slot as usize).zip(&mut spikes[first..]) {
                if self.registers[slot].mode == Mode::Binary && self.blocks.active[slot / LANES].0[slot % LANES] == 0 {
                    spike.polarity = Polarity::Off;
                }
            }
        }
    }

    #[inline(never)]
    fn tick_one_by_one(&mut self, block: usize) {
        let (mut lanes, core) = (0, usize::from(self.headers[block].core));
        for slot in self.slots(block) {
            let mut neuron = self.blocks.get(slot);
            let event = neuron.tick(&self.registers[slot], self.rails, &mut self.saturations[core]);
            lanes |= u16::from(event.is_some()) << (slot % LANES);
            self.blocks.set(slot, &neuron);
        }
        // A spare lane may have been the one that was out of range.
        (self.slots(block).end..(block + 1) * LANES).for_each(|slot| self.blocks.set(slot, &Neuron::default()));
        self.blocks.fired[block] = lanes;
        self.scalar_blocks += 1;
    }
}

struct EndTick<'a> {
    now: Cycle,
    spikes: &'a mut Vec<Spike>,
}

impl Kernel for EndTick<'_> {
    type Subject = Neurons;

    #[inline(always)]
    fn run<L: Lanes>(self, neurons: &mut Neurons) {
        neurons.end_tick(self.now, self.spikes);
    }
}
