//! Seeded random chips, images and traffic, for testing one model of the chip against another.

mod draw;
mod neurons;
pub mod rtl;
mod traffic;
mod wiring;

use std::sync::Arc;

use rand::{Rng, SeedableRng};
use spikewright_chip::{CoreImage, Geometry, Image, RouteTable, TickInput, limits};

use crate::draw::{Random, pick};

/// An image, and its input period by period.
#[derive(Clone, Debug)]
pub struct Case {
    /// A valid image.
    pub image: Arc<Image>,
    /// One for each period.
    pub inputs: Vec<TickInput>,
}

/// What a case may contain.
#[derive(Clone, Copy, Debug)]
pub struct Scope {
    /// The chip, or `None` for a random one.
    pub geometry: Option<Geometry>,
    /// Whether the optional neuron modes, the nonlinear DPI, DAC transfer tables, synapses' gains, delays, writes to
    /// pulse widths and tables, and pixel events may occur.
    pub optional_modes: bool,
    /// About how many cycles the input covers.
    pub cycles: u32,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Style {
    Rough,
    Calm,
    Mixed,
}

impl Case {
    /// The case of `seed`. Many overload the fabric, and many drive registers to their rails.
    pub fn new(seed: u64, scope: Scope) -> Self {
        Self::draw(seed, scope, Style::Rough)
    }

    /// A case with long ticks, in which the fabric mostly drains, and with mostly short, fixed pulses.
    pub fn calm(seed: u64, scope: Scope) -> Self {
        Self::draw(seed, scope, Style::Calm)
    }

    /// A case with long ticks whose periods mix short pulses with ones of many ticks, and fixed rows with plastic ones.
    pub fn mixed(seed: u64, scope: Scope) -> Self {
        Self::draw(seed, scope, Style::Mixed)
    }

    fn draw(seed: u64, scope: Scope, style: Style) -> Self {
        let random = &mut Random::seed_from_u64(seed);
        let geometry = scope.geometry.unwrap_or_else(|| geometry(random));
        let camera = random.random_bool(0.4).then(|| traffic::camera(scope.optional_modes, random));
        let mut image = Image {
            geometry,
            tick_cycles: pick(
                random,
                if style != Style::Rough { &[100, 250, 600] } else { &[2, 3, 7, 20, 20, 60, 60, 200] },
            ),
            cores: vec![CoreImage::default(); geometry.cores()],
            inputs: camera.as_ref().map_or(0, |camera| camera.addresses() as u32) + random.random_range(0..6),
            routes: RouteTable::default(),
            camera,
        };
        let wild = random.random_bool(0.3);
        for core in &mut image.cores {
            neurons::populate(core, &geometry, (scope.optional_modes, wild), random);
        }
        wiring::wire(&mut image, (wild, scope.geometry.is_none()), None, random);
        for bank in image.cores.iter_mut().flat_map(|core| &mut core.banks) {
            match style {
                Style::Calm if random.random_bool(0.99) => {
                    (bank.plastic, bank.pulse_cycles) = (false, bank.pulse_cycles.min(pick(random, &[2, 9, 30])));
                }
                Style::Mixed => wiring::vary_width(bank, image.tick_cycles, random),
                Style::Calm | Style::Rough => {}
            }
        }
        if scope.optional_modes && random.random_bool(0.3) {
            image.cores.iter_mut().for_each(|core| wiring::add_transfers(core, random));
        }
        if scope.optional_modes && random.random_bool(0.3) {
            image.cores.iter_mut().for_each(|core| wiring::add_gains(core, random));
        }
        let mut inputs = traffic::inputs(&image, scope.cycles.div_ceil(image.tick_cycles).into(), wild, random);
        if scope.optional_modes && random.random_bool(0.7) {
            traffic::add_pixels(&image, &mut inputs, random);
        }
        if scope.optional_modes && random.random_bool(0.6) {
            traffic::add_bank_writes(&image, &mut inputs, random);
        }
        if scope.optional_modes && random.random_bool(0.3) {
            let longest = pick(random, &[2, 5, 5, limits::MAX_DELAY_TICKS]);
            image.cores.iter_mut().for_each(|core| wiring::add_delays(core, longest, random));
        }
        image.validate().expect("random images are valid");
        Self { image: Arc::new(image), inputs }
    }
}

/// Mostly small chips, and a few with more than 64 routers or more than 256 neurons a core.
fn geometry(random: &mut Random) -> Geometry {
    let (width, height, neurons_per_core) = match random.random_range(0..12) {
        0 => (random.random_range(7..=13), random.random_range(7..=11), 2),
        1 => pick(random, &[(64, 2, 1), (1, 64, 1), (63, 3, 1), (8, 8, 3), (19, 18, 1), (7, 5, 12)]),
        2 | 3 => (random.random_range(1..=2), 1, pick(random, &[64, 256, 300])),
        _ => (random.random_range(1..=4), random.random_range(1..=4), random.random_range(1..=36)),
    };
    Geometry {
        width,
        height,
        neurons_per_core,
        router_fifo_depth: pick(random, &[1, 2, 3, 4, 8, 8, 256]),
        core_fifo_depth: pick(random, &[1, 2, 3, 16]),
        port_fifo_depth: pick(random, &[1, 4, 64]),
        link_latency: pick(random, &[1, 1, 1, 2, 5]),
        synapses_per_cycle: pick(random, &[1, 4, 16, 256]),
        membrane_bits: pick(random, &[16, 21, 24, 32, 32]),
    }
}
