//! A program's chip and populations as a package's description, and back.

use std::sync::Arc;

use spikewright_chip::camera::CameraRegisters;
use spikewright_chip::{Address, CoreImage, Image, Tick};
use spikewright_command::{Error, ErrorInternals, ErrorKind, Result};
use spikewright_compiler::{
    self as compiler, Capacity, ChipModel, Costs, Dimension, Kind, Label, Membrane, Program, Shape,
};
use spikewright_formats::dat::DatOptions;
use spikewright_image::description::{Camera, Chip, Members, Population, View};
use spikewright_image::{Description, Sizes};

/// What the chip model builds.
pub fn sizes(chip: &ChipModel) -> Sizes {
    let Capacity { synapses, rows, banks, routes, inputs, delay_ticks } = chip.capacity;
    Sizes { geometry: chip.geometry, synapses, rows, banks, routes, inputs, delay_ticks }
}

/// Each cost with its key in the chip model.
fn costs_by_key(costs: &mut Costs) -> [(&'static str, &mut f64); 9] {
    [
        ("neuron_update", &mut costs.neuron_update),
        ("spike", &mut costs.spike),
        ("synaptic_event", &mut costs.synaptic_event),
        ("weight_update", &mut costs.weight_update),
        ("packet", &mut costs.packet),
        ("hop", &mut costs.hop),
        ("pixel_spike", &mut costs.pixel_spike),
        ("core_cycle", &mut costs.core_cycle),
        ("core_static", &mut costs.core_static),
    ]
}

/// The description of a package that holds `ticks` of the program's input.
pub(super) fn describe(program: &Program, name: &str, ticks: Tick, view: View) -> Description {
    let (chip, mut costs) = (&program.chip, program.chip.costs);
    let camera = program.image.camera.as_ref().zip(program.camera.as_ref());
    Description {
        version: env!("CARGO_PKG_VERSION").to_owned(),
        firmware: name.to_owned(),
        seed: program.seed,
        chip_seed: program.chip_seed,
        ticks,
        chip: Chip {
            name: chip.name.clone(),
            corner: chip.corner.clone(),
            clock_hz: chip.clock_hz,
            sizes: sizes(chip),
            has_supply: costs.supply_mv.is_some(),
            costs: costs_by_key(&mut costs).map(|(key, cost)| (key.to_owned(), *cost)).into(),
        },
        inputs: program.image.inputs,
        camera: camera.map(|(registers, camera)| Camera {
            raw_addresses: camera.raw_addresses,
            ..describe_camera(registers, camera.recording, view)
        }),
        populations: program.populations.iter().map(describe_population).collect(),
    }
}

/// The description of an image that no firmware made. Its populations are `neurons` and `inputs`.
pub(super) fn describe_case(name: &str, image: &Image, delay_ticks: u32, ticks: Tick) -> Description {
    const CLOCK_HZ: f64 = 100e6;
    let geometry = image.geometry;
    let most = |count: fn(&CoreImage) -> usize| image.cores.iter().map(count).fold(1, usize::max) as u32;
    let sources = (0..image.routes.ends.len() as u32).map(Address);
    let sizes = Sizes {
        geometry,
        synapses: most(|core| core.weights.len()),
        rows: most(|core| core.rows.len()),
        banks: most(|core| core.banks.len()),
        routes: sources.map(|source| image.routes.of(source).len()).fold(1, usize::max) as u32,
        inputs: image.inputs,
        delay_ticks,
    };
    let slots = geometry
        .core_ids()
        .zip(&image.cores)
        .flat_map(|(id, core)| (0..core.neurons.len()).map(move |slot| geometry.neuron_address(id, slot).0));
    let populations: [(_, _, Vec<_>); 2] = [
        ("neurons", Members::Neurons { unit: String::new(), lsb: 1.0, charge_lsb: 1.0 }, slots.collect()),
        ("inputs", Members::Spikes, (0..image.inputs).map(|input| geometry.input_address(input).0).collect()),
    ];
    let populations = populations.into_iter().filter(|it| !it.2.is_empty()).map(|(name, members, addresses)| {
        Population { name: name.to_owned(), axes: vec![addresses.len() as u32], members, addresses }
    });
    let chip = format!("a {}x{} mesh", geometry.width, geometry.height);
    Description {
        version: env!("CARGO_PKG_VERSION").to_owned(),
        firmware: name.to_owned(),
        seed: 0,
        chip_seed: None,
        ticks,
        chip: Chip { name: chip, corner: None, clock_hz: CLOCK_HZ, sizes, costs: Vec::new(), has_supply: false },
        inputs: image.inputs,
        camera: image.camera.as_ref().map(|registers| describe_camera(registers, DatOptions::default(), View::Held)),
        populations: populations.collect(),
    }
}

fn describe_camera(registers: &CameraRegisters, layout: DatOptions, view: View) -> Camera {
    Camera {
        sensor: [registers.width, registers.height],
        bins: [&registers.column_edges, &registers.row_edges].map(|edges| edges.len() as u32 - 1),
        frame_rate_hz: layout.frame_rate_hz,
        flip: layout.flip,
        row_padding: layout.row_padding,
        raw_addresses: false,
        view,
    }
}

fn describe_population(population: &compiler::Population) -> Population {
    let members = match (population.membrane, population.kind) {
        (Some(Membrane { dimension, lsb, charge_lsb, .. }), _) => {
            Members::Neurons { unit: dimension.unit(), lsb, charge_lsb }
        }
        (None, Kind::Camera) => Members::Camera,
        (None, Kind::Poisson) => Members::Poisson,
        (None, Kind::BinaryInput) => Members::BinaryInput,
        (None, Kind::Spikes | Kind::Neurons(_)) => Members::Spikes,
    };
    Population {
        name: population.name.clone(),
        axes: population.shape.axes().into_iter().map(|length| length as u32).collect(),
        members,
        addresses: population.addresses.iter().map(|address| address.0).collect(),
    }
}

/// The program of a package's image, without its camera.
pub(super) fn program(description: &Description, image: Arc<Image>) -> Result<Program> {
    let Chip { name, corner, clock_hz, sizes, costs, has_supply: _ } = &description.chip;
    let Sizes { geometry, synapses, rows, banks, routes, inputs, delay_ticks } = *sizes;
    let capacity = Capacity { synapses, rows, banks, routes, inputs, delay_ticks };
    let mut chip = ChipModel::of_sizes(name, *clock_hz, geometry, capacity);
    (chip.corner, chip.costs) = (corner.clone(), Costs::default());
    for (key, cost) in costs_by_key(&mut chip.costs) {
        *cost = costs.iter().find(|stored| stored.0 == key).map_or(*cost, |stored| stored.1);
    }
    let labels = description.populations.iter().map(|it| label(it, &image)).collect::<Option<_>>();
    let cycles = description.ticks.checked_mul(image.tick_cycles.into()).filter(|&cycles| cycles > 0);
    let Some(labels) = labels.filter(|_| (1.0..=1e12).contains(clock_hz) && cycles.is_some()) else {
        return Err(Error::new(ErrorKind::Input, "the image's clock, length or populations are not valid"));
    };
    let mut program = Program::of_image(image, chip, description.ticks, labels)?;
    (program.seed, program.chip_seed) = (description.seed, description.chip_seed);
    Ok(program)
}

fn label(Population { name, axes, members, addresses }: &Population, image: &Image) -> Option<Label> {
    axes.iter().try_fold(1_u32, |size, &length| size.checked_mul(length).filter(|&size| size > 0))?;
    let shape = match axes[..] {
        [size] => Shape::List(size),
        [height, width] => Shape::Sheet { width, height },
        [channels, height, width] => Shape::Stack { width, height, channels },
        _ => return None,
    };
    let (kind, membrane) = match *members {
        Members::Neurons { ref unit, lsb, charge_lsb } => {
            let (first, per_core) = (*addresses.first()? as usize, image.geometry.neurons_per_core as usize);
            let mode = image.cores.get(first / per_core)?.registers.get(first % per_core)?.mode;
            let dimensions = [Dimension::PLAIN, Dimension::VOLTAGE, Dimension::CURRENT];
            let dimension = dimensions.into_iter().find(|dimension| dimension.unit() == *unit)?;
            (Kind::Neurons(mode), Some(Membrane { dimension, lsb, charge_lsb, coupling: None }))
        }
        Members::Camera => (Kind::Camera, None),
        Members::Poisson => (Kind::Poisson, None),
        Members::Spikes => (Kind::Spikes, None),
        Members::BinaryInput => (Kind::BinaryInput, None),
    };
    Some(Label {
        name: name.clone(),
        shape,
        kind,
        membrane,
        addresses: addresses.iter().copied().map(Address).collect(),
    })
}
