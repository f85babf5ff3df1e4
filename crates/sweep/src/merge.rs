//! Joining a sweep's shards.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use spikewright_command::disk::Guard;
use spikewright_command::{Error, ErrorInternals, ErrorKind, Result};

use crate::files;
use crate::header::{ENDING, Header};
use crate::journal::{self, Rows, unusable};
use crate::table::SweepTable;

/// The most missing shards that a message lists.
const MOST_LISTED: usize = 20;

/// Makes the table of a sweep from the journals of all its shards, given as files or as folders that hold them.
pub fn merge(shards: &[PathBuf], out: Option<&Path>, force: bool) -> Result<SweepTable> {
    let (mut first, mut found, mut rows) = (None, BTreeMap::new(), Rows::new());
    let mut warning = None;
    for path in &journals(shards)? {
        let (header, part) = journal::read(path)?;
        let (model, model_path) = first.get_or_insert_with(|| (header.clone(), path.clone()));
        if let Some(what) = header.difference(model) {
            return Err(unusable(
                path,
                format_args!("it is from another sweep than `{}`: {what}", model_path.display()),
            )
            .with_remedy("move it away, or run that shard again with --force"));
        }
        if let Some(twin) = found.insert(header.shard.map_or(1, |(which, _)| which), path.clone()) {
            return Err(unusable(path, format_args!("`{}` is the same shard", twin.display())));
        }
        let (done, total) = (part.len(), header.points().count());
        if done < total {
            return Err(unusable(
                path,
                format_args!("it is unfinished or damaged: it has {done} of its {total} points"),
            )
            .with_remedy("run that shard again with --resume"));
        }
        rows.extend(part);
        warning = warning.or(header.other_version());
    }
    let (mut header, _) = first.ok_or_else(|| Error::usage("there are no shards to merge"))?;
    require_all(&header, &found)?;
    header.shard = None;
    let folder = Guard::new(found.into_values(), force).folder(out, &files::NAMES).claim()?;
    let table = SweepTable::new(header, rows, out.map(Path::to_owned), warning);
    folder.iter().try_for_each(|folder| files::write(&table, folder))?;
    Ok(table)
}

fn require_all(header: &Header, found: &BTreeMap<usize, PathBuf>) -> Result<()> {
    let count = header.shard.map_or(1, |(_, of)| of);
    let missing = (1..=count).filter(|which| !found.contains_key(which));
    let listed: Vec<_> = missing.take(MOST_LISTED).map(|which| format!("{which}/{count}")).collect();
    if listed.is_empty() {
        return Ok(());
    }
    let cause = format!("the sweep lacks {} of its {count} shards: {}", count - found.len(), listed.join(", "));
    Err(Error::new(ErrorKind::Input, cause).with_remedy("run them, or name the folders that they are in"))
}

fn journals(places: &[PathBuf]) -> Result<BTreeSet<PathBuf>> {
    let mut paths = BTreeSet::new();
    for place in places {
        let Ok(entries) = fs::read_dir(place) else {
            paths.insert(place.clone());
            continue;
        };
        let is_shard = |name: &str| name.starts_with("shard-") && name.ends_with(ENDING);
        let mut shards = entries.flatten().filter(|entry| entry.file_name().to_str().is_some_and(is_shard)).peekable();
        if shards.peek().is_none() {
            return Err(unusable(place, format_args!("it has no `shard-I-of-N{ENDING}`")));
        }
        paths.extend(shards.map(|entry| entry.path()));
    }
    Ok(paths)
}
