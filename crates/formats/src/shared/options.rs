//! What a user can say about a recording that the file doesn't.

use std::fmt;
use std::str::FromStr;

use super::dat_options::DatOptions;
use super::notes::Notes;
use crate::shared::error::quote;
use crate::{Error, Result};

/// How to read a recording. What is `None` is taken from the file, or assumed with a note.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ReadOptions {
    /// The format, where the content doesn't settle it.
    pub format: Option<Format>,
    /// The sensor's width and height.
    pub sensor: Option<(u32, u32)>,
    /// Frames a second, for a spike camera.
    pub frame_rate_hz: Option<f64>,
    /// Whether the file counts its rows from the bottom. Only `.dat` files do by default.
    pub flip: Option<bool>,
    /// Bits after each row of a `.dat` file that are no pixels.
    pub row_padding: Option<u32>,
    /// The order of an array's axes.
    pub axes: Option<Axes>,
    /// The name of an array or group in a `.npz` or HDF5 file, or the number of a stream in an AEDAT file.
    pub stream: Option<String>,
    /// The names of an event table's columns, such as `x,y,p,t`. Other names mark columns to pass over.
    pub columns: Option<String>,
    /// The unit of an event table's times.
    pub time_unit: Option<TimeUnit>,
    /// What it means when a camera's clock steps back.
    pub clock_steps: Option<ClockSteps>,
    /// Whether AEDAT 1.0 and 2.0 give x, y and polarity as stored, and not as jAER shows them.
    pub raw_addresses: bool,
    /// The firmware's camera settings, which count where neither the file nor these options say otherwise.
    pub defaults: DatOptions,
}

impl ReadOptions {
    /// The firmware's sensor, unless that is only the default.
    pub(crate) fn expected_sensor(&self) -> Option<(u32, u32)> {
        let size = |options: DatOptions| (options.width, options.height);
        Some(size(self.defaults)).filter(|&expected| expected != size(DatOptions::default()))
    }

    pub(crate) fn frame_rate(&self, notes: &mut Notes) -> f64 {
        self.frame_rate_hz.unwrap_or_else(|| {
            let rate = self.defaults.frame_rate_hz;
            notes.assume(format!("{rate} frames a second, as the file gives no rate; `--frame-rate` sets it"));
            rate
        })
    }

    pub(crate) fn stream_number(&self) -> Result<Option<i32>> {
        let parse = |text: &str| {
            text.parse().map_err(|_| Error::new(format!("an AEDAT stream is a number, not {}", quote(text))))
        };
        self.stream.as_deref().map(parse).transpose()
    }
}

/// An enum with a name for each value. Any of a value's spellings parses, in any case, and the first is shown.
macro_rules! named {
    ($(#[$doc:meta])* $name:ident, $what:literal { $($(#[$item_doc:meta])* $item:ident = $first:literal $(| $other:literal)*,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum $name {
            $($(#[$item_doc])* $item,)*
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str(match self { $(Self::$item => $first,)* })
            }
        }

        impl FromStr for $name {
            type Err = Error;

            fn from_str(text: &str) -> Result<Self> {
                match text.trim().to_lowercase().as_str() {
                    $($first $(| $other)* => Ok(Self::$item),)*
                    _ => Err(Error::new(format!("{} is not {}: use one of {}", quote(text), $what, [$($first),*].join(", ")))),
                }
            }
        }
    };
}

named! {
    /// A recording's format.
    Format, "a format" {
        /// A spike camera's `.dat` file.
        SpikeDat = "spike-camera-dat" | "spike-dat",
        /// A folder of numbered spike-camera `.dat` files.
        SpikeDatFolder = "spike-camera-folder",
        /// Frames in a `.npy` file.
        NpyFrames = "npy-frames",
        /// Frames in a `.npz` archive.
        NpzFrames = "npz-frames",
        /// An event table in a `.npy` file.
        NpyEvents = "npy-events",
        /// An event table in a `.npz` archive.
        NpzEvents = "npz-events",
        /// Frames in an HDF5 file.
        Hdf5Frames = "hdf5-frames",
        /// An event table in an HDF5 file.
        Hdf5Events = "hdf5-events",
        /// AEDAT 1.0 from a DVS128.
        Aedat1 = "aedat1",
        /// AEDAT 2.0 from a DAVIS.
        Aedat2Davis = "aedat2-davis",
        /// AEDAT 2.0 from a DVS128.
        Aedat2Dvs128 = "aedat2-dvs128",
        /// AEDAT 3.1 from a camera.
        Aedat31 = "aedat3",
        /// AEDAT 3.1 from a Dynap-se chip.
        Aedat31Dynapse = "aedat3-dynapse",
        /// AEDAT 4.
        Aedat4 = "aedat4",
        /// Prophesee's EVT2.
        Evt2 = "evt2",
        /// Prophesee's EVT2.1.
        Evt21 = "evt21" | "evt2.1",
        /// Prophesee's EVT3.
        Evt3 = "evt3",
        /// Prophesee's DAT.
        PropheseeDat = "prophesee-dat",
        /// N-MNIST and N-Caltech101.
        Nmnist = "nmnist" | "n-mnist",
        /// An event table as text.
        Text = "text" | "csv",
        /// The spikes of a run.
        RunSpikes = "run-spikes",
        /// Frames in memory.
        FrameList = "frame-list",
        /// Events in memory.
        EventList = "event-list",
    }
}

named! {
    /// The order of an array's axes.
    Axes, "an order of axes" {
        /// Time, row, column.
        TimeFirst = "thw" | "t,h,w",
        /// Row, column, time.
        TimeLast = "hwt" | "h,w,t",
    }
}

named! {
    /// The unit of a table's times.
    TimeUnit, "a unit of time" {
        /// Seconds.
        Seconds = "s" | "sec" | "secs" | "second" | "seconds",
        /// Milliseconds.
        Milliseconds = "ms" | "msec" | "millisecond" | "milliseconds",
        /// Microseconds, with `u`, the micro sign or the Greek letter.
        Microseconds = "us" | "\u{b5}s" | "\u{3bc}s" | "usec" | "microsecond" | "microseconds",
        /// Nanoseconds.
        Nanoseconds = "ns" | "nsec" | "nanosecond" | "nanoseconds",
    }
}

named! {
    /// What to do where a camera's clock steps back by more than 0.1 s.
    ClockSteps, "a way to treat clock steps" {
        /// The times are right: replay all events in order of time.
        Sort = "sort",
        /// The clock was reset: what follows carries on from the latest time.
        Splice = "splice",
    }
}

impl TimeUnit {
    /// A time in this unit, as microseconds.
    pub fn to_us(self, time: f64) -> f64 {
        match self {
            Self::Seconds => time * 1e6,
            Self::Milliseconds => time * 1e3,
            Self::Microseconds => time,
            Self::Nanoseconds => time / 1e3,
        }
    }
}
