//! What the command line prints.

use std::fmt;

use spikewright_command::text::columns;

use crate::finding::{Finding, printable};
use crate::verdict::Check;

impl fmt::Display for Finding {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}[{}]: {}\n  --> {}\n", self.severity.name(), self.rule, self.message, self.place)?;
        match &self.waiver {
            Some(reason) => write!(out, "  because: {reason}"),
            None => write!(out, "  try: {}", self.remedy),
        }
    }
}

impl fmt::Display for Check {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.findings.iter().try_for_each(|finding| writeln!(out, "{finding}\n"))?;
        writeln!(out, "{}\n", printable(&self.conditions()))?;
        if !self.readings().is_empty() {
            let rows = self.readings().iter().enumerate().map(|(index, it)| {
                let verdict = match (it.is_judged, it.passed()) {
                    (false, _) => "not judged",
                    (true, true) => "pass",
                    (true, false) => "FAIL",
                };
                [
                    it.label.clone(),
                    it.range(),
                    it.measured(),
                    verdict.to_owned(),
                    self.across_chips(index),
                    self.at_worst_corner(index),
                ]
            });
            let across = if self.chips.is_some() { "Median (range) over chips" } else { "" };
            let corner = if self.corners.is_some() { "Worst corner" } else { "" };
            columns(out, ["Expectation", "Range", "Measured", "", across, corner], rows)?;
            writeln!(out)?;
        }
        if let Some(fates) = self.mutants.as_ref().filter(|fates| !fates.is_empty()) {
            columns(out, ["Mutant", "Caught by"], fates.iter().map(|fate| [fate.mutant.name(), self.caught_by(fate)]))?;
            writeln!(out)?;
        }
        let waivers = self.waivers.iter().map(|waiver| ("Waiver", format!("{}: {}", waiver.scope(), waiver.reason)));
        let lines: Vec<_> = self.figures().into_iter().chain(waivers).collect();
        lines.iter().try_for_each(|(label, text)| writeln!(out, "  {label:<11}  {text}"))?;
        writeln!(out, "{}{}", if lines.is_empty() { "" } else { "\n" }, self.verdict())?;
        self.out.iter().try_for_each(|folder| writeln!(out, "The report is {}", folder.join("report.html").display()))
    }
}
