//! Everything that is loaded into the chip before its clock starts.

use std::ops::Range;

use crate::camera::CameraRegisters;
use crate::dac::Transfer;
use crate::neuron::{Neuron, Rails};
use crate::{Address, Bank, CoreId, Cycle, NeuronRegisters, Position, Rectangle, Weight};

/// The sizes that are fixed in silicon. [`crate::limits`] has their ranges.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Geometry {
    /// Columns of the mesh.
    pub width: u8,
    /// Rows of the mesh.
    pub height: u8,
    /// Neuron slots, and so addresses, in each core.
    pub neurons_per_core: u32,
    /// Packets in each input FIFO of a router, those still on the link to it included.
    pub router_fifo_depth: u32,
    /// Packets in a core's FIFO, the one being served included.
    pub core_fifo_depth: u32,
    /// Events in the input port's FIFO.
    pub port_fifo_depth: u32,
    /// Cycles from one router's output to the next one's arbiters.
    pub link_latency: u32,
    /// Synapses that a core reads in one cycle.
    pub synapses_per_cycle: u32,
    /// The width of the membrane and DPI registers.
    pub membrane_bits: u32,
}

impl Geometry {
    /// The number of cores.
    #[inline]
    pub fn cores(&self) -> usize {
        usize::from(self.width) * usize::from(self.height)
    }

    /// Every core, in order.
    pub fn core_ids(&self) -> impl Iterator<Item = CoreId> + use<> {
        (0..self.cores() as u16).map(CoreId)
    }

    /// The core at `at`.
    #[inline]
    pub fn core_at(&self, at: Position) -> CoreId {
        CoreId(u16::from(at.y) * u16::from(self.width) + u16::from(at.x))
    }

    /// Where `core` lies.
    #[inline]
    pub fn position(&self, core: CoreId) -> Position {
        let width = u16::from(self.width);
        Position { x: (core.0 % width) as u8, y: (core.0 / width) as u8 }
    }

    /// The address of a core's neuron.
    #[inline]
    pub fn neuron_address(&self, core: CoreId, neuron: usize) -> Address {
        Address(u32::from(core.0) * self.neurons_per_core + neuron as u32)
    }

    /// The address of one of the port's inputs.
    #[inline]
    pub fn input_address(&self, input: u32) -> Address {
        Address(self.cores() as u32 * self.neurons_per_core + input)
    }

    /// The range of the membrane and DPI registers.
    #[inline]
    pub fn rails(&self) -> Rails {
        Rails::of_width(self.membrane_bits)
    }
}

/// The synapses that one source has in one bank of one core. They share a pulse extender.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Row {
    /// The address that the row listens to.
    pub source: Address,
    /// Its place in [`CoreImage::banks`].
    pub bank: u8,
    /// The place of its first synapse in [`CoreImage::targets`] and [`CoreImage::weights`].
    pub start: u32,
    /// The number of its synapses, at least 1.
    pub len: u32,
}

impl Row {
    /// The places of its synapses.
    #[inline]
    pub fn synapses(&self) -> Range<usize> {
        self.start as usize..self.start as usize + self.len as usize
    }
}

/// One core's memories.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct CoreImage {
    /// The registers of the slots in use, which are the first ones.
    pub registers: Vec<NeuronRegisters>,
    /// The same neurons' state at cycle 0.
    pub neurons: Vec<Neuron>,
    /// The weight banks in use.
    pub banks: Vec<Bank>,
    /// Each bank's DAC transfer table. Empty if the DACs are ideal.
    pub transfers: Vec<Transfer>,
    /// The rows, in order of source. Their synapses follow one another without gaps.
    pub rows: Vec<Row>,
    /// Each synapse's neuron, strictly rising within a row.
    pub targets: Vec<u16>,
    /// Each synapse's weight at cycle 0.
    pub weights: Vec<Weight>,
}

impl CoreImage {
    /// A bank's DAC transfer table, unless the DAC is ideal.
    #[inline]
    pub fn transfer(&self, bank: u8) -> Option<&Transfer> {
        self.transfers.get(usize::from(bank))
    }

    /// The rows that a packet from `source` starts.
    pub fn rows_of(&self, source: Address) -> Range<usize> {
        self.rows.partition_point(|row| row.source < source)..self.rows.partition_point(|row| row.source <= source)
    }

    /// The cycles that serving a packet takes: one to look its source up, and then the row reads.
    pub fn service_cycles(&self, rows: Range<usize>, geometry: &Geometry) -> u32 {
        1 + self.rows[rows].iter().map(|row| row.len.div_ceil(geometry.synapses_per_cycle)).sum::<u32>()
    }
}

/// For every address, the rectangles that its events are sent to, one packet each.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct RouteTable {
    /// For each address, one past its last place in `rectangles`.
    pub ends: Vec<u32>,
    /// All rectangles, in order of address. Those of one address are disjoint.
    pub rectangles: Vec<Rectangle>,
}

impl RouteTable {
    /// Gives the next address its rectangles.
    pub fn push(&mut self, rectangles: &[Rectangle]) {
        self.rectangles.extend_from_slice(rectangles);
        self.ends.push(self.rectangles.len() as u32);
    }

    /// The places of `source`'s rectangles.
    #[inline]
    pub fn places(&self, source: Address) -> Range<usize> {
        let start = source.index().checked_sub(1).map_or(0, |before| self.ends[before]);
        start as usize..self.ends[source.index()] as usize
    }

    /// The rectangles of `source`, in the order that they are sent.
    #[inline]
    pub fn of(&self, source: Address) -> &[Rectangle] {
        &self.rectangles[self.places(source)]
    }
}

/// A whole chip's configuration. Engines take only one that has passed [`Image::validate`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Image {
    /// The silicon that it is for.
    pub geometry: Geometry,
    /// Cycles from one tick to the next. At least 2.
    pub tick_cycles: u32,
    /// Every core, used or not.
    pub cores: Vec<CoreImage>,
    /// The number of the port's input addresses. The camera's are the first.
    pub inputs: u32,
    /// The routes of every neuron slot and input.
    pub routes: RouteTable,
    /// The camera port, if it is on.
    pub camera: Option<CameraRegisters>,
}

impl Image {
    /// Whether `cycle` is a tick.
    #[inline]
    pub fn is_tick(&self, cycle: Cycle) -> bool {
        cycle.is_multiple_of(self.tick_cycles.into())
    }

    /// The first tick after `cycle`.
    #[inline]
    pub fn tick_after(&self, cycle: Cycle) -> Cycle {
        (cycle + 1).next_multiple_of(self.tick_cycles.into())
    }
}
