//! The work that can be stopped and resumed, and that owns its folder until it has finished.

use std::path::Path;

use crate::error::{Error, ErrorInternals, ErrorKind};

/// The file that a run keeps until it has finished.
pub const CHECKPOINT: &str = "checkpoint.bin";
/// The summary of a run, a check, a comparison or the experiments.
pub const SUMMARY: &str = "summary.json";
/// Any command's report.
pub const REPORT: &str = "report.html";
/// A run's spikes.
pub const SPIKES: &str = "spikes.npy";
/// A run's folders of files that are named after the firmware's populations, probes and plastic projections.
pub const RUN_FOLDERS: [&str; 3] = ["counts", "probes", "weights"];
/// The journal of a sweep that is not split into shards.
pub const JOURNAL: &str = "sweep.journal";
/// A sweep's table as CSV.
pub const TABLE_CSV: &str = "table.csv";
/// A sweep's table as JSON, which it writes last.
pub const TABLE_JSON: &str = "table.json";

/// A kind of work that can be resumed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Owner {
    /// `run --out`.
    Run,
    /// `sweep --out`.
    Sweep,
}

impl Owner {
    /// The kinds of work that are unfinished in `folder`.
    pub(super) fn of(folder: &Path) -> impl Iterator<Item = Self> {
        let has = |name| folder.join(name).exists();
        [has(CHECKPOINT).then_some(Self::Run), (has(JOURNAL) && !has(TABLE_JSON)).then_some(Self::Sweep)]
            .into_iter()
            .flatten()
    }

    /// The files and folders that it has written, or will write when it is resumed.
    pub fn names(self) -> Vec<&'static str> {
        match self {
            Self::Run => [SUMMARY, REPORT, SPIKES, CHECKPOINT].into_iter().chain(RUN_FOLDERS).collect(),
            Self::Sweep => vec![JOURNAL, TABLE_CSV, REPORT, TABLE_JSON],
        }
    }

    /// Whether `folder` has a summary or a report that another command wrote, and that resuming would replace.
    pub(super) fn would_replace_others(self, folder: &Path) -> bool {
        let has = |name| folder.join(name).exists();
        match self {
            Self::Run => {
                let summary = std::fs::read(folder.join(SUMMARY)).ok();
                let summary = summary.map(|bytes| serde_json::from_slice::<serde_json::Value>(&bytes));
                let is_foreign = summary.is_some_and(|it| !it.is_ok_and(|it| it["digest"].is_string()));
                is_foreign || has(TABLE_JSON) && has(REPORT)
            }
            Self::Sweep => has(SUMMARY) && has(REPORT),
        }
    }

    /// Tells another command to keep out of `folder`.
    pub(super) fn refusal(self, folder: &Path) -> Error {
        let (work, file) = match self {
            Self::Run => ("run", CHECKPOINT),
            Self::Sweep => ("sweep", JOURNAL),
        };
        Error::new(ErrorKind::Output, format_args!("`{}` holds an unfinished {work}", folder.display())).with_remedy(
            format_args!("choose another place, finish that {work} with --resume, or give it up by deleting `{file}`"),
        )
    }
}
