//! The dataclasses of `_job.py`, as the library's types.

use std::collections::BTreeSet;
use std::path::PathBuf;

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use spikewright::{Engine, RecordingOptions, Result, Setup, Sweep, parse_duration, parse_frequency};
use spikewright_emulator::SetupInternals;

use crate::arrays;
use crate::waiting::detached;

#[derive(FromPyObject)]
pub struct Job {
    firmware: PathBuf,
    files: Vec<(PathBuf, PyBackedBytes)>,
    overrides: Vec<String>,
    input: Input,
    duration: Option<String>,
    seed: Option<u64>,
    chip_seed: Option<u64>,
    corner: Option<String>,
    threads: Option<usize>,
    is_reference: bool,
}

impl Job {
    pub fn setup(self) -> Result<Setup> {
        let (base, input) = self.split()?;
        input.give(base)
    }

    /// The setup without its input, and that input.
    pub fn split(self) -> Result<(Setup, Input)> {
        let files = self.files.into_iter();
        let mut setup = files.fold(Setup::new(self.firmware), |setup, (path, bytes)| setup.with_file(path, &*bytes));
        (setup.overrides, setup.seed, setup.chip_seed) = (self.overrides, self.seed, self.chip_seed);
        (setup.threads, setup.engine) = (self.threads, engine(self.is_reference));
        setup.duration_s = seconds("duration", self.duration)?;
        Ok((self.corner.iter().fold(setup, |setup, corner| setup.with_corner(corner)), self.input))
    }
}

pub fn engine(is_reference: bool) -> Engine {
    if is_reference { Engine::Reference } else { Engine::Fast }
}

/// A time above zero, if one is given.
pub fn seconds(what: &str, text: Option<String>) -> Result<Option<f64>> {
    text.map(|text| parse_duration(what, &text)).transpose()
}

/// The start of a window, which may be zero.
pub fn start_seconds(text: Option<String>) -> Result<Option<f64>> {
    let is_zero = |text: &str| text.trim_end_matches(|c: char| c.is_alphabetic() || c == ' ').parse() == Ok(0.0);
    seconds("start", text.filter(|text| !is_zero(text)))
}

/// The files that a job's firmware is read from, at every corner if asked. An image has none.
#[pyfunction]
pub fn firmware_files(py: Python<'_>, job: Job, has_corners: bool) -> PyResult<BTreeSet<PathBuf>> {
    detached(py, |_| {
        let (setup, _) = job.split()?;
        let corners = if has_corners { setup.corners()? } else { Vec::new() };
        let setups = corners.iter().map(|corner| setup.clone().with_corner(corner)).chain([setup.clone()]);
        Ok(setups.filter_map(|setup| setup.load().ok()).flat_map(|firmware| firmware.files().to_vec()).collect())
    })
}

#[derive(FromPyObject)]
pub struct Input {
    path: Option<PathBuf>,
    frames: Option<([usize; 3], PyBackedBytes)>,
    events: Option<PyBackedBytes>,
    rasters: Vec<(String, Vec<usize>, PyBackedBytes)>,
    spikes: Vec<(String, PyBackedBytes)>,
    reading: Reading,
    loops: u32,
    keep_origin: bool,
}

impl Input {
    /// `setup` with this input.
    pub fn give(self, mut setup: Setup) -> Result<Setup> {
        if let Some((shape, spikes)) = self.frames {
            setup = setup.with_frames(shape, &*spikes);
        }
        if let Some(events) = self.events {
            setup = setup.with_events(arrays::events(&events));
        }
        for (population, shape, counts) in self.rasters {
            setup = setup.with_raster(&population, &shape, arrays::counts(&counts));
        }
        for (population, spikes) in self.spikes {
            setup = setup.with_spikes(&population, arrays::timed_spikes(&spikes));
        }
        (setup.input, setup.recording) = (self.path, self.reading.options()?);
        (setup.loops, setup.keep_origin) = (self.loops, self.keep_origin);
        Ok(setup)
    }
}

#[derive(FromPyObject)]
pub struct Reading {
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
    raw_addresses: bool,
}

impl Reading {
    pub fn options(self) -> Result<RecordingOptions> {
        let mut options = RecordingOptions::default();
        (options.size, options.flip, options.row_padding) = (self.size.map(Into::into), self.flip, self.row_padding);
        (options.format, options.axes, options.stream) = (self.format, self.axes, self.stream);
        (options.columns, options.time_unit, options.clock_steps) = (self.columns, self.time_unit, self.clock_steps);
        options.raw_addresses = self.raw_addresses;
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
