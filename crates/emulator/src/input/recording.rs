//! Opening what a camera saw.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use spikewright_command::Result;
use spikewright_command::text::si;
use spikewright_compiler::{Disk, file_size};
use spikewright_formats::FrameSource;
use spikewright_formats::camera::CameraModel;
use spikewright_formats::dat::DatOptions;
use spikewright_formats::events::Event;
use spikewright_formats::recording::{self, Source};

use super::options::RecordingOptions;
use super::run_spikes::RunSpikes;

/// A recording that is open.
pub struct Recording {
    /// Its frames or events.
    pub source: Source,
    /// The name of its format.
    pub format: String,
    /// Where it comes from and how it is read, for a summary.
    pub description: String,
    /// What the file left open, and how that was settled.
    pub assumptions: Vec<String>,
    /// What the user should know of it.
    pub warnings: Vec<String>,
}

impl Recording {
    /// Opens a recording or a run's spikes. `layout` is the firmware's.
    pub fn open(path: &Path, options: &RecordingOptions, layout: DatOptions) -> Result<Self> {
        require(path)?;
        let options = options.resolve(layout)?;
        let opened = match RunSpikes::find(path, options.stream.as_deref())? {
            Some(run) => run.as_recording(&options)?,
            None => recording::open(path, &options)?,
        };
        Ok(Self::new(opened, &path.display().to_string()))
    }

    pub(crate) fn of_model(model: CameraModel) -> Self {
        let warnings = model.warnings().to_vec();
        let source = Source::Frames(Box::new(model));
        let description = format!("the camera model, {}", outline(&source));
        Self { source, format: String::new(), description, assumptions: Vec::new(), warnings }
    }

    fn new(recording::Recording { format, source, notes, .. }: recording::Recording, name: &str) -> Self {
        Self {
            description: format!("{name}, read as {}", outline(&source)),
            format: format.to_string(),
            source,
            assumptions: notes.assumptions,
            warnings: notes.warnings.iter().map(|warning| format!("{name}: {warning}")).collect(),
        }
    }

    /// The sensor's width and height.
    pub fn size(&self) -> (u32, u32) {
        self.source.size()
    }

    /// The time from one frame or time stamp to the next.
    pub fn step_s(&self) -> f64 {
        if let Source::Frames(frames) = &self.source { 1.0 / frames.frame_rate_hz() } else { 1e-6 }
    }

    /// Events last from the start of the earliest one's microsecond to the end of the latest one's.
    pub fn duration_s(&self) -> Option<f64> {
        match &self.source {
            Source::Frames(frames) => Some(frames.frames()? as f64 / frames.frame_rate_hz()),
            Source::Events(events) => events.span_us().map(|(earliest, latest)| (latest - earliest + 1) as f64 / 1e6),
        }
    }
}

fn outline(source: &Source) -> String {
    let (width, height) = source.size();
    match source {
        Source::Frames(frames) => format!("{width}x{height} at {}", si(frames.frame_rate_hz(), "Hz")),
        Source::Events(_) => format!("events on {width}x{height} pixels"),
    }
}

/// Refuses a path at which there is nothing, with the nearest name in its folder.
pub fn require(path: &Path) -> Result<()> {
    if path.is_dir() { Ok(()) } else { Ok(file_size(&Disk, path).map(drop)?) }
}

/// Every file that opening the recording or the run at `path` reads.
pub fn recording_files(path: &Path) -> Vec<PathBuf> {
    RunSpikes::files(path).map_or_else(|| recording::files(path), Vec::from)
}

/// A recording that the caller holds in memory.
#[derive(Clone)]
pub enum Held {
    /// An array's shape, and its 0s and 1s.
    Frames([usize; 3], Arc<[u8]>),
    /// Events in any order.
    Events(Arc<[Event]>),
}

/// The contents would be too long to show.
impl fmt::Debug for Held {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Frames(shape, _) => write!(out, "frames {shape:?}"),
            Self::Events(list) => write!(out, "{} events", list.len()),
        }
    }
}

impl Held {
    pub(crate) fn open(&self, options: &RecordingOptions, layout: DatOptions) -> Result<Recording> {
        let options = options.resolve(layout)?;
        let opened = match self {
            Self::Frames(shape, spikes) => recording::Recording::from_spikes(*shape, spikes, &options)?,
            Self::Events(list) => recording::Recording::from_events(Arc::clone(list), &options)?,
        };
        Ok(Recording::new(opened, "the input in memory"))
    }
}

/// Lists what a reader assumed, after a summary.
pub fn write_assumptions(out: &mut fmt::Formatter<'_>, assumptions: &[String]) -> fmt::Result {
    if !assumptions.is_empty() {
        writeln!(out, "\nThe input was read with:")?;
    }
    assumptions.iter().try_for_each(|assumption| writeln!(out, "  - {assumption}"))
}
