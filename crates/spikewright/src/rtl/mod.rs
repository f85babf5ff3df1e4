//! The chip as hardware teams meet it: co-simulation, the image and test vectors.

mod cosim;
pub(crate) mod export;
mod periods;
mod speed;

pub use self::cosim::{Cosim, CosimOptions, cosim};
pub use self::speed::time_rtl;
