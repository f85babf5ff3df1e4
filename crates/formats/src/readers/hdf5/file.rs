//! An open HDF5 file, and the limits on what is read from it.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rust_hdf5::{DatatypeMessage, H5Dataset, StorageLayout};

use super::worker::Worker;
use crate::shared::error::{Error, Result, quote};

/// The most values in a data set that is read whole.
const MOST_VALUES: u64 = 1 << 26;
const MOST_STRINGS: u64 = 1 << 22;
/// A chunk is unpacked whole, whatever part of it is asked for.
pub(super) const MOST_CHUNK_BYTES: u64 = 256 << 20;
/// Parts of a data set that were never written read as zeros, so a damaged shape could go on for ever. A data set may
/// be this many times the size of its file, which is four times what gzip can reach.
const MOST_EXPANSION: u64 = 4096;
const ALWAYS_ALLOWED_BYTES: u64 = 64 << 20;
const PROPHESEE_FILTER: u16 = 36559;

/// An HDF5 file, open for reading. A data set is named by its path, with no leading slash: `node/edges`.
#[derive(Clone, Debug)]
pub struct Hdf5File {
    path: PathBuf,
    bytes: u64,
    datasets: Arc<[String]>,
    worker: Worker,
}

impl Hdf5File {
    /// Opens a file and lists its data sets.
    pub fn open(path: &Path) -> Result<Self> {
        let bytes = std::fs::metadata(path).map_err(|cause| Error::reading(path, cause))?.len();
        let worker = Worker::start(path).map_err(|error| error.in_file(path))?;
        let listed = worker.ask(|handles| Ok(handles.file()?.dataset_names()?));
        let mut datasets = listed.map_err(|error| error.in_file(path))?;
        datasets.sort();
        Ok(Self { path: path.to_owned(), bytes, datasets: datasets.into(), worker })
    }

    /// The paths of all data sets, sorted. Each is listed once, and soft and external links are not followed.
    pub fn datasets(&self) -> &[String] {
        &self.datasets
    }

    /// Whether there is a data set at this path.
    pub fn has(&self, dataset: &str) -> bool {
        self.datasets.binary_search_by(|name| name.as_str().cmp(dataset)).is_ok()
    }

    /// The length of each axis. A scalar has none.
    pub fn shape(&self, dataset: &str) -> Result<Vec<usize>> {
        self.with(dataset, |data| Ok(data.shape()?.into_iter().map(|length| length as usize).collect()))
    }

    /// Whether a data set holds strings.
    pub fn is_text(&self, dataset: &str) -> Result<bool> {
        self.with(dataset, |data| {
            Ok(matches!(data.datatype()?, DatatypeMessage::FixedString { .. } | DatatypeMessage::VarLenString { .. }))
        })
    }

    /// All values of a data set of integers, floats or booleans, the last axis running fastest.
    pub fn numbers(&self, dataset: &str) -> Result<Vec<f64>> {
        let file_bytes = self.bytes;
        self.with(dataset, move |data| {
            check_storage(data, file_bytes)?;
            check_count(data, MOST_VALUES)?;
            Ok(match data.datatype()? {
                DatatypeMessage::FloatingPoint { .. } => data.read_numeric_as::<f64>()?,
                _ => data.read_numeric_as::<i64>()?.into_iter().map(|value| value as f64).collect(),
            })
        })
    }

    /// All values of a data set of strings, the last axis running fastest.
    pub fn strings(&self, dataset: &str) -> Result<Vec<String>> {
        let file_bytes = self.bytes;
        self.with(dataset, move |data| {
            check_storage(data, file_bytes)?;
            check_count(data, MOST_STRINGS)?;
            Ok(data.read_strings_lossy()?)
        })
    }

    /// The attribute of this name on a group or a data set, as text. The root group is the empty path.
    pub(crate) fn attribute(&self, owner: &str, name: &str) -> Option<String> {
        let (is_dataset, owner, name) = (self.has(owner), owner.to_owned(), name.to_owned());
        let text = self.worker.ask(move |handles| {
            let file = handles.file()?;
            let attribute = match owner.as_str() {
                "" => file.attr(&name)?,
                _ if is_dataset => file.dataset(&owner)?.attr(&name)?,
                _ => file.root_group().group(&owner)?.attr(&name)?,
            };
            let whole = || attribute.read_numeric_as::<i64>().ok()?.first().map(i64::to_string);
            let float = || attribute.read_numeric_as::<f64>().ok()?.first().map(f64::to_string);
            Ok(whole().or_else(float).map_or_else(|| attribute.read_string(), Ok)?)
        });
        text.ok()
    }

    pub(super) fn bytes(&self) -> u64 {
        self.bytes
    }

    /// The stored bytes of a box within a data set. A scalar has no axes.
    pub(super) fn bytes_in(&self, dataset: &str, starts: Vec<u64>, counts: Vec<u64>) -> Result<Vec<u8>> {
        let name = dataset.to_owned();
        let bytes = self.worker.ask(move |handles| match starts.is_empty() {
            true => Ok(handles.records()?.read_dataset_raw(&name)?),
            false => Ok(handles.records()?.read_slice_raw(&name, &starts, &counts)?),
        });
        bytes.map_err(|error| self.in_dataset(dataset, &error))
    }

    /// Runs `read` on a data set. An error names the file and the data set.
    pub(super) fn with<T: Send + 'static>(
        &self,
        dataset: &str,
        read: impl FnOnce(&H5Dataset) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        if !self.has(dataset) {
            return Err(Error::new(format!("has no data set {}", quote(dataset))).in_file(&self.path));
        }
        let name = dataset.to_owned();
        let answer = self.worker.ask(move |handles| read(&handles.file()?.dataset(&name)?));
        answer.map_err(|error| self.in_dataset(dataset, &error))
    }

    fn in_dataset(&self, dataset: &str, error: &Error) -> Error {
        Error::new(format!("{} (in the data set {})", error.message, quote(dataset))).in_file(&self.path)
    }
}

/// The size of an array of a data set's elements.
fn bytes_of(data: &H5Dataset, shape: &[u64]) -> u64 {
    shape.iter().fold(data.element_size() as u64, |bytes, &length| bytes.saturating_mul(length))
}

/// Refuses a data set that lies in other files, or whose stated size would exhaust the memory or the user's patience.
pub(super) fn check_storage(data: &H5Dataset, file_bytes: u64) -> Result<()> {
    if data.storage_layout()? == StorageLayout::Virtual || !data.external_files()?.is_empty() {
        return Err(Error::new("keeps its values in other files, which are not read; copy them into one file"));
    }
    if data.filters()?.iter().any(|filter| filter.id == PROPHESEE_FILTER) {
        return Err(Error::new(
            "is compressed with Prophesee's ECF, which is not read; use the .raw file that it came from, \
             or convert it with `metavision_file_to_dat`",
        ));
    }
    let chunk = data.chunk_dims().map_or(0, |shape| bytes_of(data, &shape));
    if chunk > MOST_CHUNK_BYTES {
        return Err(Error::new(format!(
            "has chunks of {chunk} bytes, and the limit is {MOST_CHUNK_BYTES}; `h5repack -l CHUNK=...` makes smaller ones"
        )));
    }
    let bytes = bytes_of(data, &data.shape()?);
    let expansion = if data.is_chunked() { MOST_EXPANSION } else { 1 };
    if bytes > file_bytes.saturating_mul(expansion).max(ALWAYS_ALLOWED_BYTES) {
        return Err(Error::new(format!(
            "claims {bytes} bytes of values in a file of {file_bytes}: it is damaged, or they were never written"
        )));
    }
    Ok(())
}

fn check_count(data: &H5Dataset, most: u64) -> Result<()> {
    match data.total_elements()? {
        count if count > most => Err(Error::new(format!("has {count} values, and the limit is {most}"))),
        _ => Ok(()),
    }
}
