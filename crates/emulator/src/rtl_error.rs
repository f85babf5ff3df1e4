//! The RTL crate's errors, as the library's.

use spikewright_command::{Error, ErrorInternals, ErrorKind};

/// The error with the kind that tells a caller what is to blame.
pub fn rtl_error(error: spikewright_rtl::Error) -> Error {
    use spikewright_rtl::Error::{File, MissingTool, NoSources, Output, Tool};
    let kind = match error {
        MissingTool(_) | Tool { .. } => ErrorKind::Tool,
        NoSources(_) => ErrorKind::Input,
        File { .. } | Output(_) => ErrorKind::Output,
        _ => ErrorKind::Configuration,
    };
    Error::new(kind, error)
}
