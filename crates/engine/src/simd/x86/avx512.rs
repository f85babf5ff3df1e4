//! [`Lanes`] in AVX-512.

use std::arch::x86_64::*;
use std::mem::transmute;

use super::bytes;
use super::intrinsics::{ODD, count, on_registers};
use crate::simd::lanes::{Lanes, Vector};

#[derive(Clone, Copy)]
pub(super) struct Avx512(__m512i);

impl Lanes for Avx512 {
    type Narrow = bytes::Bytes32;
    type Wide = bytes::Bytes64;

    #[inline(always)]
    fn look_up<const N: usize>(self, table: &[u32; N]) -> Self {
        const { assert!(N.is_power_of_two() && N <= 1 << 31) };
        let places = self.and(Self::splat((N - 1) as i32));
        // SAFETY: the host has the instruction (see the doc of `x86`), and every place is below `N`, so within `table`.
        Self(unsafe { _mm512_i32gather_epi32::<4>(places.0, table.as_ptr().cast()) })
    }

    on_registers! {
        fn min(self, other: Self) -> Self { Self(_mm512_min_epi32(self.0, other.0)) }
        fn pick(self, table: Self) -> Self { Self(_mm512_permutexvar_epi32(self.0, table.0)) }
        fn above(self, other: Self) -> Self { Self(_mm512_movm_epi32(_mm512_cmpgt_epu32_mask(self.0, other.0))) }

        fn add_where(self, flags: Self, flag: i32, other: Self) -> Self {
            Self(_mm512_mask_add_epi32(self.0, _mm512_test_epi32_mask(flags.0, Self::splat(flag).0), self.0, other.0))
        }

        fn widen_words(values: &[u16; 16]) -> Self { Self(_mm512_cvtepu16_epi32(transmute::<[u16; 16], __m256i>(*values))) }

        fn float_add(self, other: Self) -> Self { patterns(_mm512_add_ps(floats(self), floats(other))) }
        fn float_sub(self, other: Self) -> Self { patterns(_mm512_sub_ps(floats(self), floats(other))) }
        fn float_mul(self, other: Self) -> Self { patterns(_mm512_mul_ps(floats(self), floats(other))) }
        fn float_div(self, other: Self) -> Self { patterns(_mm512_div_ps(floats(self), floats(other))) }
        fn float_sqrt(self) -> Self { patterns(_mm512_sqrt_ps(floats(self))) }
        fn to_float(self) -> Self { patterns(_mm512_cvtepi32_ps(self.0)) }
        fn round_to_integer(self) -> Self { Self(_mm512_cvtps_epi32(floats(self))) }

        fn load(from: &Vector) -> Self { Self(transmute::<Vector, __m512i>(*from)) }
        fn store(self) -> Vector { transmute::<__m512i, Vector>(self.0) }
        fn splat(value: i32) -> Self { Self(_mm512_set1_epi32(value)) }
        fn add(self, other: Self) -> Self { Self(_mm512_add_epi32(self.0, other.0)) }
        fn sub(self, other: Self) -> Self { Self(_mm512_sub_epi32(self.0, other.0)) }
        fn mul(self, other: Self) -> Self { Self(_mm512_mullo_epi32(self.0, other.0)) }
        fn and(self, other: Self) -> Self { Self(_mm512_and_epi32(self.0, other.0)) }
        fn or(self, other: Self) -> Self { Self(_mm512_or_epi32(self.0, other.0)) }
        fn xor(self, other: Self) -> Self { Self(_mm512_xor_epi32(self.0, other.0)) }
        fn max(self, other: Self) -> Self { Self(_mm512_max_epi32(self.0, other.0)) }
        fn shl(self, bits: u32) -> Self { Self(_mm512_sll_epi32(self.0, count(bits))) }
        fn shr(self, bits: u32) -> Self { Self(_mm512_srl_epi32(self.0, count(bits))) }
        fn greater(self, other: Self) -> Self { Self(_mm512_movm_epi32(_mm512_cmpgt_epi32_mask(self.0, other.0))) }
        fn select(self, then: Self, otherwise: Self) -> Self { Self(_mm512_mask_blend_epi32(self.signs(), otherwise.0, then.0)) }
        fn is_zero(self) -> bool { _mm512_test_epi32_mask(self.0, self.0) == 0 }
        fn signs(self) -> u16 { _mm512_movepi32_mask(self.0) }

        fn max_unsigned(self, other: Self) -> Self { Self(_mm512_max_epu32(self.0, other.0)) }
        fn widen_bytes(values: &[u8; 16]) -> Self { Self(_mm512_cvtepu8_epi32(transmute::<[u8; 16], __m128i>(*values))) }

        fn mul_high(self, other: Self) -> Self {
            Self(upper_halves(_mm512_mul_epu32(self.0, other.0), _mm512_mul_epu32(odd_lanes(self.0), odd_lanes(other.0))))
        }

        fn mul_high_round(self, other: Self) -> Self {
            let (even, odd) = (_mm512_mul_epi32(self.0, other.0), _mm512_mul_epi32(odd_lanes(self.0), odd_lanes(other.0)));
            let half = _mm512_set1_epi64(1 << 31);
            Self(upper_halves(_mm512_add_epi64(even, half), _mm512_add_epi64(odd, half)))
        }

        fn mul_round(self, other: Self, bits: u32) -> Self {
            let half = _mm512_set1_epi64(1 << (bits - 1));
            let even = _mm512_mul_epi32(self.0, other.0);
            let odd = _mm512_mul_epi32(_mm512_srli_epi64::<32>(self.0), _mm512_srli_epi64::<32>(other.0));
            let even = _mm512_srl_epi64(_mm512_add_epi64(even, half), count(bits));
            let odd = _mm512_sll_epi64(_mm512_add_epi64(odd, half), count(32 - bits));
            Self(_mm512_mask_blend_epi32(0xAAAA, even, odd))
        }
    }
}

on_registers! {
    fn odd_lanes(lanes: __m512i) -> __m512i { _mm512_shuffle_epi32::<ODD>(lanes) }
    fn upper_halves(even: __m512i, odd: __m512i) -> __m512i { _mm512_mask_shuffle_epi32::<ODD>(odd, 0x5555, even) }
    fn floats(lanes: Avx512) -> __m512 { _mm512_castsi512_ps(lanes.0) }
    fn patterns(floats: __m512) -> Avx512 { Avx512(_mm512_castps_si512(floats)) }
}
