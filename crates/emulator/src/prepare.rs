//! From a [`Setup`] to a compiled firmware with its input open.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use spikewright_command::{Error, ErrorInternals, Result, workers};
use spikewright_compiler::{ChipModel, Firmware, Noted, Options, Overlay, Program, compile};

use crate::image;
use crate::input::{Feed, Held, HeldSpikes, Recording, recording_files};
use crate::setup::{Setup, parse_overrides};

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

    /// What input populations send in place of their own spikes, by their names.
    fn held_spikes(&self) -> &BTreeMap<String, HeldSpikes>;

    /// Whether the chip gets any input in place of the firmware's own.
    fn replaces_input(&self) -> bool;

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

    /// Compiles the firmware, or loads the image, and opens its input.
    fn prepare(&self) -> Result<Prepared>;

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

    fn held_spikes(&self) -> &BTreeMap<String, HeldSpikes> {
        &self.spikes
    }

    fn replaces_input(&self) -> bool {
        self.input.is_some() || self.held.is_some() || !self.spikes.is_empty()
    }

    fn thread_count(&self) -> usize {
        workers::count(self.threads)
    }

    fn load(&self) -> Result<Firmware> {
        image::refuse_as_firmware(&self.firmware)?;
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
        let recording = self.recording_path(firmware.camera()).into_iter().flat_map(|path| recording_files(path));
        firmware.files().iter().cloned().chain(recording).collect()
    }

    fn inputs_until_refused(&self) -> Vec<PathBuf> {
        let files = Noted::new(&self.files);
        _ = Firmware::load_from(&self.firmware, &files, &parse_overrides(&self.overrides).unwrap_or_default());
        files.into_paths().into_iter().chain(self.input.iter().flat_map(|path| recording_files(path))).collect()
    }

    fn open_feed(&self, firmware: &Firmware, program: &Program) -> Result<Feed> {
        let setup = self.addressed(program)?;
        setup.feed_of(program, setup.open_recording(firmware.camera())?)
    }

    fn prepare(&self) -> Result<Prepared> {
        self.prepare_image()?.map_or_else(|| self.prepare_loaded(&self.load()?), Ok)
    }

    fn prepare_loaded(&self, firmware: &Firmware) -> Result<Prepared> {
        Ok(self.prepare_keeping(firmware)?.1)
    }
}

impl Setup {
    /// The image that this names with its input open, or `None` if it names a firmware.
    pub(crate) fn prepare_image(&self) -> Result<Option<Prepared>> {
        Ok(image::open(self)?.map(|(program, feed, inputs)| Prepared { program, feed, inputs }))
    }

    /// Also gives the program as it was compiled, with the firmware's own spikes.
    pub(crate) fn prepare_keeping(&self, firmware: &Firmware) -> Result<(Arc<Program>, Prepared)> {
        let inputs = self.inputs(firmware);
        // Only the compiled populations can tell whether a classifier's input is a raster or a recording.
        if firmware.classifier().is_some() || self.has_unnamed_raster() {
            let program = Arc::new(self.compile(firmware, None, None)?);
            let prepared = Prepared { inputs, ..self.prepare_compiled(&program, 0)? };
            return Ok((program, prepared));
        }
        let recording = self.open_recording(firmware.camera())?;
        let length_s = self.input_length_s(recording.as_ref(), firmware.whole_ticks_s(0.0));
        let duration_s = self.duration_s.or(length_s.map(|length_s| firmware.whole_ticks_s(length_s)));
        let program = Arc::new(self.compile(firmware, duration_s, recording.as_ref().map(Recording::size))?);
        Ok((Arc::clone(&program), self.connect(program, recording, inputs)?))
    }

    /// Fits a program to this input, with `tail_ticks` more at the end, and opens the input.
    /// The [`Prepared::inputs`] are only the recording's.
    pub(crate) fn prepare_compiled(&self, compiled: &Program, tail_ticks: u64) -> Result<Prepared> {
        let (setup, camera, tick_s) = (self.addressed(compiled)?, compiled.written_camera(), compiled.tick_s);
        let recording = setup.open_recording(camera)?;
        let sensor = recording.as_ref().map(Recording::size);
        let ticks = match (setup.duration_s, setup.input_length_s(recording.as_ref(), tick_s)) {
            (Some(duration_s), _) => (duration_s / tick_s).round() as u64,
            (None, Some(length_s)) => (length_s / tick_s - 1e-6).ceil().max(1.0) as u64,
            (None, None) => compiled.for_input(None, sensor)?.ticks,
        };
        let program = compiled.for_input(Some(ticks.saturating_add(tail_ticks)), sensor)?;
        let inputs = self.recording_path(camera).into_iter().flat_map(|path| recording_files(path)).collect();
        setup.connect(Arc::new(program), recording, inputs)
    }

    pub(crate) fn compile(
        &self,
        firmware: &Firmware,
        duration_s: Option<f64>,
        sensor: Option<(u32, u32)>,
    ) -> Result<Program> {
        Ok(compile(firmware, &Options { seed: self.seed, chip_seed: self.chip_seed, duration_s, sensor })?)
    }

    /// Gives a program the held spikes and the recording.
    fn connect(
        &self,
        mut program: Arc<Program>,
        recording: Option<Recording>,
        inputs: Vec<PathBuf>,
    ) -> Result<Prepared> {
        let warnings = self.replace_spikes(&mut program)?;
        let mut feed = self.feed_of(&program, recording)?;
        feed.warnings.extend(warnings);
        Ok(Prepared { program, feed, inputs })
    }
}
