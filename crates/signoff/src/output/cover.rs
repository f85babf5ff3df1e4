//! The report's first page, which a reviewer signs, and the full record behind it.
//!
//! The first page must fit one printed sheet whatever the firmware, so each of its lists is cut short.

use spikewright_command::text::si;
use spikewright_emulator::{Energy, RunInternals};
use spikewright_report::{Cell, Page, Status, Table, grouped};

use crate::corners;
use crate::finding::{Severity, percent, printable};
use crate::record::{Input, VERSION};
use crate::rules::Rule;
use crate::running::Fabric;
use crate::verdict::Check;

/// The inputs that the first page names.
const COVER_INPUTS: usize = 4;
/// The letters of a list on the first page, and of a file's name there.
const LIST_LETTERS: usize = 130;
const NAME_LETTERS: usize = 34;

/// How a part of the check came out, and what it covered.
type Coverage = (Cell, String);

impl Check {
    pub(super) fn add_cover(&self, page: &mut Page) {
        page.notice(Status::of(self.passed), self.verdict());
        self.add_headlines(page);
        let parts = [
            ("Rules", self.rules_covered()),
            ("Expectations", self.expectations_covered()),
            ("Mismatch", self.chips_covered()),
            ("Corners", self.corners_covered()),
            ("Mutants", self.mutants_covered()),
            ("Waivers", self.waivers_covered()),
            ("Limits", self.limits_covered()),
        ];
        let mut covered = Table::new(["Covered", "Result", ""]);
        for (part, (result, text)) in parts {
            covered.row([part.into(), result, text.into()]);
        }
        page.table(covered).table(self.identity()).signatures(&["Designer", "Reviewer"]);
    }

    /// Every input and option, in full.
    pub(super) fn add_record(&self, page: &mut Page) {
        page.section("Record").paragraph("`sha256sum FILE` gives a file's hash again.");
        let mut inputs = Table::new(["Input", "Bytes", "SHA-256"]);
        for Input { name, bytes, sha256, .. } in &self.record.inputs {
            inputs.row([printable(name), grouped(*bytes), sha256.clone()]);
        }
        page.table(inputs);
        if !self.record.options.is_empty() {
            page.code(self.record.options.iter().map(|option| printable(option) + "\n").collect::<String>());
        }
    }

    fn add_headlines(&self, page: &mut Page) {
        let others = format!("warnings: {}, waived: {}", self.count(Severity::Warning), self.count(Severity::Waived));
        page.headline("Errors", self.count(Severity::Error).to_string(), others);
        if let Some(run) = self.trial.as_ref().map(|trial| &trial.run) {
            let period = format!("cycles, in a tick of {}", run.program().image.tick_cycles);
            page.headline("Worst slack", Fabric::of(run).latency_slack_cycles.to_string(), period);
            page.headline("Power", si(Energy::of(run).watts(), "W"), "by the chip model's costs");
        }
        if let Some(chips) = &self.chips {
            page.headline("Yield", percent(chips.share()), format!("of {} chips", chips.chips.len()));
        }
        if let Some(margins) = &self.margins {
            let cycles = format!("{} cycles a tick", margins.tick_cycles);
            page.headline("Slowest clock", si(margins.slowest_clock_hz, "Hz"), cycles);
        }
    }

    /// What the signatures stand for.
    fn identity(&self) -> Table {
        let (record, mut table) =
            (&self.record, Table::new(["Signed for", "SHA-256 of each file, and what was made of them"]));
        for input in record.inputs.iter().take(COVER_INPUTS) {
            table.row([tail(&printable(&input.name)), input.sha256.clone()]);
        }
        if record.inputs.len() > COVER_INPUTS {
            table.row([format!("All {} inputs", grouped(record.inputs.len() as u64)), record.inputs_hash()]);
        }
        let options = if record.options.is_empty() { "none".to_owned() } else { cut(&record.options.join(" ")) };
        table.row(["Options".to_owned(), options]);
        table.row(["Image hash", record.image_hash.as_deref().unwrap_or("none: the firmware does not compile")]);
        self.trial.iter().for_each(|trial| _ = table.row(["Run's digest", &trial.run.digest]));
        table.row(["Checked with".to_owned(), format!("Spikewright {VERSION}")]);
        table
    }

    fn rules_covered(&self) -> Coverage {
        let with =
            |status| Vec::from_iter(Rule::ALL.iter().filter(|&&it| self.status(it) == status).map(|it| it.name()));
        let (errors, warnings) = (with("error"), with("warning"));
        let mut text = format!("{} of {} judged.", Rule::ALL.len() - with("skipped").len(), Rule::ALL.len());
        for (label, rules) in [("Errors", &errors), ("Warnings", &warnings)].into_iter().filter(|it| !it.1.is_empty()) {
            text += &format!(" {label}: {}.", rules.join(", "));
        }
        let is_marginal = errors.is_empty() && !warnings.is_empty();
        (if is_marginal { Status::Warning.into() } else { Cell::verdict(errors.is_empty()) }, cut(&text))
    }

    fn expectations_covered(&self) -> Coverage {
        let judged: Vec<_> = self.readings().iter().filter(|it| it.is_judged).collect();
        if judged.is_empty() {
            return not_checked("No [[expect]] was judged, so nothing shows that the network does its job.");
        }
        let (met, left) = (judged.iter().filter(|it| it.passed()).count(), self.readings().len() - judged.len());
        let rest = if left > 0 { format!(", and {left} not judged on this input or chip") } else { String::new() };
        (self.result(Rule::Expectation), format!("{met} of {} met{rest}.", judged.len()))
    }

    fn chips_covered(&self) -> Coverage {
        let Some(chips) = &self.chips else { return not_checked("One chip was run. --chips N gives a yield.") };
        (self.result(Rule::Yield), chips.summary() + ".")
    }

    fn corners_covered(&self) -> Coverage {
        let Some(all) = &self.corners else { return not_checked("--corners judges each corner of the chip model.") };
        let (passed, worst) =
            (all.iter().filter(|it| it.passed()).count(), corners::worst(all).map_or("", |it| &it.name));
        let chips = self.chips.as_ref().map(|it| format!(" with {} chips each", it.chips.len())).unwrap_or_default();
        let names: Vec<_> = all.iter().map(|corner| corner.name.as_str()).collect();
        let text = format!("{passed} of {} pass{chips}, and the worst is {worst}.", all.len());
        (self.result(Rule::Corner), format!("{text} {}", cut(&names.join(", "))))
    }

    fn mutants_covered(&self) -> Coverage {
        let Some(fates) = &self.mutants else {
            return not_checked("--mutants shows whether a broken copy of a passing firmware would be noticed.");
        };
        let count = |status| fates.iter().filter(|fate| self.status_of(fate) == status).count();
        (
            self.result(Rule::Mutant),
            format!("{} of {} caught, and {} waived.", count("caught"), fates.len(), count("waived")),
        )
    }

    fn waivers_covered(&self) -> Coverage {
        let scopes: Vec<_> = self.waivers.iter().map(|waiver| waiver.scope()).collect();
        match scopes.len() {
            0 => (Cell::status(Status::Pass, "None"), String::new()),
            count => (Cell::status(Status::Note, format!("{count} to read")), cut(&scopes.join("; "))),
        }
    }

    fn limits_covered(&self) -> Coverage {
        match self.trial.as_ref().map(|trial| trial.run.program().chip.placeholder_limits()).as_deref() {
            None => not_checked(""),
            Some([]) => {
                (Cell::status(Status::Pass, "Stated"), "No limit of the chip model is a placeholder.".to_owned())
            }
            Some(keys) => (
                Cell::status(Status::Warning, "Placeholder"),
                format!("No circuit stands behind {}.", keys.join(" and ")),
            ),
        }
    }

    fn result(&self, rule: Rule) -> Cell {
        match self.status(rule) {
            "waived" => Cell::status(Status::Note, "Waived"),
            status => Cell::verdict(status != "error"),
        }
    }
}

fn not_checked(why: &str) -> Coverage {
    (Cell::status(Status::Warning, "Not checked"), why.to_owned())
}

/// The start of a long list.
fn cut(text: &str) -> String {
    let start: String = text.chars().take(LIST_LETTERS).collect();
    printable(&if start.len() < text.len() { start + "… (see the next pages)" } else { start })
}

/// The end of a long path.
fn tail(path: &str) -> String {
    match path.char_indices().rev().nth(NAME_LETTERS) {
        Some((start, _)) if start > 0 => format!("…{}", &path[start..]),
        _ => path.to_owned(),
    }
}
