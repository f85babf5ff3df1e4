//! Sixteen IEEE 754 singles, with the operators of `f32`.

use std::ops::{Add, Div, Mul, Sub};

use super::lanes::Lanes;

/// Its field holds the bit patterns.
#[derive(Clone, Copy)]
pub(crate) struct Floats<L>(pub L);

impl<L: Lanes> Floats<L> {
    #[inline(always)]
    pub fn splat(value: f32) -> Self {
        Self(L::splat(value.to_bits() as i32))
    }

    #[inline(always)]
    pub fn from_signed(integers: L) -> Self {
        Self(integers.to_float())
    }

    /// Each half converts exactly, so only their sum is rounded.
    #[inline(always)]
    pub fn from_unsigned(integers: L) -> Self {
        Self::from_signed(integers.shr(16)) * Self::splat(65536.0) + Self::from_signed(integers.and(L::splat(0xFFFF)))
    }

    #[inline(always)]
    pub fn sqrt(self) -> Self {
        Self(self.0.float_sqrt())
    }

    /// `max(0.0)`. A negative float's bit pattern is a negative integer.
    #[inline(always)]
    pub fn at_least_zero(self) -> Self {
        Self(self.0.max(L::splat(0)))
    }

    /// `min(most)`, for a positive `most`. Positive floats are ordered as their bit patterns are.
    #[inline(always)]
    pub fn at_most(self, most: f32) -> Self {
        Self(self.0.min(Self::splat(most).0))
    }

    /// The mask of `self < limit`, for a positive `limit`.
    #[inline(always)]
    pub fn is_below(self, limit: f32) -> L {
        Self::splat(limit).0.greater(self.0)
    }
}

macro_rules! operators {
    ($($operator:ident::$method:ident = $lanes:ident;)*) => {$(
        impl<L: Lanes> $operator for Floats<L> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(self.0.$lanes(other.0))
            }
        }
    )*};
}

operators! {
    Add::add = float_add;
    Sub::sub = float_sub;
    Mul::mul = float_mul;
    Div::div = float_div;
}
