//! What every command's result has in common.

use std::fmt::Display;

use serde_json::{Value, json};

/// The version of the JSON objects, and so of `summary.json`. Keys are added, but never changed.
const FORMAT_VERSION: u32 = 1;

/// A command's result. `Display` gives the summary that the command line prints.
pub trait Outcome: Display {
    /// The object that `--json` prints.
    fn to_json(&self) -> String;

    /// What the user should know, such as data that was left out.
    fn warnings(&self) -> &[String] {
        &[]
    }

    /// False if a check or a comparison failed.
    fn passed(&self) -> bool {
        true
    }
}

/// An object's text, with the format version and the warnings added.
pub fn stamped(mut object: Value, warnings: &[String]) -> String {
    object["warnings"] = json!(warnings);
    object["format_version"] = json!(FORMAT_VERSION);
    format!("{object:#}")
}
