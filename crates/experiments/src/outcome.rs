//! The experiments' results as text, JSON and files.

use std::fmt;
use std::path::PathBuf;

use serde_json::{Map, Value, json};
use spikewright_command::disk::Folder;
use spikewright_command::disk::owners::{REPORT, SUMMARY};
use spikewright_command::text::columns;
use spikewright_command::{Outcome, Result, stamped};
use spikewright_report::{Cell, Figure, Page, Status, Table, significant, svg_grid};

use crate::experiment::Experiment;
use crate::findings::Measure;

const HEADER: [&str; 5] = ["Measure", "Expected", "Measured", "Mark", "Result"];

/// The results of one experiment or of all.
#[non_exhaustive]
pub struct Reproduction {
    /// In the order in which they ran.
    pub experiments: Vec<Reproduced>,
    warnings: Vec<String>,
    out: Option<PathBuf>,
}

/// One experiment's result.
#[non_exhaustive]
pub struct Reproduced {
    /// The experiment's name.
    pub name: &'static str,
    /// The seed from which its runs' seeds follow.
    pub seed: u64,
    /// What was measured.
    pub measures: Vec<Measure>,
    /// The time that it took on the host.
    pub run_seconds: f64,
    pub(super) experiment: &'static Experiment,
    pub(super) overrides: Vec<String>,
    pub(super) figures: Vec<Figure>,
    pub(super) warnings: Vec<String>,
}

/// All that [`Reproduction::write`] writes.
pub(super) fn file_names(experiments: &[Experiment]) -> Vec<String> {
    experiments.iter().flat_map(own_files).chain([REPORT, SUMMARY].map(str::to_owned)).collect()
}

fn own_files(Experiment { name, .. }: &Experiment) -> [String; 2] {
    [format!("plots/{name}.svg"), format!("firmware/{name}.toml")]
}

impl Reproduced {
    /// Whether every mark was met.
    pub fn passed(&self) -> bool {
        self.measures.iter().all(Measure::passed)
    }

    fn json(&self) -> Value {
        let value = |it: &Measure| (it.key.to_owned(), json!(it.value));
        let mark = |it: &Measure| {
            let mark = json!({"expected": it.expected, "least": it.least, "most": it.most, "passed": it.passed()});
            (it.key.to_owned(), mark)
        };
        json!({
            "passed": self.passed(),
            "name": self.name,
            "seed": self.seed,
            "overrides": self.overrides,
            "run_seconds": self.run_seconds,
            "measures": self.measures.iter().map(value).collect::<Map<_, _>>(),
            "marks": self.measures.iter().filter(|it| it.has_mark()).map(mark).collect::<Map<_, _>>(),
        })
    }

    fn conditions(&self) -> String {
        let changes: String = self.overrides.iter().map(|setting| format!(", {setting}")).collect();
        format!("seed {}{changes}", self.seed)
    }

    fn add_to(&self, page: &mut Page) {
        let mut table = Table::new(HEADER);
        for measure in &self.measures {
            let verdict = if measure.has_mark() { Cell::verdict(measure.passed()) } else { "".into() };
            table.row(measure.cells().map(Cell::from).into_iter().chain([verdict]));
        }
        page.section(self.name).paragraph(format!("{} Run with {}.", self.experiment.claim, self.conditions()));
        page.table(table);
        for figure in &self.figures {
            page.figure(figure.clone());
        }
    }
}

impl fmt::Display for Reproduced {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let seconds = significant(self.run_seconds, 3);
        writeln!(out, "{} ({}; {seconds} s)\n{}\n", self.name, self.conditions(), self.experiment.claim)?;
        let row = |measure: &Measure| {
            let [key, expected, value, mark] = measure.cells();
            let verdict = match (measure.has_mark(), measure.passed()) {
                (false, _) => "",
                (true, true) => "pass",
                (true, false) => "MISS",
            };
            [key, expected, value, mark, verdict.to_owned()]
        };
        columns(out, HEADER, self.measures.iter().map(row))
    }
}

impl Reproduction {
    pub(super) fn new(experiments: Vec<Reproduced>, out: Option<PathBuf>) -> Self {
        let warnings = experiments.iter().flat_map(|it| it.warnings.clone()).collect();
        Self { experiments, warnings, out }
    }

    /// The report, as one self-contained page.
    pub fn report_html(&self) -> String {
        let mut page = Page::new("Published experiments");
        page.subtitle("Each is firmware on the emulated chip: compiled, with 7-bit weights, through the fabric.");
        page.footer(format!("Spikewright {}.", env!("CARGO_PKG_VERSION")));
        page.notice(Status::of(self.passed()), self.verdict());
        self.experiments.iter().for_each(|experiment| experiment.add_to(&mut page));
        page.to_html()
    }

    /// The summary comes last, so a folder that has one is whole.
    pub(super) fn write(&self, folder: &Folder) -> Result<()> {
        for Reproduced { experiment, figures, .. } in &self.experiments {
            let [plots, firmware] = own_files(experiment);
            folder.write(plots, svg_grid(figures, 2))?;
            folder.write(firmware, experiment.firmware_text())?;
        }
        folder.write(REPORT, self.report_html())?;
        folder.write(SUMMARY, self.to_json() + "\n")
    }

    fn verdict(&self) -> String {
        let (mut marks, mut misses) = (0, Vec::new());
        for Reproduced { name, measures, .. } in &self.experiments {
            marks += measures.iter().filter(|it| it.has_mark()).count();
            misses.extend(measures.iter().filter(|it| !it.passed()).map(|it| format!("{} of {name}", it.key)));
        }
        match misses.len() {
            0 => format!("All {marks} marks were met."),
            count => format!("Missed {count} of {marks} marks: {}.", misses.join(", ")),
        }
    }
}

impl Outcome for Reproduction {
    fn to_json(&self) -> String {
        let object = match &self.experiments[..] {
            [only] => only.json(),
            all => {
                let experiments: Map<_, _> = all.iter().map(|it| (it.name.to_owned(), it.json())).collect();
                json!({"passed": self.passed(), "experiments": experiments})
            }
        };
        stamped(object, &self.warnings)
    }

    fn warnings(&self) -> &[String] {
        &self.warnings
    }

    fn passed(&self) -> bool {
        self.experiments.iter().all(Reproduced::passed)
    }
}

impl fmt::Display for Reproduction {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.experiments.iter().try_for_each(|experiment| writeln!(out, "{experiment}"))?;
        writeln!(out, "{}", self.verdict())?;
        match &self.out {
            Some(folder) => writeln!(out, "The report is {}", folder.join(REPORT).display()),
            None => writeln!(out, "Add --out DIR for the figures and the firmware."),
        }
    }
}
