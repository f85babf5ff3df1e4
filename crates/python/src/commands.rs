//! The calls that run to their end.

use std::ffi::OsString;
use std::path::PathBuf;

use pyo3::prelude::*;
use spikewright::{Bench, BenchOptions, CheckOptions, Outcome, RunOptions, SweepOptions, SweepTable};

use crate::arrays::{self, Synapses};
use crate::job::{Grid, Job, engine};
use crate::waiting::{Signals, detached};

/// An outcome's JSON, text and page, and whether it passed.
type Shown = (String, String, String, bool);

/// The folder for the results, and whether earlier ones may be replaced.
type Out = (Option<PathBuf>, bool);

/// Each population's spikes and counts, and each probe's rows, in the order of the summary.
type Traces = (Vec<Vec<u8>>, Vec<Vec<u8>>, Vec<Vec<u8>>);

/// Files' paths and contents.
type Files = Vec<(PathBuf, Vec<u8>)>;

fn shown(outcome: &dyn Outcome, page: String) -> Shown {
    (outcome.to_json(), outcome.to_string(), page, outcome.passed())
}

/// A finished run, kept for its weights.
#[pyclass(frozen, module = "spikewright._native")]
pub struct Run(spikewright::Run);

#[pymethods]
impl Run {
    fn synapses(&self, py: Python<'_>, projection: &str) -> PyResult<Synapses> {
        detached(py, |_| Ok(arrays::synapses(&self.0.weights(projection)?)))
    }
}

#[pyfunction]
pub fn run(py: Python<'_>, job: Job, out: Out, resume: bool, traces: bool) -> PyResult<(Shown, Traces, Run)> {
    detached(py, |signals| {
        let (mut listener, mut options) = (signals.listener(), RunOptions::default());
        (options.out, options.force) = out;
        (options.resume, options.keep_traces, options.report) = (resume, traces, true);
        options.on_progress = Some(&mut listener);
        let mut run = spikewright::run(&job.setup()?, options)?;

        let mut spikes = vec![Vec::new(); run.populations.len()];
        arrays::add_spikes(&mut spikes, std::mem::take(&mut run.spikes).into_iter(), run.clock_hz());
        let counts = run.populations.iter().map(|it| it.counts.iter().flat_map(|count| count.to_le_bytes()).collect());
        let probes = run.probes.drain(..).map(|probe| arrays::reals(&probe.values));
        let traces = (spikes, counts.collect(), probes.collect());
        Ok((shown(&run, run.report_html().unwrap_or_default()), traces, Run(run)))
    })
}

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
pub fn compare(
    py: Python<'_>,
    bench: PathBuf,
    out: Out,
    data: Option<PathBuf>,
    overrides: Vec<String>,
    is_reference: bool,
) -> PyResult<Shown> {
    detached(py, |signals| {
        let (mut listener, mut options, mut bench) = (signals.listener(), BenchOptions::default(), Bench::new(bench));
        (bench.data, bench.overrides, bench.engine) = (data, overrides, engine(is_reference));
        (options.out, options.force) = out;
        options.on_progress = Some(&mut listener);
        spikewright::compare(&bench, options).map(|comparison| shown(&comparison, comparison.report_html()))
    })
}

fn sweep_part(
    grid: Grid,
    part: Option<((usize, usize), PathBuf)>,
    signals: &mut Signals,
) -> spikewright::Result<SweepTable> {
    let (mut listener, mut options) = (signals.listener(), SweepOptions::default());
    (options.shard, options.out) = part.unzip();
    options.on_progress = Some(&mut listener);
    spikewright::sweep(&grid.sweep()?, options)
}

#[pyfunction]
pub fn sweep(py: Python<'_>, grid: Grid) -> PyResult<Shown> {
    detached(py, |signals| sweep_part(grid, None, signals).map(|table| shown(&table, table.report_html())))
}

/// The number of points, and the files that they read.
#[pyfunction]
pub fn sweep_files(py: Python<'_>, grid: Grid) -> PyResult<(usize, Files)> {
    detached(py, |_| grid.sweep().and_then(|sweep| Ok((sweep.points().len(), sweep.files()?))))
}

/// Writes a shard's journal into `folder`.
#[pyfunction]
pub fn sweep_shard(py: Python<'_>, grid: Grid, shard: (usize, usize), folder: PathBuf) -> PyResult<()> {
    detached(py, |signals| sweep_part(grid, Some((shard, folder)), signals).map(drop))
}

#[pyfunction]
pub fn merge(py: Python<'_>, journals: Vec<PathBuf>) -> PyResult<Shown> {
    detached(py, |_| spikewright::merge(&journals, None, false).map(|table| shown(&table, table.report_html())))
}

/// The command line.
#[pyfunction]
pub fn main(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    py.detach(|| spikewright_cli::main(arguments))
}
