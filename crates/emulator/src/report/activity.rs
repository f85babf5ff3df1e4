//! What the camera saw, and what the populations did.

use spikewright_command::text::si;
use spikewright_compiler::Kind;
use spikewright_report::{
    Axis, Figure, FilmRow, FilmStrip, Grid, HeatMap, Page, Palette, Plot, Raster, Series, Table, grouped, significant,
};

use super::axes::time_axis;
use super::player::{self, brightest};
use crate::overview::Overview;
use crate::result::Run;

/// Beyond this many populations, the plots show the first ones.
const MOST_PLOTTED: usize = 12;

pub(super) fn add(page: &mut Page, run: &Run, overview: &Overview) {
    let rates = rates(run, overview);
    let player = player::of(run, &overview.reel, &rates);
    if let Some(player) = &player {
        page.section("Replay").player(player);
    }
    sheets(page, run, overview);
    let mut table = Table::new(["Population", "Neurons", "Spikes", "Rate (Hz)", "Silent neurons"]);
    for it in &run.populations {
        let silent = it.counts.iter().filter(|&&count| count == 0).count();
        let [neurons, silent] = [it.counts.len(), silent].map(|count| grouped(count as u64));
        table.row([it.name.clone(), neurons, grouped(it.spikes), significant(it.rate_hz, 4), silent]);
    }
    page.section("Activity").table(table);
    if player.is_none() {
        page.figure(Figure::new("Rates over time", rates).caption("Each population's mean rate per neuron.").wide());
    }
    page.figure(raster(run, overview));
}

fn sheets(page: &mut Page, run: &Run, overview: &Overview) {
    let tick_s = run.program.tick_s;
    let all = run.populations.iter().zip(&overview.populations).zip(&run.program.populations);
    let sheets: Vec<_> = all.filter(|((activity, _), _)| activity.shape.len() > 1).take(MOST_PLOTTED).collect();
    if sheets.is_empty() {
        return;
    }
    page.section("Sheets");
    let mut film = FilmStrip::new(overview.exposures.iter().map(|ticks| si(ticks.end as f64 * tick_s, "s")));
    if let Some((whole, moments)) = overview.pictures.split_first() {
        let map = HeatMap::new(whole.rates_hz(tick_s), "Pixel rate (Hz)").palette(Palette::Grey);
        page.figure(
            Figure::new("What the camera saw", map)
                .caption("The mean over the run, from all its events or a sample of its frames."),
        );
        let frames = moments.iter().map(|picture| picture.rates_hz(tick_s));
        film = film.row(FilmRow::new("sensor", "Hz", frames).palette(Palette::Grey));
    }
    for ((activity, view), population) in sheets {
        let (axes, is_camera) = (&activity.shape, population.kind == Kind::Camera);
        let rates: Vec<_> = activity.counts.iter().map(|&count| count as f64 / run.chip_seconds).collect();
        let map = HeatMap::new(Grid::of_array(axes, rates.clone()), "Rate (Hz)").range(0.0, brightest(rates, 95));
        let what =
            if is_camera { "The port's address events, after binning and dividing." } else { "The mean over the run." };
        let caption = format!("{what} The busiest few share the top colour.");
        page.figure(Figure::new(&activity.name, map).caption(caption));
        let frames = view.snapshots.iter().zip(&overview.exposures).map(|(counts, ticks)| {
            counts.iter().map(|&count| f64::from(count) / ((ticks.end - ticks.start) as f64 * tick_s))
        });
        let top = brightest(frames.clone().flatten().collect(), 95);
        film = film
            .row(FilmRow::new(&activity.name, "Hz", frames.map(|rates| Grid::of_array(axes, rates))).range(0.0, top));
    }
    if let Some(ticks) = overview.exposures.first() {
        let caption =
            format!("Each picture covers the {} before its time.", si((ticks.end - ticks.start) as f64 * tick_s, "s"));
        page.figure(Figure::new("Over time", film).caption(caption));
    }
}

fn rates(run: &Run, overview: &Overview) -> Plot {
    let ((label, scale), tick_s) = (time_axis(run), run.program.tick_s);
    let mut plot =
        Plot::new(Axis::new(label).range(0.0, run.chip_seconds * scale), Axis::new("Rate (Hz)").including(0.0));
    for (activity, view) in run.populations.iter().zip(&overview.populations).take(MOST_PLOTTED) {
        let points = overview.rate_bins.spans().zip(&view.binned).map(|(ticks, &spikes)| {
            let (middle, width) = ((ticks.start + ticks.end) as f64 / 2.0, (ticks.end - ticks.start) as f64);
            (middle * tick_s * scale, spikes as f64 / (activity.counts.len() as f64 * width * tick_s))
        });
        plot = plot.series(Series::line(&activity.name, points));
    }
    plot
}

fn raster(run: &Run, overview: &Overview) -> Figure {
    let (label, scale) = time_axis(run);
    let time = |cycle: u64| cycle as f64 / run.clock_hz() * scale;
    let views = &overview.populations[..overview.populations.len().min(MOST_PLOTTED)];
    let from = views.iter().map(|view| view.raster_from).fold(0, u64::max);
    let mut raster = Raster::new(label, time(from), time(run.cycles));
    for (activity, view) in run.populations.iter().zip(views) {
        let rows = activity.counts.len().div_ceil(view.stride as usize);
        raster = raster.population(
            &activity.name,
            rows,
            view.raster.iter().map(|&(cycle, row)| (time(cycle), row as usize)),
        );
    }
    let caption = "Evenly spaced neurons of each population, over as much of the run's end as stays legible.";
    Figure::new("Raster", raster).caption(caption).wide()
}
