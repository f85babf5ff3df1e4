//! The state of a group's rows.

use std::sync::Arc;

use spikewright_chip::{Image, synapse};

use super::learning::Learning;
use super::payments::Payments;
use super::pieces::Pieces;
use super::row::{GroupBank, Row};
use super::steady::Steady;
use crate::copies::Copies;
use crate::cores::neurons::Blocks;
use crate::cores::slots::Slots;
use crate::huge_pages::HugeVec;
use crate::simd::Isa;

/// A row that has charge still to pay, and is not steady.
#[derive(Clone, Copy)]
pub(super) struct Open {
    pub row: u32,
    /// What the row owes for each level, for all its cycles from the last payment until its pulse ends.
    pub owed: u64,
}

/// What a core counts of timed events.
#[derive(Clone, Copy)]
pub(super) struct Counts {
    pub events: u64,
    pub stretched: u64,
    pub unmatched: u64,
}

/// What is seldom read of a core.
pub(super) struct Core {
    /// Only its banks and transfer tables are kept up to date.
    pub registers: synapse::Synapses,
    /// Its first among the group's banks.
    pub first_bank: usize,
    /// For each row of its image, the place among the group's rows.
    pub rows: Vec<u32>,
}

/// The synapses themselves, and the work on them that has been listed.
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

pub(in crate::cores) struct Synapses {
    /// In the order of the copies, so that the rows of one event lie together.
    pub(super) rows: HugeVec<Row>,
    pub(super) open: Vec<Open>,
    pub(super) steady: Steady,
    pub(super) circuits: Circuits,
    /// By core.
    pub(super) counts: Vec<Counts>,
    pub(super) cores: Vec<Core>,
    /// A bit for each source that has a plastic row here. Empty if none has.
    pub(super) has_plastic: Vec<u64>,
    /// Whether the current period has paid any whole event's row.
    pub(super) has_paid: bool,
    /// The banks whose transfer tables the current writes have changed.
    pub(super) changed_tables: Vec<usize>,
    /// Room for the steady rows that end in a period.
    pub(super) ending: Vec<u32>,
    pub(super) timed_copies: u64,
    pub(super) image: Arc<Image>,
    pub(super) copies: Arc<Copies>,
}
