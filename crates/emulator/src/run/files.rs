//! The files of `run --out`.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use spikewright_command::disk::owners::{CHECKPOINT, REPORT, RUN_FOLDERS, SPIKES, SUMMARY};
use spikewright_command::disk::{self, Folder, durable};
use spikewright_command::{Error, ErrorInternals, Outcome, Result};
use spikewright_compiler::Program;
use spikewright_formats::npy::{ParkedFile, RowWriter, SpikeWriter, write_array};

use super::checkpoint::{self, Checkpoint, Marks};
use crate::emulator::Spike;
use crate::probes;
use crate::result::Run;

/// The files that are named after a population, a probe and a plastic projection, in the order of [`RUN_FOLDERS`].
const NAMED: [fn(&str) -> String; 3] = [counts_file, probe_file, weights_file];

fn counts_file(population: &str) -> String {
    format!("{}/{population}.npy", RUN_FOLDERS[0])
}

fn probe_file(probe: &str) -> String {
    format!("{}/{probe}.npy", RUN_FOLDERS[1])
}

fn weights_file(projection: &str) -> String {
    format!("{}/{projection}.csv", RUN_FOLDERS[2])
}

/// The paths of the files that are named after these populations, probes and plastic projections.
pub(super) fn named_files(folder: &Path, names: &[Vec<String>; 3]) -> Vec<PathBuf> {
    NAMED.iter().zip(names).flat_map(|(file, names)| names.iter().map(|name| folder.join(file(name)))).collect()
}

/// The files that an earlier run's summary or checkpoint lists. A new run removes them, so that two never mix.
pub(super) fn earlier_results(folder: &Path) -> Vec<PathBuf> {
    let summary = fs::read(folder.join(SUMMARY)).ok().and_then(|bytes| serde_json::from_slice(&bytes).ok());
    let summary: serde_json::Value = summary.unwrap_or_default();
    let mut names = Checkpoint::load(folder).map(|checkpoint| checkpoint.identity.names).unwrap_or_default();
    for (names, keys) in names.iter_mut().zip([&["populations"][..], &["probes", "sheet_probes"], &["learned"]]) {
        names.extend(keys.iter().filter_map(|&key| summary[key].as_object()).flat_map(|listed| listed.keys().cloned()));
        // A damaged summary must not lead out of the folder.
        names.retain(|name| Path::new(name).file_name() == Some(name.as_ref()));
    }
    let own = [CHECKPOINT, SUMMARY, REPORT].map(|name| folder.join(name));
    own.into_iter().chain(named_files(folder, &names).into_iter().filter(|path| path.is_file())).collect()
}

/// A file that grows during the run, and its path.
type Growing<W> = (W, PathBuf);

pub(super) struct Files {
    folder: Folder,
    spikes: Growing<SpikeWriter<ParkedFile>>,
    probes: Vec<Growing<RowWriter<ParkedFile>>>,
}

impl Files {
    /// Starts the files that grow during the run.
    pub fn create(folder: Folder, program: &Program) -> Result<Self> {
        let probes = probes::files(program)
            .map(|(name, row)| start(&folder, &probe_file(name), |file| RowWriter::shaped(file, &row)));
        Ok(Self { probes: probes.collect::<Result<_>>()?, spikes: start(&folder, SPIKES, SpikeWriter::new)?, folder })
    }

    /// Opens the growing files again, cut back to `marks`.
    pub fn resume(folder: Folder, program: &Program, marks: &Marks) -> Result<Self> {
        let probes = probes::files(program).zip(&marks.probes).map(|((name, row), &mark)| {
            reopen(&folder, &probe_file(name), |file| RowWriter::resume_shaped(file, &row, mark))
        });
        Ok(Self {
            spikes: reopen(&folder, SPIKES, |file| SpikeWriter::resume(file, marks.spikes))?,
            probes: probes.collect::<Result<_>>()?,
            folder,
        })
    }

    /// Puts all that the growing files have been given on the disk.
    pub fn sync(&mut self) -> Result<Marks> {
        let (writer, path) = &mut self.spikes;
        let mut marks = Marks { spikes: writer.sync().map_err(|error| Error::writing(path, error))?, probes: vec![] };
        for (writer, path) in &mut self.probes {
            marks.probes.push(writer.sync().map_err(|error| Error::writing(path, error))?);
        }
        durable::sync_folder(&self.folder.path.join(RUN_FOLDERS[1]));
        Ok(marks)
    }

    pub fn add_spikes(&mut self, mut spikes: impl Iterator<Item = Spike>) -> Result<()> {
        let (writer, path) = &mut self.spikes;
        let written = spikes.try_for_each(|spike| writer.push(spike.cycle, spike.population, spike.neuron, spike.on));
        written.map_err(|error| Error::writing(path, error))
    }

    pub fn add_sample(&mut self, probe: usize, row: &[f64]) -> Result<()> {
        let (writer, path) = &mut self.probes[probe];
        writer.push(row).map_err(|error| Error::writing(path, error))
    }

    /// Writes the rest, and gives the paths of all. The summary comes last, so a folder that has one is whole.
    pub fn finish(self, run: &Run) -> Result<Vec<PathBuf>> {
        let Self { folder, spikes: (spikes, spikes_path), probes } = self;
        spikes.finish().map_err(|error| Error::writing(&spikes_path, error))?;
        for (writer, path) in probes {
            writer.finish().map_err(|error| Error::writing(&path, error))?;
        }
        let mut names: Vec<_> = probes::files(&run.program).map(|(name, _)| probe_file(name)).collect();
        for population in &run.populations {
            let name = names.push_mut(counts_file(&population.name));
            folder.write_with(name, |out| write_array(out, &population.shape, &population.counts))?;
        }
        let plastic = run.program.projections.iter().filter(|projection| projection.plastic);
        for (name, weights) in
            plastic.filter_map(|it| Some((&it.name, run.program.weights(&it.name, Some(&run.state))?)))
        {
            folder.write_with(names.push_mut(weights_file(name)), |out| weights.write_csv(out))?;
        }
        run.report_html().map_or(Ok(()), |html| folder.write(REPORT, html))?;
        folder.write(SUMMARY, run.to_json() + "\n")?;
        names.extend([SPIKES, REPORT, SUMMARY].map(str::to_owned));
        Ok(names.iter().map(|name| folder.path.join(name)).collect())
    }
}

fn reopen<W>(folder: &Folder, name: &str, writer: impl FnOnce(ParkedFile) -> io::Result<W>) -> Result<Growing<W>> {
    let path = folder.path.join(name);
    match ParkedFile::new(&path).and_then(writer) {
        Ok(writer) => Ok((writer, path)),
        Err(cause) => Err(checkpoint::refusal(&path, cause, "restore the file")),
    }
}

fn start<W>(folder: &Folder, name: &str, writer: impl FnOnce(ParkedFile) -> io::Result<W>) -> Result<Growing<W>> {
    let path = folder.path.join(name);
    disk::create(&path)?;
    Ok((ParkedFile::new(&path).and_then(writer).map_err(|error| Error::writing(&path, error))?, path))
}
