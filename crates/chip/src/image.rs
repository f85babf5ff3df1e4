//! Everything that is loaded into the chip before its clock starts.

use std::ops::Range;

use crate::camera::CameraRegisters;
use crate::dac::{self, Gain, Transfer};
use crate::neuron::Neuron;
use crate::{Address, Bank, Cycle, Geometry, NeuronRegisters, Rectangle, Weight};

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
    /// Each synapse's gain. Empty if all are 1.
    pub gains: Vec<Gain>,
}

impl CoreImage {
    /// The unit currents that a synapse switches on, if it has this weight and its bank this table.
    #[inline]
    pub fn level(&self, synapse: usize, weight: Weight, transfer: Option<&Transfer>) -> u16 {
        let level = dac::level(transfer, weight);
        self.gains.get(synapse).map_or(level, |&gain| dac::with_gain(level, gain))
    }

    /// A bank's DAC transfer table at cycle 0, unless the DAC is ideal.
    #[inline]
    pub fn transfer(&self, bank: u8) -> Option<&Transfer> {
        self.transfers.get(usize::from(bank))
    }

    /// The longest delay of any bank, in ticks.
    pub fn longest_delay(&self) -> u8 {
        self.banks.iter().map(|bank| bank.delay_ticks).fold(0, u8::max)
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
