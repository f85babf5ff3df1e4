//! Small hand-made chips, and a log of what they do on each cycle.

use std::collections::BTreeMap;
use std::sync::Arc;

use fixed::types::U32F32;
use spikewright_chip::camera::CameraRegisters;
use spikewright_chip::counters::{Counters, Saturations};
use spikewright_chip::neuron::{Neuron, Rails};
use spikewright_chip::router::Side;
use spikewright_chip::{
    Address, Bank, CoreId, CoreImage, Cycle, Engine, Geometry, Image, InputEvent, NeuronRegisters, Polarity, Rectangle,
    Reference, Register, RouteTable, Row, Spike, SynapseSample, TickInput, Weight, Write,
};

/// A non-leaky neuron with no barrier within reach of a 16-bit membrane's tests.
pub fn integrator(threshold: i32) -> NeuronRegisters {
    NeuronRegisters { threshold, barrier: i16::MIN.into(), ..NeuronRegisters::default() }
}

pub fn neuron_at(potential: i32) -> Neuron {
    Neuron { potential, ..Neuron::default() }
}

/// A fixed bank whose DAC gives `reference` LSB per cycle and weight step.
pub fn bank(reference: f64, pulse_cycles: u32) -> Bank {
    Bank { reference: U32F32::from_num(reference), pulse_cycles, ..Bank::default() }
}

pub fn weight(steps: i32) -> Weight {
    Weight::new(steps).unwrap()
}

/// The rectangle from one corner to the other, each as `(x, y)`.
pub fn area((west, north): (u8, u8), (east, south): (u8, u8)) -> Rectangle {
    Rectangle { west, east, north, south }
}

pub fn at(x: u8, y: u8) -> Rectangle {
    area((x, y), (x, y))
}

/// An image under construction.
pub struct Design {
    pub geometry: Geometry,
    pub tick_cycles: u32,
    pub inputs: u32,
    pub camera: Option<CameraRegisters>,
    pub cores: Vec<CoreImage>,
    routes: BTreeMap<Address, Vec<Rectangle>>,
}

impl Design {
    pub fn mesh(width: u8, height: u8) -> Self {
        let geometry = Geometry {
            width,
            height,
            neurons_per_core: 16,
            router_fifo_depth: 4,
            core_fifo_depth: 4,
            port_fifo_depth: 16,
            link_latency: 1,
            synapses_per_cycle: 1,
            membrane_bits: 24,
        };
        let cores = vec![CoreImage::default(); geometry.cores()];
        Self { geometry, tick_cycles: 100, inputs: 4, camera: None, cores, routes: BTreeMap::new() }
    }

    /// Fills the core's next slot.
    pub fn neuron(&mut self, core: u16, registers: NeuronRegisters, potential: i32) -> Address {
        let memory = &mut self.cores[usize::from(core)];
        memory.registers.push(registers);
        memory.neurons.push(neuron_at(potential));
        self.geometry.neuron_address(CoreId(core), memory.neurons.len() - 1)
    }

    /// Adds neurons that only integrate.
    pub fn listeners(&mut self, core: u16, count: usize) {
        for _ in 0..count {
            self.neuron(core, integrator(self.geometry.rails().high), 0);
        }
    }

    /// Adds a neuron that fires on cycle 0 and never again.
    pub fn one_shot(&mut self, core: u16, to: &[Rectangle]) -> Address {
        let source = self.neuron(core, integrator(1), 1);
        self.route(source, to);
        source
    }

    pub fn route(&mut self, source: Address, to: &[Rectangle]) {
        self.routes.insert(source, to.to_vec());
    }

    pub fn input(&mut self, input: u32, to: &[Rectangle]) -> Address {
        let source = self.geometry.input_address(input);
        self.route(source, to);
        source
    }

    /// Adds a row, in a bank of its own, to the core's first neurons. Sources must come in order.
    pub fn row(&mut self, core: u16, source: Address, bank: Bank, weights: &[i32]) {
        let memory = &mut self.cores[usize::from(core)];
        let (start, len) = (memory.weights.len() as u32, weights.len() as u32);
        memory.rows.push(Row { source, bank: memory.banks.len() as u8, start, len });
        memory.banks.push(bank);
        memory.targets.extend(0..len as u16);
        memory.weights.extend(weights.iter().map(|&steps| weight(steps)));
    }

    pub fn image(&self) -> Image {
        let mut routes = RouteTable::default();
        for source in (0..self.geometry.input_address(self.inputs).0).map(Address) {
            routes.push(self.routes.get(&source).map_or(&[], Vec::as_slice));
        }
        let Self { geometry, tick_cycles, inputs, .. } = *self;
        Image { geometry, tick_cycles, inputs, routes, cores: self.cores.clone(), camera: self.camera.clone() }
    }

    pub fn start(&self) -> Run {
        let image = self.image();
        image.validate().unwrap();
        Run {
            chip: Reference::new(Arc::new(image)),
            tick_cycles: self.tick_cycles.into(),
            periods: BTreeMap::new(),
            spikes: Vec::new(),
            sent: Vec::new(),
            hops: Vec::new(),
            served: Vec::new(),
        }
    }
}

/// Input 0 drives one listener on a one-core chip. [`Run::serve_on`] times its packets.
pub fn one_synapse(bank: Bank, steps: i32, potential: i32) -> Design {
    let mut design = Design::mesh(1, 1);
    design.neuron(0, integrator(design.geometry.rails().high), potential);
    let source = design.input(0, &[at(0, 0)]);
    design.row(0, source, bank, &[steps]);
    design
}

/// A packet served.
#[derive(Clone, Copy, Debug)]
pub struct Service {
    pub cycle: Cycle,
    pub core: u16,
    pub source: Address,
    pub born: Cycle,
}

/// The reference engine, the inputs still to come, and the log.
pub struct Run {
    pub chip: Reference,
    tick_cycles: Cycle,
    periods: BTreeMap<u64, TickInput>,
    pub spikes: Vec<Spike>,
    /// Packets that left a core or the port.
    pub sent: Vec<(Cycle, Address)>,
    /// Cycle, router, input and output.
    pub hops: Vec<(Cycle, u16, Side, Side)>,
    pub served: Vec<Service>,
}

impl Run {
    fn period(&mut self, cycle: Cycle) -> &mut TickInput {
        self.periods.entry(cycle / self.tick_cycles).or_default()
    }

    pub fn event(&mut self, cycle: Cycle, input: u32, polarity: Polarity) {
        self.period(cycle).events.push(InputEvent { cycle, input, polarity });
    }

    /// On a [`one_synapse`] chip, gives the event that is served on `cycle`: 1 + L + S = 4 earlier.
    pub fn serve_on(&mut self, cycle: Cycle, polarity: Polarity) {
        self.event(cycle - 4, 0, polarity);
    }

    pub fn frame(&mut self, cycle: Cycle, bytes: &[u8]) {
        let period = self.period(cycle);
        period.frame_cycles.push(cycle);
        period.frame_bytes.extend_from_slice(bytes);
    }

    pub fn write(&mut self, tick_cycle: Cycle, write: Write) {
        self.period(tick_cycle).writes.push(write);
    }

    /// Writes one neuron's register.
    pub fn set(&mut self, tick_cycle: Cycle, (core, first): (u16, u16), register: Register, value: i32) {
        self.write(tick_cycle, Write::Neurons { core: CoreId(core), first, count: 1, register, value });
    }

    /// Runs up to and including cycle `last`.
    pub fn through(&mut self, last: Cycle) -> &mut Self {
        for cycle in self.chip.current().cycle..=last {
            self.chip.cycle(self.periods.entry(cycle / self.tick_cycles).or_default(), &mut self.spikes);
            let traffic = self.chip.traffic();
            self.sent
                .extend(traffic.sent.iter().chain([&traffic.from_port]).flatten().map(|sent| (cycle, sent.source)));
            self.hops.extend(traffic.transfers.iter().map(|hop| (cycle, hop.router.0, hop.input, hop.output)));
            for (core, packet) in self.chip.served() {
                self.served.push(Service { cycle, core: core.0, source: packet.source, born: packet.born });
            }
        }
        self
    }

    pub fn counters(&self) -> &Counters {
        &self.chip.current().counters
    }

    pub fn neuron(&self, core: usize, slot: usize) -> Neuron {
        self.chip.current().cores[core].neurons[slot]
    }

    /// The charge waiting at the first neuron's two DPIs.
    pub fn incoming(&self, core: usize) -> [u32; 2] {
        self.neuron(core, 0).dpis.map(|dpi| dpi.incoming)
    }

    /// The core's first synapse.
    pub fn synapse(&mut self, core: u16) -> SynapseSample {
        self.chip.synapse(CoreId(core), 0, 0)
    }

    pub fn sent_cycles(&self) -> Vec<Cycle> {
        self.sent.iter().map(|&(cycle, _)| cycle).collect()
    }

    pub fn served_cycles(&self) -> Vec<Cycle> {
        self.served.iter().map(|service| service.cycle).collect()
    }

    /// The cycles on which packets left one output.
    pub fn departures(&self, router: u16, output: Side) -> Vec<Cycle> {
        self.hops.iter().filter(|hop| (hop.1, hop.3) == (router, output)).map(|hop| hop.0).collect()
    }

    pub fn spike_cycles(&self, source: Address) -> Vec<Cycle> {
        self.spikes.iter().filter(|spike| spike.source == source).map(|spike| spike.cycle).collect()
    }
}

/// One neuron on its own, with a 16-bit membrane.
pub struct Soma {
    pub registers: NeuronRegisters,
    pub state: Neuron,
    pub rails: Rails,
    pub saturations: Saturations,
}

impl Soma {
    pub fn new(registers: NeuronRegisters, potential: i32) -> Self {
        Self { registers, state: neuron_at(potential), rails: Rails::of_width(16), saturations: Saturations::default() }
    }

    /// One tick, after this much excitatory and inhibitory charge.
    pub fn tick(&mut self, charges: [u64; 2]) -> Option<Polarity> {
        self.state.dpis.iter_mut().zip(charges).for_each(|(dpi, charge)| dpi.receive(charge));
        self.state.tick(&self.registers, self.rails, &mut self.saturations)
    }

    /// The membrane after one tick with these charges.
    pub fn after(&mut self, charges: [u64; 2]) -> i32 {
        self.tick(charges);
        self.state.potential
    }

    /// The membrane after each of some ticks without input.
    pub fn trace(&mut self, ticks: usize) -> Vec<i32> {
        (0..ticks).map(|_| self.after([0, 0])).collect()
    }

    /// The number of events in some ticks without input.
    pub fn events(&mut self, ticks: usize) -> usize {
        (0..ticks).filter_map(|_| self.tick([0, 0])).count()
    }
}
