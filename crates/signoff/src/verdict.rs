//! What a check has found.

use std::path::PathBuf;

use crate::chips::Yield;
use crate::corners::Corner;
use crate::finding::{Finding, Leave, Severity};
use crate::margins::Margins;
use crate::mutants::Fate;
use crate::record::Record;
use crate::rules::{Rule, Stage};
use crate::running::Trial;

/// The verdict on a firmware.
#[non_exhaustive]
pub struct Check {
    /// Whether no finding is an error.
    pub passed: bool,
    /// Errors, then warnings, then what was waived, each in the order of the rules.
    pub findings: Vec<Finding>,
    pub(crate) name: String,
    pub(crate) record: Record,
    pub(crate) waivers: Vec<Leave>,
    /// The run, unless the firmware did not compile.
    pub(crate) trial: Option<Trial>,
    pub(crate) chips: Option<Yield>,
    pub(crate) corners: Option<Vec<Corner>>,
    pub(crate) margins: Option<Margins>,
    pub(crate) mutants: Option<Vec<Fate>>,
    /// A setting with which the failed check was run again, and passed.
    pub(crate) suggestion: Option<String>,
    pub(crate) out: Option<PathBuf>,
    pub(crate) warnings: Vec<String>,
}

impl Check {
    pub(crate) fn findings_of(&self, rule: Rule) -> impl Iterator<Item = &Finding> {
        self.findings.iter().filter(move |finding| finding.rule == rule.name())
    }

    /// A mutant's `caught`, `waived` or `error`.
    pub(crate) fn status_of(&self, fate: &Fate) -> &'static str {
        let name = fate.mutant.name();
        self.findings_of(Rule::Mutant).find(|it| it.place == name).map_or("caught", |it| it.severity.name())
    }

    pub(crate) fn count(&self, severity: Severity) -> usize {
        self.findings.iter().filter(|finding| finding.severity == severity).count()
    }

    /// A rule's gravest finding's severity, or `passed`, or `skipped` if it could not be judged.
    pub(crate) fn status(&self, rule: Rule) -> &'static str {
        let was_judged = match rule.stage() {
            Stage::Chips => self.chips.is_some(),
            Stage::Corners => self.corners.is_some(),
            Stage::Mutants => self.mutants.is_some(),
            Stage::Compiling | Stage::Static | Stage::Running => {
                self.trial.as_ref().is_some_and(|trial| !trial.left_out.contains(&rule))
            }
        };
        let gravest = self.findings_of(rule).map(|finding| finding.severity).min();
        gravest.map_or(if was_judged { "passed" } else { "skipped" }, Severity::name)
    }
}
