//! The bits of each memory: those that the chip model builds, and those that an image uses.

use spikewright_chip::{CoreImage, Image};

use crate::map::{self, Register};
use crate::sizes::{Sizes, Space, Width};

/// One memory, summed over all cores.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct MemoryUse {
    /// Its name.
    pub name: &'static str,
    /// Whether it describes how analog circuits behave, so that silicon doesn't store it.
    pub is_model: bool,
    /// The bits of the entries that the image uses.
    pub used_bits: u64,
    /// The bits of all its entries.
    pub built_bits: u64,
}

/// Every memory of the chip, with the models last.
pub fn memories(image: &Image, sizes: &Sizes) -> Vec<MemoryUse> {
    let mut memories: Vec<MemoryUse> = Vec::new();
    for register in map::ALL {
        let copies = if register.is_in_core() { image.cores.len() as u64 } else { 1 };
        let bits = u64::from(register.width.bits(sizes));
        let (used_bits, built_bits) = (bits * register.space.used(image), bits * copies * register.space.built(sizes));
        let (name, is_model) = (register.memory.name, register.memory.is_model);
        match memories.iter_mut().find(|memory| memory.name == name) {
            Some(memory) => {
                memory.used_bits += used_bits;
                memory.built_bits += built_bits;
            }
            None => memories.push(MemoryUse { name, is_model, used_bits, built_bits }),
        }
    }
    memories.extend(unloaded(image, sizes));
    memories.sort_by_key(|memory| memory.is_model);
    memories
}

/// The memories that start empty, and so have no register. Any slot of a FIFO counts as used.
fn unloaded(image: &Image, sizes: &Sizes) -> [MemoryUse; 7] {
    const ROUTER_INPUTS: u64 = 5;
    let (geometry, cores) = (&sizes.geometry, image.cores.len() as u64);
    let in_cores = |count: fn(&CoreImage) -> usize| image.cores.iter().map(count).sum::<usize>() as u64;
    let entries = |space: Space| (space.used(image), cores * space.built(sizes));
    let slots = |count: u64| (count, count);
    let memory = |name, bits: u32, (used, built): (u64, u64)| MemoryUse {
        name,
        is_model: false,
        used_bits: u64::from(bits) * used,
        built_bits: u64::from(bits) * built,
    };
    let plastic = in_cores(|core| {
        core.rows.iter().filter(|row| core.banks[usize::from(row.bank)].plastic).map(|row| row.len as usize).sum()
    });
    let stages = in_cores(|core| 2 * core.neurons.len() * usize::from(core.longest_delay()));
    let packet = Width::PlaceIn(Space::Sources).bits(sizes) + 1 + Width::Rectangle.bits(sizes);
    let port_event = Width::PlaceIn(Space::Inputs).bits(sizes) + 1;
    [
        // A down-counter and a polarity.
        memory("pulse extenders", 33, entries(Space::Rows)),
        memory("learning latches", 2, (plastic, entries(Space::Synapses).1)),
        memory("delay lines", 32, (stages, entries(Space::Dpis).1 * u64::from(sizes.delay_ticks))),
        // A waiting bit and a polarity.
        memory("senders", 2, entries(Space::Neurons)),
        memory("router FIFOs", packet, slots(cores * ROUTER_INPUTS * u64::from(geometry.router_fifo_depth))),
        memory("core FIFOs", packet, slots(cores * u64::from(geometry.core_fifo_depth))),
        memory("port FIFO", port_event, slots(geometry.port_fifo_depth.into())),
    ]
}

/// The text of `register-sizes.csv`: each register's entries and bits on this chip, whatever the firmware.
pub fn register_sizes(sizes: &Sizes) -> String {
    let row = |it: &Register| {
        let (entries, bits) = (it.space.built(sizes), it.width.bits(sizes));
        format!("0x{:02x},{},{},{},{entries},{bits}\n", it.number, it.name, it.scope(), it.memory.name)
    };
    format!("register,name,scope,memory,entries,bits\n{}", map::ALL.iter().map(row).collect::<String>())
}
