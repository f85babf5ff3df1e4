//! The first layer: the types and the text handling that all formats share. It knows no format.

pub(crate) mod array;
pub(crate) mod dat_options;
pub(crate) mod delimited;
pub(crate) mod error;
pub(crate) mod event;
pub(crate) mod frame;
pub(crate) mod notes;
pub(crate) mod number;
pub(crate) mod options;
pub(crate) mod roles;
pub mod scene;
pub(crate) mod signatures;
pub(crate) mod span;
pub mod text;
pub(crate) mod units;
