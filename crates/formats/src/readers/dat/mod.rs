//! Spike-camera `.dat` files: frames of one bit a pixel, lowest bit first, one after another with no header.

pub(crate) mod folder;
pub(crate) mod foreign;
pub(crate) mod layout;
mod reader;
pub(crate) mod sidecar;
mod writer;

pub use reader::DatReader;
pub use writer::DatWriter;

pub use crate::shared::dat_options::DatOptions;
