//! Finds the host's instructions, and enables them for a kernel.

use std::arch::is_x86_feature_detected as has;

use super::avx2::Avx2;
use super::avx512::Avx512;
use crate::simd::kernel::Kernel;

#[inline]
pub(in crate::simd) fn has_avx2() -> bool {
    has!("avx2") && has!("bmi1") && has!("bmi2") && has!("lzcnt") && has!("popcnt")
}

#[inline]
pub(in crate::simd) fn has_avx512() -> bool {
    has_avx2()
        && has!("fma")
        && has!("f16c")
        && has!("avx512f")
        && has!("avx512bw")
        && has!("avx512dq")
        && has!("avx512vl")
        && has!("avx512vbmi")
}

/// A kernel's entry point for each instruction set. These are methods so that each is compiled with its kernel's module.
pub(in crate::simd) trait Entries: Kernel {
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
    #[target_feature(enable = "avx512f,avx512bw,avx512dq,avx512vl,avx512vbmi,bmi1,bmi2,lzcnt,popcnt")]
    unsafe fn run_avx512(self, subject: &mut Self::Subject) {
        self.run::<Avx512>(subject);
    }
}

impl<K: Kernel> Entries for K {}
