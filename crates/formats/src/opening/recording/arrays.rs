//! Opens the recording in a NumPy or HDF5 file: frames if it has three axes, and otherwise events.

use std::path::Path;

use super::Source;
use super::container::{Candidate, Container, OFFSET_NAME, PACKED_NAME, split};
use super::source::events;
use crate::readers::array_frames::ArrayFrames;
use crate::readers::events::array::{self, with_events_in_rows};
use crate::readers::events::decoder::Stored;
use crate::readers::npy::array::Member;
use crate::shared::notes::Notes;
use crate::shared::options::{Format, ReadOptions};
use crate::shared::span::Span;
use crate::{Error, Result};

pub(super) fn open_npy(file: &Span, options: &ReadOptions, notes: &mut Notes) -> Result<(Format, Source)> {
    let array = Member::file(file.clone()).array()?;
    if array.shape.len() == 3 {
        let frames = ArrayFrames::open(&file.path, array, None, options, notes)?;
        return Ok((Format::NpyFrames, Source::Frames(Box::new(frames))));
    }
    let opener = array::open(vec![with_events_in_rows(array)], None, 0.0, options, notes)?;
    events(Some(&file.path), Stored { format: Format::NpyEvents, opener, sensor: None }, options, notes)
}

pub(super) fn open_container(
    file: &Path,
    container: &Container,
    options: &ReadOptions,
    notes: &mut Notes,
) -> Result<(Format, Source)> {
    let (as_frames, as_events) = match container {
        Container::Npz(_) => (Format::NpzFrames, Format::NpzEvents),
        Container::Hdf5(_) => (Format::Hdf5Frames, Format::Hdf5Events),
    };
    let Candidate { path, columns } = container.choose(options.stream.as_deref(), notes)?;
    let (arrays, names) = if columns.is_empty() {
        let array = container.array(&path)?;
        if array.shape.len() == 3 {
            let frames = ArrayFrames::open(file, array, packed_frames(container, &path, notes)?, options, notes)?;
            return Ok((as_frames, Source::Frames(Box::new(frames))));
        }
        (vec![with_events_in_rows(array)], None)
    } else {
        let (names, arrays): (Vec<_>, Vec<_>) = columns.into_iter().unzip();
        (arrays, Some(names.concat()))
    };
    let offset = container.number_near(&path, OFFSET_NAME)?;
    if let Some(offset) = offset {
        if !offset.is_finite() {
            return Err(Error::new(format!("`{OFFSET_NAME}` is {offset}, and must be a finite number")));
        }
        notes.assume(format!("`{OFFSET_NAME}`, which is {offset}, added to every time, in the times' own unit"));
    }
    let opener = array::open(arrays, names, offset.unwrap_or(0.0), options, notes)?;
    events(Some(file), Stored { format: as_events, opener, sensor: container.sensor_near(&path) }, options, notes)
}

/// The number of frames, if they are packed eight to a byte.
fn packed_frames(container: &Container, path: &str, notes: &mut Notes) -> Result<Option<u64>> {
    if split(path).1 != PACKED_NAME {
        return Ok(None);
    }
    notes.assume(format!("eight frames in each byte, lowest bit first, as the array is named `{PACKED_NAME}`"));
    let missing = || Error::new(format!("`{PACKED_NAME}` needs the number of frames beside it, as `length`"));
    Ok(Some(container.number_near(path, "length")?.ok_or_else(missing)? as u64))
}
