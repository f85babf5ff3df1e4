//! [`Bytes`] in plain Rust.

use crate::simd::bytes::{Bytes, own_mask};

/// Defines the methods of a plain type that do one thing in each lane.
macro_rules! lanewise {
    ($($name:ident: $operation:expr;)*) => {$(
        #[inline(always)]
        fn $name(self, other: Self) -> Self {
            self.zip(other, $operation)
        }
    )*};
}

pub(super) use lanewise;

/// As a mask, each byte is all ones or all zeros.
#[derive(Clone, Copy)]
pub(crate) struct Plain([u8; 32]);

impl Plain {
    #[inline(always)]
    fn zip(mut self, other: Self, operation: impl Fn(u8, u8) -> u8) -> Self {
        for lane in 0..Self::LEN {
            self.0[lane] = operation(self.0[lane], other.0[lane]);
        }
        self
    }
}

own_mask!(Plain);

impl Bytes for Plain {
    const LEN: usize = 32;
    type Mask = Self;

    lanewise! {
        add: u8::wrapping_add;
        sub: u8::wrapping_sub;
        and: |a, b| a & b;
        or: |a, b| a | b;
        without: |a, b| a & !b;
        max: Ord::max;
        equals: |a, b| u8::from(a == b).wrapping_neg();
        greater: |a, b| u8::from(a as i8 > b as i8).wrapping_neg();
    }

    #[inline(always)]
    fn load(from: &[u8]) -> Self {
        Self(bytemuck::pod_read_unaligned(&from[..Self::LEN]))
    }

    #[inline(always)]
    fn store(self, to: &mut [u8]) {
        to[..Self::LEN].copy_from_slice(&self.0);
    }

    #[inline(always)]
    fn splat(value: u8) -> Self {
        Self([value; _])
    }

    #[inline(always)]
    fn shr(self, bits: u32) -> Self {
        self.zip(self, |a, _| a >> bits)
    }

    #[inline(always)]
    fn count_ones(self) -> Self {
        self.zip(self, |a, _| a.count_ones() as u8)
    }

    #[inline(always)]
    fn permute(self, from: Self) -> Self {
        Self(from.0.map(|lane| self.0[usize::from(lane) % Self::LEN]))
    }

    #[inline(always)]
    fn select(mask: Self, then: Self, otherwise: Self) -> Self {
        then.and(mask).or(otherwise.without(mask))
    }

    #[inline(always)]
    fn bits(mask: Self) -> u64 {
        // The product gathers the lowest bits of eight bytes in its top byte.
        let gather =
            |eight| (u64::from_le_bytes(eight) & 0x0101_0101_0101_0101).wrapping_mul(0x0102_0408_1020_4080) >> 56;
        mask.0.as_chunks().0.iter().rev().fold(0, |bits, &eight| bits << 8 | gather(eight))
    }

    #[inline(always)]
    fn mask(bits: u64) -> Self {
        Self(std::array::from_fn(|lane| (bits >> lane & 1).wrapping_neg() as u8))
    }

    #[inline(always)]
    fn any(mask: Self) -> bool {
        mask.0.iter().fold(0, |any, lane| any | lane) != 0
    }
}
