//! The neurons of a group of cores, sixteen at a time.

mod admission;
mod all;
mod blocks;
mod features;
mod nonlinear;
mod parameters;
mod tick;

pub(super) use self::all::Neurons;
pub(super) use self::blocks::Blocks;
