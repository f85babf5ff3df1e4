//! Everything that stops a run short of a verdict.

use std::io;
use std::path::{Path, PathBuf};

/// This crate's result.
pub type Result<T> = std::result::Result<T, Error>;

/// Why there is no result. A difference between models is a result, not an error.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The image uses something that the RTL leaves out.
    #[error("the RTL leaves out {mode}, which {user} uses; turn it off to co-simulate or to make test vectors")]
    OptionalMode {
        /// The mode's name.
        mode: &'static str,
        /// The first block that uses it.
        user: String,
    },
    /// The image uses a mode that a team's own RTL doesn't offer.
    #[error("the image needs {mode}, but this RTL's top module has no parameter {parameter}; docs/rtl.md describes it")]
    MissingParameter {
        /// The mode's name.
        mode: &'static str,
        /// The parameter that builds it.
        parameter: &'static str,
    },
    /// The input comes from an event camera.
    #[error("the RTL takes frames only, and pixel events arrive on cycle {cycle}; convert the recording to .dat first")]
    PixelEvents {
        /// When the first one does.
        cycle: u64,
    },
    /// The image needs memories too large to simulate.
    #[error("the RTL would need {needed} {what}, and at most {most} can be simulated; use a smaller network")]
    TooLarge {
        /// What is counted.
        what: &'static str,
        /// How many the image needs.
        needed: u64,
        /// The bound.
        most: u64,
    },
    /// More arrives on one cycle than the RTL has lanes for.
    #[error(
        "{count} {what} arrive on cycle {cycle}, but the RTL takes {most} a cycle (its parameter {parameter}); \
         spread them over more cycles"
    )]
    Burst {
        /// What arrives.
        what: &'static str,
        /// The RTL's parameter.
        parameter: &'static str,
        /// When.
        cycle: u64,
        /// How many.
        count: usize,
        /// The parameter's value.
        most: u32,
    },
    /// A program isn't on the path.
    #[error(
        "`{0}` was not found. Co-simulation needs Verilator 5, make and a C++ compiler: \
         `sudo apt install verilator make g++` on Debian and Ubuntu, or `brew install verilator` on macOS"
    )]
    MissingTool(&'static str),
    /// Verilator, the compiler or the simulation failed.
    #[error("{step} failed:\n{log}")]
    Tool {
        /// What was being done.
        step: &'static str,
        /// What the program printed.
        log: String,
    },
    /// A directory of RTL has none.
    #[error("{} holds no .sv or .v file; it needs the top module `spikewright` of docs/rtl.md", .0.display())]
    NoSources(PathBuf),
    /// There is nothing to make vectors of.
    #[error("test vectors need a neuron and at least one tick of input")]
    NothingToExport,
    /// A waveform's signals can't be chosen as asked.
    #[error("{0}")]
    Signals(String),
    /// A file couldn't be read or written.
    #[error("{}: {source}", path.display())]
    File {
        /// The file.
        path: PathBuf,
        /// The cause.
        source: io::Error,
    },
    /// A waveform or trace couldn't be written.
    #[error("cannot write the trace: {0}")]
    Output(#[from] io::Error),
}

/// Names the file in an I/O error.
pub(crate) fn at(path: &Path) -> impl Fn(io::Error) -> Error {
    move |source| Error::File { path: path.to_owned(), source }
}
