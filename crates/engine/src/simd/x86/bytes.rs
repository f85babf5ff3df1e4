//! [`Bytes`] in AVX2 and AVX-512. The parent module has the safety argument.

use std::arch::x86_64::*;
use std::mem::transmute;

use super::intrinsics::{count, on_registers};
use crate::simd::bytes::{Bytes, own_mask};

/// The set bits of each number below 16.
const ONES: [u8; 16] = [0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4];

#[derive(Clone, Copy)]
pub(super) struct Bytes64(__m512i);

impl Bytes for Bytes64 {
    const LEN: usize = 64;
    type Mask = __mmask64;

    #[inline(always)]
    fn bits(mask: Self::Mask) -> u64 {
        mask
    }

    #[inline(always)]
    fn mask(bits: u64) -> Self::Mask {
        bits
    }

    on_registers! {
        fn load(from: &[u8]) -> Self { Self(transmute::<[u8; 64], __m512i>(from.as_chunks().0[0])) }
        fn store(self, to: &mut [u8]) { to.as_chunks_mut().0[0] = transmute::<__m512i, [u8; 64]>(self.0) }
        fn splat(value: u8) -> Self { Self(_mm512_set1_epi8(value as i8)) }
        fn add(self, other: Self) -> Self { Self(_mm512_add_epi8(self.0, other.0)) }
        fn sub(self, other: Self) -> Self { Self(_mm512_sub_epi8(self.0, other.0)) }
        fn and(self, other: Self) -> Self { Self(_mm512_and_si512(self.0, other.0)) }
        fn or(self, other: Self) -> Self { Self(_mm512_or_si512(self.0, other.0)) }
        fn without(self, other: Self) -> Self { Self(_mm512_andnot_si512(other.0, self.0)) }
        fn max(self, other: Self) -> Self { Self(_mm512_max_epu8(self.0, other.0)) }
        fn shr(self, bits: u32) -> Self { Self(_mm512_srl_epi16(self.0, count(bits))) }
        fn equals(self, other: Self) -> Self::Mask { _mm512_cmpeq_epi8_mask(self.0, other.0) }
        fn greater(self, other: Self) -> Self::Mask { _mm512_cmpgt_epi8_mask(self.0, other.0) }
        fn permute(self, from: Self) -> Self { Self(_mm512_permutexvar_epi8(from.0, self.0)) }
        fn meets(self, other: Self) -> Self::Mask { _mm512_test_epi8_mask(self.0, other.0) }
        fn has(self, flag: u8) -> Self::Mask { _mm512_test_epi8_mask(self.0, Self::splat(flag).0) }

        fn count_ones(self) -> Self {
            let (table, (low, high)) = (transmute::<[[u8; 16]; 4], __m512i>([ONES; _]), self.nibbles());
            Self(_mm512_shuffle_epi8(table, low.0)).add(Self(_mm512_shuffle_epi8(table, high.0)))
        }

        fn select(mask: Self::Mask, then: Self, otherwise: Self) -> Self {
            Self(_mm512_mask_blend_epi8(mask, otherwise.0, then.0))
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Bytes32(__m256i);

own_mask!(Bytes32);

impl Bytes for Bytes32 {
    const LEN: usize = 32;
    type Mask = Self;

    #[inline(always)]
    fn only(self, mask: Self) -> Self {
        self.and(mask)
    }

    on_registers! {
        fn load(from: &[u8]) -> Self { Self(transmute::<[u8; 32], __m256i>(from.as_chunks().0[0])) }
        fn store(self, to: &mut [u8]) { to.as_chunks_mut().0[0] = transmute::<__m256i, [u8; 32]>(self.0) }
        fn splat(value: u8) -> Self { Self(_mm256_set1_epi8(value as i8)) }
        fn add(self, other: Self) -> Self { Self(_mm256_add_epi8(self.0, other.0)) }
        fn sub(self, other: Self) -> Self { Self(_mm256_sub_epi8(self.0, other.0)) }
        fn and(self, other: Self) -> Self { Self(_mm256_and_si256(self.0, other.0)) }
        fn or(self, other: Self) -> Self { Self(_mm256_or_si256(self.0, other.0)) }
        fn without(self, other: Self) -> Self { Self(_mm256_andnot_si256(other.0, self.0)) }
        fn max(self, other: Self) -> Self { Self(_mm256_max_epu8(self.0, other.0)) }
        fn shr(self, bits: u32) -> Self { Self(_mm256_srl_epi16(self.0, count(bits))) }
        fn equals(self, other: Self) -> Self { Self(_mm256_cmpeq_epi8(self.0, other.0)) }
        fn greater(self, other: Self) -> Self { Self(_mm256_cmpgt_epi8(self.0, other.0)) }
        fn select(mask: Self, then: Self, otherwise: Self) -> Self { Self(_mm256_blendv_epi8(otherwise.0, then.0, mask.0)) }
        fn bits(mask: Self) -> u64 { (_mm256_movemask_epi8(mask.0) as u32).into() }

        fn count_ones(self) -> Self {
            let (table, (low, high)) = (transmute::<[[u8; 16]; 2], __m256i>([ONES; _]), self.nibbles());
            Self(_mm256_shuffle_epi8(table, low.0)).add(Self(_mm256_shuffle_epi8(table, high.0)))
        }

        fn permute(self, from: Self) -> Self {
            let (low, high) = (_mm256_permute2x128_si256::<0x00>(self.0, self.0), _mm256_permute2x128_si256::<0x11>(self.0, self.0));
            Self::select(from.has(16), Self(_mm256_shuffle_epi8(high, from.0)), Self(_mm256_shuffle_epi8(low, from.0)))
        }

        fn mask(bits: u64) -> Self {
            const EACH: i64 = 0x0101_0101_0101_0101;
            let spread = _mm256_shuffle_epi8(_mm256_set1_epi32(bits as i32), _mm256_set_epi64x(3 * EACH, 2 * EACH, EACH, 0));
            let own = Self(_mm256_set1_epi64x(0x8040_2010_0804_0201_u64 as i64));
            Self(spread).and(own).equals(own)
        }
    }
}
