//! The report page.

use spikewright_emulator::Energy;
use spikewright_report::{Axis, Cell, Figure, Page, Plot, Series, Status, Table};

use crate::chips::{Chip, Yield};
use crate::corners::Corner;
use crate::finding::percent;
use crate::mutants::Fate;
use crate::record::VERSION;
use crate::rules::Rule;
use crate::running::Reading;
use crate::verdict::Check;

/// The failing chips that the page describes.
const LISTED_CHIPS: usize = 50;
/// Values that span more than this factor get a logarithmic axis.
const LOG_SPAN: f64 = 20.0;

impl Check {
    /// The report, as one self-contained page.
    pub fn report_html(&self) -> String {
        let mut page = Page::new(format!("Sign-off of {}", self.name));
        page.subtitle(self.conditions());
        let digest = self.trial.as_ref().map(|trial| format!(" Digest {}.", trial.run.digest)).unwrap_or_default();
        page.footer(format!("Spikewright {VERSION}.{digest}"));
        self.add_cover(&mut page);
        self.add_findings(&mut page);
        self.add_expectations(&mut page);
        self.chips.iter().for_each(|chips| self.add_chips(&mut page, chips));
        self.corners.iter().for_each(|corners| self.add_corners(&mut page, corners));
        self.mutants.iter().for_each(|fates| self.add_mutants(&mut page, fates));
        if let Some(trial) = &self.trial {
            page.section("Figures").table(table(
                ["Figure", "Value"],
                self.figures().into_iter().map(|(label, text)| [label.into(), text.into()]),
            ));
            spikewright_emulator::report::fabric::add(&mut page, &trial.run);
            Energy::of(&trial.run).add_to(&mut page);
        }
        self.add_record(&mut page);
        let rules = Rule::ALL.iter().map(|&rule| [rule.name().into(), rule.holds().into(), badge(self.status(rule))]);
        page.section("Rules").table(table(["Rule", "Asks that", "Result"], rules));
        page.to_html()
    }

    fn add_findings(&self, page: &mut Page) {
        if !self.findings.is_empty() || !self.warnings.is_empty() {
            page.section("Findings");
        }
        if let Some(setting) = &self.suggestion {
            page.notice(Status::Note, format!("The check was run again with --set {setting}, and passed."));
        }
        self.warnings.iter().for_each(|warning| _ = page.notice(Status::Warning, warning));
        for finding in &self.findings {
            let end =
                finding.waiver.as_ref().map_or(format!("Try: {}.", finding.remedy), |why| format!("Waived: {why}"));
            let text = format!("{}, at {}: {}. {end}", finding.rule, finding.place, finding.message);
            page.notice(status(finding.severity.name()), text);
        }
        if !self.waivers.is_empty() {
            let rows = self.waivers.iter().map(|it| [it.scope(), it.reason.clone(), it.place.clone()].map(Cell::from));
            page.section("Waivers").table(table(["Rule", "Reason", "Place"], rows));
        }
    }

    fn add_expectations(&self, page: &mut Page) {
        let rows = self.readings().iter().map(|it| {
            [
                it.label.as_str().into(),
                it.range().into(),
                it.measured().into(),
                if it.is_judged { Cell::verdict(it.passed()) } else { badge("not judged") },
            ]
        });
        if !self.readings().is_empty() {
            page.section("Expectations").table(table(["Measure", "Range", "Measured", "Result"], rows));
        }
    }

    fn add_corners(&self, page: &mut Page, corners: &[Corner]) {
        let labels = self.readings().iter().map(|it| it.label.clone());
        let mut table =
            Table::new(["Corner".to_owned()].into_iter().chain(labels).chain(["Yield", "Result"].map(str::to_owned)));
        for corner in corners {
            let values = (0..self.readings().len()).map(|index| match corner.readings.get(index) {
                Some(reading) if reading.passed() => reading.measured().into(),
                reading => Cell::status(Status::Fail, reading.map_or("none".to_owned(), Reading::measured)),
            });
            let share = corner.chips.as_ref().map(|chips| percent(chips.share())).unwrap_or_default();
            let result =
                corner.errors().next().map_or(Cell::verdict(true), |error| Cell::status(Status::Fail, error.rule));
            table.row([corner.name.as_str().into()].into_iter().chain(values).chain([share.into(), result]));
        }
        let worst = (0..self.readings().len()).map(|index| self.at_worst_corner(index));
        table.row(["Worst".to_owned()].into_iter().chain(worst).chain([String::new(), String::new()]));
        page.section("Across corners").table(table);
    }

    fn add_mutants(&self, page: &mut Page, fates: &[Fate]) {
        let rows = fates.iter().map(|fate| {
            let result =
                if fate.is_caught() { Cell::status(Status::Pass, "caught") } else { badge(self.status_of(fate)) };
            [
                fate.mutant.name().into(),
                self.caught_by(fate).into(),
                fate.expectation.clone().unwrap_or_default().into(),
                result,
            ]
        });
        page.section("Mutants")
            .paragraph("The firmware, broken in each standard way. The check should fail on every one.");
        page.table(table(["Mutant", "Caught by", "An expectation that would catch it", "Result"], rows));
    }

    fn add_chips(&self, page: &mut Page, chips: &Yield) {
        page.section("Across chips").paragraph(chips.summary() + ".");
        for (index, reading) in self.readings().iter().enumerate() {
            let caption = format!("Median and range: {}.", self.across_chips(index));
            page.figure(Figure::new(&reading.label, scatter(chips, index, reading)).caption(caption));
        }
        let row = |chip: &Chip| {
            let mut rules: Vec<_> = chip.errors().map(|error| error.rule).collect();
            rules.dedup();
            let first = chip.errors().next().map_or("", |error| &error.message);
            [chip.seed.to_string().into(), rules.join(", ").into(), first.into()]
        };
        if chips.failing().next().is_some() {
            page.table(table(["Chip seed", "Breaks", "First error"], chips.failing().take(LISTED_CHIPS).map(row)));
        }
    }
}

/// One expectation's measure on each chip, beside its range and the nominal chip's.
fn scatter(chips: &Yield, index: usize, reading: &Reading) -> Plot {
    let points = chips.chips.iter().filter_map(|chip| Some((chip.seed as f64, reading.si(chip.values[index]?))));
    let marks = [(reading.value.clone().ok(), "nominal"), (reading.min, "min"), (reading.max, "max")];
    let marks = marks.into_iter().filter_map(|(value, label)| Some((reading.si(value?), label)));
    let heights = points.clone().map(|(_, y)| y).chain(marks.clone().map(|(y, _)| y));
    let (least, greatest) = (heights.clone().fold(f64::INFINITY, f64::min), heights.fold(f64::NEG_INFINITY, f64::max));

    let unit = if reading.unit().is_empty() { String::new() } else { format!(" ({})", reading.unit()) };
    let axis = Axis::new(format!("{}{unit}", reading.name));
    let axis = if least > 0.0 && greatest > LOG_SPAN * least { axis.log() } else { axis };
    let plot = Plot::new("Chip seed", marks.clone().fold(axis, |axis, (y, _)| axis.including(y)));
    marks.fold(plot, |plot, (y, label)| plot.level(y, label)).series(Series::points("", points))
}

fn table<const N: usize>(header: [&str; N], rows: impl Iterator<Item = [Cell; N]>) -> Table {
    let mut table = Table::new(header);
    rows.for_each(|row| _ = table.row(row));
    table
}

fn status(name: &str) -> Status {
    match name {
        "passed" => Status::Pass,
        "error" => Status::Fail,
        "warning" => Status::Warning,
        _ => Status::Note,
    }
}

fn badge(name: &str) -> Cell {
    Cell::status(status(name), name)
}
