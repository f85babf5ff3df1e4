//! A few vectors of IEEE 754 singles, with the operators of `f32`.
//!
//! A long chain of operations on one vector leaves the processor waiting for each result. Several that go in step fill the gaps.

use std::ops::{Add, Div, Mul, Sub};

use super::lanes::Lanes;

/// `N` vectors of floats, held as their bit patterns.
#[derive(Clone, Copy)]
pub(crate) struct Floats<L, const N: usize>(pub [L; N]);

/// Evaluates an expression for each of `N` vectors of `L`. A closure would not be compiled for the kernel's instruction set.
macro_rules! each {
    ($($name:ident = $vectors:expr),+ => $result:expr) => {{
        let mut results = [L::splat(0); N];
        for (place, result) in results.iter_mut().enumerate() {
            $(let $name = $vectors[place];)+
            *result = $result;
        }
        results
    }};
}
pub(crate) use each;

impl<L: Lanes, const N: usize> Floats<L, N> {
    #[inline(always)]
    pub fn splat(value: f32) -> Self {
        Self([L::splat(value.to_bits() as i32); N])
    }

    #[inline(always)]
    pub fn from_signed(integers: [L; N]) -> Self {
        Self(each!(a = integers => a.to_float()))
    }

    /// Each half converts exactly, so only their sum is rounded.
    #[inline(always)]
    pub fn from_unsigned(integers: [L; N]) -> Self {
        let (high, low) = (each!(a = integers => a.shr(16)), each!(a = integers => a.and(L::splat(0xFFFF))));
        Self::from_signed(high) * Self::splat(65536.0) + Self::from_signed(low)
    }

    /// See [`Lanes::round_to_integer`].
    #[inline(always)]
    pub fn round(self) -> [L; N] {
        each!(a = self.0 => a.round_to_integer())
    }

    #[inline(always)]
    pub fn sqrt(self) -> Self {
        Self(each!(a = self.0 => a.float_sqrt()))
    }

    /// `max(0.0)`. A negative float's bit pattern is a negative integer.
    #[inline(always)]
    pub fn at_least_zero(self) -> Self {
        Self(each!(a = self.0 => a.max(L::splat(0))))
    }

    /// `min(most)`, for a positive `most`. Positive floats are ordered as their bit patterns are.
    #[inline(always)]
    pub fn at_most(self, most: f32) -> Self {
        Self(each!(a = self.0 => a.min(L::splat(most.to_bits() as i32))))
    }

    /// The masks of `self < limit`, for a positive `limit`.
    #[inline(always)]
    pub fn is_below(self, limit: f32) -> [L; N] {
        each!(a = self.0 => L::splat(limit.to_bits() as i32).greater(a))
    }
}

macro_rules! operators {
    ($($operator:ident::$method:ident = $lanes:ident;)*) => {$(
        impl<L: Lanes, const N: usize> $operator for Floats<L, N> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(each!(a = self.0, b = other.0 => a.$lanes(b)))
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
