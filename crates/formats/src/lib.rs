//! Files in and out, and the model of a spike camera.
//!
//! - [`text`] decodes any text file, [`table`] reads numbers from CSV or `.npy`, and [`npy`] writes arrays.
//! - A [`FrameSource`] streams [`Frame`]s: [`dat::DatReader`] from a recording, and [`camera::CameraModel`] from a
//!   [`scene::Scene`].
//! - [`recording::open()`] gives such frames or an [`events::EventSource`] from a file in any format, and [`export`]
//!   writes either.
//! - [`waveform::Waveform`] holds the signals of a circuit simulation.
//!
//! A failed read gives an [`Error`] that names the file, the line where there is one, and the cause. Writers take any
//! [`std::io::Write`] and give its errors, so the caller decides where files go and what may be replaced.
//!
//! The source has three layers, each of which uses only those before it: `shared`, `readers` and `opening`.

mod opening;
mod readers;
mod shared;

pub use opening::{export, recording};
pub use readers::{camera, dat, events, hdf5, labels, npy, pictures, table, waveform};
pub use shared::error::{Error, Result};
pub use shared::frame::{Frame, FrameSource, Summary};
pub use shared::roles::role as column_role;
pub use shared::{scene, text};
