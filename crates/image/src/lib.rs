//! Image files: the bits that are loaded into the chip, and the register map that places them.
//!
//! [`map`] lists the registers of every mode. [`parts`] turns an image into writes to them, which are the lines of
//! `image.hex`. A [`Package`] is `image.bin`: the same writes, with a [`Description`] that names the neurons and the
//! [`periods`] of input that a run needs. Opening it makes the image again from those writes alone.
//! `docs/images.md` is the manual.

pub mod description;
mod entries;
mod error;
mod hex;
mod load;
pub mod map;
mod memories;
mod package;
pub mod periods;
mod sizes;
mod writes;

pub use description::Description;
pub use entries::{Entry, Place, registers};
pub use error::{Error, Result};
pub use hex::{HEX_FILE, write_hex};
pub use memories::{MemoryUse, memories, register_sizes};
pub use package::{FORMAT_VERSION, PACKAGE_FILE, Package, find};
pub use sizes::Sizes;
pub use writes::{Layout, Part, RegisterWrite, parts, rectangle_bits, weight_bits};

/// 32 hexadecimal digits that stand for the chip's geometry and for every register, route, row and weight.
pub fn hash(image: &spikewright_chip::Image) -> String {
    format!("{:032x}", spikewright_stored::hash_image(image))
}
