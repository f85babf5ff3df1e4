//! An evaluation as a page.

use spikewright_command::text::si;
use spikewright_report::{Axis, Figure, Page, Plot, Series, Status, Table};

use crate::evaluation::{Chip, Evaluation, medians, percent};
use crate::score::Score;
use crate::text::HEADER;

/// The most classes in a confusion matrix, and the most rows in any other table. `predictions.csv` has everything.
const MOST_CLASSES: usize = 40;
const MOST_ROWS: usize = 200;

impl Evaluation {
    /// One page that needs no network: each chip's accuracy, the confusion matrix and the wrong answers.
    pub fn report_html(&self) -> String {
        let (own, samples, mut page) =
            (self.own(), self.names.len(), Page::new(format!("Accuracy of {}", self.firmware)));
        page.subtitle(format!("{samples} samples on {}", self.chip_model));
        let note = format!("{}; 95% interval {}", self.title(&self.chips[0]), own.interval().map(percent).join(" to "));
        page.headline("Accuracy", percent(own.accuracy()), note);
        for (label, median) in ["Mismatched", "Trimmed"].into_iter().zip(medians(self.mismatched())) {
            let note = format!("the median of {} chips", self.mismatched().len());
            median.into_iter().for_each(|median| _ = page.headline(label, percent(median), &note));
        }
        page.headline("Energy", si(own.mean_joules(), "J"), "the mean of a sample");
        self.warnings.iter().for_each(|warning| _ = page.notice(Status::Warning, warning));
        self.add_chips(&mut page);
        self.add_samples(&mut page);
        page.to_html()
    }

    fn add_chips(&self, page: &mut Page) {
        page.section("Chips");
        self.spreads().for_each(|sentence| _ = page.paragraph(sentence));
        let chips = self.mismatched();
        if !chips.is_empty() {
            let series = |name, score: fn(&Chip) -> Option<&Score>| {
                let point = |chip: &Chip| Some((chip.case.chip? as f64, 100.0 * score(chip)?.accuracy()));
                Series::points(name, chips.iter().filter_map(point))
            };
            let seeds = Axis::new("Chip seed").range(0.0, chips.len() as f64 + 1.0);
            let mut plot =
                Plot::new(seeds, Axis::new("Accuracy (%)").range(0.0, 105.0)).level(100.0 * self.accuracy(), "nominal");
            plot = plot.series(series("as made", |chip| Some(&chip.score)));
            if chips[0].trimmed.is_some() {
                plot = plot.series(series("trimmed", |chip| chip.trimmed.as_ref()));
            }
            page.figure(Figure::new("Accuracy of each mismatched chip", plot));
        }
        let mut table = Table::new(HEADER);
        let shown = self.chips.iter().filter(|chip| self.chips.len() <= MOST_ROWS || chip.case.chip.is_none());
        shown.for_each(|chip| _ = table.row(self.cells(chip)));
        page.table(table).paragraph(self.legend());
    }

    fn add_samples(&self, page: &mut Page) {
        let own = self.own();
        page.section(format!("Samples ({})", self.title(&self.chips[0])));
        let decisions_ms: Vec<_> = own.decisions_s().iter().map(|seconds| 1e3 * seconds).collect();
        let energies_uj: Vec<_> = own.samples.iter().map(|answer| 1e6 * answer.joules).collect();
        for (title, axis, values) in
            [("Time to decision", "Time (ms)", decisions_ms), ("Energy", "Energy (uJ)", energies_uj)]
        {
            page.figure(Figure::new(
                title,
                Plot::new(axis, "Samples").series(Series::histogram("samples", &values, 20)),
            ));
        }
        if let Some(confusion) = own.confusion(MOST_CLASSES) {
            let classes = (0..own.classes).map(|class| class.to_string());
            let mut table = Table::new(["Label".to_owned()].into_iter().chain(classes).chain(["None".to_owned()]));
            for (label, counts) in confusion.iter().enumerate() {
                table.row([label.to_string()].into_iter().chain(counts.iter().map(u32::to_string)));
            }
            page.paragraph("Each column counts one prediction. A tied or silent output gives none.").table(table);
        }
        let wrong = own.samples.iter().zip(&self.names).enumerate().filter(|(_, (answer, _))| !answer.is_right());
        let mut table = Table::new(["Sample", "File", "Label", "Prediction"]);
        for (index, (answer, name)) in wrong.clone().take(MOST_ROWS) {
            let prediction = answer.prediction.map_or("none".to_owned(), |class| class.to_string());
            table.row([index.to_string(), name.clone().unwrap_or_default(), answer.label.to_string(), prediction]);
        }
        if let count @ 1.. = wrong.count() {
            page.section("Wrong answers")
                .paragraph(format!("{} of {count} are listed.", count.min(MOST_ROWS)))
                .table(table);
        }
    }
}
