//! The frozen forms in which a chip is stored and hashed.
//!
//! Users keep checkpoints and digests, so their bytes must not follow the chip's live structs. Each live struct has a
//! [`Frozen`] twin here, declared by [`frozen!`] with the fields and the order of format 1. Those never change.
//!
//! A live struct with a new field doesn't compile until the field is listed under its twin's `added`. An added field
//! stays out of the frozen bytes. Where it differs from its default, it goes into the [`Additions`] that follow them.
//! So a chip that uses nothing new has the same bytes, hash and digest as it always had.

mod additions;
mod frozen;
pub mod hash;
mod image;
mod input;
mod registers;
mod state;

pub use additions::Additions;
pub use frozen::Frozen;
pub use image::hash_image;
pub use input::InputDigest;
pub use state::{Digest, State};
