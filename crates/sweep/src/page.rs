//! A sweep's report: each measure against the first setting.

use std::collections::BTreeMap;

use spikewright_command::Outcome;
use spikewright_compiler::Quantity;
use spikewright_report::{self as report, Figure, Page, Plot, Series, Status, Table, grouped};

use crate::grid::Axis;
use crate::row::SweepRow;
use crate::table::{SweepTable, rated};
use crate::values::Decimal;

const MOST_ROWS: usize = 500;
const MOST_PLOTS: usize = 24;
const MOST_LINES: usize = 8;
/// A setting whose ends are this many times apart gets a logarithmic axis.
const LOG_SPAN: f64 = 100.0;

impl SweepTable {
    /// The report, as one self-contained page.
    pub fn report_html(&self) -> String {
        page(self).to_html()
    }
}

fn page(table: &SweepTable) -> Page {
    let (axes, count) = (&table.header.grid.axes, |rows: usize| grouped(rows as u64));
    let mut page = Page::new(format!("{}: sweep", table.header.name));
    page.footer(format!("Spikewright {}.", env!("CARGO_PKG_VERSION")));
    let sizes: Vec<_> = axes.iter().map(|axis| format!("{} of {}", count(axis.values.len()), axis.key)).collect();
    page.headline("Points", count(table.rows.len()), sizes.join(", by "));
    if table.is_checked() {
        let passed = table.rows.iter().filter(|row| row.passed == Some(true)).count();
        page.headline("Passed", count(passed), "points, under the sign-off rules");
    }
    for warning in table.warnings() {
        page.notice(Status::Warning, warning);
    }
    if !axes.is_empty() {
        plots(&mut page, table);
    }
    let (header, rows) = table.brief(MOST_ROWS);
    let mut listing = Table::new(header);
    rows.for_each(|row| _ = listing.row(row));
    page.section("Points").paragraph(format!("Up to {MOST_ROWS} points. The file table.csv has every row and column."));
    page.table(listing);
    page
}

fn plots(page: &mut Page, table: &SweepTable) {
    let layout = Layout::new(table);
    page.section("Measures").paragraph(layout.explanation());
    if table.is_checked() {
        let share = |row: &SweepRow| Some(100.0 * f64::from(row.passed == Some(true)));
        page.figure(layout.figure("Sign-off", "Passed (%)", share));
    }
    let labelled = table.measures.iter().filter_map(|key| Some((key, label(key)?)));
    for (key, (title, unit)) in labelled.take(MOST_PLOTS) {
        page.figure(layout.figure(title, unit, |row| row.measure(key)));
    }
}

/// The title and the axis label of a measure that is plotted.
fn label(key: &str) -> Option<(&str, &str)> {
    match key {
        "packets.late" => Some(("Late packets", "Copies")),
        "packets.dropped" => Some(("Dropped events", "Events")),
        "latency_cycles.worst" => Some(("Worst latency", "Cycles")),
        _ if key.starts_with("expect.") => Some((key, "Measured")),
        _ => Some((rated(key)?, "Rate (Hz)")),
    }
}

/// Which setting runs across, and which rows make each line.
struct Layout<'a> {
    across: &'a Axis,
    /// Where its values lie and their unit, if they are quantities.
    numbers: Option<(Vec<f64>, &'a str)>,
    /// Each line's name, and its rows with their places across.
    lines: Vec<(String, Vec<(usize, &'a SweepRow)>)>,
    has_repeats: bool,
}

impl<'a> Layout<'a> {
    fn new(table: &'a SweepTable) -> Self {
        let (grid, axes) = (&table.header.grid, &table.header.grid.axes);
        let across = axes.iter().position(|axis| !axis.is_repeat() && axis.values.len() > 1).unwrap_or(0);
        let others: Vec<_> = (0..axes.len()).filter(|&at| at != across && !axes[at].is_repeat()).collect();
        let mut lines = BTreeMap::<Vec<usize>, Vec<_>>::new();
        for row in &table.rows {
            let places: Vec<_> = grid.places(row.point).collect();
            lines.entry(others.iter().map(|&at| places[at]).collect()).or_default().push((places[across], row));
        }
        let name = |places: Vec<usize>| {
            let parts = others.iter().zip(places).map(|(&at, place)| {
                format!("{} {}", axes[at].key.rsplit('.').next().unwrap_or_default(), axes[at].values[place])
            });
            parts.collect::<Vec<_>>().join(", ")
        };
        Self {
            across: &axes[across],
            numbers: numbers(&axes[across]),
            lines: lines.into_iter().map(|(places, rows)| (name(places), rows)).collect(),
            has_repeats: axes.iter().enumerate().any(|(at, axis)| at != across && axis.is_repeat()),
        }
    }

    fn explanation(&self) -> String {
        let mut text = format!("Each measure against {}.", self.across.key);
        if self.numbers.is_none() {
            let values = (1..).zip(&self.across.values).take(MOST_ROWS).map(|(at, value)| format!("{at} is {value}"));
            text += &format!(" Its values are numbered: {}.", values.collect::<Vec<_>>().join("; "));
        }
        if self.has_repeats {
            text += " A dot is one seed or chip, and a line joins their means.";
        }
        if self.lines.len() > MOST_LINES {
            text += &format!(" The first {MOST_LINES} of {} lines are drawn.", self.lines.len());
        }
        text
    }

    fn figure(&self, title: &str, unit: &str, measure: impl Fn(&SweepRow) -> Option<f64>) -> Figure {
        let x = |place: usize| self.numbers.as_ref().map_or(place as f64 + 1.0, |(numbers, _)| numbers[place]);
        let mut plot = Plot::new(self.axis(), report::Axis::new(unit).including(0.0));
        for (colour, (name, rows)) in self.lines.iter().take(MOST_LINES).enumerate() {
            let mut dots: Vec<_> = rows.iter().filter_map(|&(place, row)| Some((x(place), measure(row)?))).collect();
            dots.sort_by(|a, b| a.0.total_cmp(&b.0));
            let mean = |same: &[(f64, f64)]| (same[0].0, same.iter().map(|dot| dot.1).sum::<f64>() / same.len() as f64);
            let line = Series::line(name, dots.chunk_by(|a, b| a.0 == b.0).map(mean));
            plot = plot.series(line.colour(colour)).series(Series::points("", dots).colour(colour));
        }
        Figure::new(title, plot)
    }

    fn axis(&self) -> report::Axis {
        let Some((numbers, unit)) = &self.numbers else { return format!("{} (numbered)", self.across.key).into() };
        let label = if unit.is_empty() { self.across.key.clone() } else { format!("{} ({unit})", self.across.key) };
        let (least, most) = numbers.iter().fold((f64::MAX, f64::MIN), |(a, b), &it| (a.min(it), b.max(it)));
        let is_even = numbers.windows(3).all(|it| (it[0] - 2.0 * it[1] + it[2]).abs() <= 1e-9 * most);
        let axis = report::Axis::new(label);
        if least > 0.0 && most / least >= LOG_SPAN && !is_even { axis.log() } else { axis }
    }
}

/// An axis's values in the unit of its first, if they all measure the same thing.
fn numbers(axis: &Axis) -> Option<(Vec<f64>, &str)> {
    let unit = Decimal::parse(&axis.values[0]).map_or("", |first| first.unit.trim());
    let one = Quantity::parse("", format!("1 {unit}").trim_end()).ok()?;
    let quantities = axis.values.iter().map(|text| Quantity::parse("", text).ok());
    let numbers = quantities.map(|it| it.filter(|it| it.dimension == one.dimension).map(|it| it.value / one.value));
    Some((numbers.collect::<Option<_>>()?, unit))
}
