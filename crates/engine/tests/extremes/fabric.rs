//! Deep FIFOs, large meshes, crowds of packets and slow rows.

use std::sync::Arc;

use spikewright_chip::{
    Engine, Image, InputEvent, Polarity, Position, Rectangle, Reference, RouteTable, State, TickInput,
};
use spikewright_engine::{Fast, Options, Usage};

use crate::common::{assert_same, step};
use crate::{agreed, barrage, chip, wired};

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
fn a_small_mesh_outgrows_its_short_flits_and_comes_back_to_them() {
    let mut image = chip(8, 8, 1100, 18_000);
    image.geometry.router_fifo_depth = 256;
    for source in 0..image.geometry.input_address(0).0 {
        image.routes.push(&[Rectangle::single(Position { x: source as u8 % 2 * 7, y: source as u8 / 2 % 2 * 7 })]);
    }
    let (state, _) = agreed(image, &vec![TickInput::default(); 2], "corners");
    // A corner takes a packet a cycle, so most of the 70,400 have to wait in the mesh.
    let full = state.counters.routers.iter().flat_map(|router| router.fifo_high_water).filter(|&most| most == 256);
    assert!(full.count() * 256 > 1 << 15 && state.is_drained());
}

#[test]
fn every_rectangle_of_a_small_mesh_is_reached_from_the_cores_and_the_port() {
    // These fill a tile's lanes, or have one line, or are just too large to be small.
    for (width, height) in [(8, 8), (8, 4), (4, 8), (1, 8), (8, 1), (9, 3)] {
        let spans = |side: u8| (0..side).flat_map(move |first| (first..side).map(move |last| (first, last)));
        let all: Vec<_> = spans(width)
            .flat_map(|(west, east)| spans(height).map(move |(north, south)| Rectangle { west, east, north, south }))
            .collect();
        let per_core = all.len().div_ceil(usize::from(width * height)) as u32;
        let mut image = Image { inputs: all.len() as u32, ..chip(width, height, per_core, 4000) };
        image.geometry.port_fifo_depth = 2048;
        let sources = image.geometry.input_address(image.inputs).index();
        let routes: Vec<_> = all.iter().cycle().take(sources).collect();
        routes.iter().for_each(|&&to| image.routes.push(&[to]));
        let (state, _) = barrage(image, false, &format!("{width}x{height}"));
        let copies: usize = routes.iter().map(|to| to.area()).sum();
        assert_eq!(state.counters.total(|core| core.service.delivered), 4 * copies as u64);
    }
}

#[test]
fn a_packet_that_waits_while_hundreds_pass_keeps_its_identity() {
    let mut image = Image { inputs: 600, ..chip(2, 2, 47, 3000) };
    (image.geometry.synapses_per_cycle, image.geometry.core_fifo_depth) = (1, 2);
    // The first nine are for a core that takes 48 cycles over each. The others go straight through another row.
    let mut image = wired(image, 99, |input, _| (input < 9).into());
    image.cores[0].rows.truncate(9);
    image.routes = RouteTable::default();
    (0..4 * 47).for_each(|_| image.routes.push(&[]));
    (0..600).for_each(|input| image.routes.push(&[Rectangle::single(Position { x: 0, y: u8::from(input >= 9) })]));
    let (state, _) = barrage(image, true, "overtaken");
    assert!(state.counters.cores[0].service.worst_latency > 256 && state.counters.cores[2].service.worst_latency < 610);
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
        let (state, Usage { confirmed_periods: confirmed, .. }) =
            agreed(image, &[TickInput::default()], &format!("{tick_cycles} cycles"));
        assert_eq!(confirmed == 1, state.is_drained());
        periods.push(confirmed);
    }
    assert!(periods.contains(&0) && periods.contains(&1));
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
fn a_row_that_is_served_again_and_again_has_its_last_pulse_until_the_next_tick() {
    let image = wired(Image { inputs: 1, ..chip(1, 1, 32, 200) }, 99, |_, _| 1);
    let events = [0, 50, 100, 100].map(|cycle| InputEvent { cycle, input: 0, polarity: Polarity::On });
    let inputs = [TickInput { events: events.into(), ..TickInput::default() }, TickInput::default()];
    let (state, usage) = agreed(image.clone(), &inputs[..1], "repeats");
    assert_eq!((state.counters.cores[0].fifo_high_water, usage.proven_periods), (2, 1));
    assert!(state.cores[0].synapses.pulses[0].low_from > 100);
    assert_eq!(agreed(image, &inputs, "and silence").0.cores[0].synapses.pulses[0].low_from, 0);
}

#[test]
fn a_core_fifo_fills_exactly_at_depths_around_a_byte() {
    for depth in [1, 63, 64, 65, 255, 256, 257, 600] {
        let mut image = Image { inputs: 800, ..chip(1, 1, 16, 16_000) };
        (image.geometry.synapses_per_cycle, image.geometry.core_fifo_depth) = (1, depth);
        let (state, _) = barrage(wired(image, 1, |_, _| 1), false, &format!("depth {depth}"));
        assert_eq!(state.counters.cores[0].fifo_high_water, depth);
    }
}

#[test]
fn a_period_is_proven_if_its_cores_are_in_time_side_by_side_and_their_fifos_have_room() {
    // Each of 8 cores takes 65 cycles for each of 10 packets: 650 side by side, and 5,200 one after the other.
    for (tick_cycles, depth, expected) in [(900, 10, (4, 0)), (900, 2, (0, 4)), (600, 10, (0, 0))] {
        let mut image = Image { inputs: 10, ..chip(8, 1, 64, tick_cycles) };
        (image.geometry.synapses_per_cycle, image.geometry.core_fifo_depth) = (1, depth);
        let mut image = wired(image, 1, |_, _| 1);
        (image.cores, image.routes) = (vec![image.cores[0].clone(); 8], RouteTable::default());
        let all = Rectangle { east: 7, ..Rectangle::default() };
        (0..8 * 64 + 10).for_each(|source| image.routes.push(&[all][..usize::from(source >= 8 * 64)]));
        let (_, Usage { proven_periods: proven, confirmed_periods: confirmed, .. }) =
            barrage(image, false, &format!("{tick_cycles} cycles, depth {depth}"));
        assert_eq!((proven, confirmed), expected);
    }
}

#[test]
fn a_source_that_fires_more_often_than_16_bits_can_count_is_counted_on_any_thread() {
    let image = Arc::new(wired(Image { inputs: 1, ..chip(1, 1, 4, 12) }, 1, |_, _| 1));
    let mut reference = Reference::new(Arc::clone(&image));
    let engine = |threads| Fast::new(Arc::clone(&image), Options { threads, always_share: true, ..Options::default() });
    let mut engines = [1, 2].map(engine);
    for tick in 0..140_000 {
        let event = InputEvent { cycle: 12 * tick, input: 0, polarity: Polarity::On };
        let input = TickInput { events: vec![event], ..TickInput::default() };
        let spikes = step(&mut reference, &input);
        engines.iter_mut().for_each(|fast| assert_eq!(step(fast, &input), spikes));
    }
    for fast in &mut engines {
        assert_same(&fast.state(), reference.current(), "a long run");
        assert_eq!((fast.usage().proven_periods, fast.counters().cores[0].synapses.events), (140_000, 4 * 140_000));
    }
}
