//! The lanes in AVX2 and AVX-512.
//!
//! The safety argument for every intrinsic here: [`Avx2`], [`Avx512`] and their bytes are private, and
//! their only use is in [`run`], after it has found their instructions on the host.

use std::arch::asm;
use std::arch::is_x86_feature_detected as has;
use std::arch::x86_64::*;
use std::mem::transmute;

use super::{Isa, Kernel, Lanes, Simd, Vector};

#[inline]
pub(super) fn has_avx2() -> bool {
    has!("avx2") && has!("bmi1") && has!("bmi2") && has!("lzcnt") && has!("popcnt")
}

#[inline]
pub(super) fn has_avx512() -> bool {
    has_avx2()
        && has!("fma")
        && has!("f16c")
        && has!("avx512f")
        && has!("avx512bw")
        && has!("avx512cd")
        && has!("avx512dq")
        && has!("avx512vl")
        && has!("avx512vbmi")
}

/// A kernel's entry point for each instruction set. These are methods so that each is compiled with its kernel's module.
trait Entries: Kernel {
    /// # Safety
    /// [`has_avx2`] must hold.
    #[inline(never)]
    #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
    unsafe fn run_avx2(self, subject: &mut Self::Subject) {
        self.run::<Avx2>(subject);
    }

    /// # Safety
    /// [`has_avx512`] must hold.
    #[inline(never)]
    #[target_feature(enable = "avx512f,avx512bw,avx512cd,avx512dq,avx512vl,avx512vbmi,bmi1,bmi2,lzcnt,popcnt")]
    unsafe fn run_avx512(self, subject: &mut Self::Subject) {
        self.run::<Avx512>(subject);
    }
}

impl<K: Kernel> Entries for K {}

/// Runs `kernel` on `isa`, or gives it back if that is the portable set.
#[inline(always)]
pub(super) fn run<K: Kernel>(isa: Isa, kernel: K, subject: &mut K::Subject) -> Option<K> {
    match isa.simd() {
        // SAFETY: `Isa::new` has found every feature of its set on the host.
        Simd::Avx512 => unsafe { kernel.run_avx512(subject) },
        // SAFETY: `Isa::new` has found every feature of its set on the host.
        Simd::Avx2 => unsafe { kernel.run_avx2(subject) },
        Simd::Portable => return Some(kernel),
    }
    None
}

#[inline(always)]
pub(super) fn prefetch<T>(value: *const T) {
    // SAFETY: every x86-64 has SSE. A prefetch may have any address, and changes nothing that a program can see.
    unsafe { _mm_prefetch::<_MM_HINT_T0>(value.cast()) }
}

#[inline(always)]
pub(super) fn steady_max(mut first: u32, second: u32) -> u32 {
    // SAFETY: every x86-64 has both instructions, and they change only `first` and the flags.
    unsafe {
        asm!("cmp {0:e}, {1:e}", "cmovb {0:e}, {1:e}", inout(reg) first, in(reg) second, options(pure, nomem, nostack))
    };
    first
}

/// Defines inlined methods whose bodies call intrinsics.
macro_rules! intrinsics {
    ($(fn $name:ident ($($parameters:tt)*) $(-> $output:ty)? $body:block)*) => {$(
        #[inline(always)]
        fn $name ($($parameters)*) $(-> $output)? {
            // SAFETY: the host has the instructions (see the module's doc). None of them touches
            // memory, and each `transmute` is between arrays of integers of one size.
            unsafe { $body }
        }
    )*};
}

mod bytes;

/// The shuffle that copies each odd lane to the even one before it.
const ODD: i32 = 0b11_11_01_01;

#[derive(Clone, Copy)]
struct Avx512(__m512i);

impl Lanes for Avx512 {
    type Narrow = bytes::Bytes32;
    type Wide = bytes::Bytes64;

    intrinsics! {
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

#[derive(Clone, Copy)]
struct Avx2([__m256i; 2]);

/// Evaluates an expression for the lower and the upper eight lanes.
macro_rules! halves {
    ($($name:ident = $lanes:expr),+ => $result:expr) => {
        Avx2([{ $(let $name = $lanes.0[0];)+ $result }, { $(let $name = $lanes.0[1];)+ $result }])
    };
}

impl Lanes for Avx2 {
    type Narrow = bytes::Bytes32;
    type Wide = bytes::Bytes32;

    intrinsics! {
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

intrinsics! {
    fn odd_lanes(lanes: __m512i) -> __m512i { _mm512_shuffle_epi32::<ODD>(lanes) }
    fn upper_halves(even: __m512i, odd: __m512i) -> __m512i { _mm512_mask_shuffle_epi32::<ODD>(odd, 0x5555, even) }
    fn count(bits: u32) -> __m128i { _mm_cvtsi32_si128(bits as i32) }
}
