//! The files of a design: ours, which is built into the program, or a team's own.

use std::fs;
use std::path::Path;

use crate::error::at;
use crate::{Error, Result};

/// A design whose top module is `spikewright`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Sources {
    /// Name and contents, packages first.
    files: Vec<(String, Vec<u8>)>,
}

impl Default for Sources {
    /// The design in `hw-models/rtl`.
    fn default() -> Self {
        Self::ordered(spikewright_shipped::RTL.iter().map(|&(name, text)| (name.to_owned(), text.into())).collect())
    }
}

impl Sources {
    /// The `.sv`, `.v`, `.svh` and `.vh` files that lie directly in `directory`.
    pub fn read(directory: &Path) -> Result<Self> {
        let mut files = Vec::new();
        for entry in fs::read_dir(directory).map_err(at(directory))? {
            let entry = entry.map_err(at(directory))?;
            let (name, path) = (entry.file_name().to_string_lossy().into_owned(), entry.path());
            if !name.starts_with('.') && [".sv", ".v", ".svh", ".vh"].iter().any(|end| name.ends_with(end)) {
                files.push((name, fs::read(&path).map_err(at(&path))?));
            }
        }
        let sources = Self::ordered(files);
        if sources.compiled().next().is_none() {
            return Err(Error::NoSources(directory.to_owned()));
        }
        Ok(sources)
    }

    fn ordered(mut files: Vec<(String, Vec<u8>)>) -> Self {
        files.sort_by_key(|(name, _)| (!name.ends_with("_pkg.sv"), name.clone()));
        Self { files }
    }

    /// The names of the files to compile, in order. The others are only included.
    pub fn compiled(&self) -> impl Iterator<Item = &str> {
        self.files.iter().map(|(name, _)| name.as_str()).filter(|name| !name.ends_with('h'))
    }

    /// Whether the top module has this parameter: whether its file or a header names it outside comments.
    pub(crate) fn has_parameter(&self, parameter: &str) -> bool {
        self.files.iter().any(|(name, text)| {
            let code = without_comments(&String::from_utf8_lossy(text));
            let is_gap = |letter: char| !letter.is_ascii_alphanumeric() && letter != '_';
            let words: Vec<_> = code.split(is_gap).filter(|word| !word.is_empty() && *word != "automatic").collect();
            let is_top = words.windows(2).any(|pair| pair == ["module", "spikewright"]);
            (is_top || name.ends_with('h')) && words.contains(&parameter)
        })
    }

    /// Writes the files into `directory`, which it makes if need be.
    pub fn write(&self, directory: &Path) -> Result<()> {
        fs::create_dir_all(directory).map_err(at(directory))?;
        self.files.iter().try_for_each(|(name, text)| {
            let path = directory.join(name);
            fs::write(&path, text).map_err(at(&path))
        })
    }

    /// Each file's name and contents.
    pub fn files(&self) -> &[(String, Vec<u8>)] {
        &self.files
    }
}

fn without_comments(mut text: &str) -> String {
    let mut code = String::new();
    while let Some((before, after)) = text.split_once('/') {
        code.extend([before, " "]);
        let after_end = |end| after[1..].split_once(end).map_or("", |(_, rest)| rest);
        text = match after.chars().next() {
            Some('/') => after_end("\n"),
            Some('*') => after_end("*/"),
            _ => after,
        };
    }
    code + text
}
