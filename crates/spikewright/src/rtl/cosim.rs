//! A firmware on the RTL and on both engines, compared cycle by cycle.

use std::path::{Path, PathBuf};

use spikewright_command::disk::{Folder, Guard};
use spikewright_command::{Error, ErrorInternals, ErrorKind, Listener, Result};
use spikewright_emulator::{Prepared, Setup, SetupInternals, warnings};
use spikewright_rtl::{Capacities, Modes, Options, Sources};

use super::periods::with_periods;
use super::verdict::{Cosim, FILES, Failure};

/// What to compare with, and where results go.
#[derive(Default)]
#[non_exhaustive]
pub struct CosimOptions<'a> {
    /// A folder of RTL to use in place of the built-in design.
    pub rtl: Option<PathBuf>,
    /// The folder for the verdict and a difference's files. Without it, those are new files in the current one.
    pub out: Option<PathBuf>,
    /// Whether earlier results there may be replaced.
    pub force: bool,
    /// Hears of progress once the RTL is built. Breaking ends the work with [`ErrorKind::Interrupted`].
    pub on_progress: Option<Listener<'a>>,
}

/// Builds the RTL with Verilator, and runs it beside both engines up to the first difference.
pub fn cosim(setup: &Setup, mut options: CosimOptions<'_>) -> Result<Cosim> {
    let prepared = setup.prepare()?;
    let (build, folder) = open(prepared.inputs.clone(), &options, &FILES[..2])?;
    let mut cosim = run_firmware(setup, prepared, (&build, folder.as_ref()), &mut options)?;
    if cosim.failure.is_none() && cosim.coverage.transfers == 0 {
        cosim.warnings.push("no packet moved, so this run says nothing of the fabric or the synapses".to_owned());
    }
    cosim.finish(folder)
}

/// Reads the design, and claims the folder for `files`.
pub(super) fn open(
    mut inputs: Vec<PathBuf>,
    options: &CosimOptions<'_>,
    files: &[&str],
) -> Result<(Options, Option<Folder>)> {
    let build = build_options(options.rtl.as_deref())?;
    inputs.extend(options.rtl.iter().flat_map(|rtl| build.sources.files().iter().map(|(name, _)| rtl.join(name))));
    Ok((build, Guard::new(inputs, options.force).folder(options.out.as_deref(), files).claim()?))
}

pub(super) fn run_firmware(
    setup: &Setup,
    Prepared { program, mut feed, .. }: Prepared,
    (build, folder): (&Options, Option<&Folder>),
    options: &mut CosimOptions<'_>,
) -> Result<Cosim> {
    // All firmware for one chip shares a build, and a random case is replayed on the build that it failed on.
    let modes = Modes::all(program.chip.capacity.delay_ticks);
    let build = Options { capacities: Capacities { modes, ..build.capacities }, ..build.clone() };
    let spikewright_rtl::Outcome { difference, coverage } =
        with_periods(&mut feed, program.ticks, options.on_progress.as_mut(), |inputs| {
            spikewright_rtl::cosim(&program.image, inputs, &build)
        })?;
    Ok(Cosim {
        name: Some(setup.name()),
        chip: program.chip.name.clone(),
        seed: program.seed,
        rtl: options.rtl.clone(),
        coverage,
        cases: None,
        failure: difference.map(|difference| Failure::save(difference, None, folder)).transpose()?,
        warnings: feed.warnings.into_iter().chain(warnings::of_firmware(&program)).collect(),
    })
}

pub(super) fn build_options(rtl: Option<&Path>) -> Result<Options> {
    let sources = rtl.map(Sources::read).transpose().map_err(|error| Error::new(ErrorKind::Input, error))?;
    Ok(Options { sources: sources.unwrap_or_default(), ..Options::default() })
}
