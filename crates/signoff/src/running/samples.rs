//! What went wrong on the chip while it answered a data set.

use spikewright_compiler::Accuracy;
use spikewright_emulator::stretching::NOTABLE_SHARE;
use spikewright_evaluate::internals::{Answer, Score};
use spikewright_evaluate::{Dataset, Samples};

use super::stretched::MAX_SHARE;
use crate::finding::{Finding, percent};
use crate::rules::Rule;

/// A rule, whether a sample breaks it, and what happened then.
type Trouble = (Rule, fn(&Answer) -> bool, &'static str);

const TROUBLES: [Trouble; 3] = [
    (Rule::Late, |it| it.overdue, "an event took longer than a tick to be served"),
    (Rule::Dropped, |it| it.dropped > 0, "events were dropped"),
    (Rule::Saturation, |it| it.saturations > 0, "a membrane or a DPI met its rail"),
];

/// A sample that overloads the chip breaks the same rules as any other input, whatever its answer.
pub(super) fn findings(accuracy: &Accuracy, dataset: &Dataset, Score { samples, .. }: &Score) -> Vec<Finding> {
    let finding = |rule, breaks: &dyn Fn(&Answer) -> bool, what: &str| {
        let (first, count) =
            (dataset.name(samples.iter().position(breaks)?)?, samples.iter().filter(|it| breaks(it)).count());
        let message = format!("in {count} of the {} samples {what}. The first is `{first}`", samples.len());
        Some(Finding::new(rule, accuracy.origin.location(), message, "`check` it with --input to see where"))
    };
    let stretched = |share: f64| {
        let what = format!("over {} of the packets only stretched a pulse", percent(share));
        finding(Rule::Stretched, &|it| it.stretched as f64 > share * it.served as f64, &what)
    };
    let stretched = stretched(MAX_SHARE).or_else(|| stretched(NOTABLE_SHARE).map(Finding::warning));
    TROUBLES.iter().filter_map(|(rule, breaks, what)| finding(*rule, breaks, what)).chain(stretched).collect()
}
