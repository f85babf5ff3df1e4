//! The chip as hardware teams meet it: co-simulation, the image and test vectors.

mod cosim;
pub(crate) mod export;
pub(crate) mod memory_list;
mod periods;
mod random;
mod speed;
mod verdict;

pub use self::cosim::{CosimOptions, cosim};
pub use self::random::{RandomCases, cosim_random};
pub use self::speed::time_rtl;
pub use self::verdict::Cosim;
