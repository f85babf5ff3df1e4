//! What a recording or a waveform file holds.

use std::fmt;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};
use spikewright_command::disk::{self, Guard};
use spikewright_command::text::{columns, si};
use spikewright_command::{Error, ErrorInternals, Outcome, Result, stamped};
use spikewright_emulator::input::{Recording, RecordingOptions, recording_files, require, write_assumptions};
use spikewright_formats::Summary;
use spikewright_formats::recording::{Picture, Source};
use spikewright_formats::waveform::{self, Signal, Waveform};
use spikewright_report::{grouped, significant};
use spikewright_video::{Clip, Film, Medium, ViewOptions, picture_flag};

/// What a file holds.
pub struct Inspection {
    path: PathBuf,
    options: RecordingOptions,
    view: ViewOptions,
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
    /// The start and the end of the stretch that was counted, if that is not all.
    part_s: Option<[f64; 2]>,
}

/// Reads a file from start to end. Its format is told by its content, and any option marks it as a recording.
pub fn inspect(path: &Path, options: &RecordingOptions) -> Result<Inspection> {
    inspect_with(path, options, &ViewOptions::default())
}

/// Does what [`inspect`] does, for the stretch of a recording that `view` chooses.
pub fn inspect_with(path: &Path, options: &RecordingOptions, view: &ViewOptions) -> Result<Inspection> {
    require(path)?;
    let has_options = *options != RecordingOptions::default() || *view != ViewOptions::default();
    let open = || Clip::open(path, options, view);
    let content = if has_options || path.is_dir() || !waveform::is_waveform(path)? {
        count(open()?)?
    } else {
        // An event table can look like a waveform, and whatever `run` takes as events is shown as events.
        match open().ok().filter(|clip| matches!(clip.recording.source, Source::Events(_))) {
            Some(clip) => count(clip)?,
            None => Content::Waveform(Waveform::read(path)?),
        }
    };
    let warnings = match &content {
        Content::Recording(recording, _) => recording.warnings.clone(),
        Content::Waveform(waveform) => waveform.warnings.clone(),
    };
    Ok(Inspection { path: path.to_owned(), options: options.clone(), view: view.clone(), content, warnings })
}

fn count(clip: Clip) -> Result<Content> {
    let (part_s, [from_s, _]) = (clip.is_part().then(|| clip.span_s()), clip.span_s());
    let mut recording = clip.cut()?.recording;
    let counts = match &mut recording.source {
        Source::Frames(frames) => {
            let Summary { events, frames, first_us, last_us, .. } = Summary::of(&mut **frames)?;
            let since_start = |time_us: u64| time_us as i64 + (from_s * 1e6).round() as i64;
            let times_us = first_us.map(since_start).zip(last_us.map(since_start));
            Counts { events, times_us, frames: Some(frames), part_s }
        }
        Source::Events(events) => {
            Counts { events: events.events(), times_us: events.first_and_last_us(), frames: None, part_s }
        }
    };
    Ok(Content::Recording(recording, counts))
}

impl Inspection {
    /// Saves one PNG picture of all that was inspected. Unless the view says how to make it, it is grey, and each
    /// pixel is as bright as it has spikes or events.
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
        if picture_flag(&self.view).is_some() {
            let film = Film { input: &self.path, recording: &self.options, view: &self.view, is_still: true };
            return film.write(path, Medium::Png, force, None).map(drop);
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
    if let Some([from_s, until_s]) = counts.part_s {
        (object["from_s"], object["until_s"]) = (from_s.into(), until_s.into());
    }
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
    if let Some([from, until]) = counts.part_s.map(|span_s| span_s.map(|time_s| si(time_s, "s"))) {
        writeln!(out, "  Part    from {from} until {until} after its start")?;
    }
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
