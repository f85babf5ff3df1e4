//! Tests of the file formats and the camera model.

mod camera;
mod dat;
mod event_files;
mod event_tables;
mod export;
mod frame_files;
mod hdf5;
mod lab_events;
mod mutation;
mod npy;
mod real_files;
mod samples;
mod support;
mod table;
mod waveform_columns;
mod waveform_instruments;
mod waveform_raw;
mod waveform_simulators;
