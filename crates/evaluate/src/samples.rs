//! Labelled samples, from anywhere or from files.

use std::path::{Path, PathBuf};

use spikewright_command::{Error, ErrorInternals, ErrorKind, Result};
use spikewright_emulator::Setup;
use spikewright_emulator::input::{recording_files, require};
use spikewright_formats::labels::{self, Labelled};

/// A data set. Its samples are asked for one at a time and from several threads, so they need never all be in memory.
pub trait Samples: Sync {
    /// The number of samples.
    fn count(&self) -> usize;

    /// `base` with one sample as its input, and that sample's class.
    fn sample(&self, index: usize, base: Setup) -> Result<(Setup, u32)>;

    /// What a sample is called in results and errors, unless it has only its number.
    fn name(&self, _index: usize) -> Option<String> {
        None
    }

    /// The files that the samples are read from, which no result may replace.
    fn files(&self) -> Vec<PathBuf> {
        Vec::new()
    }
}

/// Samples in files, listed by a CSV file with the columns `file` and `label`.
#[derive(Clone, Debug)]
pub struct Dataset {
    list: PathBuf,
    rows: Vec<(Labelled, PathBuf)>,
}

impl Dataset {
    /// Reads the list, and checks that each sample is there. Their paths start from the list's folder.
    pub fn open(list: &Path) -> Result<Self> {
        require(list)?;
        let folder = list.parent().unwrap_or(Path::new(""));
        let find = |row: Labelled| {
            // A list that was made on Windows has backslashes.
            let paths = [folder.join(&row.file), folder.join(row.file.replace('\\', "/"))];
            if let Some(path) = paths.iter().find(|path| path.exists()) {
                return Ok((row, path.clone()));
            }
            let cause = format!("{}, line {}: there is no file `{}`", list.display(), row.line, paths[0].display());
            Err(Error::new(ErrorKind::Input, cause).with_remedy("give each path from the folder of the list"))
        };
        Ok(Self { list: list.to_owned(), rows: labels::read(list)?.into_iter().map(find).collect::<Result<_>>()? })
    }
}

impl Samples for Dataset {
    fn count(&self) -> usize {
        self.rows.len()
    }

    fn sample(&self, index: usize, mut base: Setup) -> Result<(Setup, u32)> {
        let (row, path) =
            self.rows.get(index).ok_or_else(|| Error::usage(format_args!("there is no sample {index}")))?;
        base.input = Some(path.clone());
        Ok((base, row.label))
    }

    fn name(&self, index: usize) -> Option<String> {
        self.rows.get(index).map(|(row, _)| row.file.clone())
    }

    fn files(&self) -> Vec<PathBuf> {
        [self.list.clone()].into_iter().chain(self.rows.iter().flat_map(|(_, path)| recording_files(path))).collect()
    }
}
