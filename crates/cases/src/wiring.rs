//! Random banks, routes and rows.

use fixed::types::U32F32;
use rand::Rng;
use spikewright_chip::dac::{Gain, Transfer};
use spikewright_chip::{Address, Bank, CoreId, CoreImage, Geometry, Image, Position, Rectangle, Row, Weight};

use crate::draw::{Random, any_value, pick, scale};

/// `is_free` if the chip was not given. `routed` is the share of the neurons that have routes, or `None` for any.
pub fn wire(image: &mut Image, (wild, is_free): (bool, bool), routed: Option<f64>, random: &mut Random) {
    let geometry = image.geometry;
    for core in &mut image.cores {
        core.banks =
            (0..random.random_range(1..=3)).map(|_| bank(&geometry, image.tick_cycles, wild, random)).collect();
    }
    let routed = routed.unwrap_or_else(|| pick(random, &[0.05, 0.3, 0.9]));
    let reach = pick(random, &[0, 1, 2, 64]);
    let first_input = geometry.input_address(0);
    // On some chips every source has the same rectangle, and on some it has only near ones.
    let is_local = is_free && random.random_bool(0.4);
    let common = (is_free && random.random_bool(0.2)).then(|| rectangle(&geometry, 64, random));
    for source in (0..geometry.input_address(image.inputs).0).map(Address) {
        let mut rectangles: Vec<Rectangle> = Vec::new();
        let sends = random.random_bool(if source < first_input { routed } else { 0.9 });
        for _ in 0..if sends { random.random_range(1..=3) } else { 0 } {
            let to = match common {
                Some(to) => to,
                None if is_local => rectangle_near(&geometry, source, random),
                None => rectangle(&geometry, reach, random),
            };
            if !rectangles.iter().any(|other| other.overlaps(to)) {
                rectangles.push(to);
            }
        }
        for at in rectangles.iter().flat_map(|to| to.positions()) {
            for _ in 0..pick(random, &[0, 1, 1, 1, 2]) {
                add_row(&mut image.cores[geometry.core_at(at).index()], source, random);
            }
        }
        image.routes.push(&rectangles);
    }
}

fn bank(geometry: &Geometry, tick_cycles: u32, wild: bool, random: &mut Random) -> Bank {
    let (scale, pulse_cycles) = (scale(geometry), pick(random, &[1, 2, 5, 9, tick_cycles, 2 * tick_cycles + 1]));
    let deranged = wild && random.random_bool(0.3);
    let step = if deranged { u64::MAX >> random.random_range(0..12) } else { ((scale as u64) << 32) / 700 };
    let step = pick(random, &[step, step, step, 3 << 32]);
    let plastic = random.random_bool(0.25);
    Bank {
        reference: U32F32::from_bits(random.random_range(step / 4..=step) / u64::from(pulse_cycles)),
        pulse_cycles,
        plastic,
        learning: plastic && random.random_bool(0.8),
        feedback: if deranged { any_value(geometry, random) } else { pick(random, &[0, scale / 64]) },
        stop_band: pick(random, &[0, scale as u32 / 4]),
        delay_ticks: 0,
    }
}

/// Gives a bank a pulse that is mostly short, and sometimes lasts many ticks. A whole pulse keeps about its charge.
pub fn vary_width(bank: &mut Bank, tick_cycles: u32, random: &mut Random) {
    let (short, long) =
        (pick(random, &[1, 2, 9, 30, tick_cycles / 2]), random.random_range(tick_cycles..9 * tick_cycles));
    let cycles = if random.random_bool(0.25) { long } else { short };
    (bank.reference, bank.pulse_cycles) = (bank.reference * u64::from(bank.pulse_cycles) / u64::from(cycles), cycles);
}

/// Delays about half of a core's banks, by up to `longest` ticks.
pub fn add_delays(core: &mut CoreImage, longest: u8, random: &mut Random) {
    for bank in &mut core.banks {
        let any = random.random_range(1..=longest);
        bank.delay_ticks = pick(random, &[0, 0, 0, 1, any, any]);
    }
}

/// Gives every bank an uneven DAC, which needn't be monotonic.
pub fn add_transfers(core: &mut CoreImage, random: &mut Random) {
    for bank in &mut core.banks {
        let step = pick(random, &[2, 100, 1000]);
        bank.reference /= u64::from(step);
        let levels = (0..64).map(|code| code * step + code.min(1) * random.random_range(0..2 * step));
        core.transfers.push(Transfer(levels.collect()));
    }
}

/// Gives every synapse of most cores a gain. On some cores the gains have any size, so that levels saturate.
pub fn add_gains(core: &mut CoreImage, random: &mut Random) {
    if let Some((least, most)) = pick(random, &[None, Some((3000, 6000)), Some((3000, 6000)), Some((0, u16::MAX))]) {
        core.gains = core.weights.iter().map(|_| Gain::from_bits(random.random_range(least..=most))).collect();
    }
}

fn rectangle(geometry: &Geometry, reach: u8, random: &mut Random) -> Rectangle {
    let mut span = |size: u8| {
        let first = random.random_range(0..size);
        (first, random.random_range(first..=(first + reach).min(size - 1)))
    };
    let ((west, east), (north, south)) = (span(geometry.width), span(geometry.height));
    Rectangle { west, east, north, south }
}

/// A rectangle that lies within eight rows and columns together with its source.
fn rectangle_near(geometry: &Geometry, source: Address, random: &mut Random) -> Rectangle {
    let from = match source < geometry.input_address(0) {
        true => geometry.position(CoreId((source.0 / geometry.neurons_per_core) as u16)),
        false => Position { x: 0, y: random.random_range(0..geometry.height) },
    };
    let mut span = |at: u8, size: u8| {
        let lowest = at.saturating_sub(random.random_range(0..8));
        let [a, b] = [(); 2].map(|()| random.random_range(lowest..size.min(lowest + 8)));
        (a.min(b), a.max(b))
    };
    let ((west, east), (north, south)) = (span(from.x, geometry.width), span(from.y, geometry.height));
    Rectangle { west, east, north, south }
}

/// A row of one weight, of one sign, or of any weights.
fn add_row(core: &mut CoreImage, source: Address, random: &mut Random) {
    let (start, density, one) = (core.targets.len(), pick(random, &[0.03, 0.3, 1.0]), random.random_range(-63..=63));
    let (low, high) = pick(random, &[(one, one), (one, one), (0, 63), (-63, 0), (-63, 63)]);
    let (neurons, anywhere) = (core.neurons.len(), random.random_range(0..=core.neurons.len()));
    let (first, end) = pick(random, &[(0, neurons), (0, anywhere), (anywhere, neurons)]);
    for target in first..end {
        if random.random_bool(density) {
            core.targets.push(target as u16);
            core.weights.extend(Weight::new(random.random_range(low..=high)));
        }
    }
    let len = (core.targets.len() - start) as u32;
    if len > 0 {
        core.rows.push(Row { source, bank: random.random_range(0..core.banks.len() as u8), start: start as u32, len });
    }
}
