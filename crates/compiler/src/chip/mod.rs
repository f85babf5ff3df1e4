//! A chip model's file, read into checked values.

pub(crate) mod corners;
pub(crate) mod dac;
pub(crate) mod dead_zone;
mod dpi;
mod extender;
pub(crate) mod generator;
pub(crate) mod model;
pub(crate) mod ratings;
pub(crate) mod silicon;
pub(crate) mod spreads;
