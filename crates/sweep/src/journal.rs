//! The journal: a header line, and a line for each point that is done. Each line is a checksum, a space and JSON.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use spikewright_command::disk::{Lock, durable};
use spikewright_command::{Error, ErrorInternals, ErrorKind, Result};
use xxhash_rust::xxh3::xxh3_64;

use crate::grid::{Axis, Grid};
use crate::header::Header;
use crate::row::SweepRow;

const FORMAT: u32 = 1;
const MOST_LINE_BYTES: u64 = 64 << 20;
/// A power cut loses the rows of about this long.
const SYNC_INTERVAL: Duration = Duration::from_secs(1);

/// Rows by their points.
pub(super) type Rows = BTreeMap<usize, SweepRow>;

/// The first line, as it is stored. These structs are frozen: a new field is optional, and left out at its default.
#[derive(Serialize, Deserialize)]
struct FirstLine {
    format: u32,
    version: String,
    name: String,
    files: String,
    options: String,
    grid: StoredGrid,
    shard: Option<(usize, usize)>,
}

#[derive(Serialize, Deserialize)]
struct StoredGrid {
    axes: Vec<StoredAxis>,
}

#[derive(Serialize, Deserialize)]
struct StoredAxis {
    key: String,
    values: Vec<String>,
}

impl FirstLine {
    fn of(header: &Header) -> Self {
        let Header { version, name, files, options, grid: Grid { axes }, shard } = header.clone();
        let axes = axes.into_iter().map(|Axis { key, values }| StoredAxis { key, values }).collect();
        Self { format: FORMAT, version, name, files, options, grid: StoredGrid { axes }, shard }
    }

    fn into_header(self) -> Option<Header> {
        let Self { format, version, name, files, options, grid: StoredGrid { axes }, shard } = self;
        let axes = axes.into_iter().map(|StoredAxis { key, values }| Axis { key, values }).collect();
        let header = Header { version, name, files, options, grid: Grid { axes }, shard };
        (format == FORMAT && header.is_sound()).then_some(header)
    }
}

/// A row as it is stored, frozen likewise. Its numbers are text, which reads back to the same bits.
#[derive(Serialize, Deserialize)]
struct Entry {
    point: usize,
    passed: Option<bool>,
    failed_rules: Vec<String>,
    measures: Vec<(String, String)>,
    digest: Option<String>,
    warnings: Vec<String>,
    error: Option<String>,
}

impl Entry {
    fn of(row: &SweepRow) -> Self {
        let SweepRow { point, settings: _, passed, failed_rules, measures, digest, warnings, error } = row.clone();
        let measures = measures.into_iter().map(|(key, value)| (key, value.to_string())).collect();
        Self { point, passed, failed_rules, measures, digest, warnings, error }
    }

    fn into_row(self, grid: &Grid) -> Option<SweepRow> {
        let Self { point, passed, failed_rules, measures, digest, warnings, error } = self;
        let measures =
            measures.into_iter().map(|(key, text)| Some((key, text.parse().ok()?))).collect::<Option<_>>()?;
        let settings = (point < grid.len()).then(|| grid.settings(point))?;
        Some(SweepRow { point, settings, passed, failed_rules, measures, digest, warnings, error })
    }
}

/// A journal that is open for more rows.
pub(super) struct Journal {
    file: Lock,
    pub path: PathBuf,
    /// That another version began it, if so.
    pub warning: Option<String>,
    /// When the oldest row that may not be on the disk was added.
    waiting: Option<Instant>,
}

impl Journal {
    /// Opens the journal in `folder`, and gives the rows that it has. Unless it is to `resume`, it is emptied.
    pub fn open(folder: &Path, header: &Header, resume: bool) -> Result<(Self, Rows)> {
        let path = folder.join(header.file_name());
        let failed = |error| Error::writing(&path, error);
        let file = File::options().read(true).append(true).create(true).open(&path).map_err(failed)?;
        let (mut file, mut rows) = (Lock::take(file, &path)?, Rows::new());
        let (first_line, mut start) = (line(&FirstLine::of(header)), Vec::new());
        (&file.0).take(first_line.len() as u64).read_to_end(&mut start).map_err(failed)?;
        let mut warning = None;
        // A kill can cut any line short, the first one too.
        if resume && !(start.len() < first_line.len() && first_line.as_bytes().starts_with(&start)) {
            let remedy = "repeat the command that began it, or start again with --force in place of --resume";
            file.0.rewind().map_err(failed)?;
            let found;
            (found, rows) = parse(&file.0).map_err(|cause| unusable(&path, cause).with_remedy(remedy))?;
            if let Some(what) =
                found.difference(header).or((found.shard != header.shard).then_some("the shard differs"))
            {
                return Err(unusable(&path, format_args!("it is from another sweep: {what}")).with_remedy(remedy));
            }
            warning = found.other_version();
            end_last_line(&mut file.0).map_err(failed)?;
        } else {
            File::create(&path).and_then(|_| file.0.write_all(first_line.as_bytes())).map_err(failed)?;
            file.0.sync_all().map_err(failed)?;
            durable::sync_folder(folder);
        }
        Ok((Self { file, path, warning, waiting: None }, rows))
    }

    pub fn add(&mut self, row: &SweepRow) -> Result<()> {
        self.waiting.get_or_insert_with(Instant::now);
        self.file.0.write_all(line(&Entry::of(row)).as_bytes()).map_err(|error| Error::writing(&self.path, error))
    }

    /// Puts the rows on the disk if one has waited long enough, or `now`.
    pub fn sync(&mut self, now: bool) -> Result<()> {
        match self.waiting.take_if(|since| now || since.elapsed() >= SYNC_INTERVAL) {
            Some(_) => self.file.0.sync_data().map_err(|error| Error::writing(&self.path, error)),
            None => Ok(()),
        }
    }
}

/// Reads a journal. A line that is cut or damaged is left out, so its point counts as not done.
pub(super) fn read(path: &Path) -> Result<(Header, Rows)> {
    let plain = |found: fs::Metadata| if found.is_file() { Ok(()) } else { Err(io::Error::other("it is not a file")) };
    let file = fs::metadata(path).and_then(plain).and_then(|()| File::open(path));
    file.and_then(|file| parse(&file)).map_err(|cause| unusable(path, cause))
}

pub(super) fn parse(file: impl Read) -> io::Result<(Header, Rows)> {
    let (mut reader, mut bytes, mut rows) = (BufReader::new(file), Vec::new(), Rows::new());
    let mut next = |bytes: &mut Vec<u8>| {
        bytes.clear();
        reader.by_ref().take(MOST_LINE_BYTES).read_until(b'\n', bytes)
    };
    next(&mut bytes)?;
    let Some(header) = intact(&bytes).and_then(FirstLine::into_header) else {
        return Err(io::Error::other(format!(
            "its first line is damaged, or not that of a journal of format {FORMAT}"
        )));
    };
    while next(&mut bytes)? > 0 {
        rows.extend(intact(&bytes).and_then(|entry: Entry| entry.into_row(&header.grid)).map(|row| (row.point, row)));
    }
    let own = header.points().filter_map(|point| rows.remove_entry(&point)).collect();
    Ok((header, own))
}

fn line(value: &impl Serialize) -> String {
    let json = serde_json::to_string(value).expect("plain data encodes");
    format!("{:016x} {json}\n", xxh3_64(json.as_bytes()))
}

fn intact<T: DeserializeOwned>(line: &[u8]) -> Option<T> {
    let (sum, json) = str::from_utf8(line).ok()?.trim_end().split_once(' ')?;
    (u64::from_str_radix(sum, 16) == Ok(xxh3_64(json.as_bytes()))).then(|| serde_json::from_str(json).ok())?
}

/// Keeps the next row from joining a line that was cut short.
fn end_last_line(file: &mut File) -> io::Result<()> {
    let mut last = [0];
    file.seek(SeekFrom::End(-1))?;
    file.read_exact(&mut last)?;
    if last == *b"\n" { Ok(()) } else { file.write_all(b"\n") }
}

pub(super) fn unusable(path: &Path, cause: impl Display) -> Error {
    Error::new(ErrorKind::Input, format_args!("cannot use `{}`: {cause}", path.display()))
}
