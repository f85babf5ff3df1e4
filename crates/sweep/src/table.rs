//! A sweep's table, as text, CSV and JSON.

use std::collections::BTreeSet;
use std::fmt;
use std::path::PathBuf;

use serde_json::{Map, Value, json};
use spikewright_command::disk::owners::{REPORT, TABLE_CSV};
use spikewright_command::{Outcome, stamped};
use spikewright_report::{grouped, significant};

use crate::header::Header;
use crate::journal::Rows;
use crate::row::SweepRow;

/// The most rows, and the most populations, that the terminal is shown.
const MOST_PRINTED: (usize, usize) = (40, 6);

/// A finished sweep, or a shard of one. It holds no timing, so the same points always give the same bytes.
#[non_exhaustive]
pub struct SweepTable {
    /// In the order of their points.
    pub rows: Vec<SweepRow>,
    pub(super) header: Header,
    /// The keys of all rows' measures, as they first appear.
    pub(super) measures: Vec<String>,
    out: Option<PathBuf>,
    warnings: Vec<String>,
}

impl SweepTable {
    pub(super) fn new(header: Header, rows: Rows, out: Option<PathBuf>, of_journals: Option<String>) -> Self {
        let (rows, mut seen): (Vec<_>, _) = (rows.into_values().collect(), BTreeSet::new());
        let keys = rows.iter().flat_map(|row| &row.measures).map(|(key, _)| key);
        let measures = keys.filter(|key| seen.insert(*key)).cloned().collect();
        Self { warnings: warnings(&rows).into_iter().chain(of_journals).collect(), rows, header, measures, out }
    }

    pub(super) fn is_checked(&self) -> bool {
        self.rows.iter().any(|row| row.passed.is_some())
    }

    fn columns(&self) -> Vec<&str> {
        let verdict = if self.is_checked() { &["passed", "failed_rules"][..] } else { &[] };
        let settings = self.header.grid.axes.iter().map(|axis| axis.key.as_str());
        let first = ["point"].into_iter().chain(settings).chain(verdict.iter().copied());
        first.chain(self.measures.iter().map(String::as_str)).chain(["digest", "warnings", "error"]).collect()
    }

    /// The table as CSV. Text that a spreadsheet would take for a formula gets a `'` in front.
    pub fn to_csv(&self) -> String {
        let columns = self.columns();
        let line = |fields: Vec<String>| fields.join(",") + "\n";
        let rows = self.rows.iter().map(|row| line(in_columns(row, &columns).map(|cell| field(&cell)).collect()));
        [line(columns.iter().map(|&name| field(&name.into())).collect())].into_iter().chain(rows).collect()
    }

    /// The header and the first `most` rows of a narrow table for people to read.
    pub(super) fn brief(&self, most: usize) -> (Vec<String>, impl Iterator<Item = Vec<String>>) {
        let rates = self.measures.iter().filter_map(|key| Some((key.as_str(), format!("{} (Hz)", rated(key)?))));
        let packets = [("packets.late", "Late".to_owned()), ("packets.dropped", "Dropped".to_owned())];
        let (keys, titles): (Vec<_>, Vec<_>) = rates.take(MOST_PRINTED.1).chain(packets).unzip();
        let settings = self.header.grid.axes.iter().map(|axis| axis.key.clone());
        let header = ["Point".to_owned()].into_iter().chain(settings).chain(titles).chain(["Result".to_owned()]);
        let shown = |value: f64| if value.fract() == 0.0 { grouped(value as u64) } else { significant(value, 4) };
        let rows = self.rows.iter().take(most).map(move |row| {
            let settings = row.settings.iter().map(|(_, value)| value.clone());
            let measures = keys.iter().map(|key| row.measure(key).map_or_else(String::new, shown));
            [row.point.to_string()].into_iter().chain(settings).chain(measures).chain([result(row)]).collect()
        });
        (header.collect(), rows)
    }
}

/// The population whose rate has this key.
pub(super) fn rated(key: &str) -> Option<&str> {
    key.strip_prefix("populations.")?.strip_suffix(".rate_hz")
}

fn result(row: &SweepRow) -> String {
    match (&row.error, row.passed) {
        (Some(error), _) => error.lines().next().unwrap_or_default().to_owned(),
        (None, Some(false)) => format!("fails {}", row.failed_rules.join(", ")),
        (None, Some(true)) => "passes".to_owned(),
        (None, None) => "ran".to_owned(),
    }
}

fn warnings(rows: &[SweepRow]) -> Vec<String> {
    let (all, failed) = (rows.len(), rows.iter().filter(|row| row.error.is_some()).count());
    let errors = (failed > 0).then(|| format!("{failed} of {all} points could not run: the column `error` says why"));
    let warned: Vec<_> = rows.iter().filter(|row| !row.warnings.is_empty()).collect();
    let example = warned.first().map(|SweepRow { point, warnings, .. }| {
        format!("{} of {all} points have `warnings`, such as point {point}: {}", warned.len(), warnings[0])
    });
    errors.into_iter().chain(example).collect()
}

/// A row's cells, with null for those that it lacks.
fn in_columns(row: &SweepRow, columns: &[&str]) -> impl Iterator<Item = Value> {
    let mut cells = row.cells();
    columns.iter().map(move |&column| cells.get_mut(column).map(Value::take).unwrap_or_default())
}

/// A CSV field, on one line.
fn field(cell: &Value) -> String {
    let Value::String(text) = cell else { return if cell.is_null() { String::new() } else { cell.to_string() } };
    let text = text.split_whitespace().collect::<Vec<_>>().join(" ");
    let is_formula = |part: &str| part.trim_start_matches([' ', '"']).starts_with(['=', '+', '-', '@']);
    // Where the list separator is a semicolon, a spreadsheet starts a new cell after each one.
    let parts = text.split(';').map(|part| if is_formula(part) { format!("'{part}") } else { part.to_owned() });
    let text = parts.collect::<Vec<_>>().join(";");
    if text.contains([',', '"', ';']) { format!("\"{}\"", text.replace('"', "\"\"")) } else { text }
}

impl Outcome for SweepTable {
    fn to_json(&self) -> String {
        let (columns, Header { name, grid, shard, .. }) = (self.columns(), &self.header);
        let object = |row| columns.iter().map(|&it| it.to_owned()).zip(in_columns(row, &columns)).collect();
        let rows: Vec<Map<_, _>> = self.rows.iter().map(object).collect();
        let table = json!({
            "firmware": name,
            "points": grid.len(),
            "shard": shard,
            "passed": self.passed(),
            "errors": self.rows.iter().filter(|row| row.error.is_some()).count(),
            "settings": grid.axes.iter().map(|axis| &axis.key).collect::<Vec<_>>(),
            "columns": columns,
            "rows": rows,
        });
        stamped(table, &self.warnings)
    }

    fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// False if a checked point failed, or if no point ran.
    fn passed(&self) -> bool {
        let none_ran = self.header.shard.is_none() && self.rows.iter().all(|row| row.error.is_some());
        !none_ran && self.rows.iter().all(|row| row.passed != Some(false))
    }
}

impl fmt::Display for SweepTable {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let part = self.header.shard.map(|(which, of)| format!(", as shard {which} of {of}")).unwrap_or_default();
        writeln!(out, "Swept {} over {} points{part}.\n", self.header.name, grouped(self.rows.len() as u64))?;
        let (header, rows) = self.brief(MOST_PRINTED.0);
        let lines: Vec<_> = [header].into_iter().chain(rows).collect();
        let width = |at: usize| lines.iter().map(|line| line[at].chars().count()).fold(0, usize::max);
        let widths: Vec<_> = (0..lines[0].len() - 1).map(width).chain([0]).collect();
        for line in &lines {
            line.iter().zip(&widths).try_for_each(|(text, &width)| write!(out, "  {text:>0$}", width.min(80)))?;
            writeln!(out)?;
        }
        if self.rows.len() > MOST_PRINTED.0 {
            writeln!(out, "  and {} more", grouped((self.rows.len() - MOST_PRINTED.0) as u64))?;
        }
        match (&self.out, self.header.shard) {
            (Some(path), Some(_)) => {
                writeln!(out, "\nWhen all shards are done: spikewright merge {0} --out {0}", path.display())
            }
            (Some(path), None) => {
                writeln!(
                    out,
                    "\nThe table is {}, and the report {}",
                    path.join(TABLE_CSV).display(),
                    path.join(REPORT).display()
                )
            }
            (None, _) => writeln!(out, "\nAdd --out DIR for the whole table and a report."),
        }
    }
}
