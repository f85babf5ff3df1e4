//! An image as register writes.
//!
//! Every struct is taken apart field by field, so a new register doesn't compile until it is written here.
//! A register that a reset clears is written only if it isn't 0, so a chip without that mode never sees it.

use std::iter;

use spikewright_chip::camera::CameraRegisters;
use spikewright_chip::dpi::{Dpi, DpiRegisters, Nonlinear};
use spikewright_chip::neuron::Neuron;
use spikewright_chip::{
    Address, Bank, CoreId, CoreImage, Image, Mode, NeuronRegisters, Rectangle, ResetMode, RouteTable, Weight,
};

use crate::map;
use crate::sizes::DAC_CODES;

/// One write on the chip's configuration bus.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RegisterWrite {
    /// The core, or 0 for a register that the chip has once.
    pub core: u16,
    /// The register's number in the [`map`].
    pub register: u8,
    /// Which of its entries.
    pub index: u32,
    /// The value.
    pub data: u32,
}

/// How much of the tables is written where the image leaves them empty.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Layout {
    /// The least number of entries of the camera's table of pixel columns, and of its table of rows.
    pub sensor: [u32; 2],
    /// Whether each core gets the look-up entry of every source. Otherwise [`map::CLEAR_ROWS`] stands for the empty ones.
    pub writes_every_source: bool,
}

/// The writes for the port and the timer, or those for one core.
#[derive(Clone, Debug, Default)]
pub struct Part {
    /// What the chip needs, in order.
    pub writes: Vec<RegisterWrite>,
    /// Values other than 0 in registers that their neuron's mode never reads. Only hashes and digests see them.
    pub unread: Vec<RegisterWrite>,
    core: u16,
}

/// The writes that load `image` into a chip that has just been reset. They come in parts, because they can take gigabytes.
pub fn parts(image: &Image, layout: Layout) -> impl Iterator<Item = Part> {
    let Image { geometry, tick_cycles, cores, inputs, routes, camera } = image;
    let mut port = Part::default();
    port.write(map::TICK_CYCLES, 0, *tick_cycles);
    let table = [map::PORT_FIRST_ROUTE, map::PORT_ROUTE_COUNT, map::PORT_ROUTE];
    port.routes(table, routes, geometry.input_address(0), *inputs);
    camera.iter().for_each(|camera| port.camera(camera, layout.sensor));
    let end_address = layout.writes_every_source.then(|| geometry.input_address(*inputs));
    let of_core = move |(id, core): (CoreId, _)| {
        let mut part = Part { core: id.0, ..Part::default() };
        let table = [map::FIRST_ROUTE, map::ROUTE_COUNT, map::ROUTE];
        part.routes(table, routes, geometry.neuron_address(id, 0), geometry.neurons_per_core);
        part.memories(core, end_address);
        part
    };
    iter::once(port).chain(geometry.core_ids().zip(cores).map(of_core))
}

/// A rectangle as a route's data.
pub fn rectangle_bits(Rectangle { west, east, north, south }: Rectangle) -> u32 {
    u32::from_be_bytes([west, east, north, south])
}

/// Sign and magnitude.
pub fn weight_bits(weight: Weight) -> u32 {
    u32::from(weight.steps() < 0) << 6 | u32::from(weight.magnitude())
}

/// The signed value of a sign and a magnitude in the lowest seven bits.
pub(crate) fn weight_steps(bits: u32) -> i32 {
    let magnitude = (bits & 63).cast_signed();
    if bits & 64 == 0 { magnitude } else { -magnitude }
}

impl Part {
    fn write(&mut self, register: u8, index: usize, data: u32) {
        self.writes.push(RegisterWrite { core: self.core, register, index: index as u32, data });
    }

    fn write_unless_zero(&mut self, register: u8, index: usize, data: u32) {
        self.write_if_read(data != 0, register, index, data);
    }

    fn write_if_read(&mut self, is_read: bool, register: u8, index: usize, data: u32) {
        if is_read {
            self.write(register, index, data);
        } else if data != 0 {
            self.unread.push(RegisterWrite { core: self.core, register, index: index as u32, data });
        }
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

    fn camera(&mut self, camera: &CameraRegisters, [least_width, least_height]: [u32; 2]) {
        let CameraRegisters { width, height, column_edges, row_edges, off_plane, divider, phases } = camera;
        self.write(map::DIVIDER, 0, *divider);
        self.write(map::BINS_USED, 0, phases.len() as u32);
        self.write_unless_zero(map::OFF_PLANE, 0, u32::from(*off_plane));
        let axes = [
            (map::COLUMN_BIN, column_edges, least_width.max(*width), 1),
            (map::ROW_BIN, row_edges, least_height.max(*height), column_edges.len() - 1),
        ];
        for (register, edges, pixels, stride) in axes {
            for pixel in 0..pixels {
                let passed = edges.partition_point(|&edge| edge <= pixel);
                let kept = (1..edges.len()).contains(&passed);
                self.write(register, pixel as usize, if kept { map::KEPT | ((passed - 1) * stride) as u32 } else { 0 });
            }
        }
        for (bin, &phase) in phases.iter().enumerate() {
            self.write(map::PHASE, bin, phase);
        }
    }

    fn memories(&mut self, core: &CoreImage, end_address: Option<Address>) {
        let CoreImage { registers, neurons, banks, rows, targets, weights, gains, transfers } = core;
        self.write(map::NEURONS_USED, 0, neurons.len() as u32);
        for (slot, (registers, neuron)) in registers.iter().zip(neurons).enumerate() {
            self.neuron_registers(slot, registers);
            self.neuron_state(slot, neuron);
        }
        for (place, bank) in banks.iter().enumerate() {
            self.bank(place, bank);
        }
        self.write_unless_zero(map::DAC_TABLES, 0, u32::from(!transfers.is_empty()));
        for (bank, table) in transfers.iter().enumerate() {
            for (code, &level) in table.0.iter().enumerate().skip(1) {
                self.write(map::DAC_LEVEL, bank * DAC_CODES as usize + code, level.into());
            }
        }
        self.look_up(core, end_address);
        self.write_unless_zero(map::SYNAPSE_GAINS, 0, u32::from(!gains.is_empty()));
        for (place, row) in rows.iter().enumerate() {
            self.write(map::ROW_BANK, place, row.bank.into());
            self.write(map::ROW_LENGTH, place, row.len);
            for synapse in row.synapses() {
                let target = u32::from(targets[synapse]) << 16;
                self.write(map::SYNAPSE, place, target | weight_bits(weights[synapse]));
                if let Some(gain) = gains.get(synapse) {
                    self.write(map::SYNAPSE_GAIN, place, target | u32::from(gain.to_bits()));
                }
            }
        }
    }

    /// The entries of all sources below `end_address`, or without it those of the sources that have rows here.
    fn look_up(&mut self, core: &CoreImage, end_address: Option<Address>) {
        let sources: Vec<_> = match end_address {
            Some(end) => (0..end.0).map(Address).collect(),
            None => {
                self.write(map::CLEAR_ROWS, 0, 0);
                core.rows.chunk_by(|a, b| a.source == b.source).map(|rows| rows[0].source).collect()
            }
        };
        for source in sources {
            let rows = core.rows_of(source);
            self.write(map::FIRST_ROW, source.index(), rows.start as u32);
            self.write(map::ROW_COUNT, source.index(), rows.len() as u32);
        }
    }

    fn neuron_registers(&mut self, slot: usize, registers: &NeuronRegisters) {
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
            leak_reversal,
            dpis,
            reversals,
            update_chance,
            is_readout,
        } = *registers;
        let signed = [
            (map::THRESHOLD, threshold),
            (map::RESET, reset),
            (map::RESET_MODE, i32::from(reset_mode == ResetMode::Subtract)),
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
        let mode_number = match mode {
            Mode::Current => 0,
            Mode::Conductance => 1,
            Mode::Binary => 2,
        };
        self.write_unless_zero(map::MODE, slot, mode_number);
        self.write_unless_zero(map::READOUT, slot, is_readout.into());
        self.write_unless_zero(map::LEAK_RATE, slot, leak_rate.to_bits().cast_unsigned());
        self.write_if_read(leak_rate != 0, map::LEAK_REVERSAL, slot, leak_reversal.cast_unsigned());
        self.write_if_read(mode == Mode::Binary, map::UPDATE_CHANCE, slot, update_chance.to_bits());
        for ((dpi, DpiRegisters { keep, gain, nonlinear }), reversal) in (2 * slot..).zip(dpis).zip(reversals) {
            self.write(map::KEEP, dpi, keep.to_bits());
            self.write(map::GAIN, dpi, gain.to_bits().cast_unsigned());
            self.write_if_read(mode == Mode::Conductance, map::REVERSAL, dpi, reversal.cast_unsigned());
            if let Some(Nonlinear { knee, floor, bend }) = nonlinear {
                self.write(map::FLOOR, dpi, floor);
                self.write(map::KNEE, dpi, knee);
                self.write(map::BEND, dpi, bend);
            }
        }
    }

    fn neuron_state(&mut self, slot: usize, neuron: &Neuron) {
        let Neuron { potential, refractory_ticks, dpis, noise, active } = *neuron;
        self.write(map::V, slot, potential.cast_unsigned());
        self.write(map::HELD, slot, refractory_ticks);
        self.write(map::Z, slot, noise.0);
        self.write_unless_zero(map::ACTIVE, slot, active.into());
        for (dpi, Dpi { incoming, stored }) in (2 * slot..).zip(dpis) {
            self.write(map::STORED, dpi, stored);
            self.write(map::INCOMING, dpi, incoming);
        }
    }

    fn bank(&mut self, place: usize, bank: &Bank) {
        let Bank { reference, pulse_cycles, plastic, learning, feedback, stop_band, delay_ticks } = *bank;
        self.write(map::REFERENCE_LOW, place, reference.to_bits() as u32);
        self.write(map::REFERENCE_HIGH, place, (reference.to_bits() >> 32) as u32);
        self.write(map::PULSE_CYCLES, place, pulse_cycles);
        self.write(map::PLASTIC, place, plastic.into());
        self.write(map::LEARNING, place, learning.into());
        self.write(map::FEEDBACK, place, feedback.cast_unsigned());
        self.write(map::STOP_BAND, place, stop_band);
        self.write_unless_zero(map::DELAY_TICKS, place, delay_ticks.into());
    }
}
