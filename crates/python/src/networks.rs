//! `import` and `evaluate`, whose samples can come from Python.

use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

use pyo3::prelude::*;
use spikewright::{Dataset, EvaluateOptions, Evaluation, ImportOptions, Reset, Samples, Setup};
use spikewright_emulator::SetupInternals;
use spikewright_emulator::input::recording_files;
use spikewright_evaluate::internals;

use crate::job::{Input, Job, seconds};
use crate::shown::{Files, Out, Shown, shown, without_page};
use crate::waiting::{Signals, detached};

/// Also gives the firmware's path, and its files if they are only in memory.
#[pyfunction]
pub fn import_nir(
    py: Python<'_>,
    network: PathBuf,
    out: Out,
    dt: Option<String>,
    subtracts: Option<bool>,
    chip: Option<String>,
    sensor: Option<[u32; 2]>,
) -> PyResult<(Shown, PathBuf, Files)> {
    detached(py, |_| {
        let mut options = ImportOptions::default();
        ((options.out, options.force), options.dt_s) = (out, seconds("dt", dt)?);
        options.reset = subtracts.map(|subtracts| if subtracts { Reset::Subtract } else { Reset::Value });
        (options.chip, options.sensor) = (chip, sensor.map(Into::into));
        let imported = spikewright::import_nir(&network, options)?;
        let mut setup = imported.setup();
        let files = setup.overlay().0.iter().map(|(path, bytes)| (path.clone(), bytes.to_vec())).collect();
        Ok((without_page(imported), setup.path().to_owned(), files))
    })
}

/// Which chips to evaluate, and where the results go.
#[derive(FromPyObject)]
pub struct Trial {
    job: Job,
    out: Out,
    chips: u32,
    corners: bool,
    trim: bool,
}

impl Trial {
    fn perform<T>(
        self,
        signals: &mut Signals,
        work: impl FnOnce(&Setup, EvaluateOptions<'_>) -> spikewright::Result<T>,
    ) -> spikewright::Result<T> {
        let (mut listener, mut options) = (signals.listener(), EvaluateOptions::default());
        (options.out, options.force) = self.out;
        (options.chips, options.corners, options.trim) = (self.chips, self.corners, self.trim);
        options.on_progress = Some(&mut listener);
        work(&self.job.setup()?, options)
    }

    /// The same, on samples from Python. An exception that one of them raises is raised again here.
    fn perform_on<T: Send>(
        self,
        py: Python<'_>,
        source: Source,
        work: impl FnOnce(&Setup, &dyn Samples, EvaluateOptions<'_>) -> spikewright::Result<T> + Send,
    ) -> PyResult<T> {
        let samples = PythonSamples { source, raised: Mutex::new(None) };
        let result = detached(py, |signals| self.perform(signals, |setup, options| work(setup, &samples, options)));
        samples.raised.into_inner().unwrap_or_else(PoisonError::into_inner).map_or(result, Err)
    }
}

/// A data set, as `_networks.py` hands it over.
#[derive(FromPyObject)]
pub struct Source {
    names: Vec<Option<String>>,
    files: Vec<PathBuf>,
    /// From a sample's place to its input and its label.
    fetch: Py<PyAny>,
}

struct PythonSamples {
    source: Source,
    /// The first exception.
    raised: Mutex<Option<PyErr>>,
}

impl Samples for PythonSamples {
    fn count(&self) -> usize {
        self.source.names.len()
    }

    fn sample(&self, index: usize, base: Setup) -> spikewright::Result<(Setup, u32)> {
        match Python::attach(|py| self.source.fetch.call1(py, (index,))?.extract::<(Input, u32)>(py)) {
            Ok((input, label)) => Ok((input.give(base)?, label)),
            Err(exception) => {
                self.raised.lock().unwrap_or_else(PoisonError::into_inner).get_or_insert(exception);
                Err(spikewright_formats::Error::new("the data set raised an exception").into())
            }
        }
    }

    fn name(&self, index: usize) -> Option<String> {
        self.source.names[index].clone()
    }

    fn files(&self) -> Vec<PathBuf> {
        self.source.files.clone()
    }
}

fn with_page(evaluation: Evaluation) -> Shown {
    shown(&evaluation, evaluation.report_html())
}

/// Each sample's name, path and label in a data set's CSV file.
#[pyfunction]
pub fn dataset_rows(py: Python<'_>, list: PathBuf) -> PyResult<Vec<(Option<String>, PathBuf, u32)>> {
    detached(py, |_| {
        let dataset = Dataset::open(&list)?;
        let row = |index| {
            let (setup, label) = dataset.sample(index, Setup::new(""))?;
            Ok((dataset.name(index), setup.input.unwrap_or_default(), label))
        };
        (0..dataset.count()).map(row).collect()
    })
}

/// Every file that reading a sample takes.
#[pyfunction]
pub fn sample_files(path: PathBuf) -> Vec<PathBuf> {
    recording_files(&path)
}

#[pyfunction]
pub fn evaluate(py: Python<'_>, trial: Trial, source: Source) -> PyResult<Shown> {
    trial
        .perform_on(py, source, |setup, samples, options| spikewright::evaluate(setup, samples, options).map(with_page))
}

/// The number of cases, each one chip at one corner. It refuses outputs that could not be written.
#[pyfunction]
pub fn evaluation_cases(py: Python<'_>, trial: Trial, source: Source) -> PyResult<usize> {
    trial.perform_on(py, source, |setup, samples, options| {
        let count = internals::case_count(setup, &options)?;
        internals::check_outputs(setup, samples, &options).map(|()| count)
    })
}

/// Runs one case on a share of the data set that starts at its sample `first`.
#[pyfunction]
pub fn evaluate_part(py: Python<'_>, trial: Trial, share: Source, first: usize, case: usize) -> PyResult<String> {
    trial.perform_on(py, share, |setup, share, options| internals::evaluate_part(setup, share, first, case, options))
}

#[pyfunction]
pub fn join_parts(py: Python<'_>, trial: Trial, parts: Vec<String>) -> PyResult<Shown> {
    let join =
        |setup: &Setup, options: EvaluateOptions<'_>| internals::join_parts(setup, &parts, options).map(with_page);
    detached(py, |signals| trial.perform(signals, join))
}
