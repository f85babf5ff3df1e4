//! What a recording or a waveform file holds.

use std::fmt;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};
use spikewright_command::disk::{self, Guard};
use spikewright_command::text::{columns, si};
use spikewright_command::{Error, ErrorInternals, Outcome, Result, stamped};
use spikewright_emulator::input::{Recording, RecordingOptions, recording_files, require, write_assumptions};
use spikewright_formats::Summary;
use spikewright_formats::dat::DatOptions;
use spikewright_formats::recording::{Picture, Source};
use spikewright_formats::waveform::{self, Signal, Waveform};
use spikewright_report::{grouped, significant};

/// What a file holds.
pub struct Inspection {
    path: PathBuf,
    content: Content,
    warnings: Vec<String>,
}

enum Content {
    Recording(Recording, Counts),
    Waveform(Waveform),
}

struct Counts {
    events: u64,
    /// The times of the first and last spike or event, as stored.
    times_us: Option<(i64, i64)>,
    frames: Option<u64>,
}

/// Reads a file from start to end. Its format is told by its content, and any option marks it as a recording.
pub fn inspect(path: &Path, options: &RecordingOptions) -> Result<Inspection> {
    require(path)?;
    if *options == RecordingOptions::default() && !path.is_dir() && waveform::is_waveform(path)? {
        let waveform = Waveform::read(path)?;
        let warnings = waveform.warnings.clone();
        return Ok(Inspection { path: path.to_owned(), content: Content::Waveform(waveform), warnings });
    }
    let mut recording = Recording::open(path, options, DatOptions::default())?;
    let counts = match &mut recording.source {
        Source::Frames(frames) => {
            let Summary { events, frames, first_us, last_us, .. } = Summary::of(&mut **frames)?;
            let times_us = first_us.zip(last_us).map(|(first, last)| (first as i64, last as i64));
            Counts { events, times_us, frames: Some(frames) }
        }
        Source::Events(events) => {
            Counts { events: events.events(), times_us: events.first_and_last_us(), frames: None }
        }
    };
    let warnings = recording.warnings.clone();
    Ok(Inspection { path: path.to_owned(), content: Content::Recording(recording, counts), warnings })
}

impl Inspection {
    /// Saves a recording as a grey PNG picture, each pixel as bright as it has spikes or events.
    pub fn save_picture(&mut self, path: &Path, force: bool) -> Result<()> {
        let Content::Recording(recording, _) = &mut self.content else {
            return Err(Error::usage("this is a waveform, and only a recording has a picture"));
        };
        if !path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("png")) {
            return Err(Error::usage(format_args!(
                "`{}` would be a PNG file\n  try: end its name in .png",
                path.display()
            )));
        }
        Guard::new(recording_files(&self.path), force).files([path]).claim()?;
        let picture = Picture::of(&mut recording.source)?;
        disk::write_with(path, |out| picture.write_png(out).map_err(|error| Error::writing(path, error)))
    }
}

fn recording_json(recording: &Recording, counts: &Counts) -> Value {
    let ((width, height), (first_us, last_us)) = (recording.size(), counts.times_us.unzip());
    let mut object = json!({
        "format": recording.format,
        "events": counts.events,
        "width": width,
        "height": height,
        "frames": counts.frames,
        "first_us": first_us,
        "last_us": last_us,
        "assumptions": recording.assumptions,
    });
    match &recording.source {
        Source::Frames(frames) => object["frame_rate_hz"] = frames.frame_rate_hz().into(),
        Source::Events(events) => {
            object["on_events"] = events.on_events().into();
            object["out_of_order_events"] = events.late_events().into();
        }
    }
    object
}

fn write_recording(out: &mut fmt::Formatter<'_>, recording: &Recording, counts: &Counts) -> fmt::Result {
    writeln!(out, "A recording in the format {}: {}.\n", recording.format, recording.description)?;
    let (events, length) = (grouped(counts.events), si(recording.duration_s().unwrap_or(0.0), "s"));
    if let Source::Events(source) = &recording.source {
        writeln!(out, "  Events  {events}, of which {} are ON", grouped(source.on_events()))?;
        if let Some((earliest, latest)) = source.span_us() {
            writeln!(out, "  Time    {length}, from {earliest} to {latest} us")?;
        }
    }
    if let Some(frames) = counts.frames {
        let (width, height) = recording.size();
        let share = counts.events as f64 / (frames as f64 * f64::from(width * height));
        writeln!(out, "  Frames  {}, or {length}", grouped(frames))?;
        writeln!(out, "  Spikes  {events}, from {}% of the pixels in a frame", significant(100.0 * share, 3))?;
    }
    write_assumptions(out, &recording.assumptions)
}

impl Outcome for Inspection {
    fn to_json(&self) -> String {
        let object = match &self.content {
            Content::Recording(recording, counts) => recording_json(recording, counts),
            Content::Waveform(waveform) => {
                let signal = |it: &Signal| json!({"name": it.name, "unit": it.unit, "points": it.points(), "min": it.min(), "max": it.max()});
                let signals: Vec<_> = waveform.signals.iter().map(signal).collect();
                json!({"format": waveform.format.name(), "steps": waveform.steps(), "signals": signals})
            }
        };
        stamped(object, &self.warnings)
    }

    fn warnings(&self) -> &[String] {
        &self.warnings
    }
}

impl fmt::Display for Inspection {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.content {
            Content::Recording(recording, counts) => write_recording(out, recording, counts),
            Content::Waveform(waveform) => {
                let steps =
                    if waveform.steps() > 1 { format!(", in {} steps", waveform.steps()) } else { String::new() };
                writeln!(out, "Waveforms in the format {}{steps}.\n", waveform.format.name())?;
                let rows = waveform.signals.iter().map(|it| {
                    let [least, greatest] = [it.min(), it.max()].map(|value| significant(value, 4));
                    [
                        it.name.escape_debug().to_string(),
                        it.unit.unwrap_or_default().to_owned(),
                        grouped(it.points() as u64),
                        least,
                        greatest,
                    ]
                });
                columns(out, ["Signal", "Unit", "Points", "Least", "Greatest"], rows)
            }
        }
    }
}
