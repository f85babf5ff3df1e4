//! Where a group's cores lie among its neurons.

use std::ops::Range;

use spikewright_chip::{CoreId, Image};

use crate::simd::LANES;

/// The neurons of a group are numbered in *slots*, core after core. Each core starts a new block of sixteen.
#[derive(Clone)]
pub(super) struct Slots {
    pub cores: Range<usize>,
    /// Each core's first block, and then the number of all blocks.
    first_blocks: Vec<usize>,
}

impl Slots {
    pub fn new(image: &Image, cores: Range<usize>) -> Self {
        let mut first_blocks = vec![0];
        for (place, core) in image.cores[cores.clone()].iter().enumerate() {
            first_blocks.push(first_blocks[place] + core.neurons.len().div_ceil(LANES));
        }
        Self { cores, first_blocks }
    }

    pub fn has(&self, core: CoreId) -> bool {
        self.cores.contains(&core.index())
    }

    /// A core's place in the group.
    #[inline(always)]
    pub fn place(&self, core: CoreId) -> usize {
        core.index() - self.cores.start
    }

    /// The blocks of the core at `place`.
    #[inline(always)]
    pub fn blocks(&self, place: usize) -> Range<usize> {
        self.first_blocks[place]..self.first_blocks[place + 1]
    }

    pub fn all_blocks(&self) -> usize {
        self.first_blocks[self.cores.len()]
    }

    /// A core's first slot.
    pub fn first(&self, core: CoreId) -> usize {
        self.first_blocks[self.place(core)] * LANES
    }
}
