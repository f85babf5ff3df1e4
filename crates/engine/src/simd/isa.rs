//! The choice of instruction set, and the call of a kernel on it.

use super::kernel::Kernel;
#[cfg(target_arch = "x86_64")]
use super::x86::{self, Entries};

/// An instruction set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Simd {
    /// Plain Rust, for every host.
    Portable,
    /// x86-64 with AVX2 and BMI2.
    Avx2,
    /// x86-64 with AVX-512 F, BW, DQ, VL and VBMI.
    Avx512,
}

impl Simd {
    /// The instruction sets that this host has, slowest first.
    pub fn available() -> Vec<Self> {
        #[cfg(target_arch = "x86_64")]
        let wider = [(Self::Avx2, x86::has_avx2()), (Self::Avx512, x86::has_avx512())];
        #[cfg(not(target_arch = "x86_64"))]
        let wider: [(Self, bool); 0] = [];
        [Self::Portable].into_iter().chain(wider.into_iter().filter_map(|(set, has)| has.then_some(set))).collect()
    }

    /// The fastest that this host has.
    pub fn best() -> Self {
        Self::available().pop().unwrap_or(Self::Portable)
    }
}

/// An instruction set that this host is known to have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Isa(Simd);

impl Isa {
    /// `wanted`, or the portable set if the host lacks it.
    pub fn new(wanted: Simd) -> Self {
        Self(if Simd::available().contains(&wanted) { wanted } else { Simd::Portable })
    }

    pub fn simd(self) -> Simd {
        self.0
    }

    /// Runs `kernel` on this set.
    #[inline(always)]
    pub fn run<K: Kernel>(self, kernel: K, subject: &mut K::Subject) {
        match self.0 {
            // SAFETY: `Isa::new` has found every feature of AVX-512 that the entry enables.
            #[cfg(target_arch = "x86_64")]
            Simd::Avx512 => unsafe { kernel.run_avx512(subject) },
            // SAFETY: `Isa::new` has found every feature of AVX2 that the entry enables.
            #[cfg(target_arch = "x86_64")]
            Simd::Avx2 => unsafe { kernel.run_avx2(subject) },
            _ => kernel.run_portable(subject),
        }
    }
}
