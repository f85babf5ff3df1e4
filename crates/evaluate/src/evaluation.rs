//! Every chip's answers.

use std::path::PathBuf;

use spikewright_analysis::measures::median;
use spikewright_compiler::Firmware;
use spikewright_emulator::{Setup, SetupInternals};

use crate::case::Case;
use crate::score::Score;

/// How accurate a firmware is on each chip.
#[non_exhaustive]
pub struct Evaluation {
    pub(crate) firmware: String,
    pub(crate) chip_model: String,
    /// The setup's own corner and chip, which are the first of [`Self::chips`].
    pub(crate) corner: Option<String>,
    pub(crate) chip_seed: Option<u64>,
    /// The samples'.
    pub(crate) names: Vec<Option<String>>,
    pub(crate) chips: Vec<Chip>,
    pub(crate) warnings: Vec<String>,
    pub(crate) out: Option<PathBuf>,
}

/// One chip at one corner.
pub(crate) struct Chip {
    pub case: Case,
    pub score: Score,
    pub trimmed: Option<Score>,
}

impl Evaluation {
    pub(crate) fn new(
        setup: &Setup,
        firmware: &Firmware,
        names: Vec<Option<String>>,
        scores: Vec<(Case, Score)>,
    ) -> Self {
        let warnings = warnings(&scores);
        let mut chips = Vec::<Chip>::new();
        for (case, score) in scores {
            match chips.last_mut().filter(|_| case.is_trimmed) {
                Some(chip) => chip.trimmed = Some(score),
                None => chips.push(Chip { case, score, trimmed: None }),
            }
        }
        let (chip_model, corner) = (firmware.chip().name.clone(), firmware.chip().corner.clone());
        Self {
            firmware: setup.name(),
            chip_model,
            corner,
            chip_seed: setup.chip_seed,
            names,
            chips,
            warnings,
            out: None,
        }
    }

    /// The share of the samples that the setup's own chip gets right. Without a chip seed, that is the nominal chip.
    pub fn accuracy(&self) -> f64 {
        self.own().accuracy()
    }

    /// That chip's class for each sample, unless its output was tied or silent.
    pub fn predictions(&self) -> Vec<Option<u32>> {
        self.own().samples.iter().map(|answer| answer.prediction).collect()
    }

    pub(crate) fn own(&self) -> &Score {
        &self.chips[0].score
    }

    /// The chips of each corner, beginning with the setup's own. The first of each has no mismatch of `--chips`.
    pub(crate) fn corners(&self) -> impl Iterator<Item = (&Chip, &[Chip])> {
        self.chips.chunk_by(|a, b| a.case.corner == b.case.corner).filter_map(<[Chip]>::split_first)
    }

    /// The mismatched chips at the setup's own corner.
    pub(crate) fn mismatched(&self) -> &[Chip] {
        self.corners().next().map_or(&[], |(_, chips)| chips)
    }

    /// What a chip is called in a table.
    pub(crate) fn title(&self, chip: &Chip) -> String {
        let name = chip.case.chip.or(self.chip_seed).map_or("nominal".to_owned(), |seed| format!("chip {seed}"));
        chip.case.corner.iter().chain(&self.corner).fold(name, |name, corner| format!("{name} at {corner}"))
    }
}

/// The median accuracy of some chips without trimming, and with it.
pub(crate) fn medians(chips: &[Chip]) -> [Option<f64>; 2] {
    let untrimmed: Vec<_> = chips.iter().map(|chip| chip.score.accuracy()).collect();
    let trimmed: Vec<_> = chips.iter().filter_map(|chip| chip.trimmed.as_ref()).map(Score::accuracy).collect();
    [median(&untrimmed), median(&trimmed)]
}

pub(crate) fn percent(share: f64) -> String {
    format!("{:.1}%", 100.0 * share)
}

fn warnings(scores: &[(Case, Score)]) -> Vec<String> {
    let own = &scores[0].1;
    let mut warnings = Vec::new();
    for warning in
        own.warnings.iter().chain(scores.iter().filter(|(case, _)| case.is_trimmed).flat_map(|(_, it)| &it.warnings))
    {
        if !warnings.contains(warning) {
            warnings.push(warning.clone());
        }
    }
    let all = own.samples.len();
    if let Some(first) = own.samples.iter().find_map(|answer| answer.warning.as_ref()) {
        warnings.push(format!(
            "{} of {all} samples have a warning, such as: {first}",
            own.count(|it| it.warning.is_some())
        ));
    }
    for (place, (trouble, samples)) in own.troubles().into_iter().enumerate() {
        let others = scores[1..].iter().filter(|(_, score)| score.troubles()[place].1 > 0).count();
        if samples > 0 {
            warnings.push(format!("in {samples} of {all} samples, {trouble}"));
        } else if others > 0 {
            warnings.push(format!("in {others} of the {} passes over the data set, {trouble}", scores.len()));
        }
    }
    warnings
}
