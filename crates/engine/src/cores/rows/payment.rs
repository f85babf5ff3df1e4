//! A multiple of one row's levels, to be added to the incoming charge.

use std::ops::Range;

use super::layout::{KINDS, Layout};
use super::row::GroupBank;
use crate::simd::{Lanes, Vector, ones};

/// Adds `more` to a vector of charge. The sum wraps unless it `SATURATES`.
#[inline(always)]
pub(super) fn add_to<L: Lanes, const SATURATES: bool>(charge: &mut Vector, more: L) {
    *charge = if SATURATES { L::load(charge).saturating_add(more) } else { L::load(charge).add(more) }.store();
}

/// A list of payments for each kind of row.
#[derive(Clone)]
pub(super) struct Lists {
    by_kind: [Vec<Payment>; KINDS],
    /// A bit for each list that may have a payment.
    in_use: u64,
}

impl Default for Lists {
    fn default() -> Self {
        Self { by_kind: std::array::repeat(Vec::new()), in_use: 0 }
    }
}

impl Lists {
    pub fn is_empty(&self) -> bool {
        self.in_use == 0
    }

    /// The list of one kind, for adding to.
    #[inline(always)]
    pub fn of(&mut self, kind: u8) -> &mut Vec<Payment> {
        self.in_use |= 1 << kind;
        &mut self.by_kind[usize::from(kind)]
    }

    /// Each kind that is in use, with its list.
    #[inline(always)]
    pub fn iter(&self) -> impl Iterator<Item = (u8, &[Payment])> {
        ones(self.in_use).map(|kind| (kind as u8, &self.by_kind[kind][..]))
    }

    /// Empties the lists, and gives the number of payments that they had.
    pub fn clear(&mut self) -> u64 {
        ones(std::mem::take(&mut self.in_use)).map(|kind| self.by_kind[kind].drain(..).len() as u64).sum()
    }
}

/// A row's pieces, and where they go.
#[derive(Clone, Copy, Default)]
pub(super) struct Payer {
    first_piece: u32,
    /// The vector with which the first piece begins. For polarity `Off` its lowest bit is flipped, which swaps the sides.
    target: u32,
    pieces: u16,
    /// As in [`Layout`].
    scale: u16,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Payment {
    first_piece: u32,
    pieces: u32,
    /// As in [`Payer`].
    pub target: u32,
    /// What a level of one in the pieces adds. It wraps.
    pub amount: u32,
}

impl Payer {
    #[inline(always)]
    pub fn new(layout: &Layout, bank: &GroupBank, is_off: bool) -> Self {
        let target = (bank.first_vector + u32::from(layout.first_vector)) ^ u32::from(is_off);
        Self { first_piece: layout.first_piece, target, pieces: layout.pieces, scale: layout.scale }
    }

    /// The payment of `unit` for each level.
    #[inline(always)]
    pub fn pay(&self, unit: u32) -> Payment {
        let Self { first_piece, target, pieces, scale } = *self;
        Payment { first_piece, pieces: pieces.into(), target, amount: unit.wrapping_mul(scale.into()) }
    }
}

impl Payment {
    #[inline(always)]
    pub fn pieces(&self) -> Range<usize> {
        self.first_piece as usize..self.first_piece as usize + self.pieces as usize
    }
}
