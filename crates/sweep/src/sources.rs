//! Finding the files that a sweep reads, to tell when one has changed.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use spikewright_command::Result;
use spikewright_compiler::{Camera, DefaultInput, Files, Firmware, Overlay};
use spikewright_emulator::input::{Recording, RecordingOptions, require};
use spikewright_emulator::{SetupInternals, parse_overrides};
use spikewright_formats::scene::{Content, Scene};
use spikewright_stored::hash;
use xxhash_rust::xxh3::{Xxh3Default, xxh3_128};

use crate::points::Sweep;
use crate::values::Decimal;

/// The most bytes of configuration that are kept in memory. Later files are read again for each point.
const MOST_KEPT_BYTES: usize = 256 << 20;

/// What a sweep reads.
#[derive(Default)]
pub(super) struct Sources {
    /// The configuration as it was at the start, so that editing it meanwhile changes no point.
    pub kept: Overlay,
    /// Every file that any point reads.
    pub inputs: BTreeSet<PathBuf>,
    kept_bytes: usize,
    seen: BTreeSet<PathBuf>,
    /// Of each file's contents. Its path is left out, because that may differ from host to host.
    hashes: Vec<u128>,
}

/// Files that note what is read of them.
struct Noting(RefCell<Sources>);

impl Sources {
    /// Loads one point for each choice of the values that could name a file. If none loads, that is the error.
    pub fn of(sweep: &Sweep) -> Result<Self> {
        let noting = Noting(RefCell::new(Self { kept: sweep.setup.clone().overlay().clone(), ..Self::default() }));
        let (mut loaded, mut first_error) = (BTreeSet::new(), None);
        let names = |values: &[String]| values.iter().map(|value| could_name_file(value)).collect();
        let are_names: Vec<Vec<bool>> = sweep.grid.axes.iter().map(|axis| names(&axis.values)).collect();
        for point in 0..sweep.grid.len() {
            let choice: Vec<_> =
                sweep.grid.places(point).zip(&are_names).map(|(at, it)| it[at].then_some(at)).collect();
            if loaded.contains(&choice) {
                continue;
            }
            match noting.load(sweep, point) {
                Ok(()) => _ = loaded.insert(choice),
                Err(error) => _ = first_error.get_or_insert(error),
            }
        }
        first_error.filter(|_| loaded.is_empty()).map_or_else(|| Ok(noting.0.into_inner()), Err)
    }

    pub fn hash(&self) -> u128 {
        hash::of(&self.hashes)
    }

    /// Notes a recording, or a folder's files. What cannot be read is left for the points to report.
    fn add_data(&mut self, path: &Path, options: &RecordingOptions, camera: Option<&Camera>) {
        if self.seen.insert(path.to_owned()) {
            let listed = fs::read_dir(path).into_iter().flatten().flatten().map(|entry| entry.path());
            let paths: BTreeSet<_> = listed.collect();
            let paths = [path.to_owned()].into_iter().chain(paths);
            self.hashes.extend(paths.filter(|path| path.is_file()).filter_map(|path| hash_file(&path).ok()));
            // A file beside it or above it can say how it is read.
            let opened = camera.and_then(|camera| Recording::open_for(path, options, camera).ok());
            // Journals of format 1 began with AEDAT 1.0 and 2.0 read as stored, which now takes `raw_addresses`.
            if opened.as_ref().is_some_and(|it| it.is_turned) {
                self.hashes.push(hash::of(&1_u8));
            }
            self.hashes.push(hash::of(&opened.map(|it| (it.size(), it.duration_s()))));
        }
    }
}

impl Sweep {
    /// The firmware and the configuration files that its points read, up to 256 MB of them, with no recording.
    /// Given to [`Setup::with_file`], they let a worker run without this host's disk.
    pub fn files(&self) -> Result<Vec<(PathBuf, Vec<u8>)>> {
        Ok(Sources::of(self)?.kept.0.into_iter().map(|(path, bytes)| (path, bytes.to_vec())).collect())
    }
}

impl Noting {
    fn load(&self, sweep: &Sweep, point: usize) -> Result<()> {
        let setup = sweep.setup_at(point);
        let firmware = Firmware::load_from(setup.path(), self, &parse_overrides(&setup.overrides)?)?;
        self.0.borrow_mut().inputs.extend(setup.inputs(&firmware));
        let named = firmware.camera().and_then(|camera| match camera.default_input.as_ref()? {
            DefaultInput::Recording(path)
            | DefaultInput::Scene(Scene { content: Content::Pictures { folder: path, .. }, .. }) => Some(path),
            DefaultInput::Scene(_) => None,
        });
        if let Some(input) = &setup.input {
            require(input)?;
        }
        if let Some(path) = setup.input.as_ref().or(named) {
            self.0.borrow_mut().add_data(path, &setup.recording, firmware.camera());
        }
        Ok(())
    }
}

impl Files for Noting {
    fn size(&self, path: &Path) -> io::Result<u64> {
        self.0.borrow().kept.size(path)
    }

    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        let sources = &mut *self.0.borrow_mut();
        let bytes = sources.kept.read(path)?;
        if sources.seen.insert(path.to_owned()) {
            sources.inputs.insert(path.to_owned());
            sources.hashes.push(xxh3_128(&bytes));
            sources.kept_bytes += bytes.len();
            if sources.kept_bytes <= MOST_KEPT_BYTES {
                sources.kept.0.insert(path.to_owned(), bytes.as_slice().into());
            }
        }
        Ok(bytes)
    }

    fn names_in(&self, folder: &Path) -> Vec<String> {
        self.0.borrow().kept.names_in(folder)
    }
}

fn could_name_file(value: &str) -> bool {
    Decimal::parse(value).is_none() || Path::new(value).exists()
}

fn hash_file(path: &Path) -> io::Result<u128> {
    let (mut file, mut hasher, mut buffer) = (File::open(path)?, Xxh3Default::new(), vec![0; 1 << 18]);
    loop {
        match file.read(&mut buffer)? {
            0 => return Ok(hasher.digest128()),
            length => hasher.update(&buffer[..length]),
        }
    }
}
