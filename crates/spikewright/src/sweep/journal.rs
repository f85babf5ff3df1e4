//! The journal: a header line, and a line for each point that is done. Each line is a checksum, a space and JSON.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use spikewright_compiler::Overlay;
use xxhash_rust::xxh3::xxh3_64;

use super::sources::Sources;
use super::{Grid, MOST_POINTS, Sweep, SweepRow};
use crate::run::durable::{self, Lock};
use crate::{Engine, Error, ErrorKind, Result, Setup, hash};

const FORMAT: u32 = 1;
pub(super) const ENDING: &str = ".journal";
const MOST_LINE_BYTES: u64 = 64 << 20;
/// A power cut loses the rows of about this long.
const SYNC_INTERVAL: Duration = Duration::from_secs(1);

/// Rows by their points.
pub(super) type Rows = BTreeMap<usize, SweepRow>;

/// Which sweep a journal belongs to.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Header {
    format: u32,
    version: String,
    /// The firmware's name.
    pub name: String,
    /// Hashes of the files that it reads, and of the options that change results.
    files: String,
    options: String,
    pub grid: Grid,
    /// Which of how many, from 1.
    pub shard: Option<(usize, usize)>,
}

impl Header {
    pub fn new(sweep: &Sweep, sources: &Sources, shard: Option<(usize, usize)>) -> Self {
        // `Debug` covers every option, so only those that cannot change a row need naming.
        let options = Setup {
            firmware: PathBuf::new(),
            input: sweep.setup.input.as_ref().map(|_| PathBuf::new()),
            files: Overlay::default(),
            engine: Engine::default(),
            threads: None,
            ..sweep.setup.clone()
        };
        Self {
            format: FORMAT,
            version: env!("CARGO_PKG_VERSION").to_owned(),
            name: sweep.setup.name(),
            files: format!("{:032x}", sources.hash()),
            options: format!("{:032x}", hash::of(&(format!("{options:?}"), sweep.is_checked))),
            grid: sweep.grid.clone(),
            shard,
        }
    }

    pub fn file_name(&self) -> String {
        self.shard.map_or("sweep".to_owned(), |(which, of)| format!("shard-{which}-of-{of}")) + ENDING
    }

    /// Its points. Shards take turns, so that the slow end of a range is shared among them.
    pub fn points(&self) -> impl Iterator<Item = usize> + use<> {
        let (which, of) = self.shard.unwrap_or((1, 1));
        (which - 1..self.grid.len()).step_by(of)
    }

    /// Why this header and `other` are not of one sweep.
    pub fn difference(&self, other: &Self) -> Option<&'static str> {
        let count = |header: &Self| header.shard.map(|(_, of)| of);
        let differences = [
            (self.version != other.version, "the version of Spikewright differs"),
            (self.grid != other.grid, "the points differ"),
            (self.options != other.options, "a setting or an option differs"),
            (self.files != other.files, "the firmware, a file that it names, or the recording differs"),
            (self.name != other.name, "the firmware's name differs"),
            (count(self) != count(other), "the number of shards differs"),
        ];
        differences.into_iter().find_map(|(differs, what)| differs.then_some(what))
    }

    fn is_sound(&self) -> bool {
        let is_shard = |(which, of)| (1..=of).contains(&which) && of <= MOST_POINTS;
        self.format == FORMAT && (1..=MOST_POINTS).contains(&self.grid.len()) && self.shard.is_none_or(is_shard)
    }
}

/// A row as it is stored. Its numbers are text, which reads back to the same bits.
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
        let (first_line, mut start) = (line(header), Vec::new());
        (&file.0).take(first_line.len() as u64).read_to_end(&mut start).map_err(failed)?;
        // A kill can cut any line short, the first one too.
        if resume && !(start.len() < first_line.len() && first_line.as_bytes().starts_with(&start)) {
            let remedy = "repeat the command that began it, or start again with --force in place of --resume";
            file.0.rewind().map_err(failed)?;
            let found;
            (found, rows) = parse(&file.0).map_err(|cause| unusable(&path, cause).with_remedy(remedy))?;
            if let Some(what) = found.difference(header).or((found != *header).then_some("the shard differs")) {
                return Err(unusable(&path, format_args!("it is from another sweep: {what}")).with_remedy(remedy));
            }
            end_last_line(&mut file.0).map_err(failed)?;
        } else {
            File::create(&path).and_then(|_| file.0.write_all(first_line.as_bytes())).map_err(failed)?;
            file.0.sync_all().map_err(failed)?;
            durable::sync_folder(folder);
        }
        Ok((Self { file, path, waiting: None }, rows))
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

fn parse(file: &File) -> io::Result<(Header, Rows)> {
    let (mut reader, mut bytes, mut rows) = (BufReader::new(file), Vec::new(), Rows::new());
    let mut next = |bytes: &mut Vec<u8>| {
        bytes.clear();
        reader.by_ref().take(MOST_LINE_BYTES).read_until(b'\n', bytes)
    };
    next(&mut bytes)?;
    let Some(header) = intact(&bytes).filter(Header::is_sound) else {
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
