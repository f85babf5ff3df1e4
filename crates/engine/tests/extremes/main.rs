//! The fast engine against the reference engine, where its narrow formats run out and random cases seldom go.

mod classes;
#[path = "../common/mod.rs"]
mod common;
mod fabric;
mod nonlinear;
mod sums;

use std::sync::Arc;

use spikewright_chip::neuron::Neuron;
use spikewright_chip::{
    Bank, CoreImage, Engine, Geometry, Image, InputEvent, NeuronRegisters, Polarity, Rectangle, Reference, RouteTable,
    Row, State, TickInput, Weight,
};
use spikewright_engine::{Fast, Options, Simd, Usage};

use crate::common::{assert_same, step};

const THRESHOLD: i32 = 1 << 22;

/// A chip with no routes or synapses yet, whose neurons all fire on every tick.
fn chip(width: u8, height: u8, neurons_per_core: u32, tick_cycles: u32) -> Image {
    let geometry = Geometry {
        width,
        height,
        neurons_per_core,
        router_fifo_depth: 8,
        core_fifo_depth: 16,
        port_fifo_depth: 1024,
        link_latency: 1,
        synapses_per_cycle: 256,
        membrane_bits: 32,
    };
    let mut registers = NeuronRegisters { threshold: THRESHOLD, bias: THRESHOLD, ..NeuronRegisters::default() };
    registers.dpis.iter_mut().for_each(|dpi| dpi.keep = "0.5".parse().unwrap());
    let core = CoreImage {
        registers: vec![registers; neurons_per_core as usize],
        neurons: vec![Neuron::default(); neurons_per_core as usize],
        ..CoreImage::default()
    };
    let cores = vec![core; geometry.cores()];
    Image { geometry, tick_cycles, cores, inputs: 0, routes: RouteTable::default(), camera: None }
}

/// Compares the engines after every period, and gives the last state.
fn agreed(image: Image, inputs: &[TickInput], context: &str) -> (State, Usage) {
    image.validate().unwrap();
    let image = Arc::new(image);
    let mut reference = Reference::new(Arc::clone(&image));
    let engine = |simd| (simd, Fast::new(Arc::clone(&image), Options { simd, ..Options::default() }));
    let mut engines: Vec<_> = Simd::available().into_iter().map(engine).collect();
    engines.push((
        Simd::best(),
        Fast::new(Arc::clone(&image), Options { threads: 2, always_share: true, ..Options::default() }),
    ));
    for (tick, input) in inputs.iter().enumerate() {
        let spikes = step(&mut reference, input);
        for (simd, fast) in &mut engines {
            let context = format!("{context}, {simd:?}, tick {tick}");
            assert_eq!(step(fast, input), spikes, "{context}");
            assert_same(&fast.state(), reference.current(), &context);
        }
    }
    (reference.current().clone(), engines[0].1.usage())
}

/// Gives a chip of one core a row for each input, with a charge of `unit` per weight step.
/// `weight` takes an input and a neuron, and gives 0 for no synapse.
fn wired(mut image: Image, unit: u32, weight: impl Fn(u32, u32) -> i32) -> Image {
    let core = &mut image.cores[0];
    core.registers.iter_mut().for_each(|registers| registers.bias /= 3);
    let reference = unit.into();
    core.banks = vec![Bank { reference, pulse_cycles: 1, ..Bank::default() }];
    core.neurons.iter().for_each(|_| image.routes.push(&[]));
    for input in 0..image.inputs {
        let start = core.targets.len() as u32;
        for neuron in (0..core.neurons.len() as u32).filter(|&neuron| weight(input, neuron) != 0) {
            core.targets.push(neuron as u16);
            core.weights.push(Weight::new(weight(input, neuron)).unwrap());
        }
        let (source, len) = (image.geometry.input_address(input), core.targets.len() as u32 - start);
        core.rows.push(Row { source, bank: 0, start, len });
        image.routes.push(&[Rectangle::default()]);
    }
    image
}

/// Fires each input once in each of four periods.
fn barrage(image: Image, offs: bool, context: &str) -> (State, Usage) {
    let period = |tick: u32| {
        let polarity = |input| if offs && (input + tick) % 3 < 2 { Polarity::Off } else { Polarity::On };
        let cycle = (tick * image.tick_cycles).into();
        let events = (0..image.inputs).map(|input| InputEvent { cycle, input, polarity: polarity(input) });
        TickInput { events: events.collect(), ..TickInput::default() }
    };
    let inputs: Vec<_> = (0..4).map(period).collect();
    agreed(image, &inputs, context)
}
