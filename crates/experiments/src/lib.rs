//! The published experiments, each as firmware on the emulated chip.
//!
//! An experiment is a module with one `Experiment`: a firmware file, and a function that runs variants of it in a
//! `Lab` and gives `Findings`. Expected values come from the papers' formulas and never from the firmware, so a changed
//! firmware can miss them. The `curves` vary one parameter of those same firmwares, to show what the chip must provide.

mod balanced_tracking;
mod camera_tracking;
mod coba;
mod curves;
mod ebn_learning;
mod experiment;
mod findings;
mod fusi_mattia;
mod lab;
mod multilayer;
mod noise_structure;
mod outcome;
mod plastic_synapse;
mod reproduce;
mod synaptic_scaling;
mod traces;
mod winner_take_all;

pub use findings::Measure;
pub use outcome::{Reproduced, Reproduction};
pub use reproduce::{ReproduceOptions, reproduce};
