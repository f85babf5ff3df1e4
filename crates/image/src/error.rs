//! Why an image cannot be opened.

use std::io;

/// This crate's result.
pub type Result<T> = std::result::Result<T, Error>;

/// What is wrong with an image. The caller names the file.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The file is not as it was written.
    #[error("it is damaged: {0}")]
    Damaged(String),
    /// A later release wrote it.
    #[error("it is from a newer version of Spikewright: its format is {0}")]
    Newer(u32),
    /// Its checksum is right, but no chip could take what it holds.
    #[error("its contents are not valid: {0}")]
    Invalid(String),
    /// It couldn't be read.
    #[error("{0}")]
    Unreadable(#[from] io::Error),
}

/// Refuses contents that break `rule`.
pub(crate) fn require(holds: bool, rule: &str) -> Result<()> {
    if holds { Ok(()) } else { Err(invalid(rule)) }
}

pub(crate) fn invalid(cause: impl ToString) -> Error {
    Error::Invalid(cause.to_string())
}
