//! The dataclasses of `_job.py`, as the library's types.

use std::path::PathBuf;

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use spikewright::{Engine, RecordingOptions, Result, Setup, Sweep, parse_duration, parse_frequency};

use crate::arrays;

#[derive(FromPyObject)]
pub struct Job {
    firmware: PathBuf,
    files: Vec<(PathBuf, PyBackedBytes)>,
    overrides: Vec<String>,
    input: Option<PathBuf>,
    frames: Option<([usize; 3], PyBackedBytes)>,
    events: Option<PyBackedBytes>,
    recording: Recording,
    loops: u32,
    duration: Option<String>,
    seed: Option<u64>,
    chip_seed: Option<u64>,
    corner: Option<String>,
    threads: Option<usize>,
    is_reference: bool,
}

impl Job {
    pub fn setup(self) -> Result<Setup> {
        let files = self.files.into_iter();
        let mut setup = files.fold(Setup::new(self.firmware), |setup, (path, bytes)| setup.with_file(path, &*bytes));
        if let Some((shape, spikes)) = self.frames {
            setup = setup.with_frames(shape, &*spikes);
        }
        if let Some(events) = self.events {
            setup = setup.with_events(arrays::events(&events));
        }
        (setup.input, setup.loops, setup.recording) = (self.input, self.loops, self.recording.options()?);
        (setup.overrides, setup.seed, setup.chip_seed) = (self.overrides, self.seed, self.chip_seed);
        (setup.threads, setup.engine) = (self.threads, engine(self.is_reference));
        setup.duration_s = self.duration.map(|text| parse_duration("duration", &text)).transpose()?;
        Ok(self.corner.iter().fold(setup, |setup, corner| setup.with_corner(corner)))
    }
}

pub fn engine(is_reference: bool) -> Engine {
    if is_reference { Engine::Reference } else { Engine::Fast }
}

#[derive(FromPyObject)]
struct Recording {
    size: Option<[u32; 2]>,
    frame_rate: Option<String>,
    flip: Option<bool>,
    row_padding: Option<u32>,
    format: Option<String>,
    axes: Option<String>,
    stream: Option<String>,
    columns: Option<String>,
    time_unit: Option<String>,
    clock_steps: Option<String>,
}

impl Recording {
    fn options(self) -> Result<RecordingOptions> {
        let mut options = RecordingOptions::default();
        (options.size, options.flip, options.row_padding) = (self.size.map(Into::into), self.flip, self.row_padding);
        (options.format, options.axes, options.stream) = (self.format, self.axes, self.stream);
        (options.columns, options.time_unit, options.clock_steps) = (self.columns, self.time_unit, self.clock_steps);
        options.frame_rate_hz = self.frame_rate.map(|text| parse_frequency("frame_rate", &text)).transpose()?;
        Ok(options)
    }
}

#[derive(FromPyObject)]
pub struct Grid {
    job: Job,
    seeds: Option<usize>,
    chips: Option<usize>,
    has_corners: bool,
    is_checked: bool,
}

impl Grid {
    pub fn sweep(self) -> Result<Sweep> {
        let sweep = Sweep::new(&self.job.setup()?)?;
        let sweep = if self.has_corners { sweep.with_corners()? } else { sweep };
        let sweep = self.seeds.into_iter().try_fold(sweep, Sweep::with_seeds)?;
        let sweep = self.chips.into_iter().try_fold(sweep, Sweep::with_chips)?;
        Ok(if self.is_checked { sweep.with_check() } else { sweep })
    }
}
