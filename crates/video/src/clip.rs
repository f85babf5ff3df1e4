//! A recording or a run, and the stretch of its time that is looked at.

use std::ops::Range;
use std::path::Path;

use spikewright_command::text::si;
use spikewright_command::{Error, ErrorInternals, Result};
use spikewright_emulator::input::{Recording, RecordingOptions, RunSpikes};
use spikewright_formats::Summary;
use spikewright_formats::dat::DatOptions;
use spikewright_formats::export::Extent;
use spikewright_formats::recording::Source;

use crate::excerpt;
use crate::options::ViewOptions;

/// An open recording or run. Its time goes in *steps*: frames, an event camera's microseconds, or a run's cycles.
pub struct Clip {
    /// Its frames or events.
    pub recording: Recording,
    /// The run, if it is one.
    pub run: Option<RunSpikes>,
    pub(crate) steps_per_s: f64,
    /// The stored time of step 0.
    pub(crate) origin: i64,
    /// The chosen steps.
    pub(crate) steps: Range<u64>,
    /// Whether those are fewer than all.
    is_part: bool,
    options: RecordingOptions,
}

impl Clip {
    /// Opens a recording or a run, and finds the stretch that `view` chooses. All of it can still be read.
    pub fn open(path: &Path, options: &RecordingOptions, view: &ViewOptions) -> Result<Self> {
        view.check()?;
        let mut recording = Recording::open(path, options, DatOptions::default())?;
        let run = RunSpikes::find(path, options.stream.as_deref())?;
        let (steps_per_s, origin, length) = match (&run, &mut recording.source) {
            (Some(run), _) => (run.clock_hz, 0, run.cycles.end),
            (None, Source::Frames(frames)) => {
                let length = frames.frames().map_or_else(|| Summary::of(&mut **frames).map(|all| all.frames), Ok)?;
                (frames.frame_rate_hz(), 0, length)
            }
            (None, Source::Events(events)) => {
                let (earliest_us, latest_us) = events.span_us().unwrap_or((0, -1));
                (1e6, earliest_us, (latest_us - earliest_us + 1) as u64)
            }
        };
        // A time such as 150 us is rounded, which must not put it just after the frame that lies there.
        let step_at = |time_s: f64| (time_s * steps_per_s * (1.0 - 1e-14)).ceil() as u64;
        let (start, end) = (view.from_s.map_or(0, step_at), view.until_s.map_or(length, step_at));
        let (steps, lasts) = (start..end.min(length), si(length as f64 / steps_per_s, "s"));
        if start > 0 && start >= length {
            let cause =
                format!("--from is {}, and `{}` lasts {lasts}", si(start as f64 / steps_per_s, "s"), path.display());
            return Err(Error::usage(cause).with_remedy("count from its start, whatever its own clock says"));
        } else if steps.is_empty() && length > 0 {
            let step = si(1.0 / steps_per_s, "s");
            return Err(Error::usage(format_args!(
                "--from and --until lie between two time steps, which are {step} apart"
            )));
        } else if end > length {
            recording.warnings.push(format!("--until is after the end of {}, at {lasts}", path.display()));
        }
        let is_part = steps != (0..length);
        Ok(Self { recording, run, steps_per_s, origin, steps, is_part, options: options.clone() })
    }

    /// Where the chosen stretch starts and ends, in seconds from the start of all.
    pub fn span_s(&self) -> [f64; 2] {
        [self.steps.start, self.steps.end].map(|step| step as f64 / self.steps_per_s)
    }

    /// Whether the chosen stretch is less than all.
    pub fn is_part(&self) -> bool {
        self.is_part
    }

    /// The chosen steps as stored times.
    pub fn extent(&self) -> Extent {
        let Range { start, end } = self.steps;
        Extent { steps: self.origin + start as i64..self.origin + end.max(1) as i64, steps_per_s: self.steps_per_s }
    }

    /// Leaves only the chosen stretch in the recording. Events keep their times.
    pub fn cut(mut self) -> Result<Self> {
        if !self.is_part {
            return Ok(self);
        }
        let times = self.extent().steps;
        self.recording.source = match (&mut self.run, self.recording.source) {
            (Some(run), _) => {
                run.cycles = self.steps.clone();
                run.events(&self.options, 1e6)?.source
            }
            (None, Source::Frames(frames)) => excerpt::of_frames(frames, self.steps.clone()),
            (None, Source::Events(events)) => excerpt::of_events(*events, times)?,
        };
        Ok(self)
    }

    /// Gives a run's events their exact cycles as times, in place of whole microseconds. The times of any clip's events
    /// are then in its steps.
    pub fn count_in_steps(&mut self) -> Result<()> {
        if let Some(run) = &self.run {
            self.recording.source = run.events(&self.options, run.clock_hz)?.source;
        }
        Ok(())
    }

    pub(crate) fn has_frames(&self) -> bool {
        matches!(self.recording.source, Source::Frames(_))
    }
}
