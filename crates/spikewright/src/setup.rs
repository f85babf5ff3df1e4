//! What to emulate, and how.

use std::path::PathBuf;
use std::sync::Arc;

use spikewright_chip::{self as chip, Reference, State};
use spikewright_compiler::{DefaultInput, Firmware, Options, Overlay, Override, Program, compile};
use spikewright_engine::{Fast, Simd};
use spikewright_formats::camera::CameraModel;

use crate::feed::Feed;
use crate::recording::{Held, Recording, RecordingOptions};
use crate::{Error, Result};

/// Which engine runs the chip. Both give the same bits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// Skips idle cycles, and uses SIMD and threads.
    #[default]
    Fast,
    /// Evaluates every block on every cycle. It is the specification.
    Reference,
}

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
    pub(crate) held: Option<Held>,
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

    /// The firmware's file name, without its ending.
    pub(crate) fn name(&self) -> String {
        self.firmware.file_stem().unwrap_or_default().to_string_lossy().into_owned()
    }

    pub(crate) fn load(&self) -> Result<Firmware> {
        Ok(Firmware::load_from(&self.firmware, &self.files, &parse_overrides(&self.overrides)?)?)
    }

    /// Compiles the firmware and opens its input.
    pub(crate) fn prepare(&self) -> Result<(Arc<Program>, Feed)> {
        let firmware = self.load()?;
        let recording = self.open_recording(&firmware)?;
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
        let program = Arc::new(compile(&firmware, &options)?);
        let recording = match program.camera.as_ref().and_then(|camera| camera.default_input.as_ref()) {
            Some(DefaultInput::Scene(scene)) if recording.is_none() => {
                Some(Recording::of_model(CameraModel::new(scene)?))
            }
            _ => recording,
        };
        let feed = Feed::new(&program, recording, self.loops)?;
        Ok((program, feed))
    }

    fn open_recording(&self, firmware: &Firmware) -> Result<Option<Recording>> {
        let named = firmware.camera().and_then(|camera| match &camera.default_input {
            Some(DefaultInput::Recording(path)) => Some(path),
            _ => None,
        });
        match (self.input.as_ref().or(named), firmware.camera()) {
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

    pub(crate) fn thread_count(&self) -> usize {
        self.threads.unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from)).max(1)
    }

    /// The chosen engine, in `state`.
    pub(crate) fn start_engine(&self, program: &Program, state: State) -> Result<Box<dyn chip::Engine>> {
        let image = Arc::clone(&program.image);
        let options = spikewright_engine::Options { threads: self.thread_count(), simd: simd()?, ..Default::default() };
        Ok(match self.engine {
            Engine::Fast => Box::new(Fast::resume(image, state, options)),
            Engine::Reference => Box::new(Reference::resume(image, state)),
        })
    }
}

/// The host's best instruction set, or the one that `SPIKEWRIGHT_SIMD` names.
fn simd() -> Result<Simd> {
    let Some(wanted) = std::env::var_os("SPIKEWRIGHT_SIMD") else { return Ok(Simd::best()) };
    let names: Vec<_> = Simd::available().iter().map(|set| format!("{set:?}").to_lowercase()).collect();
    let place = names.iter().position(|name| wanted.eq_ignore_ascii_case(name));
    let refusal =
        || Error::usage(format_args!("SPIKEWRIGHT_SIMD is {wanted:?}, and this host has {}", names.join(", ")));
    place.map(|place| Simd::available()[place]).ok_or_else(refusal)
}

pub(crate) fn parse_overrides(settings: &[String]) -> Result<Vec<Override>> {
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
