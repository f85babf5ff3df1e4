//! What each column of a table holds, as its header or an instrument's settings tell.

use super::cadence::{VCSV_MARK, vcsv_fields, viva_fields};
use super::fields::{Field, Role, bare_time_unit, is_axis, is_index, signal_field, time_field, time_unit, unnamed};
use super::settings::{Clock, Settings, is_setting};
use crate::readers::waveform::Format;
use crate::shared::delimited::{Delimiter, Header, Line, Sheet, is_comment, names_row_labels};
use crate::shared::error::quote;
use crate::shared::units::Suffix;
use crate::{Error, Result};

pub(super) struct Layout {
    pub format: Format,
    /// One for each of `places`.
    pub fields: Vec<Field>,
    /// The columns that are read.
    pub places: Vec<usize>,
    /// The cells in a whole row.
    pub width: usize,
    /// Set where the file gives no times. The samples are then numbered by the time column, or else by their rows.
    pub clock: Option<Clock>,
    pub warnings: Vec<String>,
}

impl Layout {
    pub fn of(sheet: &mut Sheet) -> Result<Self> {
        if sheet.above.first().is_some_and(|line| line.1.starts_with(VCSV_MARK)) {
            return Ok(Self::paired(Format::Vcsv, vcsv_fields(&sheet.above)?));
        }
        if let Some(fields) = viva_fields(sheet)? {
            return Ok(Self::paired(Format::VivaCsv, fields));
        }
        sheet.has_settings_beside_header = Settings::of(sheet).are_beside_header();
        let header = header(sheet)?;
        if header.is_none() {
            sheet.leave_out_settings();
        }
        let mut layout = Self {
            format: if sheet.delimiter == Delimiter::Spaces { Format::Wrdata } else { Format::Csv },
            fields: Vec::new(),
            places: sheet.numeric.clone(),
            width: header.as_ref().map_or(sheet.columns(), |header| header.names.len()),
            clock: None,
            warnings: Vec::new(),
        };
        let settings = Settings::of(sheet);
        match header {
            Some(Header { line, names, .. }) => {
                layout.name_fields(sheet, &names, settings.clock()).map_err(|message| Error::at(line, message))?;
            }
            None => layout.assume_fields(sheet, &settings)?,
        }
        layout.take_units(&settings)?;
        Ok(layout)
    }

    fn paired(format: Format, fields: Vec<Field>) -> Self {
        let width = fields.len();
        Self { format, fields, places: (0..width).collect(), width, clock: None, warnings: Vec::new() }
    }

    fn name_fields(
        &mut self,
        sheet: &Sheet,
        header: &[String],
        clock: Option<Clock>,
    ) -> std::result::Result<(), String> {
        let names = sheet.of_numbers(header);
        // `T` beside `time` is some other quantity.
        let allow_t = !names.iter().any(|name| time_unit(name, false).is_some());
        let field = |(&column, name): (&usize, &String)| match time_unit(name, allow_t) {
            Some(unit) => time_field(unit),
            None if name.eq_ignore_ascii_case("index") || column == 0 && names_row_labels(name) => {
                Ok(Field { role: Role::Index, ..Field::signal(name, Suffix::default()) })
            }
            None if name.is_empty() => Ok(unnamed(column)),
            None => signal_field(name),
        };
        self.fields = self.places.iter().zip(&names).map(field).collect::<std::result::Result<_, _>>()?;
        if !self.fields.iter().any(|field| field.role == Role::Time) {
            self.find_time(&names, sheet.counts_rows(self.places[0]), clock)?;
        }
        if self.format == Format::Wrdata && names[0] == "Index" && names.iter().any(|name| name == "TIME") {
            self.format = Format::XycePrn;
        }
        // Text to the left of a block that starts with its time is an instrument's settings.
        let first =
            if time_unit(&names[0], true).is_some() || self.fields[0].role != Role::Time { 0 } else { self.places[0] };
        let is_passed_over =
            |&column: &usize| !header[column].is_empty() && self.places.binary_search(&column).is_err();
        let others: Vec<_> =
            (first..header.len()).filter(is_passed_over).map(|column| quote(&header[column])).collect();
        if !others.is_empty() {
            self.warnings.push(format!("columns of text or with no values are passed over: {}", others.join(", ")));
        }
        Ok(())
    }

    /// Finds the times where no column is named for them. `counts` tells whether the first column counts the rows.
    fn find_time(&mut self, names: &[String], counts: bool, clock: Option<Clock>) -> std::result::Result<(), String> {
        let first = &names[0];
        let may_be_time = is_axis(first) || first.is_empty();
        if first.contains(" X [") {
            let count = names.len();
            return Err(format!(
                "pairs of `NAME X` and `NAME Y` must name the {count} columns, right above the numbers"
            ));
        } else if let Some(unit) = bare_time_unit(first) {
            self.fields[0] = time_field(unit)?;
        } else if may_be_time && !counts && signal_field(first)?.suffix.unit.is_none() {
            self.warnings.push("no column is named `time`, so the first is taken as time in seconds".to_owned());
            self.fields[0] = Field::time(Suffix::SECONDS);
        } else if let Some(clock) = clock {
            self.use_clock(clock, counts && (may_be_time || is_index(first)));
        } else {
            let found = quote(&names.join(", "));
            return Err(format!("no column is named `time` or `t`, so this is no transient waveform; found {found}"));
        }
        Ok(())
    }

    fn use_clock(&mut self, clock: Clock, is_numbered: bool) {
        if is_numbered {
            self.fields[0] = Field::time(Suffix::SECONDS);
        } else {
            let Clock { start_s, step_s } = clock;
            self.warnings
                .push(format!("no column holds times, so rows are taken as {step_s:e} s apart, from {start_s:e} s"));
        }
        self.clock = Some(clock);
    }

    /// Time comes first, and again before each signal if every other column repeats it.
    fn assume_fields(&mut self, sheet: &Sheet, settings: &Settings) -> Result<()> {
        let count = self.places.len();
        if let Some(&(line, text)) = sheet.above.iter().rfind(|&&line| may_be_header(sheet, line)) {
            let found = quote(text);
            return Err(Error::at(line, format!("{found} must name the {count} columns, right above the numbers")));
        }
        let repeats_time = |(_, row): Line| {
            let cells = sheet.delimiter.split(row);
            self.places.iter().step_by(2).all(|&column| cells.get(column) == cells.get(self.places[0]))
        };
        let paired = count > 2 && count.is_multiple_of(2) && sheet.rows().all(repeats_time);
        let is_time = |at: usize| at == 0 || paired && at.is_multiple_of(2);
        let field = |(at, &column)| if is_time(at) { Field::time(Suffix::SECONDS) } else { unnamed(column) };
        self.fields = self.places.iter().enumerate().map(field).collect();
        match settings.clock() {
            Some(clock) if count == 1 => {
                self.fields[0] = unnamed(self.places[0]);
                self.use_clock(clock, false);
            }
            Some(clock) if clock.step_s != 1.0 && sheet.counts_rows(self.places[0]) => self.use_clock(clock, true),
            _ => {
                let times = if paired { "every odd column" } else { "the first column" };
                self.warnings.push(format!("there is no header, so {times} of numbers is taken as time in seconds"));
            }
        }
        self.for_each_signal(&settings.values(&["source"]), |field, source| field.name = source.to_owned());
        Ok(())
    }

    /// Gives signals the units that the settings state. Their horizontal unit is only that of the display.
    fn take_units(&mut self, settings: &Settings) -> Result<()> {
        let unit = |text: &str| Suffix::of_header(text).and_then(|suffix| suffix.check(text).ok());
        let horizontal = settings.values(&["horizontalunits", "xunits"]);
        if let Some(found) = horizontal.iter().find(|text| unit(text).is_some_and(|it| it.unit != Some("s"))) {
            return Err(Error::new(format!(
                "the horizontal axis is in {}, so this is no transient waveform",
                quote(found)
            )));
        }
        self.for_each_signal(&settings.values(&["verticalunits", "yunits"]), |field, text| {
            if field.suffix.unit.is_none() {
                field.suffix = unit(text).unwrap_or_default();
            }
        });
        Ok(())
    }

    /// Pairs the signals with a setting's values, if there is one for each.
    fn for_each_signal(&mut self, values: &[&str], change: impl Fn(&mut Field, &str)) {
        let signals: Vec<_> = self.fields.iter_mut().filter(|field| field.role == Role::Signal).collect();
        if signals.len() == values.len() && !values.contains(&"") {
            signals.into_iter().zip(values).for_each(|(field, value)| change(field, value));
        }
    }
}

fn is_known(names: &[String]) -> bool {
    names.iter().any(|name| time_unit(name, true).is_some()) || names.first().is_some_and(|name| is_axis(name))
}

/// The header, unless the line above the numbers is a comment in prose or the last of a list of settings.
pub(super) fn header(sheet: &Sheet) -> Result<Option<Header>> {
    let ends_in_settings = sheet.above.last().is_some_and(|&line| is_setting(sheet, line))
        && sheet.above.iter().filter(|&&line| is_setting(sheet, line)).count() > 1;
    let is_in_comment = |header: &Header| sheet.above.iter().any(|line| line.0 == header.line && is_comment(line.1));
    match sheet.header(is_known) {
        Ok(Some(header)) if is_known(&sheet.of_numbers(&header.names)) => Ok(Some(header)),
        _ if ends_in_settings => Ok(None),
        Ok(Some(header)) if header.may_be_prose && is_in_comment(&header) => Ok(None),
        found => found,
    }
}

/// Whether a line that doesn't fit the columns may have been meant as their header, whose units would then be missed.
fn may_be_header(sheet: &Sheet, line: Line) -> bool {
    let text = line.1.trim_start_matches(['#', '%', ' ']);
    let names_time = |delimiter: Delimiter| delimiter.split(text).iter().any(|name| time_unit(name, false).is_some());
    let is_prose = text.split_whitespace().count() > 3 * sheet.columns();
    let has_digits_only =
        |cell: &&str| !cell.contains(char::is_alphabetic) && cell.contains(|c: char| c.is_ascii_digit());
    let is_dated = sheet.delimiter.split(text).iter().any(has_digits_only);
    let is_header = !is_prose && !is_dated && Delimiter::all_in(text).chain([sheet.delimiter]).any(names_time);
    !is_setting(sheet, line) && (is_header || text.trim_end().ends_with(" Y"))
}
