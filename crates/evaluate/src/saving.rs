//! The files of an evaluation.

use std::io::{self, Write};

use spikewright_command::disk::Folder;
use spikewright_command::disk::owners::{REPORT, SUMMARY};
use spikewright_command::{Outcome, Result};

use crate::evaluation::{Chip, Evaluation};

const PREDICTIONS: &str = "predictions.csv";
pub(crate) const FILES: [&str; 3] = [PREDICTIONS, REPORT, SUMMARY];

impl Evaluation {
    /// Writes the files, if there is a folder. The summary comes last, so a folder that has one is whole.
    pub(crate) fn saved(mut self, folder: Option<Folder>) -> Result<Self> {
        let Some(folder) = folder else { return Ok(self) };
        folder.write_with(PREDICTIONS, |out| self.write_predictions(out))?;
        folder.write(REPORT, self.report_html())?;
        folder.write(SUMMARY, self.to_json() + "\n")?;
        self.out = Some(folder.path);
        Ok(self)
    }

    /// A row for each sample on each chip. A corner's name is a safe one, and the rest are numbers.
    fn write_predictions(&self, out: &mut dyn Write) -> io::Result<()> {
        fn cell(value: Option<impl ToString>) -> String {
            value.map_or(String::new(), |value| value.to_string())
        }
        writeln!(out, "corner,chip_seed,trimmed,sample,label,prediction,joules,decision_s,spikes,dropped")?;
        for Chip { case, score, trimmed } in &self.chips {
            let (corner, chip_seed) =
                (cell(case.corner.as_ref().or(self.corner.as_ref())), cell(case.chip.or(self.chip_seed)));
            for (is_trimmed, score) in [score].into_iter().chain(trimmed).enumerate() {
                for (sample, answer) in score.samples.iter().enumerate() {
                    let (prediction, decision_s) = (cell(answer.prediction), cell(score.decision_s(answer)));
                    write!(out, "{corner},{chip_seed},{is_trimmed},{sample},{},{prediction},", answer.label)?;
                    writeln!(out, "{:e},{decision_s},{},{}", answer.joules, answer.spikes, answer.dropped)?;
                }
            }
        }
        Ok(())
    }
}
