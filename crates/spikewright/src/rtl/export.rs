//! The files of `compile --out`.

use std::fs;
use std::path::{Path, PathBuf};

use spikewright_chip::Cycle;
use spikewright_command::disk::drafts::Draft;
use spikewright_command::disk::{Guard, durable};
use spikewright_command::{Error, ErrorInternals, Listener, Result};
use spikewright_compiler::Program;
use spikewright_emulator::{Prepared, rtl_error};
use spikewright_report::grouped;
use spikewright_rtl::{Capacities, Sources};

use super::periods::with_periods;

const IMAGE: [&str; 3] = ["image.hex", "register-map.csv", "parameters.svh"];
const VECTORS: [&str; 4] = ["stimulus.hex", "expected.hex", "testbench.sv", "files.f"];
const RTL: &str = "rtl";
/// Small memories keep an event-driven simulator quick.
const CAPACITIES: Capacities = Capacities { frames: 2, ..Capacities::SMALLEST };
/// Each neuron on each tick takes about 370 bytes of `expected.hex`.
const MOST_NEURON_TICKS: u64 = 4_000_000;

/// What was written.
pub(crate) struct Written {
    pub folder: PathBuf,
    pub files: Vec<&'static str>,
    /// The cycles that the vectors cover, if there are any.
    pub vector_cycles: Option<Cycle>,
}

/// Writes the image into `out`, with vectors if they are asked for. Nothing there changes until all is ready.
pub(crate) fn write(
    Prepared { program, feed, inputs }: &mut Prepared,
    out: &Path,
    force: bool,
    has_vectors: bool,
    listener: Option<Listener<'_>>,
) -> Result<Written> {
    let (mut files, design) = (IMAGE.to_vec(), Sources::default());
    let design = if has_vectors { design.files() } else { &[] };
    if has_vectors {
        check_length(program)?;
        files.extend(VECTORS);
    }
    let folder = Guard::new(inputs.clone(), force)
        .folder(Some(out), &[&IMAGE[..], &VECTORS, if has_vectors { &[RTL] } else { &[] }].concat())
        .replacing(design.iter().map(|(name, _)| out.join(RTL).join(name)))
        .claim()?
        .expect("a folder was claimed");
    let draft = Draft::folder_in(out)?;

    let mut vector_cycles = None;
    if has_vectors {
        let exported = with_periods(feed, program.ticks, listener, |inputs| {
            spikewright_rtl::export(&program.image, inputs, CAPACITIES, draft.path())
        })?;
        vector_cycles = Some(exported.cycles);
        design.iter().try_for_each(|(name, text)| folder.write(Path::new(RTL).join(name), text))?;
    } else {
        spikewright_rtl::export_image(&program.image, CAPACITIES, draft.path()).map_err(rtl_error)?;
        // Earlier vectors would contradict the new image.
        VECTORS.iter().try_for_each(|name| durable::remove(&out.join(name)))?;
    }
    for name in &files {
        fs::rename(draft.path().join(name), out.join(name)).map_err(|error| Error::writing(&out.join(name), error))?;
    }
    files.extend(has_vectors.then_some(RTL));
    Ok(Written { folder: folder.path, files, vector_cycles })
}

fn check_length(program: &Program) -> Result<()> {
    let neurons = program.image.cores.iter().map(|core| core.neurons.len() as u64).sum::<u64>().max(1);
    if neurons.saturating_mul(program.ticks) <= MOST_NEURON_TICKS {
        return Ok(());
    }
    let [neurons, ticks, most] = [neurons, program.ticks, MOST_NEURON_TICKS / neurons].map(grouped);
    let cause = format!("vectors for {neurons} neurons over {ticks} ticks would take gigabytes");
    Err(Error::usage(cause).with_remedy(format_args!("a --duration of at most {most} ticks")))
}
