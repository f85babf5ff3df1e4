//! A random camera, and random frames, pixel events, host events and register writes.

use rand::Rng;
use spikewright_chip::camera::CameraRegisters;
use spikewright_chip::{CoreId, Image, InputEvent, PixelEvent, Polarity, Register, Tick, TickInput, Write};

use crate::draw::{Random, any_value, pick, scale};

pub fn camera(optional_modes: bool, random: &mut Random) -> CameraRegisters {
    let mut axis = |bins: &[u32], margins: &[u32]| {
        let (bin, first, count) = (pick(random, bins), pick(random, margins), random.random_range(1..=4));
        (first + bin * count + pick(random, margins), (0..=count).map(|edge| first + edge * bin).collect())
    };
    let ((width, column_edges), (height, row_edges)) =
        (axis(&[1, 3, 8, 8, 21], &[0, 0, 3, 8, 264]), axis(&[1, 3], &[0, 1]));
    let divider = pick(random, &[1, 3, 20]);
    let off_plane = optional_modes && random.random();
    let mut camera = CameraRegisters { width, height, column_edges, row_edges, off_plane, divider, phases: Vec::new() };
    if optional_modes && random.random_bool(0.2) {
        // A sensor that is smaller than the grid of bins leaves some of them empty.
        for edges in [&mut camera.column_edges, &mut camera.row_edges] {
            let at = random.random_range(0..edges.len());
            edges.insert(at, edges[at]);
        }
    }
    camera.phases = (0..camera.addresses()).map(|_| random.random_range(0..divider)).collect();
    camera
}

pub fn inputs(image: &Image, ticks: Tick, wild: bool, random: &mut Random) -> Vec<TickInput> {
    let (period, most_events) = (u64::from(image.tick_cycles), pick(random, &[1, 4, 30]));
    let input = |tick: Tick| {
        let mut cycles = |most: usize| {
            let count = random.random_range(0..=most);
            let mut cycles: Vec<_> = (0..count).map(|_| tick * period + random.random_range(0..period)).collect();
            cycles.sort_unstable();
            cycles
        };
        let events = cycles(if image.inputs > 0 { most_events } else { 0 });
        let mut input =
            TickInput { frame_cycles: cycles(if image.camera.is_some() { 2 } else { 0 }), ..TickInput::default() };
        for cycle in events {
            let polarity = if random.random_bool(0.1) { Polarity::Off } else { Polarity::On };
            input.events.push(InputEvent { cycle, input: random.random_range(0..image.inputs), polarity });
        }
        if let Some(camera) = &image.camera {
            for byte in 0..input.frame_cycles.len() * camera.frame_bytes() {
                let pixels = (camera.width - (byte % camera.stride()) as u32 * 8).min(8);
                input.frame_bytes.push(random.random::<u8>() & random.random::<u8>() & (0xFF >> (8 - pixels)));
            }
        }
        while random.random_bool(0.2) {
            input.writes.extend(write(image, wild, random));
        }
        input
    };
    (0..ticks).map(input).collect()
}

/// Adds an event camera's events, some of them on the cycles of frames and of host events.
pub fn add_pixels(image: &Image, inputs: &mut [TickInput], random: &mut Random) {
    let (Some(camera), period) = (&image.camera, u64::from(image.tick_cycles)) else { return };
    for (tick, input) in (0..).zip(inputs) {
        for _ in 0..random.random_range(0..40) {
            input.pixels.push(PixelEvent {
                cycle: tick * period + random.random_range(0..period),
                x: random.random_range(0..camera.width) as u16,
                y: random.random_range(0..camera.height) as u16,
                polarity: pick(random, &[Polarity::On, Polarity::Off]),
            });
        }
        input.pixels.sort_by_key(|pixel| pixel.cycle);
    }
}

/// Adds writes to the banks' pulse widths and DAC tables. Some are out of range, and some restore the image's width.
pub fn add_bank_writes(image: &Image, inputs: &mut [TickInput], random: &mut Random) {
    let period = image.tick_cycles;
    for input in inputs {
        while random.random_bool(0.3) {
            let core = CoreId(random.random_range(0..image.cores.len() as u16));
            let banks = &image.cores[core.index()].banks;
            let bank = random.random_range(0..banks.len() as u8);
            let first_width = banks[usize::from(bank)].pulse_cycles;
            let cycles = pick(random, &[0, 1, 3, first_width, first_width, period, 7 * period + 1, u32::MAX]);
            input.writes.extend(random.random_bool(0.7).then_some(Write::PulseWidth { core, bank, cycles }));
            for code in 0..pick(random, &[0, 0, 3, 66]) {
                let level = u16::from(code) * pick(random, &[0, 1, 30, 1000]) + 1;
                input.writes.push(Write::DacLevel { core, bank, code, level });
            }
        }
    }
}

fn write(image: &Image, wild: bool, random: &mut Random) -> Option<Write> {
    use Register::*;
    let core = CoreId(random.random_range(0..image.cores.len() as u16));
    let (memory, scale) = (&image.cores[core.index()], scale(&image.geometry));
    if random.random_bool(0.2) {
        return Some(Write::Learning {
            core,
            bank: random.random_range(0..memory.banks.len() as u8),
            enabled: random.random(),
        });
    }
    let slots = Some(memory.neurons.len() as u16).filter(|&slots| slots > 0)?;
    let first = random.random_range(0..slots);
    let register = pick(random, &[Threshold, Reset, Barrier, Rest, Refractory, Leak, Bias, Bias, Noise, Potential]);
    let value = match register {
        Refractory => random.random_range(-1..4),
        _ if wild && random.random_bool(0.2) => any_value(&image.geometry, random).saturating_mul(2),
        Threshold => random.random_range(scale / 2..2 * scale),
        _ => random.random_range(-scale / 8..scale / 4),
    };
    Some(Write::Neurons { core, first, count: random.random_range(1..=slots - first), register, value })
}
