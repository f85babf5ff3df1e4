//! What a broken rule is reported as, and the waivers that can excuse it.

use std::fmt::Display;

use spikewright_command::Result;
use spikewright_compiler::document::Origin;
use spikewright_compiler::{Diagnostic, Fault, Problem, Waiver};

use crate::rules::{Rule, Stage};

/// How much a finding matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Severity {
    /// It fails the check.
    Error,
    /// It is worth a look, and does not fail the check.
    Warning,
    /// The firmware waives it.
    Waived,
}

impl Severity {
    /// `error`, `warning` or `waived`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Error => "error",
            Self::Warning => "warning",
            Self::Waived => "waived",
        }
    }
}

/// One breach of one rule.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Finding {
    /// The rule's stable name.
    pub rule: &'static str,
    /// How much it matters.
    pub severity: Severity,
    /// What was found, with the numbers.
    pub message: String,
    /// A file and line, or a block of the chip.
    pub place: String,
    /// What to change.
    pub remedy: String,
    /// The reason of the waiver that covers it.
    pub waiver: Option<String>,
    /// The population or projection that it is about, by which a waiver can pick it out.
    subject: Option<String>,
    /// For a mutant, how that part was broken.
    fault: Option<Fault>,
}

impl Finding {
    /// An error.
    pub(super) fn new(rule: Rule, place: impl Display, message: impl AsRef<str>, remedy: impl AsRef<str>) -> Self {
        Self {
            rule: rule.name(),
            severity: Severity::Error,
            message: printable(message.as_ref()),
            place: printable(&place.to_string()),
            remedy: printable(remedy.as_ref()),
            waiver: None,
            subject: None,
            fault: None,
        }
    }

    /// An error about the population or projection `name`, which was written at `origin`.
    pub(super) fn about(
        rule: Rule,
        (name, origin): (&str, &Origin),
        message: impl AsRef<str>,
        remedy: impl AsRef<str>,
    ) -> Self {
        Self::new(rule, origin.location(), message, remedy).of(Some(name))
    }

    pub(super) fn of(self, subject: Option<&str>) -> Self {
        Self { subject: subject.map(str::to_owned), ..self }
    }

    pub(super) fn with_fault(self, fault: Fault) -> Self {
        Self { fault: Some(fault), ..self }
    }

    pub(super) fn warning(self) -> Self {
        self.error_if(false)
    }

    /// An error if `is_grave`, and otherwise a warning.
    pub(super) fn error_if(self, is_grave: bool) -> Self {
        Self { severity: if is_grave { Severity::Error } else { Severity::Warning }, ..self }
    }

    pub(super) fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }

    /// Whether it is an error of late or dropped events.
    pub(super) fn is_congestion(&self) -> bool {
        self.is_error() && Rule::is_congestion(self.rule)
    }

    /// The finding that a refusal by the compiler stands for, unless it is about malformed input.
    pub(super) fn of_refusal(refusal: &Diagnostic, firmware: impl Display) -> Option<Self> {
        let rule = match refusal.problem {
            Problem::DoesNotFit => Rule::Capacity,
            // The length of a run is no register's.
            Problem::OutOfRange if !refusal.found.starts_with("`duration`") => Rule::RegisterRange,
            _ => return None,
        };
        let place = refusal.location.as_ref().map_or(firmware.to_string(), ToString::to_string);
        Some(Self::new(rule, place, format!("{}; allowed: {}", refusal.found, refusal.allowed), &refusal.remedy))
    }
}

/// A waiver whose rule exists.
#[derive(Clone, Debug)]
pub(super) struct Leave {
    pub rule: Rule,
    pub only: Option<String>,
    pub fault: Option<Fault>,
    pub reason: String,
    pub place: String,
}

impl Leave {
    pub fn new(waiver: &Waiver) -> Result<Self> {
        let rule = waiver.rule.choice(&Rule::ALL.iter().map(|&rule| (rule.name(), rule)).collect::<Vec<_>>())?;
        if rule.stage() == Stage::Compiling {
            let remedy = "remove the waiver: firmware that breaks this rule cannot run";
            return Err(waiver.rule.error(Problem::Conflict, "a rule that can be waived", remedy).into());
        }
        let place = printable(&waiver.rule.origin().location().to_string());
        Ok(Self { rule, only: waiver.only.clone(), fault: waiver.fault, reason: printable(&waiver.reason), place })
    }

    pub fn covers(&self, finding: &Finding) -> bool {
        self.rule.name() == finding.rule
            && (self.only.is_none() || self.only == finding.subject)
            && (self.fault.is_none() || self.fault == finding.fault)
    }

    /// The rule, with what it is limited to.
    pub fn scope(&self) -> String {
        let limits: Vec<_> = self.only.as_deref().into_iter().chain(self.fault.map(Fault::name)).collect();
        format!("{}{}{}", self.rule.name(), if limits.is_empty() { "" } else { " for " }, limits.join(" "))
    }
}

/// Marks the findings that a waiver covers.
pub(super) fn waive(findings: &mut [Finding], waivers: &[Leave]) {
    for finding in findings {
        if let Some(waiver) = waivers.iter().find(|waiver| waiver.covers(finding)) {
            (finding.severity, finding.waiver) = (Severity::Waived, Some(waiver.reason.clone()));
        }
    }
}

/// A file's control characters must reach neither a terminal nor XML.
pub fn printable(text: &str) -> String {
    let is_unfit = |letter: char| letter.is_control() || matches!(letter, '\u{fffe}' | '\u{ffff}');
    text.replace(is_unfit, " ")
}

/// A share as a percentage.
pub(super) fn percent(share: f64) -> String {
    format!("{}%", spikewright_report::significant(100.0 * share, 3))
}
