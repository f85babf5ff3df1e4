//! The commands that make, show and convert files.

use std::path::PathBuf;

use pyo3::prelude::*;
use spikewright::{ConvertOptions, ViewOptions, parse_frequency};

use crate::job::{Reading, seconds, start_seconds};
use crate::shown::{Out, Shown, without_page};
use crate::waiting::detached;

#[pyfunction]
pub fn init(py: Python<'_>, folder: PathBuf, force: bool) -> PyResult<Shown> {
    detached(py, |_| spikewright::init(&folder, force).map(without_page))
}

#[pyfunction]
pub fn record(py: Python<'_>, scene: PathBuf, overrides: Vec<String>, out: PathBuf, force: bool) -> PyResult<Shown> {
    detached(py, |_| spikewright::record(&scene, &overrides, &out, force).map(without_page))
}

/// Which part of a recording to take, and how to make pictures of it.
#[derive(FromPyObject)]
pub struct View {
    start: Option<String>,
    until: Option<String>,
    method: Option<String>,
    window: Option<String>,
    every: Option<String>,
    fps: Option<f64>,
    scale: Option<u32>,
    white: Option<String>,
    gamma: Option<f64>,
    beside: Option<PathBuf>,
}

impl View {
    fn options(self) -> spikewright::Result<ViewOptions> {
        let mut view = ViewOptions::default();
        (view.from_s, view.until_s) = (start_seconds(self.start)?, seconds("until", self.until)?);
        (view.window_s, view.every_s) = (seconds("window", self.window)?, seconds("every", self.every)?);
        (view.method, view.fps, view.scale, view.gamma) = (self.method, self.fps, self.scale, self.gamma);
        view.white_hz = self.white.map(|text| parse_frequency("white", &text)).transpose()?;
        view.beside = self.beside;
        Ok(view)
    }
}

#[pyfunction]
pub fn inspect(py: Python<'_>, path: PathBuf, reading: Reading, view: View, picture: Out) -> PyResult<Shown> {
    detached(py, |_| {
        let mut inspection = spikewright::inspect_with(&path, &reading.options()?, &view.options()?)?;
        picture.0.map_or(Ok(()), |path| inspection.save_picture(&path, picture.1))?;
        Ok(without_page(inspection))
    })
}

#[pyfunction]
pub fn convert(
    py: Python<'_>,
    path: PathBuf,
    reading: Reading,
    view: View,
    out: PathBuf,
    force: bool,
) -> PyResult<Shown> {
    detached(py, |signals| {
        let (mut listener, mut options) = (signals.listener(), ConvertOptions::default());
        (options.recording, options.view, options.force) = (reading.options()?, view.options()?, force);
        options.on_progress = Some(&mut listener);
        spikewright::convert_with(&path, &out, options).map(without_page)
    })
}
