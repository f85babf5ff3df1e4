//! The sensor and the sheets in motion.

use std::ops::Range;

use spikewright_command::text::si;
use spikewright_report::{Grid, Palette, Player, Plot, Screen};

use super::axes::time_axis;
use crate::overview::{Cells, Moment, Picture, Reel};
use crate::result::Run;

/// Few neurons fire in a short moment, so a picture also takes earlier moments: up to this time, and a fifth of the run.
const EXPOSURE_S: f64 = 5e-3;
const LEAST_EXPOSURES: usize = 5;

/// The moments that one picture covers, and their ticks.
struct Exposure<'a> {
    moments: &'a [Moment],
    ticks: Range<u64>,
}

/// The player, above the plot of `rates`, unless the run has nothing to show in one.
pub(super) fn of(run: &Run, reel: &Reel, rates: &Plot) -> Option<Player> {
    let (tick_s, (_, scale)) = (run.program.tick_s, time_axis(run));
    let wanted = (EXPOSURE_S / (reel.bins.width as f64 * tick_s)).round() as usize;
    let count = wanted.min(reel.moments.len() / LEAST_EXPOSURES).max(1);
    let spans: Vec<_> = reel.bins.spans().collect();
    let exposures = reel.moments.windows(count).zip(spans.windows(count));
    let exposures: Vec<_> =
        exposures.map(|(moments, spans)| Exposure { moments, ticks: spans[0].start..spans[count - 1].end }).collect();

    let sheets = (0..run.populations.len()).filter_map(|population| sheet(run, population, &exposures));
    let probes = (0..run.program.sheet_probes.len()).filter_map(|probe| membranes(run, probe, &exposures));
    let screens: Vec<_> = sensor(tick_s, &exposures).into_iter().chain(sheets).chain(probes).collect();
    if screens.is_empty() {
        return None;
    }
    let caption = "Each population's mean rate per neuron. The pictures show rates within the grey band, and membranes \
                   near its end. The convert command makes a video of this run in finer steps.";
    let mut player = Player::new("Rates over time", caption, rates.clone());
    for Exposure { ticks, .. } in &exposures {
        let [start_s, end_s] = [ticks.start, ticks.end].map(|tick| tick as f64 * tick_s);
        player.moment((start_s * scale, end_s * scale), format!("{} to {}", si(start_s, "s"), si(end_s, "s")));
    }
    for screen in screens {
        player.screen(screen);
    }
    Some(player)
}

/// The top of a colour scale: a percentile of the rates above zero, so that a few don't darken the rest.
pub(super) fn brightest(mut rates_hz: Vec<f64>, percentile: usize) -> f64 {
    rates_hz.retain(|&rate| rate > 0.0);
    let place = rates_hz.len() * percentile / 100;
    if rates_hz.is_empty() { 1.0 } else { *rates_hz.select_nth_unstable_by(place, f64::total_cmp).1 }
}

fn sensor(tick_s: f64, exposures: &[Exposure<'_>]) -> Option<Screen> {
    let merged =
        |it: &Exposure<'_>| it.moments.iter().filter_map(|moment| moment.sensor.clone()).reduce(Picture::merged);
    let pictures: Vec<_> = exposures.iter().map(merged).collect::<Option<_>>()?;
    let top = brightest(pictures.iter().flat_map(|picture| picture.cell_rates_hz(tick_s)).collect(), 99);
    let frames = pictures.iter().map(|picture| picture.rates_hz(tick_s));
    Some(Screen::new("sensor", "Hz", (0.0, top), frames).palette(Palette::Grey))
}

fn sheet(run: &Run, population: usize, exposures: &[Exposure<'_>]) -> Option<Screen> {
    if exposures.first()?.moments[0].spikes[population].is_empty() {
        return None;
    }
    let cells = Cells::of(&run.program, population);
    let sizes = cells.sizes();
    let rates = |Exposure { moments, ticks }: &Exposure<'_>| -> Vec<f64> {
        let time_s = (ticks.end - ticks.start) as f64 * run.program.tick_s;
        let spikes = |cell: usize| moments.iter().map(|moment| f64::from(moment.spikes[population][cell])).sum::<f64>();
        sizes.iter().enumerate().map(|(cell, size)| spikes(cell) / (size * time_s)).collect()
    };
    let frames: Vec<_> = exposures.iter().map(rates).collect();
    let (name, top) = (&run.populations[population].name, brightest(frames.concat(), 98));
    Some(Screen::new(name, "Hz", (0.0, top), frames.into_iter().map(|rates| Grid::of_array(&cells.axes, rates))))
}

/// A probe that is read less often than the moments holds its last frame, and is blank before its first.
fn membranes(run: &Run, place: usize, exposures: &[Exposure<'_>]) -> Option<Screen> {
    let (probe, mut held): (_, &[f64]) = (&run.program.sheet_probes[place], &[]);
    let mut frames = Vec::new();
    for Exposure { moments, .. } in exposures {
        let mut read = moments.iter().filter_map(|moment| moment.membranes.get(place));
        held = read.rfind(|frame| !frame.is_empty()).map_or(held, Vec::as_slice);
        frames.push(held);
    }
    let range = frames.iter().copied().flatten().map(|&it| (it, it)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))?;
    let (population, cells) = (&run.program.populations[probe.population], Cells::of(&run.program, probe.population));
    let unit = population.membrane.map(|it| it.dimension.unit()).unwrap_or_default();
    let frames = frames.into_iter().map(|frame| Grid::of_array(&cells.axes, frame.iter().copied()));
    let name = format!("{}: membranes of {}", probe.name, population.name);
    Some(Screen::new(&name, &unit, range, frames).palette(Palette::Inferno))
}
