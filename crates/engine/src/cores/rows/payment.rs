//! A multiple of one row's levels, to be added to the incoming charge.

use std::ops::Range;

use super::layout::{FORMS, Layout};
use super::row::GroupBank;
use crate::simd::{Lanes, Vector};

/// The ways in which payments are added: wrapping, to this period's charge alone or to the steady charge too; or saturating.
pub(super) const PLAIN: usize = 0;
pub(super) const WITH_STEADY: usize = 1;
pub(super) const SATURATING: usize = 2;

/// Adds `more` to a vector of this period's charge, in one of those ways.
#[inline(always)]
pub(super) fn add_to<L: Lanes, const WAY: usize>(charge: &mut Vector, more: L) {
    *charge = if WAY == SATURATING { L::load(charge).saturating_add(more) } else { L::load(charge).add(more) }.store();
}

/// A list of payments for each form.
pub(super) type Lists = [List; FORMS];

#[derive(Default)]
pub(super) struct List {
    /// The payments from `len` on are spare.
    payments: Vec<Payment>,
    len: usize,
}

impl List {
    #[inline(always)]
    pub fn as_slice(&self) -> &[Payment] {
        &self.payments[..self.len]
    }

    pub fn clear(&mut self) {
        self.len = 0;
    }

    #[inline(always)]
    pub fn push(&mut self, payment: Payment) {
        self.push_each(1, |_| payment);
    }

    /// Appends a payment for the place of each of `bits`.
    #[inline(always)]
    pub fn push_each(&mut self, mut bits: u64, payment: impl Fn(usize) -> Payment) {
        let end = self.len + bits.count_ones() as usize;
        if end > self.payments.len() {
            std::hint::cold_path();
            self.payments.resize(2 * end, Payment::default());
        }
        for place in &mut self.payments[self.len..end] {
            *place = payment(bits.trailing_zeros() as usize % 64);
            bits &= bits.wrapping_sub(1);
        }
        self.len = end;
    }
}

/// A row's pieces, and where they go.
#[derive(Clone, Copy, Default)]
pub(super) struct Payer {
    pub first_piece: u32,
    /// The vector with which the first piece begins. For polarity `Off` its lowest bit is flipped, which swaps the sides.
    pub target: u32,
    pub pieces: u16,
    /// As in [`Layout`].
    scale: u16,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Payment {
    first_piece: u32,
    pieces: u32,
    /// As in [`Payer`].
    pub target: u32,
    /// What a level of one adds to this period's charge, and to the steady charge. Both wrap.
    pub amount: u32,
    pub steady_amount: u32,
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
        self.pay_with_steady(unit, 0)
    }

    /// The payment of `unit` for each level, which also changes the steady charge by `steady_unit` for each.
    #[inline(always)]
    pub fn pay_with_steady(&self, unit: u32, steady_unit: u32) -> Payment {
        let Self { first_piece, target, pieces, scale } = *self;
        let (amount, steady_amount) = (unit.wrapping_mul(scale.into()), steady_unit.wrapping_mul(scale.into()));
        Payment { first_piece, pieces: pieces.into(), target, amount, steady_amount }
    }
}

impl Payment {
    #[inline(always)]
    pub fn pieces(&self) -> Range<usize> {
        self.first_piece as usize..self.first_piece as usize + self.pieces as usize
    }
}
