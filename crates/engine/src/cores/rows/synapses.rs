//! The state of a group's rows.

use std::sync::Arc;

use spikewright_chip::{Image, synapse};

use super::circuits::Circuits;
use super::pulses::Pulses;
use super::row::Row;
use crate::copies::Copies;
use crate::huge_pages::HugeVec;

/// What a core counts of timed events.
#[derive(Clone, Copy)]
pub(super) struct Counts {
    pub events: u64,
    pub stretched: u64,
    pub unmatched: u64,
}

/// What is seldom read of a core.
#[derive(Clone)]
pub(super) struct Core {
    /// Only its banks and transfer tables are kept up to date.
    pub registers: synapse::Synapses,
    /// Its first among the group's banks.
    pub first_bank: usize,
    /// For each row of its image, the place among the group's rows.
    pub rows: Vec<u32>,
}

#[derive(Clone)]
pub(in crate::cores) struct Synapses {
    /// In the order of the copies, so that the rows of one event lie together.
    pub(super) rows: HugeVec<Row>,
    pub(super) pulses: Pulses,
    pub(super) circuits: Circuits,
    /// By core.
    pub(super) counts: Vec<Counts>,
    pub(super) cores: Vec<Core>,
    /// A bit for each source that has a plastic row here. Empty if none has.
    pub(super) has_plastic: Vec<u64>,
    /// Whether the current period has paid any row.
    pub(super) has_paid: bool,
    /// Whether the pulses that pay ahead have done so for the current period.
    pub(super) has_paid_ahead: bool,
    /// The banks whose transfer tables the current writes have changed.
    pub(super) changed_tables: Vec<usize>,
    pub(super) timed_copies: u64,
    pub(super) image: Arc<Image>,
    pub(super) copies: Arc<Copies>,
}
