//! A run's spikes as a recording: its populations lie one below the other, with a pixel for each neuron.

use std::io::Write;
use std::path::{Path, PathBuf};

use serde::Deserialize;
use spikewright_command::disk::owners::{SPIKES, SUMMARY};
use spikewright_command::{Error, ErrorInternals, Result};
use spikewright_formats::events::Event;
use spikewright_formats::npy::{SpikeFile, SpikeRecord};
use spikewright_formats::recording::{Format, ReadOptions, Recording};
use spikewright_formats::{self as formats, text};

/// A population that is a list is cut into rows of this many neurons.
const ROW_NEURONS: u32 = 256;

/// The part of `summary.json` that gives meaning to the spikes.
#[derive(Deserialize)]
struct Summary {
    clock_hz: f64,
    cycles: u64,
    ticks: u64,
    populations: std::collections::BTreeMap<String, Entry>,
}

#[derive(Deserialize)]
struct Entry {
    index: usize,
    shape: Vec<u32>,
    neurons: u32,
}

#[derive(Clone)]
struct Population {
    name: String,
    neurons: u32,
    width: u32,
    /// Its first row, unless it is left out.
    top: Option<u32>,
}

/// The spikes that a run has written, with what its summary says of them.
#[derive(Clone)]
pub struct RunSpikes {
    path: PathBuf,
    file: SpikeFile,
    clock_hz: f64,
    /// The run's ticks a second.
    pub tick_rate_hz: f64,
    populations: Vec<Population>,
    size: (u32, u32),
}

impl RunSpikes {
    /// Where the spikes and the summary would be, if `path` were a run's folder or spikes.
    fn paths(path: &Path) -> [PathBuf; 2] {
        let spikes = if path.is_dir() { path.join(SPIKES) } else { path.to_owned() };
        [spikes.clone(), spikes.with_file_name(SUMMARY)]
    }

    /// The files that are read of the run at `path`, if it is one.
    pub(super) fn files(path: &Path) -> Option<[PathBuf; 2]> {
        Some(Self::paths(path)).filter(|[spikes, _]| spikes.is_file() && matches!(SpikeFile::open(spikes), Ok(Some(_))))
    }

    /// The run whose folder or `spikes.npy` this is, if any, with all its populations or only one.
    pub fn find(path: &Path, only: Option<&str>) -> Result<Option<Self>> {
        let [path, summary_path] = Self::paths(path);
        let Some(file) = path.is_file().then(|| SpikeFile::open(&path)).transpose()?.flatten() else { return Ok(None) };
        let unusable = |cause: &dyn std::fmt::Display| {
            formats::Error::new(format!("a run's spikes need the summary that the run wrote beside them: {cause}"))
                .in_file(&summary_path)
        };
        let text = text::read(&summary_path).map_err(|error| unusable(&error.message))?;
        let summary: Summary = serde_json::from_str(&text).map_err(|cause| unusable(&cause))?;
        let mut populations = populations(&summary).ok_or_else(|| unusable(&"its clock or populations are damaged"))?;
        if let Some(name) = only.filter(|&name| populations.iter().all(|population| population.name != name)) {
            let names: Vec<_> = populations.iter().map(|population| population.name.as_str()).collect();
            return Err(Error::usage(format_args!(
                "the run has no population `{name}`\n  try: one of {}",
                names.join(", ")
            )));
        }
        let mut size = (0, 0_u32);
        for population in populations.iter_mut().filter(|population| only.is_none_or(|name| name == population.name)) {
            population.top = Some(size.1);
            size = (population.width.max(size.0), size.1.saturating_add(population.neurons.div_ceil(population.width)));
        }
        let tick_rate_hz = summary.clock_hz * summary.ticks as f64 / summary.cycles as f64;
        Ok(Some(Self { path, file, clock_hz: summary.clock_hz, tick_rate_hz, populations, size }))
    }

    /// The spike's pixel and time, unless its population is left out.
    fn place(&self, spike: SpikeRecord) -> formats::Result<Option<Event>> {
        let SpikeRecord { cycle, population, neuron, on } = spike;
        let stray = || formats::Error::new(format!("the summary has no neuron {neuron} in population {population}"));
        let found = self.populations.get(usize::from(population)).filter(|found| neuron < found.neurons);
        let Population { width, top, .. } = *found.ok_or_else(|| stray().in_file(&self.path))?;
        let narrow = |at: u32| at.try_into().unwrap_or(u16::MAX);
        let time_us = (cycle as f64 * 1e6 / self.clock_hz) as i64;
        Ok(top.map(|top| Event {
            time_us,
            x: narrow(neuron % width),
            y: narrow(top.saturating_add(neuron / width)),
            on,
        }))
    }

    pub(super) fn as_recording(&self, options: &ReadOptions) -> Result<Recording> {
        let (run, options) =
            (self.clone(), ReadOptions { sensor: options.sensor.or(Some(self.size)), ..options.clone() });
        let start = move || {
            let run = run.clone();
            Ok(run.file.spikes()?.filter_map(move |spike| spike.and_then(|spike| run.place(spike)).transpose()))
        };
        let mut recording = Recording::from_stream(start, &options).map_err(|error| error.in_file(&self.path))?;
        recording.format = Format::RunSpikes;
        recording.notes.assumptions.extend(self.populations.iter().filter_map(
            |Population { name, width, top, .. }| {
                top.map(|top| format!("`{name}` from row {top} down, with {width} neurons in a row"))
            },
        ));
        Ok(recording)
    }

    /// Writes an event table that also has each spike's name and exact cycle.
    pub fn write_csv(&self, path: &Path, out: &mut impl Write) -> Result<()> {
        let failed = |error| Error::writing(path, error);
        writeln!(out, "t_us,x,y,p,population,neuron,cycle").map_err(failed)?;
        for spike in self.file.spikes()? {
            let spike @ SpikeRecord { cycle, population, neuron, .. } = spike?;
            if let Some(Event { time_us, x, y, on }) = self.place(spike)? {
                let name = &self.populations[usize::from(population)].name;
                writeln!(out, "{time_us},{x},{y},{},{name},{neuron},{cycle}", u8::from(on)).map_err(failed)?;
            }
        }
        Ok(())
    }
}

/// The populations in order of index. Names must be such as a firmware allows, so that they stay text in a CSV file.
fn populations(summary: &Summary) -> Option<Vec<Population>> {
    let mut entries: Vec<_> = summary.populations.iter().collect();
    entries.sort_by_key(|(_, entry)| entry.index);
    let population = |(index, (name, entry)): (usize, (&String, &Entry))| {
        let width = if let [_, width] = entry.shape[..] { width } else { entry.neurons.min(ROW_NEURONS) };
        let is_safe = name.starts_with(|c: char| c.is_ascii_alphabetic())
            && name.chars().all(|c| c.is_ascii_alphanumeric() || "_-".contains(c));
        (is_safe && index == entry.index && width > 0).then(|| Population {
            name: name.clone(),
            neurons: entry.neurons,
            width,
            top: None,
        })
    };
    let is_timed = summary.clock_hz > 0.0 && summary.cycles > 0 && summary.ticks > 0;
    entries.into_iter().enumerate().map(population).collect::<Option<_>>().filter(|_| is_timed)
}
