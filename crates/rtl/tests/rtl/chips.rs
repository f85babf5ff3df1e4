//! The chips, images and options that the tests share.

use std::io::Cursor;
use std::path::Path;
use std::process::Command;
use std::sync::Arc;

use fixed::types::{U0F32, U32F32};
use spikewright_cases::{Case, Scope};
use spikewright_chip::camera::CameraRegisters;
use spikewright_chip::neuron::Neuron;
use spikewright_chip::{
    Address, Bank, CoreImage, Geometry, Image, NeuronRegisters, Position, Rectangle, RouteTable, Row, TickInput, Weight,
};
use spikewright_rtl::{Capacities, Modes, Optimise, Options};

/// Shallow FIFOs and narrow rails, so that a few hundred cycles meet every corner.
pub const TINY: Geometry = Geometry {
    width: 2,
    height: 1,
    neurons_per_core: 6,
    router_fifo_depth: 2,
    core_fifo_depth: 2,
    port_fifo_depth: 4,
    link_latency: 2,
    synapses_per_cycle: 4,
    membrane_bits: 16,
};

/// The ring of stages is then larger than the line.
pub const DELAY_STAGES: u32 = 5;

/// Whether the long form of the tests is asked for.
pub fn is_full_run() -> bool {
    std::env::var_os("SPIKEWRIGHT_FULL_COSIM").is_some()
}

pub fn case(seed: u64, geometry: Geometry, cycles: u32) -> Case {
    Case::new(seed, Scope { geometry: Some(geometry), optional_modes: false, cycles })
}

/// Room for any random case, so that a geometry is built once.
pub fn options(optimise: Optimise) -> Options {
    Options {
        capacities: Capacities {
            sensor_width: 640,
            sensor_height: 16,
            modes: Modes::all(DELAY_STAGES),
            ..Capacities::default()
        },
        optimise,
        cache: Some(Path::new(env!("CARGO_TARGET_TMPDIR")).into()),
        ..Options::default()
    }
}

pub fn add_row(core: &mut CoreImage, source: u32, weights: &[i32]) {
    core.rows.push(Row {
        source: Address(source),
        bank: 0,
        start: core.targets.len() as u32,
        len: weights.len() as u32,
    });
    core.targets.extend(0..weights.len() as u16);
    core.weights.extend(weights.iter().map(|&steps| Weight::new(steps).unwrap()));
}

/// Neurons whose DPIs pass on half their charge on each tick, and one bank.
pub fn core(potentials: &[i32], bank: Bank) -> CoreImage {
    let mut registers = NeuronRegisters { threshold: 300, barrier: -1000, ..NeuronRegisters::default() };
    registers.dpis.iter_mut().for_each(|dpi| dpi.keep = U0F32::from_num(0.5));
    CoreImage {
        registers: vec![registers; potentials.len()],
        neurons: potentials.iter().map(|&potential| Neuron { potential, ..Neuron::default() }).collect(),
        banks: vec![bank],
        ..CoreImage::default()
    }
}

pub fn bank(reference: f64, pulse_cycles: u32) -> Bank {
    Bank { reference: U32F32::from_num(reference), pulse_cycles, ..Bank::default() }
}

pub fn plastic_bank() -> Bank {
    Bank { plastic: true, learning: true, feedback: 4, stop_band: 1, ..bank(1.0, 10) }
}

/// The chip of `docs/tour.md`, whose every cycle that page works out, for four periods of 100 cycles.
pub fn tour() -> Case {
    let mut cores =
        vec![core(&[-40], plastic_bank()), CoreImage::default(), CoreImage::default(), core(&[0; 3], bank(2.5, 20))];
    cores[0].registers[0].dpis = Default::default();
    add_row(&mut cores[0], 12, &[5]);
    add_row(&mut cores[3], 17, &[8, 2, -3]);
    let mut routes = RouteTable::default();
    for source in 0..18 {
        match source {
            12 => routes.push(&[Rectangle::single(Position { x: 0, y: 0 })]),
            17 => routes.push(&[Rectangle::single(Position { x: 1, y: 1 })]),
            _ => routes.push(&[]),
        }
    }
    let (column_edges, row_edges) = (vec![0, 2, 4], vec![0, 2]);
    let image = Image {
        geometry: Geometry { height: 2, neurons_per_core: 4, synapses_per_cycle: 2, ..TINY },
        tick_cycles: 100,
        cores,
        inputs: 2,
        routes,
        camera: Some(CameraRegisters {
            width: 4,
            height: 2,
            column_edges,
            row_edges,
            off_plane: false,
            divider: 4,
            phases: vec![0, 3],
        }),
    };
    image.validate().unwrap();
    let mut inputs = vec![TickInput::default(); 4];
    inputs[0] = TickInput { frame_cycles: vec![10], frame_bytes: vec![0b1000, 0], ..TickInput::default() };
    Case { image: Arc::new(image), inputs }
}

/// Runs a tool, and gives whether it succeeded and all that it printed.
pub fn run(directory: &Path, tool: &str, arguments: &[&str]) -> (bool, String) {
    let output = Command::new(tool).args(arguments).current_dir(directory).output();
    let output = output.unwrap_or_else(|error| panic!("this test needs {tool}: {error}"));
    (output.status.success(), String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned())
}

/// A signal's changes in a VCD file as `wellen` reads them. A value is a number in decimal, or `x`.
pub fn changes(vcd: &[u8], name: &str) -> Vec<(u64, String)> {
    let mut wave = wellen::simple::read_from_reader(Cursor::new(vcd.to_vec())).unwrap();
    let hierarchy = wave.hierarchy();
    // `wellen` makes a scope of an array, and a member of each subscript.
    let mut named = hierarchy
        .all_vars()
        .map(|var| &hierarchy[var])
        .filter(|var| var.full_name(hierarchy).replace(".[", "[") == name);
    let id = named.next().unwrap_or_else(|| panic!("no signal is called {name}")).signal_ref();
    drop(named);
    wave.load_signals(&[id]);
    let changes = wave.get_signal(id).unwrap().iter_changes().map(|(time, value)| {
        let number = |bits: String| u64::from_str_radix(&bits, 2).map_or("x".into(), |number| number.to_string());
        (
            wave.time_table()[time as usize],
            match value {
                wellen::SignalValueRef::Real(real) => real.to_string(),
                bits => number(bits.to_string()),
            },
        )
    });
    changes.collect()
}
