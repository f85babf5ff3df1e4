//! Sweeps: on this host, or as shards whose journals come back from a cluster.

use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

use pyo3::prelude::*;
use spikewright::{SweepOptions, SweepTable};

use crate::job::Grid;
use crate::shown::{Files, Out, Shown, shown};
use crate::waiting::detached;

fn with_page(table: SweepTable) -> Shown {
    shown(&table, table.report_html())
}

#[pyfunction]
pub fn sweep(py: Python<'_>, grid: Grid, out: Out, resume: bool, shard: Option<(usize, usize)>) -> PyResult<Shown> {
    detached(py, |signals| {
        let (mut listener, mut options) = (signals.listener(), SweepOptions::default());
        ((options.out, options.force), options.resume, options.shard) = (out, resume, shard);
        options.on_progress = Some(&mut listener);
        spikewright::sweep(&grid.sweep()?, options).map(with_page)
    })
}

/// The number of points, and the files that they read.
#[pyfunction]
pub fn sweep_files(py: Python<'_>, grid: Grid) -> PyResult<(usize, Files)> {
    detached(py, |_| grid.sweep().and_then(|sweep| Ok((sweep.points().len(), sweep.files()?))))
}

/// Writes a shard's journal into `folder`.
#[pyfunction]
pub fn sweep_shard(py: Python<'_>, grid: Grid, shard: (usize, usize), folder: PathBuf) -> PyResult<()> {
    sweep(py, grid, (Some(folder), false), false, Some(shard)).map(drop)
}

#[pyfunction]
pub fn merge(py: Python<'_>, journals: Vec<PathBuf>, out: Out) -> PyResult<Shown> {
    detached(py, |_| spikewright::merge(&journals, out.0.as_deref(), out.1).map(with_page))
}

/// The client's side of a sweep on a cluster. It holds the folder's lock until it is finished or closed.
#[pyclass(module = "spikewright._native")]
pub struct Ledger(Mutex<Option<spikewright_sweep::Ledger>>);

impl Ledger {
    fn place(&mut self) -> &mut Option<spikewright_sweep::Ledger> {
        self.0.get_mut().unwrap_or_else(PoisonError::into_inner)
    }
}

#[pymethods]
impl Ledger {
    #[new]
    fn new(py: Python<'_>, grid: Grid, out: Out, resume: bool) -> PyResult<Self> {
        detached(py, |_| {
            let mut options = SweepOptions::default();
            ((options.out, options.force), options.resume) = (out, resume);
            Ok(Self(Mutex::new(Some(spikewright_sweep::Ledger::open(&grid.sweep()?, &options)?))))
        })
    }

    fn missing(&mut self) -> Vec<usize> {
        self.place().iter().flat_map(|ledger| ledger.missing()).collect()
    }

    fn add_shard(&mut self, py: Python<'_>, journal: &[u8]) -> PyResult<()> {
        let ledger = self.place().as_mut().expect("the ledger is open");
        detached(py, |_| ledger.add_shard(journal))
    }

    fn finish(&mut self, py: Python<'_>) -> PyResult<Shown> {
        let ledger = self.place().take().expect("the ledger is open");
        detached(py, |_| ledger.finish().map(with_page))
    }

    fn close(&mut self) {
        *self.place() = None;
    }
}
