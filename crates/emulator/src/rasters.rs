//! A raster that names no population, in memory or in a file, goes to the input of the firmware's `[classifier]`.

use std::borrow::Cow;
use std::path::Path;
use std::sync::Arc;

use spikewright_command::{Error, ErrorInternals, ErrorKind, Result};
use spikewright_compiler::{Kind, Population, Program};
use spikewright_formats::{self as formats, events::Event, npy, table::Table};

use crate::input::{Held, HeldSpikes, require};
use crate::setup::Setup;

/// The most counts in a raster that is made of events.
const MOST_COUNTS: usize = 1 << 28;

/// An array's shape and its counts.
type Raster = (Vec<usize>, Arc<[u32]>);

impl Setup {
    pub(crate) fn has_unnamed_raster(&self) -> bool {
        self.spikes.contains_key("")
    }

    /// The same setup, in which every raster is in memory and has its population.
    pub(crate) fn addressed(&self, program: &Program) -> Result<Cow<'_, Self>> {
        let Some(classifier) = program.classifier else {
            return self.spikes.get("").map_or(Ok(Cow::Borrowed(self)), |spikes| Err(no_classifier(spikes)));
        };
        let (input, mut setup) = (&program.populations[classifier.input], self.clone());
        let is_camera = input.kind == Kind::Camera;
        // The camera's ON plane is its first population, and a raster has the OFF plane first.
        let cameras = program.populations.iter().filter(|population| population.kind == Kind::Camera);
        let planes: Vec<_> = if is_camera { cameras.rev().collect() } else { vec![input] };
        let (shape, counts) = match (setup.spikes.remove(""), &self.held, &self.input) {
            (Some(HeldSpikes::Raster(shape, counts)), ..) => (shape, counts),
            (Some(listed), ..) => {
                setup.spikes.insert(input.name.clone(), listed);
                return Ok(Cow::Owned(setup));
            }
            (None, Some(Held::Frames(shape, spikes)), _) if program.camera.is_none() => {
                setup.held = None;
                (shape.to_vec(), spikes.iter().map(|&spike| spike.into()).collect())
            }
            (None, Some(Held::Events(events)), _) if program.camera.is_none() => {
                (setup.held, setup.recording.frame_rate_hz) = (None, None);
                binned(events, input, program.tick_s, self.keep_origin)?
            }
            (None, None, Some(path)) => {
                let raster = if program.camera.is_some() { array_for(path, &planes)? } else { Some(read(path)?) };
                let Some(raster) = raster else { return Ok(Cow::Borrowed(self)) };
                setup.input = None;
                raster
            }
            _ => return Ok(Cow::Borrowed(self)),
        };
        for (plane, (shape, counts)) in planes.iter().zip(split(shape, counts, &planes)?) {
            setup.spikes.insert(plane.name.clone(), HeldSpikes::Raster(shape, counts));
        }
        Ok(Cow::Owned(setup))
    }
}

/// Events as counts for each tick, at the member in their column and row. This is how audio data sets come.
fn binned(events: &[Event], input: &Population, tick_s: f64, keeps_origin: bool) -> Result<Raster> {
    let (width, size) = (input.shape.width() as usize, input.addresses.len());
    let refusal = |cause: String, remedy| Err(Error::new(ErrorKind::Input, cause).with_remedy(remedy));
    if input.shape.channels() > 1 {
        return refusal(format!("`{}` has channels, and events name none", input.name), "give a raster");
    }
    let times_us = || events.iter().map(|event| event.time_us);
    let origin_us = times_us().min().filter(|_| !keeps_origin).unwrap_or(0);
    // The half keeps a rounding error from moving an event on a tick's first microsecond to the tick before.
    let step_of = |time_us: i64| ((time_us.saturating_sub(origin_us) as f64 + 0.5) / (1e6 * tick_s)) as usize;
    let steps = times_us().max().map_or(0, step_of).saturating_add(1);
    if steps.saturating_mul(size) > MOST_COUNTS || times_us().any(|time_us| time_us < origin_us) {
        let cause = format!("the events for `{}` take {steps} ticks, or start before time 0", input.name);
        return refusal(cause, "check the unit and the origin of their times");
    }
    let mut counts = vec![0; steps * size];
    for &Event { time_us, x, y, .. } in events {
        let member = usize::from(y) * width + usize::from(x);
        if usize::from(x) >= width || member >= size {
            let cause =
                format!("an event at ({x}, {y}) lies outside `{}`, of shape {:?}", input.name, input.shape.axes());
            return refusal(cause, "give a raster, or add a [camera] table");
        }
        counts[step_of(time_us) * size + member] += 1;
    }
    Ok((vec![steps, size], counts.into()))
}

/// Each plane's part of a raster.
fn split(shape: Vec<usize>, counts: Arc<[u32]>, planes: &[&Population]) -> Result<Vec<Raster>> {
    let [off, _] = planes else { return Ok(vec![(shape, counts)]) };
    if !fits(&shape, planes) || shape.iter().product::<usize>() != counts.len() {
        let cause = format!("the raster has the shape {shape:?}, with {} counts", counts.len());
        let remedy = format!("give steps, then the 2 planes OFF and ON, and then each plane's {:?}", off.shape.axes());
        return Err(Error::new(ErrorKind::Input, cause).with_remedy(remedy));
    }
    let size = off.addresses.len();
    let plane = |which| counts.chunks(size).skip(which).step_by(2).flatten().copied().collect();
    Ok(vec![(vec![shape[0], size], plane(0)), (vec![shape[0], size], plane(1))])
}

/// Whether this is the shape of a raster for these populations, and not that of a camera's frames.
fn fits(shape: &[usize], planes: &[&Population]) -> bool {
    let stacked = [vec![planes.len()], planes[0].shape.axes()].concat();
    shape.split_first().is_some_and(|(_, rest)| rest == stacked || rest == [planes.len() * planes[0].addresses.len()])
}

/// The raster in a file, unless that may be a recording for the camera port.
fn array_for(path: &Path, planes: &[&Population]) -> Result<Option<Raster>> {
    /// Tables of events have up to this many columns.
    const EVENT_COLUMNS: usize = 5;
    let is_raster = |shape: Vec<usize>| shape.len() > 3 || fits(&shape, planes) && shape[1] > EVENT_COLUMNS;
    npy::shape_of(path).is_some_and(is_raster).then(|| read(path)).transpose()
}

fn read(path: &Path) -> Result<Raster> {
    require(path)?;
    let remedy = "give a raster of spike counts, with a row for each step; a camera's recording needs a [camera] table";
    let Table { shape, values, .. } = Table::read(path).map_err(|error| Error::from(error).with_remedy(remedy))?;
    let count = |(place, &value): (usize, &f64)| {
        if value == f64::from(value as u32) {
            return Ok(value as u32);
        }
        let step = place / (values.len() / shape.first().unwrap_or(&1));
        let cause = format!("step {step} has the count {value}, and counts are whole numbers from 0");
        Err(Error::from(formats::Error::new(cause).in_file(path)).with_remedy(remedy))
    };
    let counts = values.iter().enumerate().map(count).collect::<Result<_>>()?;
    Ok((shape, counts))
}

fn no_classifier(spikes: &HeldSpikes) -> Error {
    let cause = match spikes {
        HeldSpikes::Raster(shape, counts) if let (3, Some(most @ 2..)) = (shape.len(), counts.iter().max()) => {
            format!("a camera's spikes must be 0 or 1, and one is {most}")
        }
        HeldSpikes::Raster(shape, _) => {
            let lengths: Vec<_> = shape.iter().map(usize::to_string).collect();
            format!("the input has the shape ({}), and names no population", lengths.join(", "))
        }
        HeldSpikes::Listed(_) => "the spikes name no population".to_owned(),
    };
    let remedy = "give a camera's spikes as (frames, rows, columns), or name the population, or add a [classifier]";
    Error::new(ErrorKind::Input, cause).with_remedy(remedy)
}
