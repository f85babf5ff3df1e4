//! Opening what a camera saw.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use spikewright_command::text::si;
use spikewright_command::{Error, ErrorInternals, ErrorKind, Result};
use spikewright_compiler::{Camera, Disk, file_size};
use spikewright_formats::FrameSource;
use spikewright_formats::camera::CameraModel;
use spikewright_formats::dat::DatOptions;
use spikewright_formats::events::Event;
use spikewright_formats::recording::{self, Source};

use super::options::RecordingOptions;
use super::run_spikes::RunSpikes;

/// A first time stamp later than a day is a date. No run could wait for it.
const LATEST_START_US: i64 = 86_400_000_000;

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
    /// Whether an AEDAT 1.0 or 2.0 file's picture was turned upright.
    pub is_turned: bool,
    /// Whether events are played at their own times, and not from the earliest one.
    keeps_origin: bool,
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

    /// Opens a recording for a camera port, whose settings stand in for the options that are not given.
    pub fn open_for(path: &Path, options: &RecordingOptions, camera: &Camera) -> Result<Self> {
        let raw_addresses = options.raw_addresses || camera.raw_addresses;
        Self::open(path, &RecordingOptions { raw_addresses, ..options.clone() }, camera.recording)
    }

    pub(crate) fn of_model(model: CameraModel) -> Self {
        let warnings = model.warnings().to_vec();
        let source = Source::Frames(Box::new(model));
        let description = format!("the camera model, {}", outline(&source));
        Self {
            source,
            format: String::new(),
            description,
            assumptions: Vec::new(),
            warnings,
            is_turned: false,
            keeps_origin: false,
        }
    }

    fn new(recording::Recording { format, source, notes, .. }: recording::Recording, name: &str) -> Self {
        Self {
            description: format!("{name}, read as {}", outline(&source)),
            format: format.to_string(),
            source,
            assumptions: notes.assumptions,
            warnings: notes.warnings.iter().map(|warning| format!("{name}: {warning}")).collect(),
            is_turned: notes.is_turned,
            keeps_origin: false,
        }
    }

    /// Plays events at their own times. Frames start at time 0 anyway.
    pub(crate) fn keeping_origin(self) -> Result<Self> {
        match self.span_us() {
            Some((earliest_us, _)) if !(0..=LATEST_START_US).contains(&earliest_us) => {
                let found = si(earliest_us as f64 / 1e6, "s");
                let cause = format!("cannot keep the origin of {}: its first event is at {found}", self.description);
                let remedy = "give times that start within the first day, or let the first event come at time 0";
                Err(Error::new(ErrorKind::Input, cause).with_remedy(remedy))
            }
            _ => Ok(Self { keeps_origin: true, ..self }),
        }
    }

    /// The time stamp that comes at time 0, and the latest one, if it has events.
    pub(super) fn span_us(&self) -> Option<(i64, i64)> {
        let Source::Events(events) = &self.source else { return None };
        events.span_us().map(|(earliest, latest)| (if self.keeps_origin { 0 } else { earliest }, latest))
    }

    /// The time on the chip at which the first event comes.
    pub(super) fn start_s(&self) -> f64 {
        let Source::Events(events) = &self.source else { return 0.0 };
        events.span_us().filter(|_| self.keeps_origin).map_or(0.0, |(earliest, _)| earliest as f64 / 1e6)
    }

    /// The sensor's width and height.
    pub fn size(&self) -> (u32, u32) {
        self.source.size()
    }

    /// The time from one frame or time stamp to the next.
    pub fn step_s(&self) -> f64 {
        if let Source::Frames(frames) = &self.source { 1.0 / frames.frame_rate_hz() } else { 1e-6 }
    }

    /// Events last from their origin to the end of the latest one's microsecond.
    pub fn duration_s(&self) -> Option<f64> {
        match &self.source {
            Source::Frames(frames) => Some(frames.frames()? as f64 / frames.frame_rate_hz()),
            Source::Events(_) => self.span_us().map(|(origin, latest)| (latest - origin + 1) as f64 / 1e6),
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
