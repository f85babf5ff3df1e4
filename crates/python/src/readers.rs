//! Recordings and waveforms, as bytes for NumPy.

use std::collections::VecDeque;
use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

use pyo3::prelude::*;
use spikewright::Error;
use spikewright_emulator::input::{Recording, require};
use spikewright_formats::dat::DatOptions;
use spikewright_formats::events::{Event, Events};
use spikewright_formats::recording::{Source, TimeUnit};
use spikewright_formats::{Frame, waveform};

use crate::arrays;
use crate::job::Reading;
use crate::waiting::{detached, exception};

/// A recording's format, size, assumptions and warnings.
type Outline = (String, (u32, u32), Vec<String>, Vec<String>);

/// One pass over a recording, in order of time.
#[pyclass(module = "spikewright._native")]
pub struct Reader(Mutex<Pass>);

struct Pass {
    recording: Recording,
    events: Option<Events>,
    /// Events that are decoded, and not yet handed over.
    waiting: VecDeque<Event>,
}

impl Reader {
    /// The lock only makes it `Sync`, and is never taken.
    fn pass(&mut self) -> &mut Pass {
        self.0.get_mut().unwrap_or_else(PoisonError::into_inner)
    }
}

#[pymethods]
impl Reader {
    #[new]
    fn new(py: Python<'_>, path: PathBuf, reading: Reading) -> PyResult<Self> {
        detached(py, |_| {
            let recording = Recording::open(&path, &reading.options()?, DatOptions::default())?;
            let events = if let Source::Events(source) = &recording.source { Some(source.in_order()?) } else { None };
            Ok(Self(Mutex::new(Pass { recording, events, waiting: VecDeque::new() })))
        })
    }

    fn outline(&mut self) -> Outline {
        let recording = &self.pass().recording;
        (recording.format.clone(), recording.size(), recording.assumptions.clone(), recording.warnings.clone())
    }

    /// The frame rate, unless it has events.
    fn frame_rate_hz(&mut self) -> Option<f64> {
        if let Source::Frames(frames) = &self.pass().recording.source { Some(frames.frame_rate_hz()) } else { None }
    }

    /// The earliest and the latest time stamp, if it has events.
    fn span_us(&mut self) -> Option<(i64, i64)> {
        if let Source::Events(events) = &self.pass().recording.source { events.span_us() } else { None }
    }

    /// Up to `count` frames, a bit for each pixel, or as many `EVENT` records from before `until_us`.
    fn read(&mut self, py: Python<'_>, count: u64, until_us: Option<i64>) -> PyResult<Vec<u8>> {
        let Pass { recording, events, waiting } = self.pass();
        detached(py, |_| {
            let (mut bytes, mut frame) = (Vec::new(), Frame::default());
            for _ in 0..count {
                if let Source::Frames(frames) = &mut recording.source {
                    if !frames.next_into(&mut frame)? {
                        break;
                    }
                    bytes.extend_from_slice(frame.bytes());
                } else if let Some(events) = events {
                    if waiting.is_empty() {
                        waiting.extend(events.next_batch()?);
                    }
                    let is_due = |event: &mut Event| until_us.is_none_or(|end| event.time_us < end);
                    let Some(event) = waiting.pop_front_if(is_due) else { break };
                    arrays::add_event(&mut bytes, &event);
                }
            }
            Ok(bytes)
        })
    }
}

/// A file's signals.
#[pyclass(frozen, module = "spikewright._native")]
pub struct Waveform(waveform::Waveform);

#[pymethods]
impl Waveform {
    #[new]
    fn new(py: Python<'_>, path: PathBuf) -> PyResult<Self> {
        detached(py, |_| require(&path).and_then(|()| Ok(Self(waveform::Waveform::read(&path)?))))
    }

    /// The format, the signals' names, the steps, and the warnings.
    fn outline(&self) -> (&str, Vec<&str>, usize, Vec<String>) {
        let names = self.0.signals.iter().map(|signal| signal.name.as_str()).collect();
        (self.0.format.name(), names, self.0.steps(), self.0.warnings.clone())
    }

    fn has(&self, name: &str) -> bool {
        self.0.signal(name).is_ok()
    }

    /// A signal's times, values and unit.
    fn trace(&self, name: &str, step: Option<usize>) -> PyResult<(Vec<u8>, Vec<u8>, Option<&str>)> {
        let found = self.0.trace(name, step).and_then(|trace| Ok((trace, self.0.signal(name)?.unit)));
        let (trace, unit) = found.map_err(|error| exception(Error::from(error)))?;
        Ok((arrays::reals(&trace.times_s), arrays::reals(&trace.values), unit))
    }
}

/// What the file readers take a column of this name for, as one of `txyp`, and the unit in the name.
#[pyfunction]
pub fn column_role(name: &str) -> Option<(char, Option<&str>)> {
    spikewright_formats::column_role(name)
}

/// The microseconds in a unit of time.
#[pyfunction]
pub fn unit_us(unit: &str) -> PyResult<f64> {
    let unit: TimeUnit = unit.parse().map_err(|error: spikewright_formats::Error| exception(error.into()))?;
    Ok(unit.to_us(1.0))
}

/// A time such as `10 ms`, in seconds.
#[pyfunction]
pub fn seconds(what: &str, text: &str) -> PyResult<f64> {
    spikewright::parse_duration(what, text).map_err(exception)
}

/// A frequency such as `20 kHz`, in hertz.
#[pyfunction]
pub fn hertz(what: &str, text: &str) -> PyResult<f64> {
    spikewright::parse_frequency(what, text).map_err(exception)
}
