//! The compiler's passes, in order.

use std::sync::Arc;

use spikewright_chip::{Address, CoreImage, Image, Write, limits};

use crate::context::Context;
use crate::place::{self, Placement};
use crate::program::Rerun;
use crate::quantise::{self, Quantisation, Quantiser, Timing};
use crate::random::Seed;
use crate::scale::{self, Scale};
use crate::spread::Setting;
use crate::wire::{self, Link, Wiring};
use crate::{
    Diagnostic, Firmware, Population, Problem, Program, Result, Trim, biases, camera, mismatch, neurons, repack,
    resources, stimuli,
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
    build(firmware, options, &Trim::default(), None)
}

/// Compiles a firmware with corrected weights. Every neuron, bank and synapse lies where it does without them.
pub fn compile_trimmed(firmware: &Firmware, options: &Options, trim: &Trim) -> Result<Program> {
    build(firmware, options, trim, None)
}

/// Compiles a firmware with its neurons in the slots that they have in `placed_as`, which has the same populations.
pub(crate) fn compile_placed(firmware: &Firmware, placed_as: &Firmware, options: &Options) -> Result<Program> {
    let Program { populations, owners, cores, image, .. } = compile(placed_as, options)?;
    let placement = Placement {
        addresses: populations.into_iter().map(|population| population.addresses).collect(),
        owners,
        loads: cores.iter().map(|core| core.neurons as u32).collect(),
        inputs: image.inputs,
    };
    build(firmware, options, &Trim::default(), Some(placement))
}

fn build(firmware: &Firmware, options: &Options, trim: &Trim, given: Option<Placement>) -> Result<Program> {
    let (chip, seed) = (&firmware.chip, Seed(options.seed.unwrap_or(firmware.seed)));
    let mut quantiser = Quantiser::default();
    let tick_range = (*limits::TICK_CYCLES.start()).into()..=(*limits::TICK_CYCLES.end()).into();
    let tick_cycles = quantiser.one(&firmware.tick, &quantise::cycles(chip.clock_hz, tick_range))? as u32;
    let timing = Timing { clock_hz: chip.clock_hz, tick_cycles };
    let duration =
        Setting { value: options.duration_s.unwrap_or(firmware.duration.value), ..firmware.duration.clone() };
    let ticks = quantiser.one(&duration, &timing.ticks(1))? as u64;
    place::check_totals(firmware)?;
    wire::check_network(firmware, timing.tick_s())?;
    let duration_s = ticks as f64 * timing.tick_s();
    let camera = firmware.camera.as_ref().map(|spec| camera::build(spec, options.sensor, duration_s, seed));
    let (camera, camera_registers) = camera.transpose()?.unzip();

    // The synapses come before the neurons, so that a network is refused before its neurons take any memory.
    let may_move = given.is_none();
    let first = given.map_or_else(|| place::place(firmware), Ok)?;
    let mut context = Context { firmware, placement: &first, timing, seed, quantiser: Quantiser::default() };
    let scales = scale::all(&context)?;
    let links = wire::links(&scales, trim, &mut context)?;
    let (wiring, moved) = fit(links, firmware, &first, may_move)?;
    let Wiring { mut cores, routes, projections, row_projections, quantiser: of_delays } = wiring;
    let of_weights = std::mem::replace(&mut context.quantiser, quantiser);
    context.placement = moved.as_ref().unwrap_or(&first);

    neurons::load(&mut cores, &scales, &mut context)?;
    context.quantiser.errors.extend(of_weights.errors.into_iter().chain(of_delays.errors));
    let (mut stimuli, first_writes) = stimuli::build(&scales, &projections, &mut context)?;
    finish_neurons(&mut cores, &first_writes, &context);
    let biases = biases::count(&scales, &projections, &context)?;
    let devices = mismatch::apply(options.chip_seed, &mut cores, &projections, &mut stimuli, &context);

    let mut quantiser = context.quantiser;
    let Placement { addresses, owners, loads, inputs } = moved.unwrap_or(first);
    let image = Image { geometry: chip.geometry, tick_cycles, cores, inputs, routes, camera: camera_registers };
    image.validate().map_err(|error| {
        let remedy = "make the network smaller";
        Diagnostic::new(Problem::DoesNotFit, error.to_string(), "what the emulator supports", remedy)
    })?;
    let (cores, resources) = resources::measure(&image, &loads, &biases.most, chip);
    let rerun =
        Rerun { duration: Some(firmware.duration.clone()), camera: firmware.camera.clone(), bias_na: biases.total_na };
    let mut program = Program {
        image: Arc::new(image),
        chip: chip.clone(),
        tick_s: timing.tick_s(),
        ticks,
        seed: seed.0,
        chip_seed: options.chip_seed,
        populations: describe(firmware, addresses, &scales, seed)?,
        projections,
        camera,
        probes: Vec::new(),
        sheet_probes: Vec::new(),
        classifier: firmware.classifier,
        cores,
        resources,
        biases: biases.by_core,
        bias_charge_nc: rerun.bias_charge_nc(ticks, timing.tick_s()),
        quantisations: Vec::new(),
        owners,
        row_projections,
        stimuli,
        scales,
        devices,
        rerun,
    };
    program.schedule_pulses(&firmware.writes, timing, &mut quantiser)?;
    firmware.probes.iter().try_for_each(|probe| program.add_probe(probe, timing, &mut quantiser))?;
    program.quantisations = without_repeats(quantiser.errors);
    Ok(program)
}

/// Wires the network on the `first` placement if that holds it, and otherwise on another, which it gives.
fn fit(
    links: Vec<Link<'_>>,
    firmware: &Firmware,
    first: &Placement,
    may_move: bool,
) -> Result<(Wiring, Option<Placement>)> {
    match wire::wire(links.clone(), firmware, first) {
        Err(overflow) if may_move => {
            let moved = repack::repack(&links, firmware, first, &overflow)?;
            Ok((wire::wire(links, firmware, &moved)?, Some(moved)))
        }
        wiring => Ok((wiring?, None)),
    }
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
    addresses: Vec<Vec<Address>>,
    scales: &[Option<Scale>],
    seed: Seed,
) -> Result<Vec<Population>> {
    let mut populations = Vec::new();
    for ((spec, addresses), scale) in firmware.populations.iter().zip(addresses).zip(scales) {
        let mut asked_gains = [1.0; 2];
        for (gain, dpi) in asked_gains.iter_mut().zip(spec.neurons().iter().flat_map(|neurons| &neurons.dpis)) {
            *gain = dpi.draw(spec.size(), seed)?[0].gain.as_ref().map_or(1.0, |gain| gain.value);
        }
        populations.push(Population {
            name: spec.name.clone(),
            origin: spec.origin.clone(),
            shape: spec.shape,
            kind: spec.kind(),
            is_readout: spec.is_readout(),
            membrane: scale.as_ref().map(|scale| scale.membrane),
            asked_gains,
            addresses,
        });
    }
    Ok(populations)
}

/// One setting can fill several registers, as `rest` does when it stands in for `reset`.
fn without_repeats(mut errors: Vec<Quantisation>) -> Vec<Quantisation> {
    let mut seen = std::collections::BTreeSet::new();
    errors.retain(|error| seen.insert((error.origin.key().to_owned(), error.asked.to_bits())));
    errors
}
