//! Opening a [`Setup`]'s input: the recording before the camera, and spikes that it holds for input populations.

use std::path::PathBuf;
use std::sync::Arc;

use spikewright_chip::Cycle;
use spikewright_command::{Error, ErrorInternals, Result};
use spikewright_compiler::{Camera, DefaultInput, Program};
use spikewright_formats::camera::CameraModel;
use spikewright_report::grouped;

use crate::input::{Feed, Recording};
use crate::setup::Setup;

impl Setup {
    /// `camera` is the port as the firmware has it.
    pub(crate) fn open_recording(&self, camera: Option<&Camera>) -> Result<Option<Recording>> {
        let has_raster = self.spikes.values().any(|spikes| spikes.steps().is_some());
        let is_given = self.input.is_some() || self.held.is_some();
        let recording = match (self.recording_path(camera), camera) {
            _ if self.loops == 0 => return Err(Error::usage("a recording cannot play 0 times\n  try: --loop 1")),
            _ if is_given && self.bypasses(camera) => {
                let cause = "the camera's population is given both a recording and spikes";
                return Err(Error::usage(cause).with_remedy("give one of them"));
            }
            (_, camera) if let Some(held) = &self.held => {
                let missing =
                    || Error::usage("the firmware has no camera port to take the input\n  try: add a [camera] table");
                held.open(&self.recording, camera.ok_or_else(missing)?.recording)?
            }
            (Some(path), Some(camera)) => Recording::open_for(path, &self.recording, camera)?,
            (Some(path), None) => {
                return Err(Error::usage(format_args!(
                    "`{}` has no camera port to take `{}`\n  try: add a [camera] table, or leave the input out",
                    self.firmware.display(),
                    path.display()
                )));
            }
            (None, _) if self.loops > 1 && !has_raster => {
                return Err(Error::usage("there is no recording to loop\n  try: give one with --input"));
            }
            (None, _) => return Ok(None),
        };
        Ok(Some(if self.keep_origin { recording.keeping_origin()? } else { recording }))
    }

    /// The recording on the disk: the one that was given, or else the firmware's own.
    pub(crate) fn recording_path<'a>(&'a self, camera: Option<&'a Camera>) -> Option<&'a PathBuf> {
        self.input.as_ref().or(match self.own_input(camera) {
            Some(DefaultInput::Recording(path)) => Some(path),
            _ => None,
        })
    }

    /// How long the input plays with its loops, if that sets the length of the run.
    pub(crate) fn input_length_s(&self, recording: Option<&Recording>, tick_s: f64) -> Option<f64> {
        if self.overrides.iter().any(|setting| setting.split('=').next().map(str::trim) == Some("duration")) {
            return None;
        }
        let is_chosen = self.input.is_some() || self.held.is_some() || self.loops > 1;
        let step_s = self.recording.frame_rate_hz.map_or(tick_s, f64::recip);
        let rasters = self.spikes.values().filter_map(|spikes| Some(spikes.steps()? as f64 * step_s));
        let lengths = rasters.chain(recording.filter(|_| is_chosen).and_then(Recording::duration_s));
        lengths.reduce(f64::max).map(|length_s| length_s * f64::from(self.loops))
    }

    /// Puts the held spikes in place of their populations' own, and gives warnings of those that come too late.
    pub(crate) fn replace_spikes(&self, program: &mut Arc<Program>) -> Result<Vec<String>> {
        let (end, mut warnings) = (program.ticks * Cycle::from(program.image.tick_cycles), Vec::new());
        for (name, held) in &self.spikes {
            let spikes = held.on_cycles(program, name, 0, self.recording.frame_rate_hz, self.loops)?;
            let late = spikes.iter().filter(|&&(_, cycle)| cycle >= end).count() as u64;
            if late > 0 && self.duration_s.is_none() {
                warnings.push(format!("{} of the spikes for `{name}` come after the run's end", grouped(late)));
            }
            Arc::make_mut(program).replace_input(name, spikes)?;
        }
        Ok(warnings)
    }

    /// The stimuli of `program`, with `recording` or else its own scene before the camera.
    pub(crate) fn feed_of(&self, program: &Program, recording: Option<Recording>) -> Result<Feed> {
        let recording = match self.own_input(program.camera.as_ref()) {
            Some(DefaultInput::Scene(scene)) if recording.is_none() => {
                Some(Recording::of_model(CameraModel::new(scene)?))
            }
            _ => recording,
        };
        let mut feed = Feed::new(program, recording, self.loops)?;
        if self.bypasses(program.camera.as_ref()) {
            feed.expect_no_recording();
        }
        Ok(feed)
    }

    /// What the firmware puts before the camera, unless spikes take its place.
    fn own_input<'a>(&self, camera: Option<&'a Camera>) -> Option<&'a DefaultInput> {
        camera.filter(|_| !self.bypasses(camera))?.default_input.as_ref()
    }

    /// Whether one of the camera's populations is given its spikes.
    pub(crate) fn bypasses(&self, camera: Option<&Camera>) -> bool {
        let mut names = camera.into_iter().flat_map(|it| std::iter::once(&it.population).chain(&it.off_population));
        names.any(|name| self.spikes.contains_key(name))
    }
}
