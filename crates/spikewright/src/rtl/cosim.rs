//! A firmware on the RTL and on both engines, compared cycle by cycle.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::{env, fmt, fs};

use serde_json::{Map, json};
use spikewright_command::disk::{Folder, Guard, durable};
use spikewright_command::text::columns;
use spikewright_command::{Error, ErrorInternals, ErrorKind, Listener, Outcome, Result, stamped};
use spikewright_emulator::{Prepared, Setup, SetupInternals, warnings};
use spikewright_report::grouped;
use spikewright_rtl::{Coverage, Difference, Model, Options, Sources};

use super::periods::with_periods;

const VERDICT: &str = "cosim.json";
const WAVEFORM: &str = "difference.vcd";

/// What to compare with, and where results go.
#[derive(Default)]
#[non_exhaustive]
pub struct CosimOptions<'a> {
    /// A folder of RTL to use in place of the built-in design.
    pub rtl: Option<PathBuf>,
    /// The folder for the verdict and a difference's waveform. Without it, the waveform is a new file in the current one.
    pub out: Option<PathBuf>,
    /// Whether earlier results there may be replaced.
    pub force: bool,
    /// Hears of progress once the RTL is built. Breaking ends the work with [`ErrorKind::Interrupted`].
    pub on_progress: Option<Listener<'a>>,
}

/// The verdict of a co-simulation, and what the run exercised.
#[derive(Debug)]
pub struct Cosim {
    name: String,
    chip: String,
    seed: u64,
    rtl: Option<PathBuf>,
    coverage: Coverage,
    /// With the path of its waveform.
    difference: Option<(Difference, PathBuf)>,
    warnings: Vec<String>,
}

/// Builds the RTL with Verilator, and runs it beside both engines up to the first difference.
pub fn cosim(setup: &Setup, options: CosimOptions<'_>) -> Result<Cosim> {
    let Prepared { program, mut feed, mut inputs } = setup.prepare()?;
    let build = build_options(options.rtl.as_deref())?;
    inputs.extend(options.rtl.iter().flat_map(|rtl| build.sources.files().iter().map(|(name, _)| rtl.join(name))));
    let folder = Guard::new(inputs, options.force).folder(options.out.as_deref(), &[VERDICT, WAVEFORM]).claim()?;
    let spikewright_rtl::Outcome { difference, coverage } =
        with_periods(&mut feed, program.ticks, options.on_progress, |inputs| {
            spikewright_rtl::cosim(&program.image, inputs, &build)
        })?;

    let mut warnings: Vec<_> = feed.warnings.into_iter().chain(warnings::of_firmware(&program)).collect();
    if difference.is_none() && coverage.transfers == 0 {
        warnings.push("no packet moved, so this run says nothing of the fabric or the synapses".to_owned());
    }
    let saved = |difference: Difference| match save(&difference.waveform, folder.as_ref()) {
        Ok(path) => Ok((difference, path)),
        Err(error) => Err(error.with_remedy(format_args!("another --out, for the waveform of {difference}"))),
    };
    let cosim = Cosim {
        name: setup.name(),
        chip: program.chip.name.clone(),
        seed: program.seed,
        rtl: options.rtl,
        coverage,
        difference: difference.map(saved).transpose()?,
        warnings,
    };
    if let Some(folder) = folder {
        if cosim.passed() {
            durable::remove(&folder.path.join(WAVEFORM))?;
        }
        folder.write(VERDICT, cosim.to_json() + "\n")?;
    }
    Ok(cosim)
}

pub(super) fn build_options(rtl: Option<&Path>) -> Result<Options> {
    let sources = rtl.map(Sources::read).transpose().map_err(|error| Error::new(ErrorKind::Input, error))?;
    Ok(Options { sources: sources.unwrap_or_default(), ..Options::default() })
}

/// Saves a difference's waveform, and gives its path.
fn save(waveform: &str, folder: Option<&Folder>) -> Result<PathBuf> {
    match folder {
        Some(folder) => folder.write(WAVEFORM, waveform).map(|()| folder.path.join(WAVEFORM)),
        None => save_as_new(waveform, Path::new(""))
            .or_else(|_| save_as_new(waveform, &env::temp_dir()))
            .map_err(|error| Error::writing(Path::new(WAVEFORM), error)),
    }
}

/// Takes the first of `difference.vcd`, `difference-2.vcd` and so on that is free.
fn save_as_new(waveform: &str, folder: &Path) -> io::Result<PathBuf> {
    let numbered = (2..=u16::MAX).map(|number| format!("difference-{number}.vcd"));
    for path in [WAVEFORM.to_owned()].into_iter().chain(numbered).map(|name| folder.join(name)) {
        match fs::File::create_new(&path) {
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {}
            file => return file?.write_all(waveform.as_bytes()).map(|()| path),
        }
    }
    Err(io::ErrorKind::AlreadyExists.into())
}

impl Outcome for Cosim {
    fn to_json(&self) -> String {
        let difference = self.difference.as_ref().map(|(it, waveform)| {
            let model = match it.model {
                Model::Rtl => "rtl",
                Model::Fast => "fast",
            };
            json!({
                "model": model,
                "cycle": it.cycle,
                "signal": it.signal,
                "expected": it.expected,
                "found": it.found,
                "waveform": waveform.to_string_lossy(),
            })
        });
        let coverage = self.coverage.counts().into_iter().map(|(name, count)| (name.to_owned(), json!(count)));
        let object = json!({
            "passed": self.passed(),
            "firmware": self.name,
            "chip": self.chip,
            "seed": self.seed,
            "rtl": self.rtl.as_deref().map(Path::to_string_lossy),
            "coverage": coverage.collect::<Map<_, _>>(),
            "difference": difference,
        });
        stamped(object, &self.warnings)
    }

    fn warnings(&self) -> &[String] {
        &self.warnings
    }

    fn passed(&self) -> bool {
        self.difference.is_none()
    }
}

impl fmt::Display for Cosim {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rtl = self.rtl.as_ref().map_or("the RTL".to_owned(), |path| format!("the RTL in {}", path.display()));
        writeln!(out, "Ran {} on {}, with {rtl} beside both engines.\n", self.name, self.chip)?;
        let counts = self.coverage.counts().into_iter().map(|(name, count)| [name.replace('_', " "), grouped(count)]);
        columns(out, ["Exercised", "Count"], counts)?;
        match &self.difference {
            None => writeln!(out, "\nPassed: no difference in {} cycles.", grouped(self.coverage.cycles)),
            Some((difference, waveform)) => {
                writeln!(out, "\nFailed at {difference}.\nThe cycles around it are in {}", waveform.display())
            }
        }
    }
}
