//! Where a group's cores lie among its neurons.

use std::ops::Range;

use spikewright_chip::{Bank, CoreId, CoreImage, Image};

use super::tallies::BLOCKS;
use crate::simd::{LANES, ones};

/// Where the charge of a core's banks with one delay is added up. It has as many blocks as the core.
#[derive(Clone, Copy)]
pub(super) struct Inlet {
    pub delay_ticks: u8,
    pub first_block: usize,
}

/// The neurons of a group are numbered in *slots*, core after core. Each core starts a new block of sixteen.
/// The blocks of the inlets follow, from a new page of tallies on.
#[derive(Clone)]
pub(super) struct Slots {
    pub cores: Range<usize>,
    /// Each core's first block, and then the number of all blocks.
    first_blocks: Vec<usize>,
    /// By core.
    inlets: Vec<Vec<Inlet>>,
    /// The number of all blocks, with those of the inlets.
    pub charged_blocks: usize,
}

impl Slots {
    pub fn new(image: &Image, cores: Range<usize>) -> Self {
        let mut first_blocks = vec![0];
        for (place, core) in image.cores[cores.clone()].iter().enumerate() {
            first_blocks.push(first_blocks[place] + core.neurons.len().div_ceil(LANES));
        }
        let (mut inlets, mut charged_blocks) = (vec![Vec::new(); cores.len()], first_blocks[cores.len()]);
        // The inlets of one delay lie together, so that neighbouring cores' rows can share a page as they do without a delay.
        let delays = |core: &CoreImage| core.banks.iter().fold(0_u64, |all, bank| all | 1 << bank.delay_ticks) & !1;
        let by_core = Vec::from_iter(image.cores[cores.clone()].iter().map(delays));
        for delay in ones(by_core.iter().fold(0, |all, delays| all | delays)) {
            charged_blocks = charged_blocks.next_multiple_of(BLOCKS);
            for place in (0..cores.len()).filter(|&place| by_core[place] >> delay & 1 == 1) {
                inlets[place].push(Inlet { delay_ticks: delay as u8, first_block: charged_blocks });
                charged_blocks += first_blocks[place + 1] - first_blocks[place];
            }
        }
        Self { cores, first_blocks, inlets, charged_blocks }
    }

    pub fn has_inlets(&self) -> bool {
        self.inlets.iter().any(|inlets| !inlets.is_empty())
    }

    /// The inlets of the core at `place`.
    pub fn inlets(&self, place: usize) -> &[Inlet] {
        &self.inlets[place]
    }

    /// The first block that takes the charge of `bank`, in the core at `place`.
    pub fn first_charged_block(&self, place: usize, bank: &Bank) -> usize {
        let inlet = self.inlets[place].iter().find(|inlet| inlet.delay_ticks == bank.delay_ticks);
        inlet.map_or(self.first_blocks[place], |inlet| inlet.first_block)
    }

    /// All blocks that take charge for the core at `place`: its own, and those of each inlet.
    pub fn charged(&self, place: usize) -> impl Iterator<Item = Range<usize>> {
        let own = self.blocks(place);
        let (length, inlets) = (own.len(), self.inlets[place].iter());
        std::iter::once(own).chain(inlets.map(move |inlet| inlet.first_block..inlet.first_block + length))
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
