//! The report of a comparison.

use spikewright_command::Outcome;
use spikewright_report::{Cell, Figure, Page, Plot, Series, Status, Table};

use crate::agreement::Agreement;
use crate::comparison::Comparison;
use crate::judge::{Overlay, Point, Tolerance};

impl Comparison {
    /// A self-contained page, with each signal's overlay and residual.
    pub fn report_html(&self) -> String {
        let mut page = start(self, "The emulator beside circuit-level waveforms.");
        signals(&mut page, self, |_| None);
        page.to_html()
    }
}

/// A page with the verdict and every signal's figures.
pub(super) fn start(comparison: &Comparison, subtitle: &str) -> Page {
    let mut page = Page::new(&comparison.name);
    page.subtitle(subtitle).footer(format!("Spikewright {}.", env!("CARGO_PKG_VERSION")));
    let verdict = comparison.verdict();
    page.notice(Status::of(comparison.passed()), verdict.split_once(": ").map_or("", |(_, cause)| cause));
    for warning in &comparison.warnings {
        page.notice(Status::Warning, warning);
    }
    page.table(table("Signal", &comparison.signals));
    page
}

pub(super) fn table(title: &str, signals: &[Agreement]) -> Table {
    let mut table = Table::new([title, "Found", "Allowed", "Verdict"]);
    for it in signals {
        table.row([it.label().into(), it.found.clone().into(), it.allowed.clone().into(), Cell::verdict(it.passed)]);
    }
    table
}

/// A section for each run. `fit_until_s` gives the end of the fitted part of a signal, by its place.
pub(super) fn signals(page: &mut Page, comparison: &Comparison, fit_until_s: impl Fn(usize) -> Option<f64>) {
    let mut run = None;
    for (place, (overlay, agreement)) in comparison.overlays.iter().zip(&comparison.signals).enumerate() {
        if run.replace(&overlay.run) != Some(&overlay.run) {
            page.section(format!("Run {}", overlay.run));
        }
        let moments = [(agreement.first_divergence_s, "first divergence"), (fit_until_s(place), "end of the fit")];
        let [both, residual] = plots(overlay).map(|plot| {
            let moments = moments.iter().filter_map(|&(time_s, label)| Some((time_s?, label)));
            moments.fold(plot, |plot, (time_s, label)| plot.marker(time_s * 1e3, label))
        });
        let caption = format!("The circuit's {} and the chip's {}.", overlay.signal, overlay.probe);
        let divergence = agreement.divergence.as_ref().map(|cause| format!("; {cause}")).unwrap_or_default();
        page.figure(Figure::new(&overlay.name, both).caption(caption));
        let title = format!("{}: chip minus circuit", overlay.name);
        page.figure(Figure::new(title, residual).caption(format!("{}{divergence}.", agreement.found)));
    }
}

/// The two sides on top of each other, and their difference.
fn plots(overlay: &Overlay) -> [Plot; 2] {
    let plot = |label: String| Plot::new("Time (ms)", label);
    let over_time = |value: fn(&Point) -> f64, factor: f64| {
        overlay.points.iter().map(move |point| (point.time_s * 1e3, value(point) * factor))
    };
    let [circuit, chip]: [fn(&Point) -> f64; 2] = [|point| point.circuit, |point| point.chip];
    let (error_factor, error_unit) = prefixed(over_time(Point::error, 1.0), overlay.unit);
    let residual = plot(format!("Error{error_unit}"));
    let limited = |plot: Plot, limit: Option<f64>| match limit {
        Some(limit) => plot.level(limit * error_factor, "tolerance").level(-limit * error_factor, ""),
        None => plot,
    };
    let errors = over_time(Point::error, error_factor);
    match overlay.tolerance {
        Tolerance::Analog { worst, .. } => {
            let (factor, unit) = prefixed(over_time(circuit, 1.0), overlay.unit);
            let both = plot(format!("{}{unit}", overlay.name))
                .series(Series::line("circuit", over_time(circuit, factor)))
                .series(Series::line("chip", over_time(chip, factor)).dashed());
            [both, limited(residual.series(Series::line("", errors)), worst)]
        }
        Tolerance::Edges { timing_s } => {
            let counted = |side: fn(&Point) -> f64| {
                let mut times_ms: Vec<_> = over_time(side, 1e3).map(|(_, ms)| ms).filter(|ms| !ms.is_nan()).collect();
                times_ms.sort_by(f64::total_cmp);
                times_ms.into_iter().zip((1..).map(f64::from))
            };
            let both = plot("Edges so far".to_owned())
                .series(Series::steps("circuit", counted(circuit)))
                .series(Series::steps("chip", counted(chip)).dashed());
            [both, limited(residual.series(Series::points("", errors)), Some(timing_s))]
        }
        Tolerance::Firing { .. } => {
            let intervals = |is_chip: bool| {
                let own = overlay.points.iter().filter(move |point| point.circuit.is_nan() == is_chip);
                let ends = own.map(move |it| (it.time_s * 1e3, 1e3 * if is_chip { it.chip } else { it.circuit }));
                ends.filter(|&(_, length_ms)| length_ms > 0.0)
            };
            let both = plot("Interval (ms)".to_owned())
                .series(Series::points("circuit", intervals(false)))
                .series(Series::points("chip", intervals(true)));
            [both, residual.series(Series::points("", errors))]
        }
        Tolerance::Decisions { .. } => {
            let both = plot("Weight step".to_owned())
                .series(Series::steps("circuit", over_time(circuit, 1.0)))
                .series(Series::points("chip", over_time(chip, 1.0)));
            [both, residual.series(Series::points("", errors))]
        }
    }
}

/// The factor that brings the largest value near 1, and its unit in brackets.
fn prefixed(points: impl Iterator<Item = (f64, f64)>, unit: &str) -> (f64, String) {
    const PREFIXES: [(f64, &str); 5] = [(1.0, ""), (1e3, "m"), (1e6, "u"), (1e9, "n"), (1e12, "p")];
    let peak = points.map(|(_, value)| value.abs()).fold(0.0, f64::max);
    let (factor, prefix) = PREFIXES.into_iter().find(|(factor, _)| peak * factor >= 1.0).unwrap_or(PREFIXES[4]);
    if unit.is_empty() { (1.0, String::new()) } else { (factor, format!(" ({prefix}{unit})")) }
}
