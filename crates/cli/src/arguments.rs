//! The arguments that several commands share.

use std::path::PathBuf;

use clap::{Args, ValueEnum, value_parser};
use spikewright::{Engine, RecordingOptions, Result, Setup, parse_duration, parse_frequency};

/// A firmware, and what to change in it.
#[derive(Args)]
pub struct SetupArguments {
    /// The firmware file
    firmware: PathBuf,
    /// A recording for the camera port
    #[arg(long, value_name = "FILE")]
    input: Option<PathBuf>,
    /// Play the recording N times
    #[arg(long = "loop", value_name = "N", default_value_t = 1, value_parser = value_parser!(u32).range(1..))]
    loops: u32,
    /// Keep an event recording's own times [default: its first event comes at time 0]
    #[arg(long)]
    keep_origin: bool,
    /// How long to run, such as 100ms [default: the input's length, or the firmware's duration]
    #[arg(long, value_name = "TIME", allow_hyphen_values = true)]
    duration: Option<String>,
    /// Replace the firmware's seed
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// Use the chip with this seed's device mismatch [default: the nominal chip]
    #[arg(long, value_name = "N")]
    chip_seed: Option<u64>,
    /// Use this process and temperature corner of the chip model, such as ss-85
    #[arg(long, value_name = "NAME")]
    corner: Option<String>,
    /// Replace a setting, such as tick=10us or chip.clock=50MHz
    #[arg(long = "set", value_name = "KEY=VALUE")]
    overrides: Vec<String>,
    /// The most threads to use [default: one for each core]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    /// Both engines give the same result
    #[arg(long, value_enum, default_value_t = EngineName::Fast)]
    engine: EngineName,
    #[command(flatten)]
    recording: RecordingArguments,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum EngineName {
    Fast,
    Reference,
}

impl From<EngineName> for Engine {
    fn from(name: EngineName) -> Self {
        match name {
            EngineName::Fast => Self::Fast,
            EngineName::Reference => Self::Reference,
        }
    }
}

impl SetupArguments {
    pub fn resolve(self) -> Result<Setup> {
        let mut setup = Setup::new(self.firmware);
        (setup.input, setup.loops, setup.recording) = (self.input, self.loops, self.recording.resolve()?);
        (setup.seed, setup.overrides, setup.threads) = (self.seed, self.overrides, self.threads.map(usize::from));
        (setup.chip_seed, setup.keep_origin) = (self.chip_seed, self.keep_origin);
        setup.duration_s = self.duration.map(|text| parse_duration("--duration", &text)).transpose()?;
        setup.engine = self.engine.into();
        Ok(self.corner.iter().fold(setup, |setup, corner| setup.with_corner(corner)))
    }
}

/// Where results go.
#[derive(Args)]
pub struct OutArguments {
    /// The folder for the results
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// Replace earlier results
    #[arg(long)]
    pub force: bool,
}

/// What a recording doesn't say about itself.
#[derive(Args)]
pub struct RecordingArguments {
    /// The recording's sensor [default: from the file, its sidecar or the firmware]
    #[arg(long, value_name = "WxH", value_parser = size, help_heading = "Recording")]
    size: Option<(u32, u32)>,
    /// Its frames a second [default: the firmware's, or 20kHz]
    #[arg(long, value_name = "RATE", help_heading = "Recording")]
    frame_rate: Option<String>,
    /// It counts rows from the bottom, as only spike-camera .dat files do by default
    #[arg(long, conflicts_with = "no_flip", help_heading = "Recording")]
    flip: bool,
    /// It counts rows from the top
    #[arg(long, help_heading = "Recording")]
    no_flip: bool,
    /// Unused bits after each row of a .dat file: 16 in the 416-wide layout
    #[arg(long, value_name = "BITS", help_heading = "Recording")]
    row_padding: Option<u32>,
    /// Its format, such as evt3, where the content doesn't settle it
    #[arg(long, value_name = "NAME", help_heading = "Recording")]
    format: Option<String>,
    /// The order of an array's axes: time, height and width
    #[arg(long, value_name = "thw|hwt", help_heading = "Recording")]
    axes: Option<String>,
    /// The array or group of a .npz or HDF5 file, the stream of an AEDAT file, or the population of a run
    #[arg(long, value_name = "NAME", visible_alias = "population", help_heading = "Recording")]
    stream: Option<String>,
    /// An event table's columns, such as x,y,p,t
    #[arg(long, value_name = "NAMES", help_heading = "Recording")]
    columns: Option<String>,
    /// The unit of an event table's times
    #[arg(long, value_name = "s|ms|us|ns", help_heading = "Recording")]
    time_unit: Option<String>,
    /// Where the camera's clock steps back: carry on from there, or put the events in order
    #[arg(long, value_name = "splice|sort", help_heading = "Recording")]
    clock_steps: Option<String>,
    /// Read and write AEDAT 1.0 and 2.0 with x, y and polarity as stored [default: as jAER shows them]
    #[arg(long, help_heading = "Recording")]
    raw_addresses: bool,
}

impl RecordingArguments {
    pub fn resolve(self) -> Result<RecordingOptions> {
        let mut options = RecordingOptions::default();
        (options.size, options.flip) = (self.size, (self.flip || self.no_flip).then_some(self.flip));
        (options.row_padding, options.format, options.axes) = (self.row_padding, self.format, self.axes);
        (options.stream, options.columns) = (self.stream, self.columns);
        (options.time_unit, options.clock_steps) = (self.time_unit, self.clock_steps);
        options.raw_addresses = self.raw_addresses;
        options.frame_rate_hz = self.frame_rate.map(|text| parse_frequency("--frame-rate", &text)).transpose()?;
        Ok(options)
    }
}

pub fn size(text: &str) -> Result<(u32, u32), &'static str> {
    let sides = text.split_once(['x', 'X']).and_then(|(width, height)| width.parse().ok().zip(height.parse().ok()));
    sides.ok_or("write the width and the height like 400x250")
}
