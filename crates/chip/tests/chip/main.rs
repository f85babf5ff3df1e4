//! The reference engine and its blocks against `docs/datasheet.md`, with expected values from hand
//! counts and formulas.

mod bench;
mod dac_writes;
mod delay;
mod dpi;
mod fabric;
mod inputs;
mod learning;
mod load;
mod modes;
mod neuron;
mod noise;
mod nonlinear;
mod service;
mod synapse;
mod tour;
mod validate;
