//! A run's spikes as a recording: its populations lie one below the other, with a pixel for each neuron.
//! So do the channels of a sheet.

use std::io::Write;
use std::ops::Range;
use std::path::{Path, PathBuf};

use serde::Deserialize;
use spikewright_command::disk::owners::{SPIKES, SUMMARY};
use spikewright_command::{Error, ErrorInternals, Result};
use spikewright_formats::dat::DatOptions;
use spikewright_formats::events::Event;
use spikewright_formats::npy::{SpikeFile, SpikeRecord};
use spikewright_formats::recording::{Format, ReadOptions, Recording};
use spikewright_formats::{self as formats, text};

use super::options::RecordingOptions;

const RUN_AGAIN: &str = "run it again with another --leave-out";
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
    #[serde(default)]
    left_out: bool,
}

#[derive(Clone)]
struct Population {
    name: String,
    neurons: u32,
    shape: Vec<usize>,
    width: u32,
    /// Whether the run kept its spikes.
    is_stored: bool,
    /// Its first row, if it is among those that are read.
    top: Option<u32>,
}

/// The spikes that a run has written, with what its summary says of them.
#[derive(Clone)]
pub struct RunSpikes {
    path: PathBuf,
    file: SpikeFile,
    /// The chip's clock.
    pub clock_hz: f64,
    /// The cycles whose spikes are read: at first, all of the run's.
    pub cycles: Range<u64>,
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

    /// The run whose folder or `spikes.npy` this is, if any, with all its populations or with those that `only`
    /// lists between commas.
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
        let chosen: Option<Vec<_>> = only.map(|names| names.split(',').map(str::trim).collect());
        chosen.iter().flatten().try_for_each(|name| require_stored(&populations, name))?;
        let is_read = |it: &Population| it.is_stored && chosen.as_ref().is_none_or(|names| names.contains(&&*it.name));
        let mut size = (0, 0_u32);
        for population in populations.iter_mut().filter(|population| is_read(population)) {
            population.top = Some(size.1);
            size = (population.width.max(size.0), size.1.saturating_add(population.neurons.div_ceil(population.width)));
        }
        if size.0 == 0 {
            return Err(Error::usage("the run left every population out of its spikes").with_remedy(RUN_AGAIN));
        }
        let Summary { clock_hz, cycles, ticks, .. } = summary;
        let tick_rate_hz = clock_hz * ticks as f64 / cycles as f64;
        Ok(Some(Self { path, file, clock_hz, cycles: 0..cycles, tick_rate_hz, populations, size }))
    }

    /// The populations that are read: each one's name, its shape, its first row and the neurons in a row.
    pub fn layout(&self) -> impl Iterator<Item = (&str, &[usize], u32, u32)> {
        self.populations.iter().filter_map(|it| Some((it.name.as_str(), it.shape.as_slice(), it.top?, it.width)))
    }

    /// The spike's pixel and its time in steps of this rate, unless its population or its cycle is not read.
    fn place(&self, spike: SpikeRecord, steps_per_s: f64) -> formats::Result<Option<Event>> {
        let SpikeRecord { cycle, population, neuron, on } = spike;
        let stray = || formats::Error::new(format!("the summary has no neuron {neuron} in population {population}"));
        let found = self.populations.get(usize::from(population)).filter(|found| neuron < found.neurons);
        let Population { width, top, .. } = *found.ok_or_else(|| stray().in_file(&self.path))?;
        let narrow = |at: u32| at.try_into().unwrap_or(u16::MAX);
        let time_us = if steps_per_s == self.clock_hz {
            cycle as i64
        } else {
            (cycle as f64 * steps_per_s / self.clock_hz) as i64
        };
        Ok(top.filter(|_| self.cycles.contains(&cycle)).map(|top| Event {
            time_us,
            x: narrow(neuron % width),
            y: narrow(top.saturating_add(neuron / width)),
            on,
        }))
    }

    pub(super) fn as_recording(&self, options: &ReadOptions) -> Result<Recording> {
        self.in_steps(options, 1e6)
    }

    /// The spikes as events whose times are in steps of this rate: a million for microseconds, or the clock's for cycles.
    pub fn events(&self, options: &RecordingOptions, steps_per_s: f64) -> Result<Recording> {
        self.in_steps(&options.resolve(DatOptions::default())?, steps_per_s)
    }

    fn in_steps(&self, options: &ReadOptions, steps_per_s: f64) -> Result<Recording> {
        let (run, options) =
            (self.clone(), ReadOptions { sensor: options.sensor.or(Some(self.size)), ..options.clone() });
        let start = move || {
            let run = run.clone();
            Ok(run
                .file
                .spikes()?
                .filter_map(move |spike| spike.and_then(|spike| run.place(spike, steps_per_s)).transpose()))
        };
        let mut recording = Recording::from_stream(start, &options).map_err(|error| error.in_file(&self.path))?;
        recording.format = Format::RunSpikes;
        recording.notes.assumptions.extend(self.populations.iter().filter_map(
            |Population { name, width, top, .. }| {
                top.map(|top| format!("`{name}` from row {top} down, with {width} neurons in a row"))
            },
        ));
        let left_out = self.populations.iter().filter(|population| !population.is_stored);
        recording.notes.assumptions.extend(left_out.map(|it| format!("no `{}`, which the run left out", it.name)));
        Ok(recording)
    }

    /// Writes an event table that also has each spike's name and exact cycle.
    pub fn write_csv(&self, path: &Path, out: &mut impl Write) -> Result<()> {
        let failed = |error| Error::writing(path, error);
        writeln!(out, "t_us,x,y,p,population,neuron,cycle").map_err(failed)?;
        for spike in self.file.spikes()? {
            let spike @ SpikeRecord { cycle, population, neuron, .. } = spike?;
            if let Some(Event { time_us, x, y, on }) = self.place(spike, 1e6)? {
                let name = &self.populations[usize::from(population)].name;
                writeln!(out, "{time_us},{x},{y},{},{name},{neuron},{cycle}", u8::from(on)).map_err(failed)?;
            }
        }
        Ok(())
    }
}

fn require_stored(populations: &[Population], name: &str) -> Result<()> {
    match populations.iter().find(|population| population.name == name) {
        Some(population) if population.is_stored => Ok(()),
        Some(_) => Err(Error::usage(format_args!("the run left `{name}` out of its spikes")).with_remedy(RUN_AGAIN)),
        None => {
            let names: Vec<_> = populations.iter().map(|population| population.name.as_str()).collect();
            let refusal = Error::usage(format_args!("the run has no population `{name}`"));
            Err(refusal.with_remedy(format_args!("one of {}", names.join(", "))))
        }
    }
}

/// The populations in order of index. Names must be such as a firmware allows, so that they stay text in a CSV file.
fn populations(summary: &Summary) -> Option<Vec<Population>> {
    let mut entries: Vec<_> = summary.populations.iter().collect();
    entries.sort_by_key(|(_, entry)| entry.index);
    let population = |(index, (name, entry)): (usize, (&String, &Entry))| {
        let width = if let [.., _, width] = entry.shape[..] { width } else { entry.neurons.min(ROW_NEURONS) };
        let members = entry.shape.iter().try_fold(1_u32, |members, &side| members.checked_mul(side));
        let is_shaped = members == Some(entry.neurons) && entry.neurons > 0 && (1..=3).contains(&entry.shape.len());
        let is_safe = name.starts_with(|c: char| c.is_ascii_alphabetic())
            && name.chars().all(|c| c.is_ascii_alphanumeric() || "_-".contains(c));
        (is_safe && is_shaped && index == entry.index).then(|| Population {
            name: name.clone(),
            neurons: entry.neurons,
            shape: entry.shape.iter().map(|&side| side as usize).collect(),
            width,
            is_stored: !entry.left_out,
            top: None,
        })
    };
    let is_timed = summary.clock_hz > 0.0 && (1..1 << 55).contains(&summary.cycles) && summary.ticks > 0;
    entries.into_iter().enumerate().map(population).collect::<Option<_>>().filter(|_| is_timed)
}
