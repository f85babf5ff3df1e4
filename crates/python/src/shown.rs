//! What every command takes from Python and gives back.

use std::path::PathBuf;

use spikewright::Outcome;

/// An outcome's JSON, text and page, and whether it passed. The page is empty if the command makes none.
pub type Shown = (String, String, String, bool);

/// The folder for the results, and whether earlier ones may be replaced.
pub type Out = (Option<PathBuf>, bool);

/// Files' paths and contents.
pub type Files = Vec<(PathBuf, Vec<u8>)>;

pub fn shown(outcome: &dyn Outcome, page: String) -> Shown {
    (outcome.to_json(), outcome.to_string(), page, outcome.passed())
}

pub fn without_page(outcome: impl Outcome) -> Shown {
    shown(&outcome, String::new())
}
