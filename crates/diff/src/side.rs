//! One of the two things that are compared.

use std::fmt::Display;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};
use spikewright_command::disk::owners::{CHECKPOINT, SPIKES, SUMMARY};
use spikewright_command::{Error, ErrorInternals, ErrorKind, Listener, Result};
use spikewright_emulator::{Run, Setup, SetupInternals};
use spikewright_formats::text;
use spikewright_signoff::examine;

/// The latest version of `summary.json` that can be read.
const FORMAT_VERSION: u64 = 1;

pub(crate) struct Side<'a> {
    /// What `check --json` gives. For the folder of a run it has only `run`.
    pub summary: Value,
    pub source: Source<'a>,
}

pub(crate) enum Source<'a> {
    /// A firmware that has just been checked, with its run unless it doesn't compile.
    Firmware(&'a Setup, Option<Box<Run>>),
    /// The folder of a run, which has its spikes and learned weights.
    Run(PathBuf),
    /// A summary alone, such as that of a check.
    Record,
}

/// Whether `setup` names stored results, and not a firmware.
pub(crate) fn is_stored(setup: &Setup) -> bool {
    let path = setup.path();
    path.is_dir() || path.extension().is_some_and(|it| it == "json") || path.file_name().is_some_and(|it| it == SPIKES)
}

impl<'a> Side<'a> {
    pub fn check(setup: &'a Setup, listener: Listener<'_>) -> Result<Self> {
        let (summary, run) = examine(setup, listener)?;
        Ok(Self { summary, source: Source::Firmware(setup, run.map(Box::new)) })
    }

    /// The results in a folder, which may also be named by its summary or its spikes.
    pub fn read(path: &Path) -> Result<Self> {
        let file = match path.extension().is_some_and(|it| it == "json") {
            _ if path.is_dir() => path.join(SUMMARY),
            true => path.to_owned(),
            false => path.with_file_name(SUMMARY),
        };
        let refused = |cause: &dyn Display| Error::new(ErrorKind::Input, format_args!("`{}` {cause}", path.display()));
        let remedy = "give a firmware, or the folder that `run --out` or `check --out` wrote";
        if !file.exists() && file.with_file_name(CHECKPOINT).exists() {
            return Err(refused(&"holds an unfinished run").with_remedy("finish it with --resume"));
        } else if path.is_dir() && !file.exists() {
            return Err(refused(&format_args!("has no {SUMMARY}")).with_remedy(remedy));
        }
        let summary: Value = serde_json::from_str(&text::read(&file)?)
            .map_err(|cause| refused(&format_args!("has a damaged summary: {cause}")).with_remedy(remedy))?;
        let is_run = |run: &Value| run["digest"].is_string() && run["populations"].is_object();
        match summary["format_version"].as_u64() {
            Some(version) if version > FORMAT_VERSION => {
                Err(refused(&format_args!("has the format {version}, and this version reads {FORMAT_VERSION}"))
                    .with_remedy("use the Spikewright that wrote it, or a later one"))
            }
            Some(_) if is_run(&summary) => {
                let has_files = file.ends_with(SUMMARY) && file.with_file_name(SPIKES).exists();
                let source = if has_files { Source::Run(file.with_file_name("")) } else { Source::Record };
                Ok(Self { summary: json!({"run": summary}), source })
            }
            Some(_) if summary["rules"].is_object() && (summary["run"].is_null() || is_run(&summary["run"])) => {
                Ok(Self { summary, source: Source::Record })
            }
            _ => Err(refused(&"holds the results of no run or check").with_remedy(remedy)),
        }
    }

    /// The run, if this side is a firmware that compiles.
    pub fn run(&self) -> Option<&Run> {
        match &self.source {
            Source::Firmware(_, run) => run.as_deref(),
            Source::Run(_) | Source::Record => None,
        }
    }
}

/// What both summaries have at a JSON pointer, unless one lacks it.
pub(crate) fn both<'a>([a, b]: [&'a Side<'_>; 2], pointer: &str) -> Option<[&'a Value; 2]> {
    let at = |side: &'a Side<'_>| side.summary.pointer(pointer).filter(|value| !value.is_null());
    Some([at(a)?, at(b)?])
}
