//! An evaluation for the terminal.

use std::fmt;

use spikewright_command::disk::owners::REPORT;
use spikewright_command::text::{columns, si};
use spikewright_emulator::input::write_assumptions;

use crate::evaluation::{Chip, Evaluation, medians, percent};
use crate::score::Score;

/// The most classes whose confusion matrix fits a terminal, and the most chips that get a line each.
const MOST_CLASSES: usize = 20;
const MOST_CHIPS: usize = 40;

pub(crate) const HEADER: [&str; 6] = ["Chip", "Accuracy", "95% interval", "Trimmed", "Energy", "Decision"];

impl Evaluation {
    /// A chip's cells under [`HEADER`].
    pub(crate) fn cells(&self, chip: &Chip) -> [String; 6] {
        let Chip { score, trimmed, .. } = chip;
        let dash = || "-".to_owned();
        [
            self.title(chip),
            percent(score.accuracy()),
            score.interval().map(percent).join(" to "),
            trimmed.as_ref().map_or_else(dash, |trimmed| percent(trimmed.accuracy())),
            si(score.mean_joules(), "J"),
            score.median_decision_s().map_or_else(dash, |seconds| si(seconds, "s")),
        ]
    }

    /// A sentence on each corner's mismatched chips.
    pub(crate) fn spreads(&self) -> impl Iterator<Item = String> {
        self.corners().filter_map(|(first, chips)| {
            let [untrimmed, trimmed] = medians(chips);
            let worst =
                |scores: &mut dyn Iterator<Item = &Score>| percent(scores.map(Score::accuracy).fold(1.0, f64::min));
            let place = first.case.corner.as_ref().map_or(String::new(), |corner| format!(" at {corner}"));
            let (count, median, least) =
                (chips.len(), percent(untrimmed?), worst(&mut chips.iter().map(|it| &it.score)));
            let trimmed = trimmed.map_or(String::new(), |median| {
                let least = worst(&mut chips.iter().filter_map(|it| it.trimmed.as_ref()));
                format!(" Trimmed, the median is {} and the worst {least}.", percent(median))
            });
            Some(format!(
                "Of {count} mismatched chips{place}, the median gets {median} and the worst {least}.{trimmed}"
            ))
        })
    }

    /// What the columns of energy and time mean.
    pub(crate) fn legend(&self) -> String {
        let is_borrowed = self.own().samples.iter().any(|answer| answer.has_borrowed_costs);
        let costs = if is_borrowed { ", with costs that are borrowed from other chips" } else { "" };
        format!("Energy is the mean of a sample{costs}. Decision is the median time until the winner leads for good.")
    }
}

impl fmt::Display for Evaluation {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (own, samples) = (self.own(), self.names.len());
        let undecided = own.count(|answer| answer.prediction.is_none());
        write!(out, "{} on {} ({}): ", self.firmware, self.chip_model, self.title(&self.chips[0]))?;
        writeln!(out, "{} of {samples} samples right, {undecided} tied or silent\n", own.correct())?;
        let is_shown = |chip: &&Chip| self.chips.len() <= MOST_CHIPS || chip.case.chip.is_none();
        columns(out, HEADER, self.chips.iter().filter(is_shown).map(|chip| self.cells(chip)))?;
        writeln!(out, "\n{}", self.legend())?;
        self.spreads().try_for_each(|sentence| writeln!(out, "{sentence}"))?;
        if let Some(confusion) = own.confusion(MOST_CLASSES) {
            let width = samples.to_string().len().max(4) + 1;
            let line = |cells: Vec<String>| cells.iter().map(|cell| format!("{cell:>width$}")).collect::<String>();
            let classes = (0..own.classes).map(|class| class.to_string());
            writeln!(out, "\nA row for each label, and a column for each prediction:")?;
            writeln!(out, "{}", line([String::new()].into_iter().chain(classes).chain(["none".to_owned()]).collect()))?;
            for (label, counts) in confusion.iter().enumerate() {
                let counts = counts.iter().map(|&count| if count == 0 { ".".to_owned() } else { count.to_string() });
                writeln!(out, "{}", line([label.to_string()].into_iter().chain(counts).collect()))?;
            }
        }
        write_assumptions(out, &own.samples[0].assumptions)?;
        self.out.iter().try_for_each(|folder| writeln!(out, "\nReport: {}", folder.join(REPORT).display()))
    }
}
