//! The lanes in AVX2 and AVX-512.
//!
//! Why the host has every instruction that is used here: the types of lanes and bytes are private to this module.
//! Only the [`Entries`] name them, and those may be called only on a host that has their instructions.

mod avx2;
mod avx512;
mod bytes;
mod entries;
mod intrinsics;

pub(super) use self::entries::{Entries, has_avx2, has_avx512};
