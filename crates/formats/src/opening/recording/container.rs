//! A file of named arrays, be it a `.npz` archive or HDF5, and which of them make up a recording.

use crate::readers::events::array::with_events_in_rows;
use crate::readers::events::decoder::Sensor;
use crate::readers::events::sensor;
use crate::readers::hdf5::Hdf5File;
use crate::readers::npy::array::Member;
use crate::shared::array::Array;
use crate::shared::error::quote;
use crate::shared::notes::Notes;
use crate::shared::roles::{is_event_header, role};
use crate::{Error, Result};

/// The names under which tools save a recording among other arrays.
const USUAL_NAMES: [&str; 6] = ["spk", PACKED_NAME, "spikes", "spike", "raw_spike", "events"];
/// SpikeFormer's array, which has eight frames in each byte, and their number in `length`.
pub(super) const PACKED_NAME: &str = "spSeq";
pub(super) const OFFSET_NAME: &str = "t_offset";
/// An array with both coordinates of each event.
const PAIR_NAMES: [&str; 3] = ["xy", "xys", "xy_pos"];
/// Among more arrays than this, a recording is found only by its name.
const MOST_SEARCHED_ARRAYS: usize = 1024;
const MOST_LISTED: usize = 12;

pub(super) enum Container {
    Npz(Vec<(String, Member)>),
    Hdf5(Hdf5File),
}

/// Something that may be the recording.
pub(super) struct Candidate {
    /// An array's path, or that of a group of columns.
    pub path: String,
    /// Each column's name and array. Empty if `path` is an array.
    pub columns: Vec<(Vec<String>, Array)>,
}

/// A path's group, which is empty at the root, and its last part.
pub(super) fn split(path: &str) -> (&str, &str) {
    path.rsplit_once('/').unwrap_or(("", path))
}

impl Container {
    fn paths(&self) -> Vec<&str> {
        match self {
            Self::Npz(members) => members.iter().map(|member| member.0.as_str()).collect(),
            Self::Hdf5(file) => file.datasets().iter().map(String::as_str).collect(),
        }
    }

    pub fn array(&self, path: &str) -> Result<Array> {
        match self {
            Self::Npz(members) => {
                let member = members.iter().find(|member| member.0 == path);
                member.ok_or_else(|| Error::new(format!("the archive has no array {}", quote(path))))?.1.array()
            }
            Self::Hdf5(file) => file.array(path),
        }
    }

    /// The one number in the array or HDF5 attribute of this name, at `path` or the nearest group above that has one.
    pub fn number_near(&self, path: &str, name: &str) -> Result<Option<f64>> {
        let paths = self.paths();
        for group in ancestors(path) {
            if let Some(path) = paths.iter().find(|path| split(path) == (group, name)) {
                return self.array(path)?.only_value().map(Some);
            }
            if let Some(text) = self.attribute(group, name) {
                let no_number = |_| Error::new(format!("the attribute `{name}` is {}, and no number", quote(&text)));
                return text.parse().map(Some).map_err(no_number);
            }
        }
        Ok(None)
    }

    fn attribute(&self, owner: &str, name: &str) -> Option<String> {
        let Self::Hdf5(file) = self else { return None };
        file.attribute(owner, name)
    }

    /// The size that an HDF5 file states, as `width` and `height` or as Prophesee's `geometry`.
    pub fn sensor_near(&self, path: &str) -> Option<Sensor> {
        let Self::Hdf5(_) = self else { return None };
        let side = |name| Some(self.number_near(path, name).ok()?? as u32);
        let stated = side("width").zip(side("height")).map(|(width, height)| Sensor::Stated(width, height));
        stated.or_else(|| ancestors(path).find_map(|group| sensor::stated(&self.attribute(group, "geometry")?)))
    }

    /// The array or group that the user names, or else the only one that looks like a recording.
    pub fn choose(&self, wanted: Option<&str>, notes: &mut Notes) -> Result<Candidate> {
        let paths = self.paths();
        let whole = |path: &str| Candidate { path: path.to_owned(), columns: Vec::new() };
        let wanted = wanted.map(|wanted| wanted.trim_matches('/'));
        match (wanted, &paths[..]) {
            (_, []) => return Err(Error::new("the file holds no array: it is a zip or HDF5 file of something else")),
            (Some(wanted), _) if paths.contains(&wanted) => return Ok(whole(wanted)),
            (None, [only]) => return Ok(whole(only)),
            _ => {}
        }
        let is_wanted = |path: &&str| wanted.is_none_or(|wanted| ancestors(path).any(|group| group == wanted));
        let inside: Vec<&str> = paths.iter().copied().filter(is_wanted).collect();
        let mut candidates = self.column_groups(&inside)?;
        let has_columns = |path: &str| candidates.iter().any(|group| group.path == split(path).0);
        let singles: Vec<&str> = inside.iter().copied().filter(|path| !has_columns(path)).collect();
        let named = singles.iter().filter(|path| USUAL_NAMES.contains(&split(path).1));
        candidates.extend(named.filter(|path| !self.lacks_pixels(path)).map(|path| whole(path)));
        if candidates.is_empty() && singles.len() <= MOST_SEARCHED_ARRAYS {
            candidates.extend(singles.iter().filter(|path| self.has_shape_of_recording(path)).map(|path| whole(path)));
        }
        if candidates.len() > 1 {
            let listed = listed(&candidates.iter().map(|it| it.path.as_str()).collect::<Vec<_>>());
            return Err(Error::new(format!("the file has several recordings, {listed}; choose one with `--stream`")));
        }
        let listed = listed(&paths);
        let unclear = || {
            let kinds = "columns named t, x, y and p, a table of events, or frames";
            Error::new(format!("the file's arrays are {listed}; choose one with `--stream`; a recording is {kinds}"))
        };
        let chosen = candidates.pop().ok_or_else(unclear)?;
        if wanted.is_none() && !chosen.path.is_empty() {
            notes.assume(format!("the recording in {}, of {listed}; `--stream` chooses another", quote(&chosen.path)));
        }
        Ok(chosen)
    }

    /// The groups whose arrays are named like the columns of an event table.
    fn column_groups(&self, paths: &[&str]) -> Result<Vec<Candidate>> {
        let mut named: Vec<_> = paths.iter().map(|&path| (path, self.column_names(path))).collect();
        named.retain(|(_, names)| !names.is_empty());
        named.sort_by_key(|(path, _)| split(path).0);
        let mut groups = Vec::new();
        for group in named.chunk_by(|a, b| split(a.0).0 == split(b.0).0) {
            if !is_event_header(&group.iter().flat_map(|(_, names)| names.clone()).collect::<Vec<_>>()) {
                continue;
            }
            let mut columns = Vec::new();
            for (path, names) in group {
                columns.push((names.clone(), as_column(self.array(path)?, names.len())));
            }
            // A setting such as `x_size` or `time_window` is no column.
            let rows = columns.iter().filter_map(|(_, array)| array.shape.first().copied()).max();
            columns.retain(|(_, array)| array.shape.first().is_some_and(|&length| length != 1 || rows == Some(1)));
            if !columns.is_empty() {
                groups.push(Candidate { path: split(group[0].0).0.to_owned(), columns });
            }
        }
        Ok(groups)
    }

    /// The columns of an event table that an array's name stands for.
    fn column_names(&self, path: &str) -> Vec<String> {
        let name = split(path).1;
        match role(name) {
            _ if PAIR_NAMES.contains(&name.to_lowercase().as_str()) => vec!["x".into(), "y".into()],
            None => Vec::new(),
            _ if name == OFFSET_NAME => Vec::new(),
            Some(('t', None)) => {
                let unit = self.attribute(path, "unit").or_else(|| self.attribute(path, "units"));
                vec![unit.map_or_else(|| name.to_owned(), |unit| format!("{name} [{unit}]"))]
            }
            Some(_) => vec![name.to_owned()],
        }
    }

    /// Whether an array holds records of something else, as Prophesee's `EXT_TRIGGER/events` does.
    fn lacks_pixels(&self, path: &str) -> bool {
        self.array(path).is_ok_and(|array| array.names.is_some_and(|names| !is_event_header(&names)))
    }

    fn has_shape_of_recording(&self, path: &str) -> bool {
        self.array(path).map(with_events_in_rows).is_ok_and(|array| match &array.names {
            Some(names) => is_event_header(names),
            None => matches!(array.shape[..], [_, 4] | [_, _, _]),
        })
    }
}

/// An array of `columns` columns with its events in rows, however short it is.
fn as_column(array: Array, columns: usize) -> Array {
    match array.shape[..] {
        [first, second] if first == columns as u64 && second != first => array.transposed(),
        _ => array,
    }
}

/// A path, and the groups above it up to the root.
fn ancestors(path: &str) -> impl Iterator<Item = &str> {
    std::iter::successors(Some(path), |path| (!path.is_empty()).then(|| split(path).0))
}

fn listed(paths: &[&str]) -> String {
    let shown = paths.iter().take(MOST_LISTED).map(|path| quote(if path.is_empty() { "/" } else { path }));
    let more = (paths.len() > MOST_LISTED).then(|| format!("and {} more", paths.len() - MOST_LISTED));
    shown.chain(more).collect::<Vec<_>>().join(", ")
}
