//! The camera model's output, as a file.

use std::fmt;
use std::path::{Path, PathBuf};

use serde_json::json;
use spikewright_command::disk::{self, Guard};
use spikewright_command::text::si;
use spikewright_command::{Error, ErrorInternals, Outcome, Result, stamped};
use spikewright_compiler::{load_scene, scene_files};
use spikewright_emulator::parse_overrides;
use spikewright_formats::camera::CameraModel;
use spikewright_formats::dat::{DatOptions, DatWriter};
use spikewright_formats::scene::Scene;
use spikewright_formats::{Frame, FrameSource};
use spikewright_report::grouped;

/// A recording that the camera model has made.
pub struct Recorded {
    path: PathBuf,
    layout: DatOptions,
    frames: u64,
    events: u64,
    warnings: Vec<String>,
}

/// Points the camera model at the scene in a file, changed by `KEY=VALUE` overrides, and writes a
/// spike-camera `.dat`. An existing file is replaced only with `force`.
pub fn record(scene: &Path, overrides: &[String], out: &Path, force: bool) -> Result<Recorded> {
    let loaded = load_scene(scene, &parse_overrides(overrides)?)?;
    Guard::new(scene_files(&loaded).into_iter().chain([scene.to_owned()]), force).files([out]).claim()?;
    write(&loaded, out)
}

pub(crate) fn write(scene: &Scene, path: &Path) -> Result<Recorded> {
    let (mut camera, mut frame) = (CameraModel::new(scene)?, Frame::default());
    let layout = DatOptions {
        width: scene.width,
        height: scene.height,
        frame_rate_hz: scene.frame_rate_hz,
        ..DatOptions::default()
    };
    let mut recorded =
        Recorded { path: path.to_owned(), layout, frames: 0, events: 0, warnings: camera.warnings().to_vec() };
    disk::write_with(path, |out| {
        let mut writer = DatWriter::new(out, layout)?;
        while camera.next_into(&mut frame)? {
            writer.write(&frame).map_err(|error| Error::writing(path, error))?;
            recorded.frames += 1;
            recorded.events += frame.spikes();
        }
        writer.finish().map(drop).map_err(|error| Error::writing(path, error))
    })?;
    Ok(recorded)
}

impl Outcome for Recorded {
    fn to_json(&self) -> String {
        let DatOptions { width, height, frame_rate_hz, .. } = self.layout;
        let (file, frames, events) = (self.path.to_string_lossy(), self.frames, self.events);
        let object = json!({"file": file, "width": width, "height": height, "frame_rate_hz": frame_rate_hz, "frames": frames, "events": events});
        stamped(object, &self.warnings)
    }

    fn warnings(&self) -> &[String] {
        &self.warnings
    }
}

impl fmt::Display for Recorded {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let DatOptions { width, height, frame_rate_hz, .. } = self.layout;
        let (frames, events, rate) = (grouped(self.frames), grouped(self.events), si(frame_rate_hz, "Hz"));
        writeln!(
            out,
            "Wrote {}: {frames} frames of {width}x{height} at {rate}, with {events} spikes.",
            self.path.display()
        )
    }
}
