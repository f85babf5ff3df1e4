//! HDF5 files, read so that a damaged one gives a quick error: never a panic, a hang or a huge allocation.

mod array;
mod file;
mod worker;

pub use file::Hdf5File;
