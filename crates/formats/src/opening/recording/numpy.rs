//! Finds the recording in a NumPy file: frames if it has three axes, and otherwise events.

use std::io::Read;

use super::Source;
use super::source::events;
use crate::readers::events::array;
use crate::readers::npy::array::{Array, Member};
use crate::readers::npy::frames::ArrayFrames;
use crate::shared::error::quote;
use crate::shared::notes::Notes;
use crate::shared::options::{Format, ReadOptions};
use crate::shared::span::Span;
use crate::{Error, Result};

/// The names under which tools save a recording among other arrays.
const USUAL_NAMES: [&str; 6] = ["spk", PACKED_NAME, "spikes", "spike", "raw_spike", "events"];
/// SpikeFormer's array, which has eight frames in each byte, and their number in `length`.
const PACKED_NAME: &str = "spSeq";

pub(super) fn open_array(file: &Span, options: &ReadOptions, notes: &mut Notes) -> Result<(Format, Source)> {
    let array = Array::open(Member::file(file.clone()))?;
    open(file, array, [Format::NpyFrames, Format::NpyEvents], options, notes)
}

pub(super) fn open_archive(file: &Span, options: &ReadOptions, notes: &mut Notes) -> Result<(Format, Source)> {
    let members = Member::all_in(file)?;
    let columns: Vec<_> = members.iter().filter(|(name, _)| array::is_column(name)).cloned().collect();
    if options.stream.is_none() && columns.len() >= 3 {
        let (names, columns): (Vec<_>, Vec<_>) = columns.into_iter().unzip();
        let arrays = columns.into_iter().map(Array::open).collect::<Result<_>>()?;
        return events(
            Some(&file.path),
            array::open(Format::NpzEvents, arrays, Some(names), options, notes)?,
            options,
            notes,
        );
    }
    let (name, member) = choose(&members, options.stream.as_deref(), notes)?;
    let array = Array::open(member.clone())?;
    if name != PACKED_NAME {
        return open(file, array, [Format::NpzFrames, Format::NpzEvents], options, notes);
    }
    notes.assume(format!("eight frames in each byte, lowest bit first, as the array is named `{PACKED_NAME}`"));
    let frames = ArrayFrames::open(&file.path, array, Some(packed_length(&members)?), options, notes)?;
    Ok((Format::NpzFrames, Source::Frames(Box::new(frames))))
}

fn open(
    file: &Span,
    array: Array,
    [as_frames, as_events]: [Format; 2],
    options: &ReadOptions,
    notes: &mut Notes,
) -> Result<(Format, Source)> {
    if array.shape.len() == 3 {
        return Ok((as_frames, Source::Frames(Box::new(ArrayFrames::open(&file.path, array, None, options, notes)?))));
    }
    events(Some(&file.path), array::open(as_events, vec![array], None, options, notes)?, options, notes)
}

fn choose<'a>(
    members: &'a [(String, Member)],
    wanted: Option<&str>,
    notes: &mut Notes,
) -> Result<&'a (String, Member)> {
    let names = quote(&members.iter().map(|member| member.0.as_str()).collect::<Vec<_>>().join(", "));
    let is_wanted =
        |name: &str| wanted.map_or(members.len() == 1 || USUAL_NAMES.contains(&name), |wanted| name == wanted);
    match members.iter().filter(|member| is_wanted(&member.0)).collect::<Vec<_>>()[..] {
        [member] => {
            if wanted.is_none() && members.len() > 1 {
                notes.assume(format!("the array `{}` of {names}, by its name; `--stream` chooses another", member.0));
            }
            Ok(member)
        }
        _ if members.is_empty() => Err(Error::new("this is a zip archive with no NumPy array in it")),
        _ => Err(Error::new(format!("the archive's arrays are {names}; choose one with `--stream`"))),
    }
}

fn packed_length(members: &[(String, Member)]) -> Result<u64> {
    let missing = || Error::new(format!("`{PACKED_NAME}` needs the number of frames beside it, as `length`"));
    let array = Array::open(members.iter().find(|member| member.0 == "length").ok_or_else(missing)?.1.clone())?;
    let (mut bytes, scalar) = (Vec::new(), array.scalars[0]);
    array.data_from(0)?.take(scalar.bytes as u64 + 1).read_to_end(&mut bytes)?;
    if bytes.len() == scalar.bytes { Ok(scalar.value(&bytes) as u64) } else { Err(missing()) }
}
