//! Lanes of integers, on the instruction set that is chosen at run time.
//!
//! A [`Kernel`] is written once against [`Lanes`] and [`Bytes`], and is compiled for each instruction set.
//! Everything that it calls is inlined into it, so its plain loops are compiled for that set too.

mod bits;
mod bytes;
mod floats;
#[allow(unsafe_code)]
mod hints;
#[allow(unsafe_code)]
mod isa;
mod kernel;
mod lanes;
mod portable;
#[cfg(test)]
mod tests;
#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code)]
mod x86;

pub(crate) use self::bits::{list_ones, ones, word_of};
pub(crate) use self::bytes::Bytes;
pub(crate) use self::floats::{Floats, each};
pub(crate) use self::hints::{branchless_max, prefetch_all, prefetch_at, read_ahead};
pub(crate) use self::isa::Isa;
pub use self::isa::Simd;
pub(crate) use self::kernel::{Kernel, unrolled};
pub(crate) use self::lanes::{LANES, Lanes, Vector};
