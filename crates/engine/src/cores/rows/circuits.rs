//! A group's DACs and learning circuits, and the work on them that has been listed.

use super::learning::Learning;
use super::payments::Payments;
use super::pieces::Pieces;
use super::row::GroupBank;
use crate::cores::neurons::Blocks;
use crate::cores::slots::Slots;
use crate::simd::Isa;

#[derive(Clone)]
pub(super) struct Circuits {
    pub pieces: Pieces,
    pub payments: Payments,
    pub learning: Learning,
    pub banks: Vec<GroupBank>,
    pub slots: Slots,
    pub isa: Isa,
}

impl Circuits {
    /// Does the listed work. A pulse carries the weights that it rose with, so they step last.
    pub fn flush(&mut self, blocks: &mut Blocks) {
        self.learning.latch(self.isa, &self.banks, &self.slots, blocks, &mut self.pieces);
        self.payments.flush(self.isa, &self.pieces, &mut blocks.incoming);
        self.learning.step(self.isa, &self.banks, &mut self.pieces);
    }
}
