//! Lanes of 32 or 64 bytes. `portable/bytes.rs` defines what each operation does.

use std::ops::{BitAnd, BitOr, Not};

/// Bytes in registers. Arithmetic wraps.
pub(crate) trait Bytes: Copy {
    const LEN: usize;
    /// A truth value for each lane.
    type Mask: Copy + BitAnd<Output = Self::Mask> + BitOr<Output = Self::Mask> + Not<Output = Self::Mask>;

    /// Reads the first `LEN` bytes.
    fn load(from: &[u8]) -> Self;
    fn store(self, to: &mut [u8]);
    fn splat(value: u8) -> Self;
    fn add(self, other: Self) -> Self;
    fn sub(self, other: Self) -> Self;
    fn and(self, other: Self) -> Self;
    fn or(self, other: Self) -> Self;
    /// The bits that `other` doesn't have.
    fn without(self, other: Self) -> Self;
    fn max(self, other: Self) -> Self;
    /// Shifts up to seven bits out, which must be zeros.
    fn shr(self, bits: u32) -> Self;
    fn count_ones(self) -> Self;
    /// For each lane, the one that `from` names, which is below `LEN`.
    fn permute(self, from: Self) -> Self;
    fn equals(self, other: Self) -> Self::Mask;
    /// A signed comparison.
    fn greater(self, other: Self) -> Self::Mask;
    fn select(mask: Self::Mask, then: Self, otherwise: Self) -> Self;
    /// A bit for each lane, lane 0 lowest.
    fn bits(mask: Self::Mask) -> u64;
    fn mask(bits: u64) -> Self::Mask;

    #[inline(always)]
    fn any(mask: Self::Mask) -> bool {
        Self::bits(mask) != 0
    }

    #[inline(always)]
    fn is(self, value: u8) -> Self::Mask {
        self.equals(Self::splat(value))
    }

    /// The lanes that have `flag`, which is one bit.
    #[inline(always)]
    fn has(self, flag: u8) -> Self::Mask {
        self.and(Self::splat(flag)).is(flag)
    }

    /// The lanes in which the two have a bit in common.
    #[inline(always)]
    fn meets(self, other: Self) -> Self::Mask {
        !self.and(other).is(0)
    }

    /// The lower and the upper four bits of each byte.
    #[inline(always)]
    fn nibbles(self) -> (Self, Self) {
        let low = self.and(Self::splat(0xF));
        (low, self.sub(low).shr(4))
    }

    /// Zero outside `mask`.
    #[inline(always)]
    fn only(self, mask: Self::Mask) -> Self {
        Self::select(mask, self, Self::splat(0))
    }
}

/// Gives a type of bytes the operators that let it be its own mask.
macro_rules! own_mask {
    ($bytes:ty) => {
        impl std::ops::BitAnd for $bytes {
            type Output = Self;

            #[inline(always)]
            fn bitand(self, other: Self) -> Self {
                self.and(other)
            }
        }

        impl std::ops::BitOr for $bytes {
            type Output = Self;

            #[inline(always)]
            fn bitor(self, other: Self) -> Self {
                self.or(other)
            }
        }

        impl std::ops::Not for $bytes {
            type Output = Self;

            #[inline(always)]
            fn not(self) -> Self {
                Self::splat(u8::MAX).without(self)
            }
        }
    };
}
pub(super) use own_mask;
