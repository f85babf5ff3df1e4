//! The RTL does what the engines do.

use std::path::Path;
use std::sync::Arc;

use spikewright_chip::camera::CameraRegisters;
use spikewright_chip::{Engine, Geometry, Image, Rectangle, Reference, RouteTable, TickInput};
use spikewright_formats::dat::{DatOptions, DatReader};
use spikewright_formats::{Frame, FrameSource};
use spikewright_rtl::{Coverage, Optimise, Random, cosim, time};

use crate::chips::{DELAY_STAGES, TINY, add_row, case, core, is_full_run, options, plastic_bank};

const SQUARE: Geometry = Geometry {
    width: 3,
    height: 3,
    neurons_per_core: 5,
    router_fifo_depth: 3,
    core_fifo_depth: 3,
    port_fifo_depth: 64,
    link_latency: 1,
    synapses_per_cycle: 2,
    membrane_bits: 32,
};

/// The quick share takes the first two.
const CHIPS: [Geometry; 5] = [
    TINY,
    SQUARE,
    Geometry { width: 4, height: 4, neurons_per_core: 4, router_fifo_depth: 4, membrane_bits: 24, ..SQUARE },
    Geometry {
        width: 1,
        height: 4,
        router_fifo_depth: 1,
        core_fifo_depth: 1,
        port_fifo_depth: 1,
        link_latency: 5,
        ..TINY
    },
    Geometry { width: 1, height: 1, neurons_per_core: 70, core_fifo_depth: 16, membrane_bits: 21, ..SQUARE },
];

#[test]
#[ignore = "needs Verilator"]
fn random_cases_show_no_difference_and_meet_every_corner() {
    let full = is_full_run();
    let (chips, cases, cycles) = if full { (&CHIPS[..], 200, 50_000) } else { (&CHIPS[..2], 30, 2_000) };
    let options = options(if full { Optimise::Some } else { Optimise::None });
    let mut total = Coverage::default();
    for (seed, &geometry) in (0..cases).zip(chips.iter().cycle()) {
        let case = case(seed, geometry, cycles);
        let outcome = cosim(&case.image, &case.inputs, &options).unwrap_or_else(|error| panic!("{error}"));
        if let Some(difference) = outcome.difference {
            panic!("seed {seed}: {difference}");
        }
        total += outcome.coverage;
    }
    println!("{cases} cases: {total}");
    assert!(total.cycles >= cases * u64::from(cycles));
    let random = Random { chips: chips.iter().map(|&chip| (chip, DELAY_STAGES)).collect(), seed: 0 };
    for place in 0..cases as u32 {
        let (case, aim, options) = random.case(place, &options);
        let outcome = cosim(&case.image, &case.inputs, &options).unwrap_or_else(|error| panic!("{error}"));
        assert_eq!(outcome.difference.map(|difference| difference.to_string()), None, "case {place}, for {aim}");
        total += outcome.coverage;
    }
    println!("with as many of `cosim --random`: {total}");
    for (name, count) in total.counts() {
        assert!(count > 0, "no case had any {name}");
    }
}

/// A 64x48 crop in 4x3 bins. Each bin drives all four cores, and each neuron inhibits them.
fn crop_image() -> Image {
    let geometry = Geometry { height: 2, port_fifo_depth: 64, ..TINY };
    let mut cores = vec![core(&[0; 6], plastic_bank()); 4];
    let mut routes = RouteTable::default();
    for source in 0..36 {
        routes.push(&[Rectangle { west: 0, east: 1, north: 0, south: 1 }]);
        for (place, core) in (0..).zip(&mut cores) {
            let weight = |slot: i32| if source < 24 { -2 } else { (7 * source + 5 * slot + 11 * place) % 24 };
            add_row(core, source as u32, &[0, 1, 2, 3, 4, 5].map(weight));
        }
    }
    cores.iter_mut().flat_map(|core| &mut core.registers).for_each(|registers| registers.rest = 150);
    let camera = CameraRegisters {
        width: 400,
        height: 250,
        column_edges: vec![171, 187, 203, 219, 235],
        row_edges: vec![100, 116, 132, 148],
        off_plane: false,
        divider: 128,
        phases: (0..12).map(|bin| 10 * bin).collect(),
    };
    Image { geometry, tick_cycles: 100, cores, inputs: 12, routes, camera: Some(camera) }
}

#[test]
#[ignore = "needs Verilator and ../shared"]
fn a_crop_of_the_real_car_recording_shows_no_difference() {
    let image = Arc::new(crop_image());
    image.validate().unwrap();
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared/recordings/real_car_400x250_200f.dat");
    let (mut reader, mut frame) = (DatReader::open(&path, DatOptions::default()).unwrap(), Frame::new(400, 250));
    let mut inputs = Vec::new();
    while reader.next_into(&mut frame).unwrap() {
        let frame_cycles = vec![100 * inputs.len() as u64];
        inputs.push(TickInput { frame_cycles, frame_bytes: frame.bytes().to_vec(), ..TickInput::default() });
    }
    let outcome = cosim(&image, &inputs, &options(Optimise::None)).unwrap();
    println!("{}", outcome.coverage);
    assert_eq!(outcome.difference.map(|difference| difference.to_string()), None);
    let Coverage { cycles, camera_events, spikes, weight_updates, .. } = outcome.coverage;
    assert_eq!(cycles, 20_000);
    assert!(camera_events > 100 && spikes > 100 && weight_updates > 100);
}

#[test]
#[ignore = "needs Verilator"]
fn a_free_run_counts_the_spikes_that_the_reference_engine_gives() {
    let case = case(0, TINY, 5_000);
    let (mut reference, mut spikes) = (Reference::new(case.image.clone()), Vec::new());
    case.inputs.iter().for_each(|input| reference.step(input, &mut spikes));
    let fired = reference.counters().total(|core| core.source.events);
    let timing = time(&case.image, &case.inputs, &options(Optimise::None)).unwrap();
    assert_eq!((timing.cycles, timing.spikes), (reference.current().cycle, fired));
    assert!(fired > 0 && timing.seconds > 0.0);
}
