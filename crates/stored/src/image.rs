//! The hash by which a checkpoint knows its image.

use spikewright_chip as chip;

use crate::hash::Hasher;
use crate::registers::{Bank, Neuron, NeuronRegisters, Rectangle};
use crate::{Additions, Frozen};

crate::frozen! {
    struct Geometry = chip::Geometry {
        width: u8,
        height: u8,
        neurons_per_core: u32,
        router_fifo_depth: u32,
        core_fifo_depth: u32,
        port_fifo_depth: u32,
        link_latency: u32,
        synapses_per_cycle: u32,
        membrane_bits: u32,
    }

    struct Row = chip::Row { source: u32, bank: u8, start: u32, len: u32 }

    struct CoreImage = chip::CoreImage {
        registers: Vec<NeuronRegisters>,
        neurons: Vec<Neuron>,
        banks: Vec<Bank>,
        transfers: Vec<Vec<u16>>,
        rows: Vec<Row>,
        targets: Vec<u16>,
        weights: Vec<i8>,
    } added { gains: Vec<u16> = "core.gains" }

    struct RouteTable = chip::RouteTable { ends: Vec<u32>, rectangles: Vec<Rectangle> }

    struct CameraRegisters = chip::camera::CameraRegisters {
        width: u32,
        height: u32,
        column_edges: Vec<u32>,
        row_edges: Vec<u32>,
        off_plane: bool,
        divider: u32,
        phases: Vec<u32>,
    }
}

/// The hash of everything in an image. It freezes one core at a time, because an image can take gigabytes.
pub fn hash_image(image: &chip::Image) -> u128 {
    let chip::Image { geometry, tick_cycles, cores, inputs, routes, camera } = image;
    let (mut hasher, additions) = (Hasher::default(), &mut Additions::default());
    hasher.add(&(Geometry::freeze(geometry, additions), u32::freeze(tick_cycles, additions), cores.len() as u64));
    cores.iter().for_each(|core| hasher.add(&CoreImage::freeze(core, additions)));
    hasher.add(&(u32::freeze(inputs, additions), RouteTable::freeze(routes, additions)));
    hasher.add(&Option::<CameraRegisters>::freeze(camera, additions));
    hasher.finish(additions)
}
