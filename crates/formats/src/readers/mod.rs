//! The second layer: each format's reader and writer, and the model of a camera. It uses only `shared`.

pub(crate) mod array_frames;
pub mod camera;
pub mod dat;
pub mod events;
pub mod hdf5;
pub mod labels;
pub mod npy;
pub mod pictures;
pub mod table;
pub mod waveform;
