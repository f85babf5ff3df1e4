//! The probes, and the weights that were learned.

use spikewright_compiler::ProbeTarget;
use spikewright_report::{Axis, Figure, Page, Plot, Series};

use super::axes::time_axis;
use crate::overview::Overview;
use crate::result::Run;

/// Beyond this many probes, the page shows the first ones.
const MOST_PLOTTED: usize = 24;

pub(super) fn add(page: &mut Page, run: &Run, overview: &Overview) {
    let (label, scale) = time_axis(run);
    if !run.program.probes.is_empty() {
        page.section("Probes");
    }
    if run.program.probes.len() > MOST_PLOTTED {
        page.paragraph(format!("These are the first {MOST_PLOTTED}. The folder `probes` has them all."));
    }
    for (probe, columns) in run.program.probes.iter().zip(&overview.probes).take(MOST_PLOTTED) {
        // A bin of several ticks is drawn from its least value to its greatest.
        let points = |column: usize, factor: f64, offset: f64| {
            let bins = overview.probe_bins.spans().zip(&columns[column]);
            let ends = bins.flat_map(|(ticks, &(least, greatest))| [(ticks.start + 1, least), (ticks.end, greatest)]);
            ends.map(move |(tick, value)| (tick as f64 * run.program.tick_s * scale, value * factor + offset))
        };
        let plots = match probe.target {
            ProbeTarget::Neuron { population, .. } => {
                let unit =
                    run.program.populations[population].membrane.map(|it| it.dimension.unit()).unwrap_or_default();
                let level = if unit.is_empty() { "Membrane".to_owned() } else { format!("Membrane ({unit})") };
                let currents = Plot::new(label, format!("Current ({unit}/ms)"))
                    .series(Series::line("excitatory", points(1, 1e-3, 0.0)))
                    .series(Series::line("inhibitory", points(2, 1e-3, 0.0)));
                [
                    ("membrane", Plot::new(label, level).series(Series::line("", points(0, 1.0, 0.0)))),
                    ("DPI currents", currents),
                ]
            }
            ProbeTarget::Synapse { .. } => {
                let logic = Plot::new(label, "Logic level, stacked")
                    .series(Series::steps("pulse", points(0, 1.0, 4.0)))
                    .series(Series::steps("INC", points(2, 1.0, 2.0)))
                    .series(Series::steps("SL", points(3, 1.0, 0.0)));
                let weight = Plot::new(label, "Weight (steps)").series(Series::steps("", points(1, 1.0, 0.0)));
                [("weight", weight), ("pulse, INC and SL", logic)]
            }
        };
        for (what, plot) in plots {
            page.figure(Figure::new(format!("{}: {what}", probe.name), plot));
        }
    }
    learning(page, run);
}

fn learning(page: &mut Page, run: &Run) {
    for (place, projection) in run.program.projections.iter().filter(|it| it.plastic).take(MOST_PLOTTED).enumerate() {
        if place == 0 {
            page.section("Learning");
        }
        let mut plot = Plot::new(Axis::new("Weight (steps)").range(-64.0, 64.0), "Synapses");
        for (name, state) in [("at the start", None), ("at the end", Some(&run.state))] {
            let mut counts = [0.0; 127];
            let synapses =
                run.program.weights(&projection.name, state).into_iter().flat_map(|weights| weights.synapses);
            synapses.for_each(|synapse| counts[(synapse.code + 63) as usize] += 1.0);
            let bars = (-63..).zip(counts).map(|(code, count)| (f64::from(code) - 0.5, f64::from(code) + 0.5, count));
            plot = plot.series(Series::bars(name, bars));
        }
        page.figure(Figure::new(format!("{}: weights", projection.name), plot));
    }
}
