//! `import`: firmware from a trained network in NIR, the Neuromorphic Intermediate Representation.
//!
//! `nir` reads the file as a flat graph. `fold` multiplies its linear nodes out, which leaves layers of neurons and
//! links between them. `write` makes firmware of those, and compiles it before anything is saved.

mod fold;
mod import;
mod imported;
mod nir;
mod notes;
mod options;
mod write;

pub use import::import_nir;
pub use imported::Imported;
pub use options::{ImportOptions, Reset};
