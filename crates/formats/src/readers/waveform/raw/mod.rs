//! The SPICE raw file and its dialects: a series of plots, each a text header and then values as text or binary.

mod binary;
mod cursor;
mod header;
mod values;

use self::cursor::Cursor;
use self::header::{Dialect, Header};
use super::Waveform;
use super::builder::{Block, Builder, Column};
use crate::shared::error::quote;
use crate::shared::text::{self, Encoding};
use crate::{Error, Result};

pub(super) fn recognise(bytes: &[u8]) -> bool {
    let mut cursor = Cursor::new(&bytes[..bytes.len().min(1 << 16)]);
    cursor.skip_blanks();
    // A table's title may start with one of the keys, so it takes two.
    let is_key = |line: &String| {
        let key = line.split_once(':').unwrap_or_default().0.to_lowercase();
        ["title", "plotname", "flags", "no. variables", "no. points"].contains(&key.as_str())
    };
    std::iter::from_fn(|| cursor.line()).filter(|line| !line.is_empty()).take(12).filter(is_key).count() > 1
}

pub(super) fn read(bytes: &[u8]) -> Result<Waveform> {
    let mut cursor = Cursor::new(bytes);
    let (mut builder, mut format, mut others) = (Builder::default(), None, Vec::new());
    while cursor.skip_blanks() {
        let header = Header::read(&mut cursor)?;
        if !header.binary && cursor.encoding != Encoding::Utf8 {
            return read(text::decode(bytes)?.trim_start_matches('\u{feff}').as_bytes());
        }
        if header.is_transient() {
            let series = match header.binary {
                true => binary::read(&mut cursor, &header)?,
                false => values::read(&mut cursor, &header, &mut builder.warnings)?,
            };
            builder.warnings.extend(check_end(&mut cursor, &header)?);
            format = Some(header.format());
            add(&mut builder, header, series)?;
        } else {
            others.push(quote(&header.plot));
            match (header.dialect, header.binary) {
                (Dialect::Ltspice, _) => break, // It writes one plot to a file.
                (_, true) => {
                    binary::skip(&mut cursor, &header)?;
                    builder.warnings.extend(skip_table(&mut cursor));
                }
                (_, false) => cursor.skip_text(),
            }
        }
    }
    others.truncate(5);
    let none = || Error::new(format!("the file has no transient analysis; found {}", others.join(", ")));
    builder.finish(format.ok_or_else(none)?)
}

/// Passes over the table that Xyce appends to a plot for some analyses, and gives a warning if there is one.
fn skip_table(cursor: &mut Cursor) -> Option<String> {
    cursor.skip_blanks();
    (!cursor.at_plot() && cursor.at_table()).then(|| {
        let names = quote(&cursor.line().unwrap_or_default());
        cursor.skip_text();
        format!("a table of text after a plot is passed over: {names}")
    })
}

/// Only a table of text or another plot may follow a plot's points. Gives a warning if the end is in doubt.
fn check_end(cursor: &mut Cursor, header: &Header) -> Result<Option<String>> {
    if header.is_uncounted() && !cursor.skip_blanks() {
        return Ok(Some("the last plot doesn't count its points; check that the simulator finished".to_owned()));
    }
    let warning = skip_table(cursor);
    if cursor.at_end_of_plot() {
        return Ok(warning);
    }
    let (points, extra) = (header.points, cursor.rest().len());
    Err(Error::new(format!(
        "the header counts {points} points, but {extra} more bytes follow them; did the simulator finish?"
    )))
}

fn add(builder: &mut Builder, header: Header, series: Vec<Vec<f64>>) -> Result<()> {
    let mut columns = header.variables.into_iter().zip(series).map(|(column, values)| Column { values, ..column });
    let mut times_s = columns.next().unwrap_or_default().values;
    if header.dialect == Dialect::Ltspice {
        // LTspice uses the time's sign as a flag, and stores times from where saving began.
        times_s.iter_mut().for_each(|time| *time = time.abs() + header.offset_s);
        if header.offset_s != 0.0 {
            builder.warnings.push(format!("the header's offset of {:e} s is added to every time", header.offset_s));
        }
    }
    let stepped = header.flags.iter().any(|flag| flag == "stepped");
    builder.add(vec![Block { times_s, columns: columns.collect(), lines: &[], stepped }])
}
