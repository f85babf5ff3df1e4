//! Cases for the RTL: only the modes that a design has, on a chip of any size, in memories of a fixed size.

mod race;
mod ties;

use std::fmt;
use std::sync::Arc;

use fixed::types::{I1F31, U32F32};
use rand::{Rng, SeedableRng};
use spikewright_chip::camera::CameraRegisters;
use spikewright_chip::{CoreImage, Geometry, Image, RouteTable};

use crate::draw::{Random, any_value, pick, scale};
use crate::{Case, neurons, traffic, wiring};

/// About so many neurons have routes at most, so that no core needs more than 256 rows or rectangles.
const MOST_SOURCES: u32 = 64;
/// The widest sensor.
const MOST_COLUMNS: u32 = 64;
/// A case lasts about this many cycles, but at least [`FEWEST_TICKS`].
const CYCLES: u32 = 2000;
const FEWEST_TICKS: u32 = 12;
/// Every neuron is compared on every tick, so a large chip gets fewer ticks.
const MOST_NEURON_TICKS: u32 = 100_000;

/// A chip, and the optional modes that its RTL has.
#[derive(Clone, Copy, Debug)]
pub struct Design {
    /// Its sizes.
    pub geometry: Geometry,
    /// Leak toward rest.
    pub leak_rate: bool,
    /// Neurons that never fire.
    pub readout: bool,
    /// DAC transfer tables.
    pub dac_tables: bool,
    /// Gains of single synapses.
    pub synapse_gains: bool,
    /// The longest delay.
    pub delay_ticks: u8,
}

/// What a case tries hardest to reach.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Aim {
    /// Values of a few LSB, so that comparisons often meet their bound exactly, and products end in a half.
    Ties,
    /// Packets that meet at arbiters which have served nothing since the reset.
    Race,
    /// Short ticks that overload the fabric, and registers anywhere between their rails.
    Overload,
    /// Longer ticks in which the fabric drains, with pulses of up to many ticks and writes to the banks.
    Pulses,
}

impl Aim {
    /// Every aim.
    pub const ALL: [Self; 4] = [Self::Ties, Self::Race, Self::Overload, Self::Pulses];
}

impl fmt::Display for Aim {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::Ties => "ties",
            Self::Race => "race",
            Self::Overload => "overload",
            Self::Pulses => "pulses",
        })
    }
}

impl Case {
    /// The case of `seed` for this design.
    pub fn for_rtl(seed: u64, design: &Design, aim: Aim) -> Self {
        let (random, geometry) = (&mut Random::seed_from_u64(seed), design.geometry);
        let periods: &[u32] = match aim {
            Aim::Race => return race::draw(&geometry, random),
            Aim::Ties => &[12, 20, 30],
            Aim::Overload => &[2, 3, 7, 20],
            Aim::Pulses => &[40, 60, 150],
        };
        let wild = aim == Aim::Overload;
        let mut image = network(&geometry, pick(random, periods), wild, random);
        for core in &mut image.cores {
            if aim == Aim::Pulses {
                core.banks.iter_mut().for_each(|bank| wiring::vary_width(bank, image.tick_cycles, random));
            }
            add_modes(core, design, wild, random);
        }
        let slots = geometry.input_address(0).0;
        let ticks = CYCLES.div_ceil(image.tick_cycles).min(MOST_NEURON_TICKS / slots).max(FEWEST_TICKS);
        let mut inputs = traffic::inputs(&image, ticks.into(), wild, random);
        match aim {
            Aim::Ties => ties::shrink(&mut image, &mut inputs, random),
            Aim::Pulses => traffic::add_bank_writes(&image, &mut inputs, random),
            Aim::Race | Aim::Overload => {}
        }
        image.validate().expect("random images are valid");
        Self { image: Arc::new(image), inputs }
    }
}

/// Neurons, rows, routes and perhaps a camera, in no optional mode.
fn network(geometry: &Geometry, tick_cycles: u32, wild: bool, random: &mut Random) -> Image {
    let is_narrow = |camera: &CameraRegisters| camera.width <= MOST_COLUMNS;
    let has_camera = random.random_bool(0.6);
    let camera =
        has_camera.then(|| std::iter::repeat_with(|| traffic::camera(false, random)).find(is_narrow)).flatten();
    let mut image = Image {
        geometry: *geometry,
        tick_cycles,
        cores: vec![CoreImage::default(); geometry.cores()],
        inputs: camera.as_ref().map_or(0, |camera| camera.addresses() as u32) + random.random_range(1..6),
        routes: RouteTable::default(),
        camera,
    };
    image.cores.iter_mut().for_each(|core| neurons::populate(core, geometry, (false, wild), random));
    let routed = (f64::from(MOST_SOURCES) / f64::from(geometry.input_address(0).0)).min(pick(random, &[0.4, 0.9]));
    wiring::wire(&mut image, (wild, false), Some(routed), random);
    image
}

fn add_modes(core: &mut CoreImage, design: &Design, wild: bool, random: &mut Random) {
    for registers in &mut core.registers {
        registers.is_readout = design.readout && random.random_bool(0.1);
        if design.leak_rate && random.random_bool(0.4) {
            let any_rate = I1F31::from_bits(random.random_range(1..=i32::MAX));
            registers.leak_rate = pick(random, &[I1F31::from_num(0.02), I1F31::from_num(0.3), any_rate]);
            let far = if wild { any_value(&design.geometry, random) } else { 0 };
            registers.leak_reversal = pick(random, &[far, 2 * scale(&design.geometry)]);
        }
    }
    if design.dac_tables && random.random_bool(0.4) {
        wiring::add_transfers(core, random);
    }
    if design.synapse_gains && random.random_bool(0.4) {
        wiring::add_gains(core, random);
    }
    if wild && !core.gains.is_empty() && !core.transfers.is_empty() {
        // Levels that a gain takes past 16 bits, under a unit current that lets each of them show.
        core.transfers.iter_mut().for_each(|table| table.0[32..].fill(u16::MAX - 1));
        core.banks.iter_mut().for_each(|bank| bank.reference = U32F32::ONE);
    }
    if design.delay_ticks > 0 {
        let longest = pick(random, &[design.delay_ticks.min(3), design.delay_ticks]);
        wiring::add_delays(core, longest, random);
    }
}
