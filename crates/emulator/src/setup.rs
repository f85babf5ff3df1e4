//! What to emulate, and how.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use spikewright_command::{Error, ErrorInternals, Result, workers};
use spikewright_compiler::{ChipModel, DefaultInput, Firmware, Noted, Options, Overlay, Override, Program, compile};
use spikewright_formats::camera::CameraModel;
use spikewright_formats::events::Event;

use crate::engines::Engine;
use crate::input::{Feed, Held, Recording, RecordingOptions, recording_files};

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
    /// A recording for the camera port, in place of the firmware's own input.
    pub input: Option<PathBuf>,
    /// How to read the recording, where that differs from the firmware's `[camera]`.
    pub recording: RecordingOptions,
    /// How many times the recording plays.
    pub loops: u32,
    /// The engine.
    pub engine: Engine,
    /// The most threads to use. `None` means as many as the host has cores.
    pub threads: Option<usize>,
    /// A recording in memory, in place of `input`.
    held: Option<Held>,
    firmware: PathBuf,
    files: Overlay,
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
            engine: Engine::default(),
            threads: None,
            held: None,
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

    fn open_recording(&self, firmware: &Firmware) -> Result<Option<Recording>> {
        match (self.recording_path(firmware), firmware.camera()) {
            _ if self.loops == 0 => Err(Error::usage("a recording cannot play 0 times\n  try: --loop 1")),
            (_, camera) if let Some(held) = &self.held => {
                let missing =
                    || Error::usage("the firmware has no camera port to take the input\n  try: add a [camera] table");
                held.open(&self.recording, camera.ok_or_else(missing)?.recording).map(Some)
            }
            (Some(path), Some(camera)) => Recording::open(path, &self.recording, camera.recording).map(Some),
            (Some(path), None) => Err(Error::usage(format_args!(
                "`{}` has no camera port to take `{}`\n  try: add a [camera] table, or leave the input out",
                self.firmware.display(),
                path.display()
            ))),
            (None, _) if self.loops > 1 => {
                Err(Error::usage("there is no recording to loop\n  try: give one with --input"))
            }
            (None, _) => Ok(None),
        }
    }

    /// The stimuli of `program`, with `recording` or else its own scene before the camera.
    fn feed_of(&self, program: &Program, recording: Option<Recording>) -> Result<Feed> {
        let recording = match program.camera.as_ref().and_then(|camera| camera.default_input.as_ref()) {
            Some(DefaultInput::Scene(scene)) if recording.is_none() => {
                Some(Recording::of_model(CameraModel::new(scene)?))
            }
            _ => recording,
        };
        Feed::new(program, recording, self.loops)
    }

    /// The recording on the disk: the one that was given, or else the firmware's own.
    fn recording_path<'a>(&'a self, firmware: &'a Firmware) -> Option<&'a PathBuf> {
        self.input.as_ref().or(match firmware.camera().and_then(|camera| camera.default_input.as_ref()) {
            Some(DefaultInput::Recording(path)) => Some(path),
            _ => None,
        })
    }
}

/// A compiled firmware with its input open.
pub struct Prepared {
    /// The firmware.
    pub program: Arc<Program>,
    /// Its stimuli and its camera's input.
    pub feed: Feed,
    /// The files that those are read from.
    pub inputs: Vec<PathBuf>,
}

/// What the internal crates may do with a [`Setup`].
pub trait SetupInternals {
    /// The firmware's file.
    fn path(&self) -> &Path;

    /// That file's name, without its ending.
    fn name(&self) -> String;

    /// The files in memory that stand in for those on the disk.
    fn overlay(&mut self) -> &mut Overlay;

    /// The recording in memory, if there is one.
    fn held(&self) -> Option<&Held>;

    /// The number of threads to use.
    fn thread_count(&self) -> usize;

    /// Reads the firmware, with its overrides.
    fn load(&self) -> Result<Firmware>;

    /// The names of the chip model's corners, for work on all of them. It refuses a chip that has none, or is at one.
    fn corners(&self) -> Result<Vec<String>>;

    /// Every file that a run of the loaded `firmware` reads.
    fn inputs(&self, firmware: &Firmware) -> Vec<PathBuf>;

    /// The recording's files, and those that were read of a firmware that is refused.
    fn inputs_until_refused(&self) -> Vec<PathBuf>;

    /// Compiles the firmware and opens its input.
    fn prepare(&self) -> Result<Prepared> {
        self.prepare_loaded(&self.load()?)
    }

    /// Compiles a firmware that has been loaded, and opens its input.
    fn prepare_loaded(&self, firmware: &Firmware) -> Result<Prepared>;

    /// Opens the input of a compiled firmware once more, from its start.
    fn open_feed(&self, firmware: &Firmware, program: &Program) -> Result<Feed>;
}

impl SetupInternals for Setup {
    fn path(&self) -> &Path {
        &self.firmware
    }

    fn name(&self) -> String {
        self.firmware.file_stem().unwrap_or_default().to_string_lossy().into_owned()
    }

    fn overlay(&mut self) -> &mut Overlay {
        &mut self.files
    }

    fn held(&self) -> Option<&Held> {
        self.held.as_ref()
    }

    fn thread_count(&self) -> usize {
        workers::count(self.threads)
    }

    fn load(&self) -> Result<Firmware> {
        Ok(Firmware::load_from(&self.firmware, &self.files, &parse_overrides(&self.overrides)?)?)
    }

    fn corners(&self) -> Result<Vec<String>> {
        let firmware = self.load()?;
        let ChipModel { name, corners, corner, .. } = firmware.chip();
        if corners.is_empty() {
            let remedy = "add [corners] to its chip model, or use sky130-6x6";
            return Err(Error::usage(format_args!("the chip `{name}` lists no corners")).with_remedy(remedy));
        } else if let Some(corner) = corner {
            let cause = format!("--corners takes every corner, and `{corner}` is chosen");
            return Err(Error::usage(cause).with_remedy("leave out --corners or --corner"));
        }
        Ok(corners.clone())
    }

    fn inputs(&self, firmware: &Firmware) -> Vec<PathBuf> {
        let recording = self.recording_path(firmware).into_iter().flat_map(|path| recording_files(path));
        firmware.files().iter().cloned().chain(recording).collect()
    }

    fn inputs_until_refused(&self) -> Vec<PathBuf> {
        let files = Noted::new(&self.files);
        _ = Firmware::load_from(&self.firmware, &files, &parse_overrides(&self.overrides).unwrap_or_default());
        files.into_paths().into_iter().chain(self.input.iter().flat_map(|path| recording_files(path))).collect()
    }

    fn open_feed(&self, firmware: &Firmware, program: &Program) -> Result<Feed> {
        self.feed_of(program, self.open_recording(firmware)?)
    }

    fn prepare_loaded(&self, firmware: &Firmware) -> Result<Prepared> {
        let recording = self.open_recording(firmware)?;
        let is_timed =
            self.overrides.iter().any(|setting| setting.split('=').next().map(str::trim) == Some("duration"));
        let sets_length = !is_timed && (self.input.is_some() || self.held.is_some() || self.loops > 1);
        let length_s = recording.as_ref().filter(|_| sets_length).and_then(Recording::duration_s);
        let options = Options {
            seed: self.seed,
            chip_seed: self.chip_seed,
            duration_s: self
                .duration_s
                .or(length_s.map(|length_s| firmware.whole_ticks_s(length_s * f64::from(self.loops)))),
            sensor: recording.as_ref().map(Recording::size),
        };
        let program = Arc::new(compile(firmware, &options)?);
        let feed = self.feed_of(&program, recording)?;
        Ok(Prepared { program, feed, inputs: self.inputs(firmware) })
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
