//! A plot's header: `Key: value` lines, the variables, and then `Values:` or `Binary:`.

use super::cursor::Cursor;
use crate::Result;
use crate::readers::waveform::Format;
use crate::readers::waveform::builder::{Column, MAX_SIGNALS};
use crate::shared::delimited::Delimiter;
use crate::shared::error::quote;
use crate::shared::text::Encoding;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Dialect {
    /// ngspice and Xyce.
    #[default]
    Spice,
    Ltspice,
    Spectre,
}

#[derive(Default)]
pub(super) struct Header {
    pub(super) dialect: Dialect,
    pub(super) plot: String,
    /// In lower case.
    pub(super) flags: Vec<String>,
    pub(super) points: u64,
    pub(super) offset_s: f64,
    /// Names and units, with no values yet.
    pub(super) variables: Vec<Column>,
    pub(super) binary: bool,
}

impl Header {
    pub(super) fn read(cursor: &mut Cursor) -> Result<Self> {
        let mut header = Self::default();
        let (mut variables, mut points) = (None, None);
        loop {
            let line = next_line(cursor)?;
            let (key, value) = line.split_once(':').map_or(("", ""), |(key, value)| (key, value.trim()));
            match key.to_lowercase().as_str() {
                "plotname" => header.plot = value.to_owned(),
                "flags" => header.flags = value.split_whitespace().map(str::to_lowercase).collect(),
                "no. variables" => variables = Some(number(cursor, key, value)?),
                "no. points" => points = Some(number(cursor, key, value)?),
                "offset" => header.offset_s = number(cursor, key, value)?,
                "command" if value.contains("LTspice") || value.contains("Linear Technology") => {
                    header.dialect = Dialect::Ltspice;
                }
                "variables" => header.read_variables(cursor, value, variables)?,
                "values" | "binary" => {
                    header.binary = key.eq_ignore_ascii_case("binary");
                    break;
                }
                _ => {}
            }
        }
        if header.binary && cursor.encoding != Encoding::Utf8 {
            header.dialect = Dialect::Ltspice;
        }
        let points = points.filter(|_| !header.variables.is_empty());
        header.points = points.ok_or_else(|| cursor.error("the header lacks `No. Points:` or `Variables:`"))?;
        Ok(header)
    }

    /// Spectre puts the first variable on the key's own line.
    fn read_variables(&mut self, cursor: &mut Cursor, first: &str, count: Option<u64>) -> Result<()> {
        let count = count.ok_or_else(|| cursor.error("the header lacks `No. Variables:`"))?;
        if !(1..=MAX_SIGNALS as u64).contains(&count) {
            return Err(cursor.error(format!("the header claims {count} variables; allowed are 1 to {MAX_SIGNALS}")));
        }
        if !first.is_empty() || self.plot.contains('`') {
            self.dialect = Dialect::Spectre;
        }
        self.variables.clear();
        for index in 0..count {
            let line = if index == 0 && !first.is_empty() { first.to_owned() } else { next_line(cursor)? };
            let wrong = || cursor.error(format!("expected variable {index} of {count}, and found {}", quote(&line)));
            self.variables.push(variable(&line, index).ok_or_else(wrong)?);
        }
        Ok(())
    }

    /// Whether the header counts 0 points only because the simulator never came back to fill the count in. Xyce does so
    /// in a stepped run and Spectre in its last plot. ngspice does so when it is stopped, which is a fault.
    pub(super) fn is_uncounted(&self) -> bool {
        let is_step = self.plot.to_lowercase().contains("step");
        self.points == 0 && (is_step || self.dialect == Dialect::Spectre || !self.is_transient())
    }

    pub(super) fn has_flag(&self, flag: &str) -> bool {
        self.flags.iter().any(|found| found == flag)
    }

    pub(super) fn is_transient(&self) -> bool {
        self.variables[0].name.eq_ignore_ascii_case("time") && !self.has_flag("complex")
    }

    pub(super) fn format(&self) -> Format {
        match (self.dialect, self.binary) {
            (Dialect::Spice, true) => Format::SpiceBinary,
            (Dialect::Spice, false) => Format::SpiceText,
            (Dialect::Ltspice, true) => Format::LtspiceBinary,
            (Dialect::Ltspice, false) => Format::LtspiceText,
            (Dialect::Spectre, true) => Format::Nutbin,
            (Dialect::Spectre, false) => Format::Nutascii,
        }
    }
}

fn next_line(cursor: &mut Cursor) -> Result<String> {
    cursor.skip_blanks();
    cursor.line().ok_or_else(|| cursor.error("the file is cut off in a header"))
}

fn number<T: std::str::FromStr>(cursor: &Cursor, key: &str, value: &str) -> Result<T> {
    value.parse().map_err(|_| cursor.error(format!("`{key}:` has {}, which is not a valid number", quote(value))))
}

/// An index, a name and a kind. The name may hold spaces inside brackets, and anywhere if tabs divide all three.
fn variable(line: &str, index: u64) -> Option<Column> {
    let words = Delimiter::Spaces.split_outside_brackets(line);
    let mut fields: Vec<&str> = line.split('\t').map(str::trim).filter(|field| !field.is_empty()).collect();
    if fields.len() < 3 {
        fields = if words.len() < 3 {
            line.split_whitespace().collect()
        } else {
            words.iter().map(String::as_str).collect()
        };
    }
    let [found, name, kind, ..] = fields[..] else { return None };
    let unit = match kind.split(' ').next()?.to_lowercase().as_str() {
        "voltage" | "v" => Some("V"),
        "current" | "device_current" | "subckt_current" | "a" => Some("A"),
        _ => None,
    };
    (found.parse() == Ok(index)).then(|| Column { name: name.to_owned(), unit, values: Vec::new() })
}
