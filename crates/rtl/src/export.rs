//! An image and its test vectors, as files for a team's own testbench.

use std::borrow::Borrow;
use std::fs;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use spikewright_chip::{Cycle, Image, TickInput};
use spikewright_image::{HEX_FILE, Layout, map, write_hex};
use spikewright_shipped::RTL_TESTBENCH;

use crate::error::at;
use crate::expected::Expected;
use crate::parameters::Parameters;
use crate::record::Record;
use crate::stimulus::{Command, Stimulus, probe_all_rows};
use crate::{Capacities, Error, Result, Sources};

/// The version of the files that [`export`] writes.
pub const FORMAT_VERSION: u32 = 1;

/// How much [`export`] wrote.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Exported {
    /// The cycles that the vectors cover.
    pub cycles: Cycle,
    /// Register writes in `image.hex`.
    pub image_records: u64,
    /// Commands in `stimulus.hex`.
    pub stimulus_records: u64,
    /// Observations in `expected.hex`.
    pub expected_records: u64,
}

/// Writes into `directory` the image, the register map, vectors for one period of each input, the
/// testbench and the RTL. It replaces files of the same names, but only once the vectors are complete.
pub fn export(
    image: &Arc<Image>,
    inputs: impl IntoIterator<Item: Borrow<TickInput>>,
    least: Capacities,
    directory: &Path,
) -> Result<Exported> {
    let parameters = Parameters::new(image, least, true)?;
    fs::create_dir_all(directory).map_err(at(directory))?;
    let scratch = tempfile::tempdir_in(directory).map_err(at(directory))?;
    let create = |name, fields| HexFile::create(scratch.path().join(name), fields);
    let mut stimulus_file = create("stimulus.hex", "operation_register_core_index_data")?;
    let mut expected_file = create("expected.hex", "cycle_kind_core_index_value")?;

    let (mut stimulus, mut expected) = (Stimulus::new(image, parameters), Expected::new(image));
    for input in inputs {
        let (mut commands, mut spikes) = (Vec::new(), Vec::new());
        stimulus.period(input.borrow(), &mut commands)?;
        stimulus_file.commands(&commands)?;
        for _ in 0..image.tick_cycles {
            expected_file.records(expected.cycle(input.borrow(), &mut spikes))?;
        }
    }
    if expected_file.lines == 0 {
        return Err(Error::NothingToExport);
    }
    stimulus_file.commands(&probe_all_rows(image))?;
    expected_file.records(expected.all_weights())?;

    let exported = Exported {
        cycles: stimulus.cycles(),
        image_records: write_image(image, &parameters, directory)?,
        stimulus_records: stimulus_file.move_to(directory)?,
        expected_records: expected_file.move_to(directory)?,
    };
    write_map(directory, &parameters, &exported)?;
    write_bench(directory)?;
    Ok(exported)
}

/// Writes into `directory`, which must exist, only the image, its parameters and the register map. It takes any image.
pub fn export_image(image: &Image, least: Capacities, directory: &Path) -> Result<()> {
    let parameters = Parameters::unchecked(image, least);
    let image_records = write_image(image, &parameters, directory)?;
    write_map(directory, &parameters, &Exported { cycles: 0, image_records, stimulus_records: 0, expected_records: 0 })
}

/// How [`export`] and [`export_image`] lay this image's writes out.
pub fn layout(image: &Image, least: Capacities) -> Layout {
    Parameters::unchecked(image, least).layout(image)
}

/// Gives the number of writes.
fn write_image(image: &Image, parameters: &Parameters, directory: &Path) -> Result<u64> {
    let path = directory.join(HEX_FILE);
    let mut out = BufWriter::new(fs::File::create(&path).map_err(at(&path))?);
    let count = write_hex(image, parameters.layout(image), &mut out).map_err(at(&path))?;
    out.flush().map(|()| count).map_err(at(&path))
}

fn write_map(directory: &Path, parameters: &Parameters, exported: &Exported) -> Result<()> {
    let counts = [
        ("FORMAT_VERSION", FORMAT_VERSION.into()),
        ("IMAGE_RECORDS", exported.image_records),
        ("STIMULUS_RECORDS", exported.stimulus_records),
        ("EXPECTED_RECORDS", exported.expected_records),
    ];
    let values = counts.into_iter().chain(parameters.list().into_iter().map(|(name, value)| (name, value.into())));
    let values = values.map(|(name, value)| format!("localparam int {name} = {value};\n"));
    // The testbench sets a mode's parameter only where it must, so that it still takes RTL without that mode.
    let macros = parameters.capacities.modes.parameters().map(|(name, _)| format!("`define SET_{name}\n"));
    write_all(directory, [("parameters.svh", values.chain(macros).collect()), ("register-map.csv", map::csv())])
}

fn write_bench(directory: &Path) -> Result<()> {
    let sources = Sources::default();
    sources.write(&directory.join("rtl"))?;
    let files = [
        ("testbench.sv", RTL_TESTBENCH.to_owned()),
        ("files.f", sources.compiled().map(|name| format!("rtl/{name}\n")).collect::<String>() + "testbench.sv\n"),
    ];
    write_all(directory, files)
}

fn write_all(directory: &Path, files: [(&str, String); 2]) -> Result<()> {
    files.into_iter().try_for_each(|(name, text)| {
        let path = directory.join(name);
        fs::write(&path, text).map_err(at(&path))
    })
}

/// A file for `$readmemh`, with a record on each line and underscores between its fields.
struct HexFile {
    path: PathBuf,
    out: BufWriter<fs::File>,
    lines: u64,
}

impl HexFile {
    fn create(path: PathBuf, fields: &str) -> Result<Self> {
        let mut out = BufWriter::new(fs::File::create(&path).map_err(at(&path))?);
        writeln!(out, "// Spikewright vectors, format {FORMAT_VERSION}: {fields}").map_err(at(&path))?;
        Ok(Self { path, out, lines: 0 })
    }

    fn commands(&mut self, commands: &[Command]) -> Result<()> {
        self.lines += commands.len() as u64;
        let written = commands.iter().try_for_each(|&Command([head, index, data])| {
            let (operation, register, core) = (head >> 24, (head >> 16) as u8, head as u16);
            writeln!(self.out, "{operation:02x}_{register:02x}_{core:04x}_{index:08x}_{data:08x}")
        });
        written.map_err(at(&self.path))
    }

    fn records(&mut self, records: &[Record]) -> Result<()> {
        self.lines += records.len() as u64;
        let written = records.iter().try_for_each(|&Record { cycle, signal, value }| {
            let (kind, core, index) = (signal.kind as u16, signal.core, signal.index);
            writeln!(self.out, "{cycle:016x}_{kind:04x}_{core:04x}_{index:08x}_{value:016x}")
        });
        written.map_err(at(&self.path))
    }

    /// Gives the number of records.
    fn move_to(mut self, directory: &Path) -> Result<u64> {
        self.out.flush().map_err(at(&self.path))?;
        let target = directory.join(self.path.file_name().unwrap_or_default());
        fs::rename(&self.path, &target).map_err(at(&target))?;
        Ok(self.lines)
    }
}
