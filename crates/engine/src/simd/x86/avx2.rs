//! [`Lanes`] in AVX2.

use std::arch::x86_64::*;
use std::mem::transmute;

use super::bytes;
use super::intrinsics::{ODD, count, on_registers};
use crate::simd::lanes::{Lanes, Vector};

#[derive(Clone, Copy)]
pub(super) struct Avx2([__m256i; 2]);

/// Evaluates an expression for the lower and the upper eight lanes.
macro_rules! halves {
    ($($name:ident = $lanes:expr),+ => $result:expr) => {
        Avx2([{ $(let $name = $lanes.0[0];)+ $result }, { $(let $name = $lanes.0[1];)+ $result }])
    };
}

impl Lanes for Avx2 {
    type Narrow = bytes::Bytes32;
    type Wide = bytes::Bytes32;

    #[inline(always)]
    fn look_up<const N: usize>(self, table: &[u32; N]) -> Self {
        const { assert!(N.is_power_of_two() && N <= 1 << 31) };
        let places = self.and(Self::splat((N - 1) as i32));
        // SAFETY: the host has the instruction (see the doc of `x86`), and every place is below `N`, so within `table`.
        unsafe { halves!(a = places => _mm256_i32gather_epi32::<4>(table.as_ptr().cast(), a)) }
    }

    on_registers! {
        fn min(self, other: Self) -> Self { halves!(a = self, b = other => _mm256_min_epi32(a, b)) }

        // A shuffle within each 128 bits is several times quicker than one across them, so each pair of amounts has a table of four.
        fn table_of_sums(amounts: [u32; 4]) -> Self {
            let all = _mm256_broadcastsi128_si256(transmute::<[u32; 4], __m128i>(amounts));
            let (firsts, seconds) = (_mm256_setr_epi32(0, -1, 0, -1, 0, -1, 0, -1), _mm256_setr_epi32(0, 0, -1, -1, 0, 0, -1, -1));
            let first = Self([_mm256_shuffle_epi32::<0x00>(all), _mm256_shuffle_epi32::<0xAA>(all)]);
            let second = Self([_mm256_shuffle_epi32::<0x55>(all), _mm256_shuffle_epi32::<0xFF>(all)]);
            first.and(Self([firsts; 2])).add(second.and(Self([seconds; 2])))
        }

        fn pick(self, table: Self) -> Self {
            halves!(a = self => {
                let high = _mm256_permutevar_ps(floats(table.0[1]), _mm256_srli_epi32::<2>(a));
                _mm256_add_epi32(patterns(_mm256_permutevar_ps(floats(table.0[0]), a)), patterns(high))
            })
        }

        fn widen_words(values: &[u16; 16]) -> Self {
            let [low, high] = transmute::<[u16; 16], [__m128i; 2]>(*values);
            Self([_mm256_cvtepu16_epi32(low), _mm256_cvtepu16_epi32(high)])
        }

        fn float_add(self, other: Self) -> Self { halves!(a = self, b = other => patterns(_mm256_add_ps(floats(a), floats(b)))) }
        fn float_sub(self, other: Self) -> Self { halves!(a = self, b = other => patterns(_mm256_sub_ps(floats(a), floats(b)))) }
        fn float_mul(self, other: Self) -> Self { halves!(a = self, b = other => patterns(_mm256_mul_ps(floats(a), floats(b)))) }
        fn float_div(self, other: Self) -> Self { halves!(a = self, b = other => patterns(_mm256_div_ps(floats(a), floats(b)))) }
        fn float_sqrt(self) -> Self { halves!(a = self => patterns(_mm256_sqrt_ps(floats(a)))) }
        fn to_float(self) -> Self { halves!(a = self => patterns(_mm256_cvtepi32_ps(a))) }
        fn round_to_integer(self) -> Self { halves!(a = self => _mm256_cvtps_epi32(floats(a))) }

        fn load(from: &Vector) -> Self { Self(transmute::<Vector, [__m256i; 2]>(*from)) }
        fn store(self) -> Vector { transmute::<[__m256i; 2], Vector>(self.0) }
        fn splat(value: i32) -> Self { Self([_mm256_set1_epi32(value); 2]) }
        fn add(self, other: Self) -> Self { halves!(a = self, b = other => _mm256_add_epi32(a, b)) }
        fn sub(self, other: Self) -> Self { halves!(a = self, b = other => _mm256_sub_epi32(a, b)) }
        fn mul(self, other: Self) -> Self { halves!(a = self, b = other => _mm256_mullo_epi32(a, b)) }
        fn and(self, other: Self) -> Self { halves!(a = self, b = other => _mm256_and_si256(a, b)) }
        fn or(self, other: Self) -> Self { halves!(a = self, b = other => _mm256_or_si256(a, b)) }
        fn xor(self, other: Self) -> Self { halves!(a = self, b = other => _mm256_xor_si256(a, b)) }
        fn max(self, other: Self) -> Self { halves!(a = self, b = other => _mm256_max_epi32(a, b)) }
        fn shl(self, bits: u32) -> Self { halves!(a = self => _mm256_sll_epi32(a, count(bits))) }
        fn shr(self, bits: u32) -> Self { halves!(a = self => _mm256_srl_epi32(a, count(bits))) }
        fn greater(self, other: Self) -> Self { halves!(a = self, b = other => _mm256_cmpgt_epi32(a, b)) }

        fn select(self, then: Self, otherwise: Self) -> Self {
            halves!(mask = self, a = then, b = otherwise => _mm256_blendv_epi8(b, a, mask))
        }

        fn is_zero(self) -> bool {
            let any = _mm256_or_si256(self.0[0], self.0[1]);
            _mm256_testz_si256(any, any) == 1
        }

        fn signs(self) -> u16 {
            let words = _mm256_permute4x64_epi64::<0b11_01_10_00>(_mm256_packs_epi32(self.0[0], self.0[1]));
            (_mm256_movemask_epi8(_mm256_packs_epi16(words, words)) >> 8) as u16
        }

        fn mul_high(self, other: Self) -> Self {
            halves!(a = self, b = other => {
                let odd = _mm256_mul_epu32(_mm256_srli_epi64::<32>(a), _mm256_srli_epi64::<32>(b));
                _mm256_blend_epi32::<0xAA>(_mm256_srli_epi64::<32>(_mm256_mul_epu32(a, b)), odd)
            })
        }

        fn max_unsigned(self, other: Self) -> Self { halves!(a = self, b = other => _mm256_max_epu32(a, b)) }

        fn widen_bytes(values: &[u8; 16]) -> Self {
            let [low, high] = transmute::<[u8; 16], [i64; 2]>(*values);
            Self([_mm256_cvtepu8_epi32(_mm_cvtsi64_si128(low)), _mm256_cvtepu8_epi32(_mm_cvtsi64_si128(high))])
        }

        fn mul_high_round(self, other: Self) -> Self {
            let half = _mm256_set1_epi64x(1 << 31);
            halves!(a = self, b = other => {
                let odd = _mm256_mul_epi32(_mm256_shuffle_epi32::<ODD>(a), _mm256_shuffle_epi32::<ODD>(b));
                let even = _mm256_shuffle_epi32::<ODD>(_mm256_add_epi64(_mm256_mul_epi32(a, b), half));
                _mm256_blend_epi32::<0xAA>(even, _mm256_add_epi64(odd, half))
            })
        }

        fn mul_round(self, other: Self, bits: u32) -> Self {
            let half = _mm256_set1_epi64x(1 << (bits - 1));
            halves!(a = self, b = other => {
                let odd = _mm256_mul_epi32(_mm256_srli_epi64::<32>(a), _mm256_srli_epi64::<32>(b));
                let even = _mm256_srl_epi64(_mm256_add_epi64(_mm256_mul_epi32(a, b), half), count(bits));
                _mm256_blend_epi32::<0xAA>(even, _mm256_sll_epi64(_mm256_add_epi64(odd, half), count(32 - bits)))
            })
        }
    }
}

on_registers! {
    fn floats(lanes: __m256i) -> __m256 { _mm256_castsi256_ps(lanes) }
    fn patterns(floats: __m256) -> __m256i { _mm256_castps_si256(floats) }
}
