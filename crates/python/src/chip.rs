//! A chip that Python steps.

use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use pyo3::prelude::*;
use spikewright::{Emulator, Packets};

use crate::arrays::{self, Synapses};
use crate::job::Job;
use crate::waiting::{detached, exception};

const SIGNAL_INTERVAL: Duration = Duration::from_millis(50);

/// An [`Emulator`]. PyO3 refuses a second thread while one is using it.
#[pyclass(module = "spikewright._native")]
pub struct Chip {
    /// The lock only makes it `Sync`, and is never taken.
    emulator: Mutex<Emulator>,
    /// Each population's spikes that no `step` has returned, as after Ctrl-C.
    spikes: Vec<Vec<u8>>,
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
        let emulator = detached(py, |_| Emulator::new(&job.setup()?))?;
        Ok(Self { spikes: vec![Vec::new(); emulator.populations().count()], emulator: Mutex::new(emulator) })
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
