//! A folder of numbered `.dat` files, read as one recording.

use std::path::{Path, PathBuf};

use super::{DatReader, layout};
use crate::shared::dat_options::DatOptions;
use crate::shared::notes::Notes;
use crate::shared::options::ReadOptions;
use crate::shared::span::Span;
use crate::{Error, Frame, FrameSource, Result};

const MAX_FILES: usize = 1 << 20;

pub(crate) struct DatFolder {
    paths: Vec<PathBuf>,
    options: DatOptions,
    frames: u64,
    /// Only one file is open at a time.
    current: (usize, DatReader),
}

impl DatFolder {
    pub fn open(folder: &Path, options: &ReadOptions, notes: &mut Notes) -> Result<Self> {
        let paths = numbered_files(folder, notes)?;
        let options = layout::choose(&Span::whole(&paths[0])?, options, notes)?;
        let mut frames = 0;
        for path in &paths {
            let reader = DatReader::open(path, options)?;
            frames += reader.frames().unwrap_or(0);
            notes.warnings.extend_from_slice(reader.warnings());
        }
        Ok(Self { current: (0, DatReader::open(&paths[0], options)?), paths, options, frames })
    }

    fn turn_to(&mut self, index: usize) -> Result<()> {
        self.current = (index, DatReader::open(&self.paths[index], self.options)?);
        Ok(())
    }
}

/// A file's name, as the text before its last number, that number, and the text after it.
fn split_name(path: &Path) -> Option<(String, u64, String)> {
    let stem = path.file_stem()?.to_string_lossy();
    let (start, after) = stem.split_at(stem.rfind(|c: char| c.is_ascii_digit())? + 1);
    let before = start.trim_end_matches(|c: char| c.is_ascii_digit());
    Some((before.to_owned(), start[before.len()..].parse().ok()?, after.to_owned()))
}

/// A folder's `.dat` files that are not hidden, in no order.
pub(crate) fn parts(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut paths =
        folder.read_dir()?.take(MAX_FILES + 1).map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
    if paths.len() > MAX_FILES {
        return Err(Error::new(format!("the folder has more files than the limit of {MAX_FILES}")));
    }
    let is_hidden = |path: &Path| path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."));
    paths.retain(|path| path.extension().is_some_and(|end| end.eq_ignore_ascii_case("dat")) && !is_hidden(path));
    Ok(paths)
}

fn numbered_files(folder: &Path, notes: &mut Notes) -> Result<Vec<PathBuf>> {
    let mut files: Vec<_> = parts(folder)?.into_iter().map(|path| (split_name(&path), path)).collect();
    files.sort();
    let mut gaps = Vec::new();
    for [(first, a), (second, b)] in files.array_windows() {
        let pair = || {
            format!(
                "{} and {}",
                a.file_name().unwrap_or_default().display(),
                b.file_name().unwrap_or_default().display()
            )
        };
        match (first, second) {
            (Some(first), Some(second)) if (&first.0, &first.2) == (&second.0, &second.2) && first.1 < second.1 => {
                gaps.extend((second.1 - first.1 > 1).then(pair));
            }
            _ => return Err(Error::new(format!("{} are not numbered parts of one recording; name one file", pair()))),
        }
    }
    if let Some(first) = gaps.first() {
        notes.warn(format!(
            "the files are joined in spite of gaps in their numbers, the first between {first}: {}",
            gaps.len()
        ));
    }
    if files.is_empty() {
        return Err(Error::new("the folder has no .dat file"));
    }
    Ok(files.into_iter().map(|(_, path)| path).collect())
}

impl FrameSource for DatFolder {
    fn size(&self) -> (u32, u32) {
        (self.options.width, self.options.height)
    }

    fn frame_rate_hz(&self) -> f64 {
        self.options.frame_rate_hz
    }

    fn frames(&self) -> Option<u64> {
        Some(self.frames)
    }

    fn next_into(&mut self, frame: &mut Frame) -> Result<bool> {
        while !self.current.1.next_into(frame)? {
            if self.current.0 + 1 == self.paths.len() {
                return Ok(false);
            }
            self.turn_to(self.current.0 + 1)?;
        }
        Ok(true)
    }

    fn rewind(&mut self) -> Result<()> {
        self.turn_to(0)
    }

    fn warnings(&self) -> &[String] {
        &[]
    }
}
