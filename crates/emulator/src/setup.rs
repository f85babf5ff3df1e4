//! What to emulate, and how.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use spikewright_command::Result;
use spikewright_compiler::{Overlay, Override};
use spikewright_formats::events::Event;

use crate::engines::Engine;
use crate::input::{Held, HeldSpikes, RecordingOptions};

/// A firmware, what to change in it, and its input.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Setup {
    /// Settings as `KEY=VALUE`, which replace the firmware's. `chip.KEY` reaches into the chip model.
    pub overrides: Vec<String>,
    /// Replaces the firmware's seed.
    pub seed: Option<u64>,
    /// Chooses a chip with device mismatch. `None` is the nominal chip.
    pub chip_seed: Option<u64>,
    /// Replaces the length of the run, which is otherwise that of `input`, or else the firmware's.
    pub duration_s: Option<f64>,
    /// A recording for the camera port, in place of the firmware's own input. A firmware with a `[classifier]` also
    /// takes a file with a raster, as [`Self::with_raster`] describes it.
    pub input: Option<PathBuf>,
    /// How to read the recording, where that differs from the firmware's `[camera]`.
    pub recording: RecordingOptions,
    /// How many times the recording plays.
    pub loops: u32,
    /// Whether events keep their own times. Otherwise the earliest one comes at time 0.
    pub keep_origin: bool,
    /// The engine.
    pub engine: Engine,
    /// The most threads to use. `None` means as many as the host has cores.
    pub threads: Option<usize>,
    /// A recording in memory, in place of `input`.
    pub(crate) held: Option<Held>,
    /// What input populations send in place of their own spikes, by their names.
    pub(crate) spikes: BTreeMap<String, HeldSpikes>,
    pub(crate) firmware: PathBuf,
    pub(crate) files: Overlay,
}

impl Setup {
    /// The firmware in a file, unchanged. Nothing is read yet.
    pub fn new(firmware: impl Into<PathBuf>) -> Self {
        Self {
            overrides: Vec::new(),
            seed: None,
            chip_seed: None,
            duration_s: None,
            input: None,
            recording: RecordingOptions::default(),
            loops: 1,
            keep_origin: false,
            engine: Engine::default(),
            threads: None,
            held: None,
            spikes: BTreeMap::new(),
            firmware: firmware.into(),
            files: Overlay::default(),
        }
    }

    /// A firmware's text, read as if it were the file at `path`.
    pub fn from_text(path: impl Into<PathBuf>, text: &str) -> Self {
        let path = path.into();
        Self::new(&path).with_file(path, text)
    }

    /// Gives a file that the firmware names, such as a chip model or weights, in place of one on the disk.
    #[must_use]
    pub fn with_file(mut self, path: impl Into<PathBuf>, bytes: impl Into<Vec<u8>>) -> Self {
        self.files.0.insert(path.into(), bytes.into().into());
        self
    }

    /// Adds one of the [`Self::overrides`].
    #[must_use]
    pub fn with(mut self, key: &str, value: impl std::fmt::Display) -> Self {
        self.overrides.push(format!("{key}={value}"));
        self
    }

    /// Chooses one of the corners that the chip model lists. It is the override `chip.corner`.
    #[must_use]
    pub fn with_corner(self, name: &str) -> Self {
        self.with("chip.corner", format_args!("{name:?}"))
    }

    /// Gives the camera port an array of 0s and 1s, in place of [`Self::input`]. Its shape is
    /// `[frames, rows, columns]`, with row 0 at the top. [`Self::recording`] can set the frame rate.
    #[must_use]
    pub fn with_frames(mut self, shape: [usize; 3], spikes: impl Into<Arc<[u8]>>) -> Self {
        self.held = Some(Held::Frames(shape, spikes.into()));
        self
    }

    /// Gives the camera port events in any order, in place of [`Self::input`]. Each is a time in microseconds, a
    /// column, a row from the top, and whether it is ON. [`Self::recording`] can set the sensor's size.
    #[must_use]
    pub fn with_events(mut self, events: impl IntoIterator<Item = (i64, u16, u16, bool)>) -> Self {
        let events = events.into_iter().map(|(time_us, x, y, on)| Event { time_us, x, y, on });
        self.held = Some(Held::Events(events.collect()));
        self
    }

    /// Gives an input population spike counts, in place of its own spikes. The `shape` is the number of steps, and
    /// then the population's size or shape. A step lasts a tick, unless [`Self::recording`] sets a frame rate.
    ///
    /// The spikes of one step are spread over it, so that a count of 4 makes four pulses. For one of the camera's
    /// populations they enter the port as its addresses, after the bins and the divider.
    ///
    /// An empty name stands for the input of the firmware's `[classifier]`. If that is a camera that keeps OFF events
    /// apart, a step has the OFF plane and then the ON plane, as Tonic's frames do.
    #[must_use]
    pub fn with_raster(mut self, population: &str, shape: &[usize], counts: impl Into<Arc<[u32]>>) -> Self {
        self.spikes.insert(population.to_owned(), HeldSpikes::Raster(shape.to_vec(), counts.into()));
        self
    }

    /// Gives an input population spikes in any order, in place of its own. Each is a time in seconds and a neuron.
    /// They leave the length of the run as it is.
    #[must_use]
    pub fn with_spikes(mut self, population: &str, spikes: impl IntoIterator<Item = (f64, u32)>) -> Self {
        self.spikes.insert(population.to_owned(), HeldSpikes::Listed(spikes.into_iter().collect()));
        self
    }
}

/// Reads settings that are written `KEY=VALUE`.
pub fn parse_overrides(settings: &[String]) -> Result<Vec<Override>> {
    settings.iter().map(|setting| Ok(setting.parse()?)).collect()
}

/// Reads a time above zero, such as `100ms`, as seconds. `what` names it in an error.
pub fn parse_duration(what: &str, text: &str) -> Result<f64> {
    Ok(spikewright_compiler::parse_duration(what, text)?)
}

/// Reads a frequency above zero, such as `20kHz`, as hertz. `what` names it in an error.
pub fn parse_frequency(what: &str, text: &str) -> Result<f64> {
    Ok(spikewright_compiler::parse_frequency(what, text)?)
}
