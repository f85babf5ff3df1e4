//! The first spike that differs. Both sides are streamed side by side, so memory doesn't grow with their length.

use std::collections::VecDeque;
use std::iter::{self, Peekable};
use std::path::Path;

use serde_json::{Value, json};
use spikewright_command::disk::owners::SPIKES;
use spikewright_command::progress::{Pace, asks_to_stop};
use spikewright_command::{Error, ErrorInternals, ErrorKind, Listener, Result};
use spikewright_emulator::Emulator;
use spikewright_formats::npy::{SpikeFile, SpikeRecord};
use spikewright_signoff::start;

use crate::change::{Changes, Kind};
use crate::side::{Side, Source, both};

/// A spike by its population's name, so that a firmware's order and placement don't matter.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Named<'a> {
    population: &'a str,
    neuron: u32,
    on: bool,
}

/// A side's spikes in order of cycle. `None` is a tick without any, at which the caller can report progress.
type Records = Box<dyn Iterator<Item = Result<Option<SpikeRecord>>>>;

struct Stream<'a> {
    records: Peekable<Records>,
    /// The populations' names, by index.
    names: Vec<&'a str>,
    clock_hz: f64,
}

/// Tells whether both sides have spikes to compare.
pub(crate) fn compare(changes: &mut Changes, sides: [&Side<'_>; 2], mut listener: Listener<'_>) -> Result<bool> {
    let has_spikes = |side: &&Side<'_>| !matches!(side.source, Source::Record);
    let Some(runs) = both(sides, "/run").filter(|_| sides.iter().all(has_spikes)) else { return Ok(false) };
    // The digest covers every spike, so equal ones spare a firmware its second run.
    if runs[0]["digest"] == runs[1]["digest"] && sides.iter().any(|side| side.run().is_some()) {
        return Ok(true);
    }
    let mut streams = [Stream::open(sides[0])?, Stream::open(sides[1])?];
    let total_us = (runs[0]["chip_seconds"].as_f64().unwrap_or_default() * 1e6) as u64;
    let (mut pace, mut time_s) = (Pace::default(), 0.0);
    loop {
        let mut go_on = || match pace.is_due()
            && asks_to_stop(Some(&mut listener), total_us.min((time_s * 1e6) as u64), total_us)
        {
            true => Err(Error::stopped("while looking for the first spike that differs")),
            false => Ok(()),
        };
        let times = [streams[0].next_time_s(&mut go_on)?, streams[1].next_time_s(&mut go_on)?];
        let Some(earliest_s) = times.into_iter().flatten().reduce(f64::min) else { return Ok(true) };
        time_s = earliest_s;
        let spikes = [streams[0].take_at(time_s)?, streams[1].take_at(time_s)?];
        if let Some((side, Named { population, neuron, on })) = first_unmatched(&spikes) {
            let cycle = (time_s * streams[side].clock_hz).round() as u64;
            let mut values = [Value::Null, Value::Null];
            values[side] =
                json!({"time_s": time_s, "cycle": cycle, "population": population, "neuron": neuron, "on": on});
            changes.compare_exactly(Kind::Spike, "first_spike", values.each_ref());
            return Ok(true);
        }
    }
}

/// The first spike of two sorted lists that the other lacks, with the side that has it.
fn first_unmatched<'a>([a, b]: &[Vec<Named<'a>>; 2]) -> Option<(usize, Named<'a>)> {
    let common = a.iter().zip(b).take_while(|(a, b)| a == b).count();
    let next = [a, b].into_iter().enumerate().filter_map(|(side, spikes)| Some((side, *spikes.get(common)?)));
    next.min_by_key(|&(_, spike)| spike)
}

impl<'a> Stream<'a> {
    fn open(side: &'a Side<'_>) -> Result<Self> {
        let records = match &side.source {
            Source::Firmware(setup, _) => emulated(start(setup)?),
            Source::Run(folder) => stored(&folder.join(SPIKES))?,
            Source::Record => Box::new(iter::empty()),
        };
        let run = &side.summary["run"];
        let mut populations: Vec<_> = run["populations"].as_object().into_iter().flatten().collect();
        populations.sort_by_key(|(_, entry)| entry["index"].as_u64());
        let clock_hz =
            run["clock_hz"].as_f64().filter(|&hertz| hertz > 0.0).ok_or_else(|| damaged("it has no clock"))?;
        Ok(Self { records: records.peekable(), names: populations.iter().map(|it| it.0.as_str()).collect(), clock_hz })
    }

    /// The time of the next spike, unless there is none left.
    fn next_time_s(&mut self, go_on: &mut dyn FnMut() -> Result<()>) -> Result<Option<f64>> {
        go_on()?;
        while let Some(quiet) = self.records.next_if(|record| !matches!(record, Ok(Some(_)))) {
            quiet.and_then(|_| go_on())?;
        }
        let next = self.records.peek().and_then(|record| *record.as_ref().ok()?);
        Ok(next.map(|spike| spike.cycle as f64 / self.clock_hz))
    }

    /// The next spikes, if they are at this time, sorted. Times count and not cycles, since two clocks may differ.
    fn take_at(&mut self, time_s: f64) -> Result<Vec<Named<'a>>> {
        let (clock_hz, mut spikes) = (self.clock_hz, Vec::new());
        let is_due = |record: &Result<Option<SpikeRecord>>| matches!(record, Ok(Some(it)) if it.cycle as f64 / clock_hz == time_s);
        while let Some(Ok(Some(SpikeRecord { population, neuron, on, .. }))) = self.records.next_if(is_due) {
            let name = self.names.get(usize::from(population));
            let population = name.ok_or_else(|| damaged("its spikes have a population that it lacks"))?;
            spikes.push(Named { population, neuron, on });
        }
        spikes.sort_unstable();
        Ok(spikes)
    }
}

fn damaged(cause: &str) -> Error {
    Error::new(ErrorKind::Input, format_args!("a run's summary is damaged: {cause}"))
}

fn stored(path: &Path) -> Result<Records> {
    let foreign = || Error::new(ErrorKind::Input, format_args!("`{}` doesn't hold a run's spikes", path.display()));
    let (spikes, path) = (SpikeFile::open(path)?.ok_or_else(foreign)?.spikes()?, path.to_owned());
    Ok(Box::new(spikes.map(move |spike| Ok(Some(spike.map_err(|error| error.in_file(&path))?)))))
}

fn emulated(mut emulator: Emulator) -> Records {
    let mut waiting = VecDeque::new();
    Box::new(iter::from_fn(move || {
        if waiting.is_empty() {
            if emulator.tick() >= emulator.ticks() {
                return None;
            } else if let Err(error) = emulator.step() {
                return Some(Err(error));
            }
            let spikes = emulator.spikes();
            waiting.extend(spikes.map(|it| SpikeRecord {
                cycle: it.cycle,
                population: it.population,
                neuron: it.neuron,
                on: it.on,
            }));
        }
        Some(Ok(waiting.pop_front()))
    }))
}
