//! The sizes of a chip, and the numbering of its cores and addresses.

use crate::rails::Rails;
use crate::{Address, CoreId, Position};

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
