//! An evaluation in parts, each one case with a share of the samples, for work on several hosts.

use serde::{Deserialize, Serialize};
use spikewright_command::{Error, ErrorInternals, Result};
use spikewright_emulator::{Setup, SetupInternals};

use crate::case::Case;
use crate::classifier::require_classifier;
use crate::evaluate::{EvaluateOptions, Work};
use crate::evaluation::Evaluation;
use crate::samples::Samples;
use crate::score::Score;

#[derive(Serialize, Deserialize)]
struct Part {
    case: Case,
    /// The place of its first sample in the whole data set.
    first: usize,
    names: Vec<Option<String>>,
    score: Score,
}

/// The number of cases: each is one chip at one corner, trimmed or not.
pub fn case_count(setup: &Setup, options: &EvaluateOptions<'_>) -> Result<usize> {
    require_classifier(setup, &setup.load()?)?;
    Ok(options.cases(setup)?.len())
}

/// Refuses the folder for the results now, if [`join_parts`] would refuse it when all the work is done.
pub fn check_outputs(setup: &Setup, samples: &dyn Samples, options: &EvaluateOptions<'_>) -> Result<()> {
    options.claim(&setup.load()?, samples.files()).map(drop)
}

/// Runs one case on a share of the data set that starts at its sample `first`. The text is for [`join_parts`] alone.
pub fn evaluate_part(
    setup: &Setup,
    share: &dyn Samples,
    first: usize,
    case: usize,
    options: EvaluateOptions<'_>,
) -> Result<String> {
    let cases = options.cases(setup)?;
    let case = cases.get(case).ok_or_else(|| Error::usage(format_args!("there is no case {case}")))?.clone();
    let work = Work { setup, firmware: &setup.load()?, samples: share, first };
    let score = work.run(std::slice::from_ref(&case), options.on_progress)?.remove(0);
    let names = (0..share.count()).map(|index| share.name(index)).collect();
    serde_json::to_string(&Part { case, first, names, score }).map_err(Error::usage)
}

/// Joins parts in any order into what [`crate::evaluate`] gives. Every case must have every sample once.
pub fn join_parts(setup: &Setup, parts: &[String], options: EvaluateOptions<'_>) -> Result<Evaluation> {
    let read = |text: &String| {
        serde_json::from_str(text).map_err(|cause| Error::usage(format_args!("a part is damaged: {cause}")))
    };
    let mut parts = parts.iter().map(read).collect::<Result<Vec<Part>>>()?;
    parts.sort_by_key(|part| part.first);
    let incomplete = || Error::usage("the parts don't hold each sample once for each chip");
    let (mut scores, mut all_names) = (Vec::new(), None);
    for case in options.cases(setup)? {
        let own: Vec<_> = parts.extract_if(.., |part| part.case == case).collect();
        let mut score = Score { samples: Vec::new(), ..own.first().ok_or_else(incomplete)?.score.clone() };
        let mut names = Vec::new();
        for part in own {
            if part.first != score.samples.len() {
                return Err(incomplete());
            }
            score.samples.extend(part.score.samples);
            names.extend(part.names);
        }
        if all_names.get_or_insert(names).len() != score.samples.len() {
            return Err(incomplete());
        }
        scores.push((case, score));
    }
    let firmware = setup.load()?;
    let folder = options.claim(&firmware, Vec::new())?;
    Evaluation::new(setup, &firmware, all_names.unwrap_or_default(), scores).saved(folder)
}
