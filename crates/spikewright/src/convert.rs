//! Writing a recording, or a run's spikes, in another format or as pictures.

use std::fmt;
use std::path::{Path, PathBuf};

use serde_json::json;
use spikewright_command::disk::{self, Guard};
use spikewright_command::text::si;
use spikewright_command::{Error, ErrorInternals, Listener, Outcome, Result, stamped};
use spikewright_emulator::input::{RecordingOptions, recording_files, write_assumptions};
use spikewright_formats::dat::DatOptions;
use spikewright_formats::events::write::EventFormat;
use spikewright_formats::export::{Target, Written, export_within, fits_aedat2};
use spikewright_formats::recording::{Format, Source};
use spikewright_report::grouped;
use spikewright_video::{Clip, Film, Filmed, Medium, picture_flag};

use spikewright_video::ViewOptions;

/// How to convert.
#[derive(Default)]
#[non_exhaustive]
pub struct ConvertOptions<'a> {
    /// How to read the input.
    pub recording: RecordingOptions,
    /// Which stretch of it to take, and how to make pictures of that.
    pub view: ViewOptions,
    /// Whether an earlier file may be replaced.
    pub force: bool,
    /// Called about twenty times a second while pictures are made. Breaking stops the work.
    pub on_progress: Option<Listener<'a>>,
}

/// What was written.
pub struct Converted(Product);

enum Product {
    Spikes(SpikeFile),
    Pictures(Filmed),
}

/// A recording that was written.
struct SpikeFile {
    out: PathBuf,
    format: Format,
    size: (u32, u32),
    frame_rate_hz: f64,
    written: Written,
    assumptions: Vec<String>,
    warnings: Vec<String>,
}

/// Writes all of `input`, a recording or a run's folder, to `out`. See [`convert_with`].
pub fn convert(input: &Path, out: &Path, options: &RecordingOptions, force: bool) -> Result<Converted> {
    convert_with(input, out, ConvertOptions { recording: options.clone(), force, ..ConvertOptions::default() })
}

/// Writes `input`, a recording or a run's folder, to `out`, whose ending chooses the format.
///
/// `.dat`, `.npy`, `.csv`, `.aedat` and `.aedat4` hold spikes. `.gif`, `.png` and a folder hold pictures, and so does
/// `.npy` if the view has a method. An earlier file is replaced only with `force`, and only by a whole one.
pub fn convert_with(input: &Path, out: &Path, options: ConvertOptions<'_>) -> Result<Converted> {
    let ConvertOptions { recording, view, force, on_progress } = options;
    Ok(Converted(match Medium::of(out, view.method.is_some()) {
        Some(medium) => {
            let film = Film { input, recording: &recording, view: &view, is_still: false };
            Product::Pictures(film.write(out, medium, force, on_progress)?)
        }
        None => Product::Spikes(write_spikes(input, out, (&recording, &view), force)?),
    }))
}

fn write_spikes(
    input: &Path,
    out: &Path,
    (options, view): (&RecordingOptions, &ViewOptions),
    force: bool,
) -> Result<SpikeFile> {
    let mut list = list_format(out)?;
    if let Some(flag) = picture_flag(view) {
        let refusal = Error::usage(format_args!("{flag} is for pictures, and `{}` would hold spikes", out.display()));
        return Err(refusal.with_remedy("write a .gif, a .png, a folder, or a .npy with --method"));
    }
    Guard::new(recording_files(input), force).files([out]).claim()?;
    let mut clip = Clip::open(input, options, view)?.cut()?;
    if list.is_none() {
        clip.count_in_steps()?;
    }
    let (extent, Clip { mut recording, run, .. }) = (clip.extent(), clip);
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
    if list == Some(EventFormat::Aedat2) && options.raw_addresses {
        list = Some(EventFormat::Aedat2Raw);
    }
    let target = list.map_or(Target::Dat { frame_rate_hz }, Target::List);
    let written = disk::write_with(out, |file| match (&run, &recording.source) {
        (Some(run), Source::Events(events)) if list == Some(EventFormat::Csv) => {
            run.write_csv(out, file).map(|()| Written { events: events.events(), ..Written::default() })
        }
        _ => export_within(&mut recording.source, Some(extent), target, file).map_err(|error| match error.path {
            Some(_) => error.into(),
            None => Error::writing(out, error),
        }),
    })?;
    Ok(SpikeFile {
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
            let remedy = "end it in .dat, .npy, .csv, .aedat or .aedat4; for pictures, in .gif, .png or /";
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
        Some(EventFormat::Aedat4) => Format::Aedat4,
        Some(_) => Format::Aedat2Davis,
    }
}

impl Converted {
    fn outcome(&self) -> &dyn Outcome {
        match &self.0 {
            Product::Spikes(file) => file,
            Product::Pictures(filmed) => filmed,
        }
    }
}

impl Outcome for Converted {
    fn to_json(&self) -> String {
        self.outcome().to_json()
    }

    fn warnings(&self) -> &[String] {
        self.outcome().warnings()
    }
}

impl fmt::Display for Converted {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.outcome().fmt(out)
    }
}

impl Outcome for SpikeFile {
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

impl fmt::Display for SpikeFile {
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
