//! The commands that judge a firmware or a bench.

use std::ffi::OsString;
use std::path::PathBuf;

use pyo3::prelude::*;
use spikewright::{
    Bench, BenchOptions, CheckOptions, CompileOptions, CosimOptions, DiffOptions, RandomCases, ReproduceOptions,
};

use crate::job::{Job, engine};
use crate::shown::{Out, Shown, shown, without_page};
use crate::waiting::detached;

#[pyfunction]
pub fn check(
    py: Python<'_>,
    job: Job,
    out: Out,
    chips: u32,
    margins: bool,
    mutants: bool,
    corners: bool,
) -> PyResult<Shown> {
    detached(py, |signals| {
        let (mut listener, mut options) = (signals.listener(), CheckOptions::default());
        (options.out, options.force) = out;
        (options.chips, options.margins, options.mutants) = (chips, margins, mutants);
        options.corners = corners;
        options.on_progress = Some(&mut listener);
        spikewright::check(&job.setup()?, options).map(|check| shown(&check, check.report_html()))
    })
}

#[pyfunction]
pub fn compile(py: Python<'_>, job: Job, out: Out, vectors: bool) -> PyResult<Shown> {
    detached(py, |signals| {
        let (mut listener, mut options) = (signals.listener(), CompileOptions::default());
        ((options.out, options.force), options.vectors) = (out, vectors);
        options.on_progress = Some(&mut listener);
        spikewright::compile_with(&job.setup()?, options).map(without_page)
    })
}

/// The number of random cases, their seed, and the threads.
type Random = (u32, u64, Option<usize>);

#[pyfunction]
pub fn cosim(py: Python<'_>, job: Option<Job>, out: Out, rtl: Option<PathBuf>, random: Random) -> PyResult<Shown> {
    detached(py, |signals| {
        let (mut listener, mut options) = (signals.listener(), CosimOptions::default());
        ((options.out, options.force), options.rtl) = (out, rtl);
        options.on_progress = Some(&mut listener);
        let mut cases = RandomCases::new(random.0);
        (_, cases.seed, cases.threads) = random;
        match job.map(Job::setup).transpose()? {
            Some(setup) if cases.count == 0 => spikewright::cosim(&setup, options).map(without_page),
            setup => spikewright::cosim_random(setup.as_ref(), &cases, options).map(without_page),
        }
    })
}

#[pyfunction]
pub fn diff(py: Python<'_>, a: Job, b: Job) -> PyResult<Shown> {
    detached(py, |signals| {
        let (mut listener, mut options) = (signals.listener(), DiffOptions::default());
        options.on_progress = Some(&mut listener);
        spikewright::diff(&a.setup()?, &b.setup()?, options).map(without_page)
    })
}

/// A bench and what to change in it.
#[derive(FromPyObject)]
pub struct BenchJob {
    bench: PathBuf,
    data: Option<PathBuf>,
    overrides: Vec<String>,
    is_reference: bool,
    threads: Option<usize>,
}

/// `compare`, or `calibrate` if it `fits`.
#[pyfunction]
pub fn compare(py: Python<'_>, job: BenchJob, out: Out, fits: bool) -> PyResult<Shown> {
    detached(py, |signals| {
        let (mut listener, mut options, mut bench) =
            (signals.listener(), BenchOptions::default(), Bench::new(job.bench));
        (bench.data, bench.overrides, bench.engine) = (job.data, job.overrides, engine(job.is_reference));
        ((options.out, options.force), bench.threads) = (out, job.threads);
        options.on_progress = Some(&mut listener);
        if fits {
            spikewright::calibrate(&bench, options).map(|calibration| shown(&calibration, calibration.report_html()))
        } else {
            spikewright::compare(&bench, options).map(|comparison| shown(&comparison, comparison.report_html()))
        }
    })
}

#[pyfunction]
pub fn reproduce(
    py: Python<'_>,
    name: Option<String>,
    out: Out,
    seed: Option<u64>,
    overrides: Vec<String>,
    threads: Option<usize>,
) -> PyResult<Shown> {
    detached(py, |signals| {
        let (mut listener, mut options) = (signals.listener(), ReproduceOptions::default());
        (options.out, options.force) = out;
        (options.seed, options.overrides, options.threads) = (seed, overrides, threads);
        options.on_progress = Some(&mut listener);
        spikewright::reproduce(name.as_deref(), options).map(|result| shown(&result, result.report_html()))
    })
}

/// The command line.
#[pyfunction]
pub fn main(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    py.detach(|| spikewright_cli::main(arguments))
}
