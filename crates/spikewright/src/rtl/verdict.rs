//! The result of a co-simulation, and the files that it leaves.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::{env, fmt, fs};

use serde_json::{Map, json};
use spikewright_command::disk::{Folder, durable};
use spikewright_command::text::columns;
use spikewright_command::{Error, ErrorInternals, Outcome, Result, stamped};
use spikewright_report::grouped;
use spikewright_rtl::{Coverage, Difference, Model};

const VERDICT: &str = "cosim.json";
const WAVEFORM: &str = "difference.vcd";
const CASE: &str = "case.bin";
/// Every file that can go into the folder.
pub(super) const FILES: [&str; 3] = [VERDICT, WAVEFORM, CASE];

/// The verdict of a co-simulation, and what the run exercised.
#[derive(Debug)]
pub struct Cosim {
    /// The firmware's name, if one ran.
    pub(super) name: Option<String>,
    pub(super) chip: String,
    pub(super) seed: u64,
    pub(super) rtl: Option<PathBuf>,
    pub(super) coverage: Coverage,
    /// The random cases that ran, if any were asked for.
    pub(super) cases: Option<u32>,
    pub(super) failure: Option<Failure>,
    pub(super) warnings: Vec<String>,
}

/// The first difference, with the paths of its files.
#[derive(Debug)]
pub(super) struct Failure {
    difference: Difference,
    waveform: PathBuf,
    /// The image of the random case that shows it.
    case: Option<PathBuf>,
}

impl Failure {
    /// Saves a difference's waveform, and the package of its case if that is a random one.
    pub fn save(difference: Difference, case: Option<Vec<u8>>, folder: Option<&Folder>) -> Result<Self> {
        let save = |name: &str, bytes: &[u8]| {
            let saved = match folder {
                Some(folder) => folder.write(name, bytes).map(|()| folder.path.join(name)),
                None => save_as_new(name, bytes, Path::new(""))
                    .or_else(|_| save_as_new(name, bytes, &env::temp_dir()))
                    .map_err(|error| Error::writing(Path::new(name), error)),
            };
            saved.map_err(|error| error.with_remedy(format_args!("another --out, for the files of {difference}")))
        };
        let waveform = save(WAVEFORM, difference.waveform.as_bytes())?;
        let case = case.map(|bytes| save(CASE, &bytes)).transpose()?;
        Ok(Self { difference, waveform, case })
    }
}

/// Takes the first name that is free of `difference.vcd`, `difference-2.vcd` and so on.
fn save_as_new(name: &str, bytes: &[u8], folder: &Path) -> io::Result<PathBuf> {
    let numbered = (2..=u16::MAX).map(|number| name.replacen('.', &format!("-{number}."), 1));
    for path in [name.to_owned()].into_iter().chain(numbered).map(|name| folder.join(name)) {
        match fs::File::create_new(&path) {
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {}
            file => return file?.write_all(bytes).map(|()| path),
        }
    }
    Err(io::ErrorKind::AlreadyExists.into())
}

impl Cosim {
    /// Writes the verdict into the folder, if there is one, and removes what an earlier failure left there.
    pub(super) fn finish(self, folder: Option<Folder>) -> Result<Self> {
        let Some(folder) = folder else { return Ok(self) };
        if self.failure.is_none() {
            durable::remove(&folder.path.join(WAVEFORM))?;
        }
        // A run without random cases may be the replay of that very file.
        if self.cases.is_some() && self.failure.as_ref().is_none_or(|failure| failure.case.is_none()) {
            durable::remove(&folder.path.join(CASE))?;
        }
        folder.write(VERDICT, self.to_json() + "\n").map(|()| self)
    }
}

impl Outcome for Cosim {
    fn to_json(&self) -> String {
        let difference = self.failure.as_ref().map(|Failure { difference: it, waveform, case }| {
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
                "case": case.as_deref().map(Path::to_string_lossy),
            })
        });
        let coverage = self.coverage.counts().into_iter().map(|(name, count)| (name.to_owned(), json!(count)));
        let object = json!({
            "passed": self.passed(),
            "firmware": self.name,
            "chip": self.chip,
            "seed": self.seed,
            "rtl": self.rtl.as_deref().map(Path::to_string_lossy),
            "cases": self.cases.unwrap_or(0),
            "coverage": coverage.collect::<Map<_, _>>(),
            "difference": difference,
        });
        stamped(object, &self.warnings)
    }

    fn warnings(&self) -> &[String] {
        &self.warnings
    }

    fn passed(&self) -> bool {
        self.failure.is_none()
    }
}

impl fmt::Display for Cosim {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rtl = self.rtl.as_ref().map_or("the RTL".to_owned(), |path| format!("the RTL in {}", path.display()));
        let cases = self
            .cases
            .map(|count| format!("{} random case{}", grouped(count.into()), if count == 1 { "" } else { "s" }));
        let ran: Vec<_> = self.name.iter().cloned().chain(cases).collect();
        writeln!(out, "Ran {} on {}, with {rtl} beside both engines.\n", ran.join(" and "), self.chip)?;
        let counts = self.coverage.counts().into_iter().map(|(name, count)| [name.replace('_', " "), grouped(count)]);
        columns(out, ["Exercised", "Count"], counts)?;
        let Some(Failure { difference, waveform, case }) = &self.failure else {
            return writeln!(out, "\nPassed: no difference in {} cycles.", grouped(self.coverage.cycles));
        };
        writeln!(out, "\nFailed at {difference}.\nThe cycles around it are in {}", waveform.display())?;
        let Some(case) = case else { return Ok(()) };
        let design = self.rtl.as_ref().map(|path| format!(" --rtl {}", path.display())).unwrap_or_default();
        writeln!(out, "That was the last random case. To replay it: spikewright cosim {}{design}", case.display())
    }
}
