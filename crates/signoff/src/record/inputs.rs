//! The SHA-256 of each file that a check reads, as `sha256sum` gives it.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use sha2::{Digest, Sha256};
use spikewright_command::progress::{Pace, asks_to_stop};
use spikewright_command::{Error, ErrorInternals, Listener, Result};
use spikewright_compiler::Overlay;
use spikewright_emulator::input::{Held, HeldSpikes};

const BLOCK_BYTES: usize = 1 << 18;

pub(crate) struct Input {
    /// Its path as it was given, or else where it came from.
    pub name: String,
    pub bytes: u64,
    pub sha256: String,
    /// For a file on the disk, its path and when it had last been written to.
    on_disk: Option<(PathBuf, Option<SystemTime>)>,
}

impl Input {
    pub(super) fn of_bytes(name: String, bytes: &[u8]) -> Self {
        Self { name, bytes: bytes.len() as u64, sha256: sha256(bytes), on_disk: None }
    }

    /// Frames are hashed as their shape and values, and events as their fields, all in little-endian order.
    pub(super) fn of_held(held: &Held) -> Self {
        Self::of_parts(format!("{held:?}"), |add| match held {
            Held::Frames(shape, spikes) => {
                shape.iter().for_each(|&side| add(&(side as u64).to_le_bytes()));
                add(spikes);
            }
            Held::Events(events) => {
                for event in events.iter() {
                    add(&event.time_us.to_le_bytes());
                    [event.x, event.y, event.on.into()].iter().for_each(|field| add(&field.to_le_bytes()));
                }
            }
        })
    }

    /// An input population's raster or list of spikes is hashed in the same way.
    pub(super) fn of_spikes(population: &str, spikes: &HeldSpikes) -> Self {
        Self::of_parts(format!("{population} {spikes:?}").trim().to_owned(), |add| match spikes {
            HeldSpikes::Raster(shape, counts) => {
                shape.iter().for_each(|&side| add(&(side as u64).to_le_bytes()));
                counts.iter().for_each(|count| add(&count.to_le_bytes()));
            }
            HeldSpikes::Listed(list) => {
                for (time_s, neuron) in list.iter() {
                    add(&time_s.to_le_bytes());
                    add(&neuron.to_le_bytes());
                }
            }
        })
    }

    /// Something in memory, whose bytes `write` gives a part at a time.
    fn of_parts(name: String, write: impl FnOnce(&mut dyn FnMut(&[u8]))) -> Self {
        let (mut hasher, mut bytes) = (Sha256::new(), 0);
        write(&mut |part| {
            hasher.update(part);
            bytes += part.len() as u64;
        });
        Self { name: name + " (in memory)", bytes, sha256: format!("{:x}", hasher.finalize()), on_disk: None }
    }

    /// Reads a block at a time, since a recording can be larger than memory. `go_on` is asked before each.
    fn of_file(path: &Path, go_on: &mut dyn FnMut() -> Result<()>) -> Result<Self> {
        let unreadable = |cause: io::Error| Error::usage(format_args!("`{}` cannot be read: {cause}", path.display()));
        let (on_disk, mut file) = (Some((path.to_owned(), written_at(path))), File::open(path).map_err(unreadable)?);
        let (mut hasher, mut block, mut bytes) = (Sha256::new(), vec![0; BLOCK_BYTES], 0);
        loop {
            go_on()?;
            let length = file.read(&mut block).map_err(unreadable)?;
            if length == 0 {
                let sha256 = format!("{:x}", hasher.finalize());
                return Ok(Self { name: path.display().to_string(), bytes, sha256, on_disk });
            }
            hasher.update(&block[..length]);
            bytes += length as u64;
        }
    }

    pub(super) fn has_changed(&self) -> bool {
        self.on_disk.as_ref().is_some_and(|(path, then)| written_at(path) != *then)
    }
}

/// The `firmware` and then the other `files`, each once. Folders, and sidecars that don't exist, are left out.
pub(super) fn of_files(
    firmware: &Path,
    files: &[PathBuf],
    overlay: &Overlay,
    mut listener: Listener<'_>,
) -> Result<Vec<Input>> {
    let others: BTreeSet<_> = files.iter().map(PathBuf::as_path).filter(|&path| path != firmware).collect();
    let (total, mut pace, mut inputs) = (1 + others.len() as u64, Pace::default(), Vec::new());
    for (done, path) in (0..).zip([firmware].into_iter().chain(others)) {
        let mut go_on = || match pace.is_due() && asks_to_stop(Some(&mut listener), done, total) {
            true => Err(Error::stopped("while hashing the inputs")),
            false => Ok(()),
        };
        if let Some(bytes) = overlay.0.get(path) {
            inputs.push(Input::of_bytes(format!("{} (in memory)", path.display()), bytes));
        } else if path.is_file() {
            inputs.push(Input::of_file(path, &mut go_on)?);
        }
    }
    Ok(inputs)
}

pub(super) fn sha256(bytes: &[u8]) -> String {
    format!("{:x}", Sha256::digest(bytes))
}

fn written_at(path: &Path) -> Option<SystemTime> {
    fs::metadata(path).ok()?.modified().ok()
}
