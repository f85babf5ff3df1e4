//! Writing a recording, or a run's spikes, in another format.

use std::fmt;
use std::path::{Path, PathBuf};

use serde_json::json;
use spikewright_command::disk::{self, Guard};
use spikewright_command::text::si;
use spikewright_command::{Error, ErrorInternals, Outcome, Result, stamped};
use spikewright_emulator::input::{Recording, RecordingOptions, RunSpikes, recording_files, write_assumptions};
use spikewright_formats::dat::DatOptions;
use spikewright_formats::events::write::EventFormat;
use spikewright_formats::export::{Target, Written, export, fits_aedat2};
use spikewright_formats::recording::{Format, Source};
use spikewright_report::grouped;

/// A file that was written.
pub struct Converted {
    out: PathBuf,
    format: Format,
    size: (u32, u32),
    frame_rate_hz: f64,
    written: Written,
    assumptions: Vec<String>,
    warnings: Vec<String>,
}

/// Writes `input`, a recording or a run's folder, to `out`, whose ending chooses the format: `.dat`, `.npy`, `.csv`,
/// `.aedat` or `.aedat4`. An earlier file is replaced only with `force`, and only by a whole one.
pub fn convert(input: &Path, out: &Path, options: &RecordingOptions, force: bool) -> Result<Converted> {
    let mut list = list_format(out)?;
    Guard::new(recording_files(input), force).files([out]).claim()?;
    let mut recording = Recording::open(input, options, DatOptions::default())?;
    let run = RunSpikes::find(input, options.stream.as_deref())?;
    let frame_rate_hz = match &recording.source {
        Source::Frames(frames) => frames.frame_rate_hz(),
        Source::Events(_) => options
            .frame_rate_hz
            .or(run.as_ref().map(|run| run.tick_rate_hz))
            .unwrap_or(DatOptions::default().frame_rate_hz),
    };
    if list == Some(EventFormat::Aedat2) && !fits_aedat2(recording.size(), recording.duration_s().unwrap_or(0.0)) {
        list = Some(EventFormat::Aedat4);
        recording.warnings.push("the file is AEDAT 4, as AEDAT 2.0 holds only 640x480 pixels and 35 minutes".into());
    }
    let target = list.map_or(Target::Dat { frame_rate_hz }, Target::List);
    let written = disk::write_with(out, |file| match (&run, &recording.source) {
        (Some(run), Source::Events(events)) if list == Some(EventFormat::Csv) => {
            run.write_csv(out, file).map(|()| Written { events: events.events(), ..Written::default() })
        }
        _ => export(&mut recording.source, target, file).map_err(|error| match error.path {
            Some(_) => error.into(),
            None => Error::writing(out, error),
        }),
    })?;
    Ok(Converted {
        out: out.to_owned(),
        format: format_of(list, &written),
        size: recording.size(),
        frame_rate_hz,
        warnings: [recording.warnings, written.warnings.clone()].concat(),
        assumptions: recording.assumptions,
        written,
    })
}

/// `None` stands for `.dat`.
fn list_format(out: &Path) -> Result<Option<EventFormat>> {
    Ok(match out.extension().unwrap_or_default().to_string_lossy().to_lowercase().as_str() {
        "dat" => None,
        "npy" => Some(EventFormat::Npy),
        "csv" => Some(EventFormat::Csv),
        "aedat" | "aedat2" => Some(EventFormat::Aedat2),
        "aedat4" => Some(EventFormat::Aedat4),
        _ => {
            let remedy = "end it in .dat, .npy, .csv, .aedat or .aedat4";
            return Err(Error::usage(format_args!("the name `{}` chooses no format\n  try: {remedy}", out.display())));
        }
    })
}

fn format_of(list: Option<EventFormat>, written: &Written) -> Format {
    match list {
        None => Format::SpikeDat,
        Some(EventFormat::Npy) if written.frames.is_some() => Format::NpyFrames,
        Some(EventFormat::Npy) => Format::NpyEvents,
        Some(EventFormat::Csv) => Format::Text,
        Some(EventFormat::Aedat2) => Format::Aedat2Davis,
        Some(EventFormat::Aedat4) => Format::Aedat4,
    }
}

impl Outcome for Converted {
    fn to_json(&self) -> String {
        let object = json!({
            "out": self.out.display().to_string(),
            "format": self.format.to_string(),
            "events": self.written.events,
            "width": self.size.0,
            "height": self.size.1,
            "frames": self.written.frames,
            "frame_rate_hz": self.written.frames.map(|_| self.frame_rate_hz),
            "assumptions": self.assumptions,
        });
        stamped(object, &self.warnings)
    }

    fn warnings(&self) -> &[String] {
        &self.warnings
    }
}

impl fmt::Display for Converted {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let ((width, height), events) = (self.size, grouped(self.written.events));
        writeln!(out, "Wrote {} as {}: {events} events on {width}x{height} pixels.", self.out.display(), self.format)?;
        if let Some(frames) = self.written.frames {
            let size = if self.format == Format::SpikeDat {
                format!("--size {width}x{height} ")
            } else {
                "--axes thw ".into()
            };
            let rate = si(self.frame_rate_hz, "Hz").replace(' ', "");
            writeln!(out, "It has {} frames. Read it with {size}--frame-rate {rate}.", grouped(frames))?;
        }
        write_assumptions(out, &self.assumptions)
    }
}
