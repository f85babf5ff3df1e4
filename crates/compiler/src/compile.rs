//! The compiler's passes, in order.

use std::sync::Arc;

use spikewright_chip::{CoreImage, Image, Write, limits};

use crate::context::Context;
use crate::place;
use crate::quantise::{self, Quantisation, Quantiser, Timing};
use crate::random::Seed;
use crate::scale::Scale;
use crate::spread::Setting;
use crate::{
    Diagnostic, Firmware, Population, Problem, Program, Result, biases, camera, mismatch, neurons, resources, stimuli,
    wire,
};

/// What a run can change without editing the firmware.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Options {
    /// Replaces the firmware's `seed`.
    pub seed: Option<u64>,
    /// Draws the device mismatch of this chip. Without it the chip is nominal.
    pub chip_seed: Option<u64>,
    /// Replaces its `duration`. Nothing in the image depends on it.
    pub duration_s: Option<f64>,
    /// The width and height of the input's sensor. The camera's bins are fitted to it.
    pub sensor: Option<(u32, u32)>,
}

/// Compiles a firmware. The same firmware and options give the same program on every host.
pub fn compile(firmware: &Firmware, options: &Options) -> Result<Program> {
    let (chip, seed) = (&firmware.chip, options.seed.unwrap_or(firmware.seed));
    let mut quantiser = Quantiser::default();
    let tick_range = (*limits::TICK_CYCLES.start()).into()..=(*limits::TICK_CYCLES.end()).into();
    let tick_cycles = quantiser.one(&firmware.tick, &quantise::cycles(chip.clock_hz, tick_range))? as u32;
    let timing = Timing { clock_hz: chip.clock_hz, tick_cycles };
    let duration =
        Setting { value: options.duration_s.unwrap_or(firmware.duration.value), ..firmware.duration.clone() };
    let ticks = quantiser.one(&duration, &timing.ticks(1))? as u64;

    let placement = place::place(firmware)?;
    let mut context = Context { firmware, placement: &placement, timing, seed: Seed(seed), quantiser };
    let duration_s = ticks as f64 * timing.tick_s();
    let camera = firmware.camera.as_ref().map(|spec| camera::build(spec, options.sensor, duration_s, context.seed));
    let (camera, camera_registers) = camera.transpose()?.unzip();
    let mut cores = vec![CoreImage::default(); chip.geometry.cores()];
    let scales = load_neurons(&mut cores, &mut context)?;
    let wiring = wire::wire(&mut cores, &scales, &mut context)?;
    let (mut stimuli, first_writes) = stimuli::build(&scales, &wiring.projections, &mut context)?;
    finish_neurons(&mut cores, &first_writes, &context);

    let (geometry, inputs) = (chip.geometry, placement.inputs);
    let biases = biases::count(&scales, ticks, &wiring.projections, &context)?;
    let devices = mismatch::apply(options.chip_seed, &mut cores, &wiring.projections, &mut stimuli, &context);
    let image = Image { geometry, tick_cycles, cores, inputs, routes: wiring.routes, camera: camera_registers };
    image.validate().map_err(|error| {
        Diagnostic::new(
            Problem::DoesNotFit,
            error.to_string(),
            "what the emulator supports",
            "make the network smaller",
        )
    })?;
    let (cores, resources) = resources::measure(&image, &placement.loads, &biases.most, chip);
    let mut quantiser = context.quantiser;
    let mut program = Program {
        image: Arc::new(image),
        chip: chip.clone(),
        tick_s: timing.tick_s(),
        ticks,
        seed,
        chip_seed: options.chip_seed,
        populations: describe(firmware, placement.addresses, &scales),
        projections: wiring.projections,
        camera,
        probes: Vec::new(),
        cores,
        resources,
        biases: biases.by_core,
        bias_charge_nc: biases.charge_nc,
        quantisations: Vec::new(),
        owners: placement.owners,
        row_projections: wiring.row_projections,
        stimuli,
        scales,
        devices,
    };
    program.schedule_pulses(&firmware.writes, timing, &mut quantiser)?;
    program.quantisations = without_repeats(quantiser.errors);
    program.probes = firmware.probes.iter().map(|probe| program.resolve(probe)).collect::<Result<_>>()?;
    Ok(program)
}

/// Puts every population's neurons into their slots, and gives each population's scale.
fn load_neurons(cores: &mut [CoreImage], context: &mut Context<'_>) -> Result<Vec<Option<Scale>>> {
    let (firmware, placement) = (context.firmware, context.placement);
    let per_core = firmware.chip.geometry.neurons_per_core as usize;
    let mut scales = Vec::new();
    for (population, addresses) in firmware.populations.iter().zip(&placement.addresses) {
        let Some(spec) = population.neurons() else {
            scales.push(None);
            continue;
        };
        let scale = Scale::new(population, spec, context)?;
        for (address, (registers, neuron)) in addresses.iter().zip(neurons::build(population, spec, &scale, context)?) {
            let (core, slot) = (&mut cores[address.index() / per_core], address.index() % per_core);
            let slots = core.registers.len().max(slot + 1);
            core.registers.resize(slots, registers);
            core.neurons.resize(slots, neuron);
            (core.registers[slot], core.neurons[slot]) = (registers, neuron);
        }
        scales.push(Some(scale));
    }
    Ok(scales)
}

/// Loads the first tick's bias and noise, so that a steady stimulus needs no write, and silences idle slots.
fn finish_neurons(cores: &mut [CoreImage], first_writes: &[Write], context: &Context<'_>) {
    let geometry = context.firmware.chip.geometry;
    neurons::load_writes(cores, first_writes, geometry.rails());
    for (id, core) in geometry.core_ids().zip(cores) {
        let is_used = |slot| context.placement.owners[geometry.neuron_address(id, slot).index()].is_some();
        neurons::fill_gaps(core, is_used, geometry.rails());
    }
}

fn describe(
    firmware: &Firmware,
    addresses: Vec<Vec<spikewright_chip::Address>>,
    scales: &[Option<Scale>],
) -> Vec<Population> {
    let populations =
        firmware.populations.iter().zip(addresses).zip(scales).map(|((spec, addresses), scale)| Population {
            name: spec.name.clone(),
            origin: spec.origin.clone(),
            shape: spec.shape,
            kind: spec.kind(),
            membrane: scale.map(|scale| scale.membrane),
            asked_gains: [0, 1]
                .map(|side| spec.neurons().and_then(|it| it.dpis[side].gain.as_ref()).map_or(1.0, |it| it.value)),
            addresses,
        });
    populations.collect()
}

/// One setting can fill several registers, as `rest` does when it stands in for `reset`.
fn without_repeats(mut errors: Vec<Quantisation>) -> Vec<Quantisation> {
    let mut seen = std::collections::BTreeSet::new();
    errors.retain(|error| seen.insert((error.origin.key().to_owned(), error.asked.to_bits())));
    errors
}
