//! What both x86 instruction sets use.

use std::arch::x86_64::{__m128i, _mm_cvtsi32_si128};

/// Defines inlined methods whose bodies call intrinsics on registers.
///
/// An intrinsic that reads or writes memory doesn't belong here. It needs an `unsafe` block and an argument of its own.
macro_rules! on_registers {
    ($($(#[$doc:meta])* $visibility:vis fn $name:ident ($($parameters:tt)*) $(-> $output:ty)? $body:block)*) => {$(
        $(#[$doc])*
        #[inline(always)]
        $visibility fn $name ($($parameters)*) $(-> $output)? {
            // SAFETY: the host has the instructions (see the doc of `x86`). None of them touches
            // memory, and each `transmute` is between arrays of numbers of one size.
            unsafe { $body }
        }
    )*};
}
pub(super) use on_registers;

/// The shuffle that copies each odd lane to the even one before it.
pub(super) const ODD: i32 = 0b11_11_01_01;

on_registers! {
    /// A number of bits, as the shifts take it.
    pub(super) fn count(bits: u32) -> __m128i { _mm_cvtsi32_si128(bits as i32) }
}
