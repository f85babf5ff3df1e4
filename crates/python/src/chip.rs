//! A chip that Python steps.

use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use pyo3::prelude::*;
use spikewright::{Emulator, Packets, Setup};
use spikewright_emulator::EmulatorInternals;

use crate::arrays::{self, Synapses};
use crate::job::{Input, Job};
use crate::waiting::{detached, exception};

const SIGNAL_INTERVAL: Duration = Duration::from_millis(50);

/// An [`Emulator`]. PyO3 refuses a second thread while one is using it.
#[pyclass(module = "spikewright._native")]
pub struct Chip {
    /// The lock only makes it `Sync`, and is never taken.
    emulator: Mutex<Emulator>,
    /// Each population's spikes that no `step` has returned, as after Ctrl-C.
    spikes: Vec<Vec<u8>>,
    /// Its setup, without the input.
    base: Setup,
}

impl Chip {
    fn emulator(&mut self) -> &mut Emulator {
        self.emulator.get_mut().unwrap_or_else(PoisonError::into_inner)
    }
}

#[pymethods]
impl Chip {
    #[new]
    fn new(py: Python<'_>, job: Job) -> PyResult<Self> {
        detached(py, |_| {
            let (base, input) = job.split()?;
            let emulator = Emulator::new(&input.give(base.clone())?)?;
            Ok(Self { spikes: vec![Vec::new(); emulator.populations().count()], emulator: Mutex::new(emulator), base })
        })
    }

    fn reset(&mut self, py: Python<'_>, input: Option<Input>) -> PyResult<()> {
        let (base, chip) = (self.base.clone(), self.emulator());
        detached(py, |_| match input {
            Some(input) => chip.reset_with(&input.give(base)?),
            None => chip.reset(),
        })?;
        self.spikes.iter_mut().for_each(Vec::clear);
        Ok(())
    }

    fn snapshot(&mut self, py: Python<'_>) -> Snapshot {
        let chip = self.emulator();
        Snapshot(py.detach(|| chip.snapshot()))
    }

    fn restore(&mut self, py: Python<'_>, snapshot: &Snapshot) -> PyResult<()> {
        let chip = self.emulator();
        detached(py, |_| chip.restore(&snapshot.0))?;
        self.spikes.iter_mut().for_each(Vec::clear);
        Ok(())
    }

    fn load_weights(&mut self, py: Python<'_>, projection: &str, codes: &[u8]) -> PyResult<()> {
        let chip = self.emulator();
        detached(py, |_| chip.load_weights(projection, &arrays::codes(codes)))
    }

    fn feed_frames(&mut self, shape: [usize; 3], spikes: &[u8]) -> PyResult<()> {
        self.emulator().feed_frames(shape, spikes).map_err(exception)
    }

    fn feed_events(&mut self, events: &[u8]) -> PyResult<()> {
        self.emulator().feed_events(arrays::events(events)).map_err(exception)
    }

    fn feed_raster(&mut self, population: &str, shape: Vec<usize>, counts: &[u8]) -> PyResult<()> {
        self.emulator().feed_raster(population, &shape, &arrays::counts(counts)).map_err(exception)
    }

    /// The frame rate of the camera port, if there is one.
    fn frame_rate_hz(&mut self) -> Option<f64> {
        self.emulator().program().camera.as_ref().map(|camera| camera.recording.frame_rate_hz)
    }

    /// The populations' names, the tick, the clock, and the warnings.
    fn outline(&mut self) -> (Vec<String>, f64, f64, Vec<String>) {
        let chip = self.emulator();
        (chip.populations().map(str::to_owned).collect(), chip.tick_s(), chip.clock_hz(), chip.warnings())
    }

    /// The tick and the cycle that come next.
    fn now(&mut self) -> (u64, u64) {
        (self.emulator().tick(), self.emulator().cycle())
    }

    fn shape(&mut self, population: &str) -> PyResult<Vec<usize>> {
        self.emulator().shape(population).map_err(exception)
    }

    fn step(&mut self, py: Python<'_>, ticks: u64) -> PyResult<Vec<Vec<u8>>> {
        let (chip, spikes) = (self.emulator.get_mut().unwrap_or_else(PoisonError::into_inner), &mut self.spikes);
        detached(py, |signals| {
            let mut checked = Instant::now();
            for _ in 0..ticks {
                chip.step()?;
                arrays::add_spikes(spikes, chip.spikes(), chip.clock_hz());
                if checked.elapsed() >= SIGNAL_INTERVAL {
                    if signals.check().is_break() {
                        break;
                    }
                    checked = Instant::now();
                }
            }
            Ok(())
        })?;
        py.check_signals()?;
        Ok(self.spikes.iter_mut().map(std::mem::take).collect())
    }

    fn read(&mut self, population: &str, register: &str) -> PyResult<Vec<u8>> {
        Ok(arrays::reals(&self.emulator().read(population, register).map_err(exception)?))
    }

    fn write(&mut self, population: &str, register: &str, values: Vec<(u32, f64)>) -> PyResult<()> {
        self.emulator().write(population, register, &values).map_err(exception)
    }

    fn set_learning(&mut self, projection: &str, enabled: bool) -> PyResult<()> {
        self.emulator().set_learning(projection, enabled).map_err(exception)
    }

    fn set_pulse(&mut self, projection: &str, width_s: f64) -> PyResult<()> {
        self.emulator().set_pulse(projection, width_s).map_err(exception)
    }

    fn pulse(&mut self, projection: &str) -> PyResult<f64> {
        self.emulator().pulse(projection).map_err(exception)
    }

    fn inject(&mut self, population: &str, spikes: Vec<(u32, u64)>) -> PyResult<()> {
        self.emulator().inject(population, &spikes).map_err(exception)
    }

    fn synapses(&mut self, py: Python<'_>, projection: &str) -> PyResult<Synapses> {
        let chip = self.emulator();
        detached(py, |_| Ok(arrays::synapses(&chip.weights(projection)?)))
    }

    fn packets(&mut self) -> [(&'static str, u64); 5] {
        let Packets { sent, delivered, in_flight, late, dropped, .. } = self.emulator().packets();
        [("sent", sent), ("delivered", delivered), ("in_flight", in_flight), ("late", late), ("dropped", dropped)]
    }
}

/// A chip between two ticks.
#[pyclass(frozen, module = "spikewright._native")]
pub struct Snapshot(spikewright::Snapshot);

#[pymethods]
impl Snapshot {
    #[new]
    fn new(py: Python<'_>, contents: &[u8]) -> PyResult<Self> {
        detached(py, |_| spikewright::Snapshot::from_bytes(contents).map(Self))
    }

    #[staticmethod]
    fn load(py: Python<'_>, path: PathBuf) -> PyResult<Self> {
        detached(py, |_| spikewright::Snapshot::load(path).map(Self))
    }

    fn save(&self, py: Python<'_>, path: PathBuf, force: bool) -> PyResult<()> {
        detached(py, |_| self.0.save(path, force))
    }

    fn contents(&self) -> &[u8] {
        self.0.as_bytes()
    }

    fn tick(&self) -> u64 {
        self.0.tick()
    }
}
