//! The files of `compile --out`.

use std::fs;
use std::path::{Path, PathBuf};

use spikewright_chip::Cycle;
use spikewright_command::disk::drafts::Draft;
use spikewright_command::disk::{Guard, durable};
use spikewright_command::{Error, ErrorInternals, Listener, Result};
use spikewright_compiler::Program;
use spikewright_emulator::{Prepared, Setup, SetupInternals, image, rtl_error};
use spikewright_image::{HEX_FILE, PACKAGE_FILE, Package, memories, register_sizes};
use spikewright_report::grouped;
use spikewright_rtl::{Capacities, Sources};

use super::memory_list;
use super::periods::with_periods;
use crate::bias_list;

/// What the RTL's crate writes of any image.
const IMAGE: [&str; 3] = [HEX_FILE, "register-map.csv", "parameters.svh"];
/// What goes with it, in the order of [`companions`].
const COMPANIONS: [&str; 5] = ["chip.svh", "register-sizes.csv", "memories.csv", "biases.csv", PACKAGE_FILE];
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
    pub warnings: Vec<String>,
}

/// Writes the image into `out`, with vectors if they are asked for. Nothing there changes until all is ready.
pub(crate) fn write(
    (setup, Prepared { program, mut feed, inputs }): (&Setup, Prepared),
    out: &Path,
    force: bool,
    has_vectors: bool,
    mut listener: Option<Listener<'_>>,
) -> Result<Written> {
    let design = Sources::default();
    let design = if has_vectors { design.files() } else { &[] };
    if has_vectors {
        spikewright_rtl::check_omissions(&program.image).map_err(rtl_error)?;
        check_length(&program)?;
    }
    let folder = Guard::new(inputs, force)
        .folder(Some(out), &[&IMAGE[..], &COMPANIONS, &VECTORS, if has_vectors { &[RTL] } else { &[] }].concat())
        .replacing(design.iter().map(|(name, _)| out.join(RTL).join(name)))
        .claim()?
        .expect("a folder was claimed");
    let draft = Draft::folder_in(out)?;

    let (mut files, mut vector_cycles, mut warnings) = (IMAGE.to_vec(), None, Vec::new());
    if has_vectors {
        let exported = with_periods(&mut feed, program.ticks, listener.as_mut(), |inputs| {
            spikewright_rtl::export(&program.image, inputs, CAPACITIES, draft.path())
        })?;
        (vector_cycles, warnings) = (Some(exported.cycles), feed.warnings);
        files.extend(VECTORS);
        feed = setup.prepare()?.feed;
    } else {
        spikewright_rtl::export_image(&program.image, CAPACITIES, draft.path()).map_err(rtl_error)?;
    }
    let (package, left_out) = image::pack((setup, &setup.name()), &program, feed, listener.as_mut())?;
    warnings.extend(left_out);
    for (name, bytes) in COMPANIONS.into_iter().zip(companions(setup, &program, &package)) {
        let Some(bytes) = bytes else { continue };
        fs::write(draft.path().join(name), bytes).map_err(|error| Error::writing(&out.join(name), error))?;
        files.push(name);
    }

    design.iter().try_for_each(|(name, text)| folder.write(Path::new(RTL).join(name), text))?;
    // Earlier files that the new image has none of would contradict it.
    let mut stale = VECTORS.iter().chain(&COMPANIONS).filter(|name| !files.contains(name));
    stale.try_for_each(|name| durable::remove(&out.join(name)))?;
    for name in &files {
        fs::rename(draft.path().join(name), out.join(name)).map_err(|error| Error::writing(&out.join(name), error))?;
    }
    files.extend(has_vectors.then_some(RTL));
    Ok(Written { folder: folder.path, files, vector_cycles, warnings })
}

/// The contents of [`COMPANIONS`]. Only a firmware has biases, so an image that is written again has none.
fn companions(setup: &Setup, program: &Program, package: &Package) -> [Option<Vec<u8>>; COMPANIONS.len()] {
    let sizes = &package.description.chip.sizes;
    [
        Some(spikewright_rtl::chip_parameters(sizes).into()),
        Some(register_sizes(sizes).into()),
        Some(memory_list::csv(&memories(&program.image, sizes)).into()),
        spikewright_image::find(setup.path()).is_none().then(|| bias_list::csv(program).into()),
        Some(package.to_bytes(spikewright_rtl::layout(&program.image, CAPACITIES))),
    ]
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
