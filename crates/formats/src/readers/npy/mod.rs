//! Writers of NumPy's `.npy` files. [`crate::table::Table`] reads them whole, and
//! [`crate::recording::open`] as streams.

pub(crate) mod array;
pub(crate) mod header;
mod parked;
pub(crate) mod read;
mod spikes;
mod write;

pub use array::shape_of;
pub(crate) use header::MAGIC;
pub use parked::ParkedFile;
pub use spikes::{SpikeFile, SpikeRecord};
pub use write::{Element, Mark, RowWriter, SpikeWriter, write_array};
