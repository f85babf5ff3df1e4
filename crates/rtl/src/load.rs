//! An image as register writes.
//!
//! Every struct is taken apart field by field, so a new register doesn't compile until it is either
//! loaded or refused here.

use spikewright_chip::camera::CameraRegisters;
use spikewright_chip::dpi::{Dpi, DpiRegisters};
use spikewright_chip::neuron::Neuron;
use spikewright_chip::{Address, Bank, CoreImage, Image, Mode, NeuronRegisters, ResetMode, RouteTable};

use crate::record::{rectangle_bits, weight_bits};
use crate::stimulus::Command;
use crate::{Capacities, Error, Result, map};

/// The writes that load `image` into a chip that has just been reset.
pub fn commands(image: &Image, capacities: &Capacities) -> Result<Vec<Command>> {
    let Image { geometry, tick_cycles, cores, inputs, routes, camera } = image;
    let mut bus = Bus { core: 0, commands: Vec::new() };
    bus.write(map::TICK_CYCLES, 0, *tick_cycles);
    let port_table = [map::PORT_FIRST_ROUTE, map::PORT_ROUTE_COUNT, map::PORT_ROUTE];
    bus.routes(port_table, routes, geometry.input_address(0), *inputs);
    if let Some(camera) = camera {
        bus.camera(camera, capacities)?;
    }
    for (id, core) in geometry.core_ids().zip(cores) {
        bus.core = id.0;
        let table = [map::FIRST_ROUTE, map::ROUTE_COUNT, map::ROUTE];
        bus.routes(table, routes, geometry.neuron_address(id, 0), geometry.neurons_per_core);
        bus.memories(core, geometry.input_address(*inputs))?;
    }
    Ok(bus.commands)
}

struct Bus {
    core: u16,
    commands: Vec<Command>,
}

impl Bus {
    fn write(&mut self, register: u8, index: usize, data: u32) {
        self.commands.push(Command::write(self.core, register, index as u32, data));
    }

    fn refuse(&self, mode: &'static str, block: &str, place: usize) -> Result<()> {
        Err(Error::OptionalMode { mode, user: format!("{block} {place} of core {}", self.core) })
    }

    fn routes(&mut self, [first, count, route]: [u8; 3], table: &RouteTable, from: Address, sources: u32) {
        let mut place = 0;
        for source in 0..sources {
            let rectangles = table.of(Address(from.0 + source));
            self.write(first, source as usize, place as u32);
            self.write(count, source as usize, rectangles.len() as u32);
            for &rectangle in rectangles {
                self.write(route, place, rectangle_bits(rectangle));
                place += 1;
            }
        }
    }

    fn camera(&mut self, camera: &CameraRegisters, capacities: &Capacities) -> Result<()> {
        const KEPT: u32 = 1 << 31;
        let CameraRegisters { width: _, height: _, column_edges, row_edges, off_plane, divider, phases } = camera;
        if *off_plane {
            return Err(Error::OptionalMode { mode: "the plane of OFF events", user: "the camera port".into() });
        }
        self.write(map::DIVIDER, 0, *divider);
        self.write(map::BINS_USED, 0, phases.len() as u32);
        let axes = [
            (map::COLUMN_BIN, column_edges, capacities.sensor_width, 1),
            (map::ROW_BIN, row_edges, capacities.sensor_height, column_edges.len() - 1),
        ];
        for (register, edges, pixels, stride) in axes {
            for pixel in 0..pixels {
                let passed = edges.partition_point(|&edge| edge <= pixel);
                let kept = (1..edges.len()).contains(&passed);
                self.write(register, pixel as usize, if kept { KEPT | ((passed - 1) * stride) as u32 } else { 0 });
            }
        }
        for (bin, &phase) in phases.iter().enumerate() {
            self.write(map::PHASE, bin, phase);
        }
        Ok(())
    }

    fn memories(&mut self, core: &CoreImage, end_address: Address) -> Result<()> {
        let CoreImage { registers, neurons, banks, rows, targets, weights, gains, transfers } = core;
        if !gains.is_empty() {
            return self.refuse("gains of single synapses", "synapse", 0);
        }
        if !transfers.is_empty() {
            return self.refuse("DAC transfer tables", "bank", 0);
        }
        if let Some(bank) = banks.iter().position(|bank| bank.delay_ticks > 0) {
            return self.refuse("synaptic delays", "bank", bank);
        }
        self.write(map::NEURONS_USED, 0, neurons.len() as u32);
        for (slot, (registers, neuron)) in registers.iter().zip(neurons).enumerate() {
            self.neuron_registers(slot, registers)?;
            self.neuron_state(slot, neuron);
        }
        for (place, bank) in banks.iter().enumerate() {
            self.bank(place, bank);
        }
        for source in (0..end_address.0).map(Address) {
            let rows = core.rows_of(source);
            self.write(map::FIRST_ROW, source.index(), rows.start as u32);
            self.write(map::ROW_COUNT, source.index(), rows.len() as u32);
        }
        for (place, row) in rows.iter().enumerate() {
            self.write(map::ROW_BANK, place, row.bank.into());
            self.write(map::ROW_LENGTH, place, row.len);
            for synapse in row.synapses() {
                self.write(map::SYNAPSE, place, u32::from(targets[synapse]) << 16 | weight_bits(weights[synapse]));
            }
        }
        Ok(())
    }

    fn neuron_registers(&mut self, slot: usize, registers: &NeuronRegisters) -> Result<()> {
        let NeuronRegisters {
            mode,
            reset_mode,
            threshold,
            reset,
            barrier,
            rest,
            refractory_ticks,
            leak,
            bias,
            noise,
            leak_rate,
            dpis,
            // Only modes that are refused below read these.
            leak_reversal: _,
            reversals: _,
            update_chance: _,
            is_readout,
        } = *registers;
        match mode {
            _ if is_readout => return self.refuse("a read-out", "neuron", slot),
            Mode::Conductance => return self.refuse("conductance synapses", "neuron", slot),
            Mode::Binary => return self.refuse("binary mode", "neuron", slot),
            Mode::Current if leak_rate != 0 => return self.refuse("leak toward rest", "neuron", slot),
            Mode::Current => {}
        }
        let subtract = match reset_mode {
            ResetMode::Value => 0,
            ResetMode::Subtract => 1,
        };
        let signed = [
            (map::THRESHOLD, threshold),
            (map::RESET, reset),
            (map::RESET_MODE, subtract),
            (map::BARRIER, barrier),
            (map::REST, rest),
            (map::BIAS, bias),
            (map::LEAK, leak),
            (map::NOISE, noise.to_bits()),
        ];
        for (register, value) in signed {
            self.write(register, slot, value.cast_unsigned());
        }
        self.write(map::REFRACTORY_TICKS, slot, refractory_ticks);
        for (dpi, DpiRegisters { keep, gain, nonlinear }) in (2 * slot..).zip(dpis) {
            if nonlinear.is_some() {
                return self.refuse("the nonlinear DPI", "neuron", slot);
            }
            self.write(map::KEEP, dpi, keep.to_bits());
            self.write(map::GAIN, dpi, gain.to_bits().cast_unsigned());
        }
        Ok(())
    }

    fn neuron_state(&mut self, slot: usize, neuron: &Neuron) {
        // Only binary mode reads `active`.
        let Neuron { potential, refractory_ticks, dpis, noise, active: _ } = *neuron;
        self.write(map::V, slot, potential.cast_unsigned());
        self.write(map::HELD, slot, refractory_ticks);
        self.write(map::Z, slot, noise.0);
        for (dpi, Dpi { incoming, stored }) in (2 * slot..).zip(dpis) {
            self.write(map::STORED, dpi, stored);
            self.write(map::INCOMING, dpi, incoming);
        }
    }

    fn bank(&mut self, place: usize, bank: &Bank) {
        let Bank { reference, pulse_cycles, plastic, learning, feedback, stop_band, delay_ticks: _ } = *bank;
        self.write(map::REFERENCE_LOW, place, reference.to_bits() as u32);
        self.write(map::REFERENCE_HIGH, place, (reference.to_bits() >> 32) as u32);
        self.write(map::PULSE_CYCLES, place, pulse_cycles);
        self.write(map::PLASTIC, place, plastic.into());
        self.write(map::LEARNING, place, learning.into());
        self.write(map::FEEDBACK, place, feedback.cast_unsigned());
        self.write(map::STOP_BAND, place, stop_band);
    }
}
