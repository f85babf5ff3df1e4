//! The `config.yaml` that data sets keep beside or above their recordings. Only the frame size is taken from it.

use std::path::{Path, PathBuf};

use crate::shared::error::quote;
use crate::shared::frame::check_size;
use crate::shared::span::Span;
use crate::shared::text::Encoding;
use crate::{Error, Result};

const FOLDERS_SEARCHED: usize = 4;
const MAX_BYTES: u64 = 1 << 20;

/// The sidecars beside and above a recording, the nearest first.
pub(crate) fn candidates(recording: &Path) -> Result<Vec<PathBuf>> {
    let recording = std::path::absolute(recording)?;
    let paths = recording.ancestors().skip(1).take(FOLDERS_SEARCHED).map(|folder| folder.join("config.yaml"));
    Ok(paths.filter(|path| path.is_file()).collect())
}

/// The nearest sidecar that gives a size, and that size.
pub(super) fn find(recording: &Path) -> Result<Option<(PathBuf, (u32, u32))>> {
    for path in candidates(recording)? {
        if let Some(size) = read(&path).map_err(|error| error.in_file(&path))? {
            return Ok(Some((path, size)));
        }
    }
    Ok(None)
}

/// Keys and sizes are ASCII, so a comment's code page doesn't matter.
fn read(path: &Path) -> Result<Option<(u32, u32)>> {
    let bytes = Span::whole(path)?.head(MAX_BYTES)?;
    let (encoding, mark) = Encoding::of(&bytes);
    let text = encoding.decode_lossy(&bytes[mark..]).replace("\r\n", "\n").replace('\r', "\n");
    match (value(&text, "spike_w")?, value(&text, "spike_h")?) {
        (Some(width), Some(height)) => check_size(width, height).map(|()| Some((width, height))),
        (None, None) => Ok(None),
        _ => Err(Error::new("the sidecar must give both `spike_w` and `spike_h`")),
    }
}

fn value(text: &str, key: &str) -> Result<Option<u32>> {
    let bare = |text: &str| text.trim().trim_matches(['"', '\'']).trim().to_lowercase();
    let mut found = None;
    for (line, text) in (1..).zip(text.lines()) {
        let text = text.split('#').next().unwrap_or_default();
        // Commas part entries only in a one-line mapping.
        let in_braces = text.contains(['{', '}']) || text.trim_end().ends_with(',');
        for entry in text.split(|c| in_braces && matches!(c, '{' | '}' | ',')) {
            let (name, value) = entry.split_once([':', '=', '：']).unwrap_or((entry, ""));
            if bare(name) != key {
                continue;
            }
            let bad = |_| {
                Error::at(line, format!("`{key}` is {}, and must be a whole number of pixels", quote(value.trim())))
            };
            let pixels = bare(value).parse().map_err(bad)?;
            if found.replace(pixels).is_some_and(|earlier| earlier != pixels) {
                return Err(Error::at(line, format!("`{key}` is given twice, with different values")));
            }
        }
    }
    Ok(found)
}
