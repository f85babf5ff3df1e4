//! The one check that every output passes before anything is written.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::path::{Path, PathBuf};

use super::identity::{FileId, resolve};
use super::lock::Lock;
use super::owners::Owner;
use super::write::Folder;
use crate::error::{Error, ErrorInternals, ErrorKind, Result};

/// All that one command reads and is about to write.
///
/// [`Self::claim`] refuses an output that is also an input or another output, a folder that another command is using
/// or has left unfinished work in, and, without `force`, an output that exists.
#[derive(Default)]
#[must_use]
pub struct Guard {
    inputs: Vec<PathBuf>,
    force: bool,
    folder: Option<PathBuf>,
    /// The files and folders within it that must not exist yet.
    results: Vec<PathBuf>,
    /// Further files within it that will be replaced or removed.
    replaced: Vec<PathBuf>,
    /// Outputs that the user has named one by one.
    files: Vec<PathBuf>,
    owner: Option<Owner>,
    is_resuming: bool,
    is_shared: bool,
}

impl Guard {
    /// For a command that reads `inputs`. With `force` it may replace earlier results.
    pub fn new(inputs: impl IntoIterator<Item = PathBuf>, force: bool) -> Self {
        Self { inputs: inputs.into_iter().collect(), force, ..Self::default() }
    }

    /// The command writes `names` into the folder, if it was given one. Other files there are left alone.
    pub fn folder(self, path: Option<&Path>, names: &[impl AsRef<Path>]) -> Self {
        let results = path.iter().flat_map(|path| names.iter().map(|name| path.join(name))).collect();
        Self { folder: path.map(Path::to_owned), results, ..self }
    }

    /// The command also replaces or removes these files within its folder, if they are there.
    pub fn replacing(mut self, paths: impl IntoIterator<Item = PathBuf>) -> Self {
        self.replaced.extend(paths);
        self
    }

    /// The command writes these files, wherever they are.
    pub fn files(mut self, paths: impl IntoIterator<Item = impl Into<PathBuf>>) -> Self {
        self.files.extend(paths.into_iter().map(Into::into));
        self
    }

    /// The command is work of this kind. If it `is_resuming`, it carries on with the outputs that are there.
    pub fn owned_by(self, owner: Owner, is_resuming: bool) -> Self {
        Self { owner: Some(owner), is_resuming, ..self }
    }

    /// Other commands that say so too may use the folder meanwhile, as a sweep's shards do.
    pub fn shared(self) -> Self {
        Self { is_shared: true, ..self }
    }

    /// Refuses the outputs before anything is touched, or else makes the folder and locks it.
    pub fn claim(self) -> Result<Option<Folder>> {
        self.spare_inputs()?;
        self.check_files()?;
        let Some(path) = &self.folder else { return self.check_free().map(|()| None) };
        // A new folder is made last, so that a refusal leaves nothing behind.
        if !path.is_dir() {
            if resolve(path).is_dir() {
                return Err(Error::writing(path, "the way to it leads through a folder that doesn't exist"));
            }
            self.check_free()?;
            fs::create_dir_all(path).map_err(|error| Error::writing(path, error))?;
        }
        let take = if self.is_shared { Lock::share } else { Lock::take };
        let lock = File::open(path).ok().map(|folder| take(folder, path)).transpose()?;
        self.check_folder(path)?;
        Ok(Some(Folder::new(path.clone(), lock)))
    }

    fn spare_inputs(&self) -> Result<()> {
        let inputs: BTreeMap<_, _> = self.inputs.iter().filter_map(|path| Some((FileId::of(path)?, path))).collect();
        for output in self.results.iter().chain(&self.replaced).chain(&self.files) {
            if let Some(input) = FileId::of(output).and_then(|file| inputs.get(&file)) {
                let refusal = Error::writing(output, format_args!("it is the input `{}`", input.display()));
                return Err(refusal.with_remedy("choose another place: not even --force replaces what a command reads"));
            }
        }
        Ok(())
    }

    /// Each named file must be a plain one, and must be no other output of this command or of unfinished work.
    fn check_files(&self) -> Result<()> {
        let own_folder = self.folder.as_deref().map(resolve);
        for (place, file) in self.files.iter().enumerate() {
            let target = resolve(file);
            if target.metadata().is_ok_and(|existing| !existing.is_file()) || own_folder.as_ref() == Some(&target) {
                return Err(Error::writing(file, "it is not a plain file"));
            }
            let overlaps = |other: &Path| target.starts_with(other) || other.starts_with(&target);
            let mut others = self.files[..place].iter().chain(&self.results).chain(&self.replaced);
            if let Some(other) = others.find(|other| overlaps(&resolve(other))) {
                let refusal = Error::writing(file, format_args!("this command also writes `{}`", other.display()));
                return Err(refusal.with_remedy("give the outputs each a file of their own"));
            }
            // A run's files lie at most two levels below its folder.
            for folder in target.ancestors().skip(1).take(2).filter(|&it| Some(it) != own_folder.as_deref()) {
                let is_taken = |owner: &Owner| owner.names().iter().any(|name| overlaps(&folder.join(name)));
                if let Some(owner) = Owner::of(folder).find(is_taken) {
                    return Err(owner.refusal(folder));
                }
            }
        }
        Ok(())
    }

    fn check_folder(&self, path: &Path) -> Result<()> {
        if let Some(other) = Owner::of(path).find(|&owner| Some(owner) != self.owner) {
            return Err(other.refusal(path));
        }
        if self.is_resuming && !self.is_shared && self.owner.is_some_and(|owner| owner.would_replace_others(path)) {
            let cause = format!("`{}` has another command's results, which --resume would replace", path.display());
            return Err(Error::new(ErrorKind::Output, cause).with_remedy("move its summary and its report elsewhere"));
        }
        self.check_free()
    }

    fn check_free(&self) -> Result<()> {
        let exists = |path: &&PathBuf| path.symlink_metadata().is_ok() || resolve(path).exists();
        match self.files.iter().chain(&self.results).find(exists) {
            Some(path) if !self.force && !self.is_resuming => {
                let refusal = Error::new(ErrorKind::Output, format_args!("`{}` already exists", path.display()));
                Err(refusal.with_remedy("choose another place, or replace it with --force"))
            }
            _ => Ok(()),
        }
    }
}
