//! What a user can say about a recording.

use std::str::FromStr;

use spikewright_command::{Error, ErrorInternals, Result};
use spikewright_formats::dat::DatOptions;
use spikewright_formats::recording::ReadOptions;

/// What a recording doesn't say about itself. `None` leaves it to the file, the firmware or a stated assumption.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct RecordingOptions {
    /// The sensor's width and height.
    pub size: Option<(u32, u32)>,
    /// A spike camera's frames a second: 20,000 by default.
    pub frame_rate_hz: Option<f64>,
    /// Whether the file counts its rows from the bottom. By default only a spike camera's `.dat` file does.
    pub flip: Option<bool>,
    /// Bits after each row of a `.dat` file that are no pixels: 16 in the 416-wide layout.
    pub row_padding: Option<u32>,
    /// The format, such as `evt3`, where the content doesn't settle it.
    pub format: Option<String>,
    /// The order of an array's axes: `thw` or `hwt`.
    pub axes: Option<String>,
    /// Which part to read: an array of a `.npz` or HDF5 file, a stream of an AEDAT file, or a population of a run.
    pub stream: Option<String>,
    /// The names of an event table's columns, such as `x,y,p,t`.
    pub columns: Option<String>,
    /// The unit of an event table's times: `s`, `ms`, `us` or `ns`.
    pub time_unit: Option<String>,
    /// What to do where a camera's clock steps back: `splice` or `sort`.
    pub clock_steps: Option<String>,
    /// Whether AEDAT 1.0 and 2.0 are read and written with their addresses as stored, and not as jAER shows them.
    pub raw_addresses: bool,
}

impl RecordingOptions {
    pub(super) fn resolve(&self, defaults: DatOptions) -> Result<ReadOptions> {
        Ok(ReadOptions {
            format: parse("--format", &self.format)?,
            sensor: self.size,
            frame_rate_hz: self.frame_rate_hz,
            flip: self.flip,
            row_padding: self.row_padding,
            axes: parse("--axes", &self.axes)?,
            stream: self.stream.clone(),
            columns: self.columns.clone(),
            time_unit: parse("--time-unit", &self.time_unit)?,
            clock_steps: parse("--clock-steps", &self.clock_steps)?,
            raw_addresses: self.raw_addresses,
            defaults,
        })
    }
}

fn parse<T: FromStr<Err = spikewright_formats::Error>>(flag: &str, text: &Option<String>) -> Result<Option<T>> {
    text.as_deref().map(str::parse).transpose().map_err(|cause| Error::usage(format_args!("{flag}: {cause}")))
}
