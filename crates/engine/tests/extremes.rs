//! The fast engine against the reference engine, where its narrow formats run out and random cases seldom go.

mod common;

use std::sync::Arc;

use common::{assert_same, step};
use spikewright_chip::neuron::Neuron;
use spikewright_chip::{
    Bank, CoreImage, Engine, Geometry, Image, InputEvent, NeuronRegisters, Polarity, Rectangle, Reference, RouteTable,
    Row, State, TickInput, Weight,
};
use spikewright_engine::{Fast, Options, Periods, Simd};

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
fn agreed(image: Image, inputs: &[TickInput], context: &str) -> (State, Periods) {
    image.validate().unwrap();
    let image = Arc::new(image);
    let mut reference = Reference::new(Arc::clone(&image));
    let engine = |simd| (simd, Fast::new(Arc::clone(&image), Options { simd, ..Options::default() }));
    let mut engines: Vec<_> = Simd::available().into_iter().map(engine).collect();
    for (tick, input) in inputs.iter().enumerate() {
        let spikes = step(&mut reference, input);
        for (simd, fast) in &mut engines {
            let context = format!("{context}, {simd:?}, tick {tick}");
            assert_eq!(step(fast, input), spikes, "{context}");
            assert_same(&fast.state(), reference.current(), &context);
        }
    }
    (reference.current().clone(), engines[0].1.periods())
}

/// Sends every neuron's spikes to the first core, for two ticks.
fn flood(mut image: Image) -> State {
    (0..image.geometry.input_address(0).0).for_each(|_| image.routes.push(&[Rectangle::default()]));
    agreed(image, &vec![TickInput::default(); 2], "flood").0
}

#[test]
fn the_deepest_router_fifo_fills_and_drains() {
    let mut image = chip(3, 2, 300, 1000);
    image.geometry.router_fifo_depth = 256;
    let counters = flood(image).counters;
    assert!(counters.routers[0].fifo_high_water.contains(&256));
}

#[test]
fn the_largest_mesh_holds_more_packets_than_16_bits_can_number() {
    let mut image = chip(64, 64, 20, 12);
    image.geometry.router_fifo_depth = 32;
    let inputs = flood(image).routers.into_iter().flat_map(|router| router.inputs);
    assert!(inputs.map(|input| input.fifo.len()).sum::<usize>() > 1 << 16);
}

#[test]
fn far_rectangles_arrive_at_the_largest_size_of_a_short_flit_and_one_more() {
    for (width, height, across, down) in
        [(16, 16, 16, 16), (17, 33, 8, 4), (17, 33, 9, 4), (17, 33, 8, 5), (64, 3, 4, 3)]
    {
        let mut image = chip(width, height, 1, 400);
        for source in 0..image.geometry.cores() {
            let place = |step: usize, side: u8, size: u8| (source * step % usize::from(side - size + 1)) as u8;
            let (west, north) = (place(7, width, across), place(11, height, down));
            let to = Rectangle { west, east: west + across - 1, north, south: north + down - 1 };
            image.routes.push(&[to][..usize::from(source % 5 == 0)]);
        }
        let (state, _) = agreed(image, &[TickInput::default()], &format!("{across}x{down} on {width}x{height}"));
        assert!(state.is_drained());
        assert_eq!(
            state.counters.total(|core| core.service.delivered),
            state.cores.len().div_ceil(5) as u64 * u64::from(across) * u64::from(down)
        );
    }
}

#[test]
fn a_period_is_confirmed_only_if_its_farthest_packet_arrives_in_time() {
    let mut periods = Vec::new();
    // The packets take 39 links of 3 cycles, and one after the other they would take longer than any of these ticks.
    for tick_cycles in (20..200).step_by(5) {
        let mut image = chip(40, 1, 2, tick_cycles);
        image.geometry.link_latency = 3;
        let far = Rectangle { west: 39, east: 39, north: 0, south: 0 };
        (0..80).for_each(|source| image.routes.push(&[far][..usize::from(source < 2)]));
        let (state, Periods { confirmed, .. }) =
            agreed(image, &[TickInput::default()], &format!("{tick_cycles} cycles"));
        assert_eq!(confirmed == 1, state.is_drained());
        periods.push(confirmed);
    }
    assert!(periods.contains(&0) && periods.contains(&1));
}

/// Gives a chip of one core a row for each input, with a charge of `unit` per weight step.
/// `weight` takes an input and a neuron, and gives 0 for no synapse.
fn wired(mut image: Image, unit: u32, weight: impl Fn(u32, u32) -> i32) -> Image {
    let core = &mut image.cores[0];
    core.registers.iter_mut().for_each(|registers| registers.bias /= 3);
    let reference = unit.into();
    core.banks = vec![Bank { reference, pulse_cycles: 1, plastic: false, learning: false, feedback: 0, stop_band: 0 }];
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
fn barrage(image: Image, offs: bool, context: &str) -> (State, Periods) {
    let period = |tick: u32| {
        let polarity = |input| if offs && (input + tick) % 3 < 2 { Polarity::Off } else { Polarity::On };
        let cycle = (tick * image.tick_cycles).into();
        let events = (0..image.inputs).map(|input| InputEvent { cycle, input, polarity: polarity(input) });
        TickInput { events: events.collect(), ..TickInput::default() }
    };
    let inputs: Vec<_> = (0..4).map(period).collect();
    agreed(image, &inputs, context)
}

#[test]
fn hundreds_of_events_add_up_in_every_form_of_record_until_the_dpis_saturate() {
    let masks = |input, neuron| i32::from((input + neuron) % 11 > 0) * 5;
    let nibbles = |input, neuron| ((input + 3 * neuron) % 16) as i32;
    let two_digits = |input, neuron| if neuron == 70 { 40 } else { nibbles(input, neuron) };
    let upper_digits = |input, neuron| nibbles(input, neuron) % 4 * 16;
    let octets = |input, neuron| i32::from(neuron / 32 % 2 == 0) * ((input + neuron) % 64) as i32;
    let singles = |input, neuron| i32::from(neuron % 64 == input % 2) * (1 + neuron % 60) as i32;
    let forms: [&dyn Fn(u32, u32) -> i32; 6] = [&masks, &nibbles, &two_digits, &upper_digits, &octets, &singles];
    for (form, weight) in forms.into_iter().enumerate() {
        for (unit, sign, offs) in
            [(99, 1, false), (99, -1, false), (99, 1, true), (1 << 22, 1, false), (1 << 25, 1, false)]
        {
            let image = Image { inputs: 400, ..chip(1, 1, 300, 1500) };
            let image = wired(image, unit, |input, neuron| sign * weight(input, neuron));
            let context = format!("form {form}, unit {unit}");
            let (state, periods) = barrage(image, offs, &context);
            assert_eq!(periods.proven + periods.confirmed, 4, "{context}");
            assert_eq!(state.counters.cores[0].saturations.dpi > 0, unit > 99, "{context}");
        }
    }
}

#[test]
fn a_charge_of_exactly_two_to_the_32_saturates_and_does_not_wrap_to_nothing() {
    let image = wired(Image { inputs: 128, ..chip(1, 1, 32, 1500) }, 1 << 25, |_, _| 1);
    assert!(barrage(image, false, "wrap").0.counters.cores[0].saturations.dpi > 0);
}

#[test]
fn slow_rows_and_long_latencies_are_timed_exactly() {
    let mut image = Image { inputs: 20, ..chip(1, 1, 300, 6000) };
    image.geometry.synapses_per_cycle = 1;
    // Service takes from 265 cycles down to 246.
    let (state, _) = barrage(wired(image, 99, |input, neuron| (neuron < 264 - input).into()), true, "slow");
    assert!(state.counters.cores[0].service.worst_latency > (246..=265).sum::<u64>());
}

#[test]
fn a_row_keeps_its_last_pulse_when_that_packet_finds_the_fifo_fuller_than_ever() {
    let image = wired(Image { inputs: 1, ..chip(1, 1, 32, 200) }, 99, |_, _| 1);
    let events = [0, 50, 100, 100].map(|cycle| InputEvent { cycle, input: 0, polarity: Polarity::On });
    let (state, periods) = agreed(image, &[TickInput { events: events.into(), ..TickInput::default() }], "repeats");
    assert_eq!((state.counters.cores[0].fifo_high_water, periods.proven), (2, 1));
}
