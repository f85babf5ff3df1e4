//! Writes a folded network as firmware, with its weight files and a chip that holds it.

mod banks;
mod chip;
mod draft;
mod firmware;
mod fit;
mod layout;
mod populations;
mod projections;
mod ranges;

pub(crate) use firmware::{Plan, Written};
pub(crate) use fit::{FIRMWARE, Fitted, fit};
