//! Builds a design with Verilator, once for each content and set of parameters.

use std::fs::{self, File};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::OnceLock;
use std::{env, iter};

use sha2::{Digest, Sha256};
use spikewright_shipped::RTL_HARNESS;

use crate::error::at;
use crate::parameters::Parameters;
use crate::{Capacities, Error, Result, Sources};

/// Lines of a failed tool's output that an error quotes.
const QUOTED_LINES: usize = 30;

/// How the RTL is built. None of it changes a verdict, except by the choice of sources.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// The design.
    pub sources: Sources,
    /// The least size of each memory and lane.
    pub capacities: Capacities,
    /// The C++ compiler's effort. [`crate::time`] always uses the most.
    pub optimise: Optimise,
    /// Where builds are kept. The default is `$SPIKEWRIGHT_CACHE`, or `spikewright` in the user's cache.
    pub cache: Option<PathBuf>,
}

/// The trade between the time to build and the time to run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Optimise {
    /// `-O0`.
    None,
    /// `-O1`.
    #[default]
    Some,
    /// `-O3`, for this processor.
    Most,
}

/// The simulator for these parameters, from the cache or newly built into it.
pub(crate) fn build(options: &Options, parameters: &Parameters, optimise: Optimise) -> Result<PathBuf> {
    let version = version()?;
    let (verilate, make) = (verilator_arguments(&options.sources, parameters), make_arguments(optimise));
    let settings =
        [version, RTL_HARNESS, env::consts::ARCH].into_iter().chain(verilate.iter().chain(&make).map(|s| &s[..]));
    let files = options.sources.files().iter().flat_map(|(name, text)| [name.as_bytes(), text]);
    let key = digest(settings.map(str::as_bytes).chain(files));

    let cache = cache_directory(options)?.join("rtl");
    fs::create_dir_all(&cache).map_err(at(&cache))?;
    let (program, lock_path) = (cache.join(&key), cache.join(format!("{key}.lock")));
    if program.exists() {
        return Ok(program);
    }
    // The lock only saves work, since files enter the cache whole, by renaming. So a file system may refuse it.
    let _lock = File::create(&lock_path).and_then(|lock| lock.lock().map(|()| lock));
    if program.exists() {
        return Ok(program);
    }

    let scratch = tempfile::tempdir().map_err(at(&env::temp_dir()))?;
    let (work, objects) = (scratch.path(), scratch.path().join("obj_dir"));
    options.sources.write(&work.join("rtl"))?;
    fs::write(work.join("harness.cpp"), RTL_HARNESS).map_err(at(work))?;
    run("verilator", "Verilator", Command::new("verilator").args(verilate).current_dir(work))?;

    // Verilator's own library is the same for every design, and takes longer to compile than a small chip.
    let library = digest([version.as_bytes(), env::consts::ARCH.as_bytes()].into_iter());
    let library = ["verilated.o", "verilated_threads.o"]
        .map(|name| (objects.join(name), cache.join(format!("{library}-{name}"))));
    for (object, kept) in library.iter().filter(|(_, kept)| kept.exists()) {
        fs::write(object, fs::read(kept).map_err(at(kept))?).map_err(at(object))?;
    }
    let mut compile = Command::new("make");
    run("make", "compiling the Verilated RTL", compile.args(make).env_remove("MAKEFLAGS").current_dir(&objects))?;
    for (object, kept) in library.iter().filter(|(object, kept)| object.exists() && !kept.exists()) {
        keep(object, &cache, kept)?;
    }
    keep(&objects.join("Vspikewright"), &cache, &program)?;
    Ok(program)
}

/// Asking takes as long as a random case runs, so it is done once.
fn version() -> Result<&'static str> {
    static VERSION: OnceLock<String> = OnceLock::new();
    if let Some(version) = VERSION.get() {
        return Ok(version);
    }
    let version = run("verilator", "asking Verilator for its version", Command::new("verilator").arg("--version"))?;
    Ok(VERSION.get_or_init(|| version))
}

fn verilator_arguments(sources: &Sources, parameters: &Parameters) -> Vec<String> {
    // Loops over a router's sides are unrolled, and those over neurons, rows and pixels are not.
    let fixed = "--cc --exe --top-module spikewright -O3 --unroll-count 7 --x-assign fast --x-initial unique \
                 -fno-dfg --output-split-cfuncs 2000 --no-timing -Wno-fatal -Wno-lint -Wno-style -Irtl harness.cpp";
    let values = parameters.list().into_iter();
    let values = values
        .flat_map(|(name, value)| [format!("-G{name}={value}"), "-CFLAGS".into(), format!("-DRTL_{name}={value}")]);
    let files = sources.compiled().map(|name| format!("rtl/{name}"));
    fixed.split_whitespace().map(String::from).chain(values).chain(files).collect()
}

fn make_arguments(optimise: Optimise) -> Vec<String> {
    let level = match optimise {
        Optimise::None => "-O0",
        Optimise::Some => "-O1",
        Optimise::Most => "-O3 -march=native",
    };
    // Verilator's makefile refuses a CURDIR with a space. All paths of this build are relative, so one does no harm.
    let fixed = ["-s", "-f", "Vspikewright.mk", "CURDIR=.", "VM_PARALLEL_BUILDS=0", "OPT_GLOBAL=-O2"];
    fixed.map(String::from).into_iter().chain(iter::once(format!("OPT_FAST={level}"))).collect()
}

fn cache_directory(options: &Options) -> Result<PathBuf> {
    let variable = |name| env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
    let users = || variable("XDG_CACHE_HOME").or_else(|| Some(env::home_dir()?.join(".cache")));
    let chosen = options.cache.clone().or_else(|| variable("SPIKEWRIGHT_CACHE"));
    chosen.or_else(|| Some(users()?.join("spikewright"))).ok_or_else(|| Error::Tool {
        step: "finding a cache directory",
        log: "there is no home directory; set SPIKEWRIGHT_CACHE".into(),
    })
}

fn digest<'a>(parts: impl Iterator<Item = &'a [u8]>) -> String {
    let hash = parts.fold(Sha256::new(), |hash, part| hash.chain_update(part.len().to_le_bytes()).chain_update(part));
    hash.finalize()[..16].iter().map(|byte| format!("{byte:02x}")).collect()
}

fn keep(file: &Path, cache: &Path, name: &Path) -> Result<()> {
    let partial = tempfile::NamedTempFile::new_in(cache).map_err(at(cache))?.into_temp_path();
    fs::copy(file, &partial).map_err(at(&partial))?;
    partial.persist(name).map_err(|failure| at(name)(failure.error))
}

fn run(tool: &'static str, step: &'static str, command: &mut Command) -> Result<String> {
    let output = command.output().map_err(|error| match error.kind() {
        ErrorKind::NotFound => Error::MissingTool(tool),
        _ => at(Path::new(tool))(error),
    })?;
    if output.status.success() {
        return Ok(String::from_utf8_lossy(&output.stdout).into_owned());
    }
    let log = String::from_utf8_lossy(&output.stderr);
    Err(Error::Tool { step, log: log.lines().take(QUOTED_LINES).collect::<Vec<_>>().join("\n") })
}
