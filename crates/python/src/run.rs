//! `run`.

use std::path::PathBuf;

use pyo3::prelude::*;
use spikewright::{RunOptions, TraceOptions};

use crate::arrays::{self, Synapses};
use crate::job::{Job, seconds, start_seconds};
use crate::shown::{Out, Shown, shown};
use crate::waiting::detached;

/// Each population's spikes and counts, each probe's rows and each sheet probe's frames, in the order of the summary.
type Traces = (Vec<Vec<u8>>, Vec<Vec<u8>>, Vec<Vec<u8>>, Vec<Vec<u8>>);

/// What a run keeps, and where it stops.
#[derive(FromPyObject)]
pub struct Keeping {
    traces: bool,
    leave_out: Vec<String>,
    resume: bool,
    checkpoint_every: Option<String>,
    vcd: Option<PathBuf>,
    signals: Vec<String>,
    packets: Option<PathBuf>,
    start: Option<String>,
    until: Option<String>,
}

/// A finished run, kept for its weights.
#[pyclass(frozen, module = "spikewright._native")]
pub struct Run(spikewright::Run);

#[pymethods]
impl Run {
    fn projections(&self) -> Vec<&str> {
        self.0.projections().collect()
    }

    fn synapses(&self, py: Python<'_>, projection: &str) -> PyResult<Synapses> {
        detached(py, |_| Ok(arrays::synapses(&self.0.weights(projection)?)))
    }
}

#[pyfunction]
pub fn run(py: Python<'_>, job: Job, out: Out, keeping: Keeping) -> PyResult<(Shown, Traces, Run)> {
    detached(py, |signals| {
        let (mut listener, mut options) = (signals.listener(), RunOptions::default());
        (options.out, options.force) = out;
        (options.resume, options.keep_traces, options.report) = (keeping.resume, keeping.traces, true);
        options.left_out = keeping.leave_out;
        options.checkpoint_every_s = seconds("checkpoint_every", keeping.checkpoint_every)?;
        options.on_progress = Some(&mut listener);

        let has_window = keeping.start.is_some() || keeping.until.is_some();
        let is_traced = has_window || keeping.vcd.is_some() || keeping.packets.is_some() || !keeping.signals.is_empty();
        let mut trace = TraceOptions::default();
        (trace.vcd, trace.signals, trace.packets) = (keeping.vcd, keeping.signals, keeping.packets);
        (trace.from_s, trace.until_s) =
            (start_seconds(keeping.start)?.unwrap_or(0.0), seconds("until", keeping.until)?);
        let setup = job.setup()?;
        let mut run = if is_traced {
            spikewright::run_traced(&setup, options, &trace)
        } else {
            spikewright::run(&setup, options)
        }?;

        let mut spikes = vec![Vec::new(); run.populations.len()];
        arrays::add_spikes(&mut spikes, std::mem::take(&mut run.spikes).into_iter(), run.clock_hz());
        let counts = run.populations.iter().map(|it| it.counts.iter().flat_map(|count| count.to_le_bytes()).collect());
        let probes = run.probes.drain(..).map(|probe| arrays::reals(&probe.values));
        let sheets = run.sheet_probes.drain(..).map(|probe| arrays::reals(&probe.values));
        let traces = (spikes, counts.collect(), probes.collect(), sheets.collect());
        Ok((shown(&run, run.report_html().unwrap_or_default()), traces, Run(run)))
    })
}
