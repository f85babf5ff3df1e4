//! What a waveform file holds, whatever its format.

use std::sync::Arc;

/// The signals of one file.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Waveform {
    /// The file's format.
    pub format: Format,
    /// At least one signal, in the file's order, each with a name of its own. Time is not among them.
    pub signals: Vec<Signal>,
    /// What the user should know: assumptions made, and signs of trouble.
    pub warnings: Vec<String>,
}

/// A voltage, a current or another quantity over time.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Signal {
    /// The name in the file, without a unit or ViVA's ` Y`. With no header it is `column2`, `column3` and so on.
    pub name: String,
    /// The unit, such as `V` or `A`, if the file gives one.
    pub unit: Option<&'static str>,
    /// At least one trace, in order of step.
    pub traces: Vec<Trace>,
}

/// A signal's samples in one run.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Trace {
    /// The run's place in the file, counted from 1.
    pub step: usize,
    /// At least one time. Two in a row may be equal, where a signal jumps.
    pub times_s: Arc<[f64]>,
    /// The value at each time.
    pub values: Vec<f64>,
}

/// A waveform file's format.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// The binary `.raw` of ngspice and Xyce.
    SpiceBinary,
    /// The text `.raw` of ngspice and Xyce.
    SpiceText,
    /// LTspice's binary `.raw`.
    LtspiceBinary,
    /// LTspice's text `.raw`.
    LtspiceText,
    /// Spectre's nutbin.
    Nutbin,
    /// Spectre's nutascii.
    Nutascii,
    /// Spectre's PSF ASCII.
    PsfAscii,
    /// HSPICE's binary `.tr0`.
    HspiceBinary,
    /// HSPICE's text `.tr0`.
    HspiceText,
    /// Xyce's `.prn`, with its `Index` column.
    XycePrn,
    /// Columns split by spaces, as from ngspice's `wrdata`.
    Wrdata,
    /// Cadence ViVA's `.csv`.
    VivaCsv,
    /// Cadence's `.vcsv`.
    Vcsv,
    /// Any other table with a time column, Xyce's `.csv` and an oscilloscope's among them.
    Csv,
}

impl Format {
    /// The name that `inspect` shows.
    pub fn name(self) -> &'static str {
        match self {
            Self::SpiceBinary => "spice-raw-binary",
            Self::SpiceText => "spice-raw-text",
            Self::LtspiceBinary => "ltspice-raw-binary",
            Self::LtspiceText => "ltspice-raw-text",
            Self::Nutbin => "spectre-nutbin",
            Self::Nutascii => "spectre-nutascii",
            Self::PsfAscii => "spectre-psf-ascii",
            Self::HspiceBinary => "hspice-tr0-binary",
            Self::HspiceText => "hspice-tr0-text",
            Self::XycePrn => "xyce-prn",
            Self::Wrdata => "ngspice-wrdata",
            Self::VivaCsv => "cadence-viva-csv",
            Self::Vcsv => "cadence-vcsv",
            Self::Csv => "csv",
        }
    }
}

impl Waveform {
    /// The number of runs in the file: 1 unless it is stepped.
    pub fn steps(&self) -> usize {
        self.signals.iter().flat_map(|signal| &signal.traces).map(|trace| trace.step).max().unwrap_or(1)
    }
}

impl Signal {
    /// The number of samples, over all steps.
    pub fn points(&self) -> usize {
        self.traces.iter().map(|trace| trace.values.len()).sum()
    }

    /// The least value, over all steps.
    pub fn min(&self) -> f64 {
        self.traces.iter().flat_map(|trace| &trace.values).copied().fold(f64::INFINITY, f64::min)
    }

    /// The greatest value, over all steps.
    pub fn max(&self) -> f64 {
        self.traces.iter().flat_map(|trace| &trace.values).copied().fold(f64::NEG_INFINITY, f64::max)
    }
}

impl Trace {
    /// The first and last time.
    pub fn span_s(&self) -> (f64, f64) {
        (self.times_s[0], self.times_s[self.times_s.len() - 1])
    }

    /// The value at a time, on the line between samples; at a jump, the later one. `None` outside the span.
    pub fn value_at(&self, time_s: f64) -> Option<f64> {
        let before = self.times_s.partition_point(|&time| time <= time_s).checked_sub(1)?;
        let (time, value) = (self.times_s[before], self.values[before]);
        if time == time_s {
            return Some(value);
        }
        let share = (time_s - time) / (self.times_s.get(before + 1)? - time);
        Some(value + share * (self.values[before + 1] - value))
    }
}
