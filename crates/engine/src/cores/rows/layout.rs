//! The forms in which a row's levels are stored. A row is some consecutive *pieces* of one form.
//!
//! Lanes and vectors are those of the incoming charge, counted from the first of the row's core, for polarity `On`.

use bytemuck::{Pod, Zeroable};

use crate::cores::incoming::WINDOW;

/// One side of 16 blocks, for a row whose synapses all have one level. Bit `b` of the `k`-th `u16` is lane `k` of block `b`.
pub(super) const MASKS: u8 = 0;
/// Levels of 8 or 16 bits, for one side of 2 blocks.
pub(super) const BYTES: u8 = 1;
pub(super) const WORDS: u8 = 2;
/// Levels of 8 or 16 bits, for both sides of one block.
pub(super) const SIGNED_BYTES: u8 = 3;
pub(super) const SIGNED_WORDS: u8 = 4;
/// 4 synapses anywhere in the core, with a word for each:
///
/// ```text
/// bits 31..16  its level
/// bit  15      PRESENT: it is a synapse, and not padding   \
/// bit  14      STEPS: the inverse of its SL latch           | editable pieces only
/// bit  13      INCREMENTS: its INC latch                   /
/// bits 12..0   its lane, whose bit 4 is set for a negative weight
/// ```
pub(super) const SINGLES: u8 = 5;
/// 16 such words. The row has one for every synapse, in order, so that learning or a new transfer table can change it in place.
pub(super) const EDITABLE: u8 = 6;
const FORMS: usize = 7;

pub(super) const LANE_BITS: u32 = WINDOW as u32 - 1;
pub(super) const INCREMENTS: u32 = 1 << 13;
pub(super) const STEPS: u32 = 1 << 14;
pub(super) const PRESENT: u32 = 1 << 15;

/// The vectors from one piece's first to the next one's. Singles name their own lanes.
pub(super) const fn stride(form: u8) -> usize {
    match form {
        MASKS => 32,
        BYTES | WORDS => 4,
        SIGNED_BYTES | SIGNED_WORDS => 2,
        _ => 0,
    }
}

pub(super) const KINDS_PER_FORM: usize = 8;
pub(super) const KINDS: usize = FORMS * KINDS_PER_FORM;

/// A row's *kind* is its form and its length. Rows of one kind are added one after another, so that the processor predicts the
/// end of each row's loop. Masks of one kind also have one side, so that neighbours can be added together.
pub(super) fn kind_of(form: u8, pieces: usize, first_vector: usize) -> u8 {
    let within_form = match form {
        MASKS => 2 * (pieces.min(KINDS_PER_FORM / 2) - 1) + first_vector % 2,
        _ => pieces.min(KINDS_PER_FORM) - 1,
    };
    (usize::from(form) * KINDS_PER_FORM + within_form) as u8
}

pub(super) fn form_of(kind: u8) -> u8 {
    kind / KINDS_PER_FORM as u8
}

/// Where a row's levels lie.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Layout {
    pub first_piece: u32,
    pub pieces: u16,
    pub synapses: u16,
    /// The vector with which the first piece begins.
    pub first_vector: u16,
    /// What a level of one in the pieces stands for.
    pub scale: u16,
    /// No synapse's level is above this, whatever it learns.
    pub highest: u16,
    pub form: u8,
    /// See [`kind_of`].
    pub kind: u8,
}
