//! A short case whose outcome depends on the value that a reset gives the routers' arbiters.
//!
//! That value counts only in an output's first grant, and only if two inputs ask for it together. Ordinary traffic
//! seldom does that, so many openings are drawn, and the reference engine tells which of them depends on it most.

use std::sync::Arc;

use rand::Rng;
use spikewright_chip::mesh::Transfer;
use spikewright_chip::router::Side;
use spikewright_chip::{
    CoreImage, Geometry, Image, InputEvent, NeuronRegisters, Polarity, Position, Rectangle, Reference, RouteTable,
    State, TickInput,
};

use crate::Case;
use crate::draw::Random;

const OPENINGS: usize = 200;
/// Only the cores in this many columns and rows of the north-west corner take part.
const SIDE: u8 = 3;
/// The neurons of a core that fire, and the port's inputs.
const SOURCES: u32 = 3;

pub fn draw(geometry: &Geometry, random: &mut Random) -> Case {
    // The openings are judged on that corner alone, whose timing is the same on any larger chip.
    let corner = Geometry {
        width: geometry.width.min(SIDE),
        height: geometry.height.min(SIDE),
        neurons_per_core: geometry.neurons_per_core.min(SOURCES),
        ..*geometry
    };
    let mut best = (0, random.clone());
    for _ in 0..OPENINGS {
        let start = random.clone();
        let exposed = wrong_values_exposed(&opening(&corner, &corner, random));
        if exposed > best.0 {
            best = (exposed, start);
        }
        if exposed == Side::ALL.len() - 1 {
            break;
        }
    }
    opening(geometry, &corner, &mut best.1)
}

/// One period, in which the corner's first neurons fire on the tick and the host sends a few events soon after.
fn opening(geometry: &Geometry, corner: &Geometry, random: &mut Random) -> Case {
    let mut image = Image {
        geometry: *geometry,
        tick_cycles: 8 * geometry.link_latency + 24,
        cores: vec![CoreImage::default(); geometry.cores()],
        inputs: SOURCES,
        routes: RouteTable::default(),
        camera: None,
    };
    let destination = |random: &mut Random| {
        Rectangle::single(Position {
            x: random.random_range(0..corner.width),
            y: random.random_range(0..corner.height),
        })
    };
    for (id, core) in geometry.core_ids().zip(&mut image.cores) {
        let at = geometry.position(id);
        let takes_part = at.x < corner.width && at.y < corner.height;
        let firing = if takes_part { random.random_range(0..=corner.neurons_per_core) } else { 0 };
        // A membrane of 0 is at a threshold of 0.
        core.registers = vec![NeuronRegisters::default(); firing as usize];
        core.neurons = vec![Default::default(); firing as usize];
        for slot in 0..geometry.neurons_per_core {
            image.routes.push((slot < firing).then(|| destination(random)).as_slice());
        }
    }
    let mut input = TickInput::default();
    for address in 0..SOURCES {
        image.routes.push(&[destination(random)]);
        let cycle = random.random_range(0..=u64::from(2 * geometry.link_latency + 2));
        input.events.push(InputEvent { cycle, input: address, polarity: Polarity::On });
    }
    input.events.sort_by_key(|event| event.cycle);
    image.validate().expect("random images are valid");
    Case { image: Arc::new(image), inputs: vec![input] }
}

/// How many of the other values that an arbiter could start from would move some packet differently.
fn wrong_values_exposed(case: &Case) -> usize {
    let transfers = |last_served: Option<Side>| {
        let mut state = State::new(&case.image);
        for router in &mut state.routers {
            router.last_served = last_served.map_or(router.last_served, |side| [side; 5]);
        }
        let mut chip = Reference::resume(Arc::clone(&case.image), state);
        let cycle = |_| {
            chip.cycle(&case.inputs[0], &mut Vec::new());
            chip.traffic().transfers.clone()
        };
        (0..case.image.tick_cycles).map(cycle).collect::<Vec<Vec<Transfer>>>()
    };
    let right = transfers(None);
    Side::ALL.into_iter().filter(|&side| transfers(Some(side)) != right).count()
}
