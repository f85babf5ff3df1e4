//! HSPICE's `.tr0`, as binary (`.option post=1`) or as text (`post=2`).
//!
//! A header of fixed-width text counts and names the variables. Each run then has the values of any swept parameters,
//! its points one after the other, and a closing value of 1e30.

use super::builder::{Block, Builder, Column};
use super::{Format, Waveform};
use crate::shared::error::quote;
use crate::{Error, Result};

const HEADER_END: &str = "$&%#";
/// The closing value is 1e30 rounded to the file's precision.
const LEAST_CLOSING_VALUE: f64 = 9e29;
/// Before a binary block come the four numbers 4, a count, 4 and its length in bytes. After it comes the length again.
const BLOCK_HEAD_BYTES: usize = 16;

/// Whether the numbers are big-endian, if these are the framed blocks of a binary file.
fn byte_order(bytes: &[u8]) -> Option<bool> {
    match bytes.get(..BLOCK_HEAD_BYTES)? {
        [4, 0, 0, 0, _, _, _, _, 4, 0, 0, 0, ..] => Some(false),
        [0, 0, 0, 4, _, _, _, _, 0, 0, 0, 4, ..] => Some(true),
        _ => None,
    }
}

/// Whether a header starts here: counts of four digits each, and a version.
fn starts_with_counts(bytes: &[u8]) -> bool {
    let is_count = |digits: &[u8]| digits.trim_ascii_start().iter().all(u8::is_ascii_digit) && digits[3] != b' ';
    bytes.get(..20).is_some_and(|counts| counts.chunks(4).all(is_count))
}

pub(super) fn is_binary(bytes: &[u8]) -> bool {
    byte_order(bytes).is_some() && starts_with_counts(&bytes[BLOCK_HEAD_BYTES..])
}

pub(super) fn is_text(text: &str) -> bool {
    let text = text.trim_start_matches('\n');
    starts_with_counts(text.as_bytes()) && matches!(version(text), "9007" | "9601" | "2001" | "2013")
}

/// Later versions stand in a field of their own, after that of the first two.
fn version(header: &str) -> &str {
    header.get(16..20).filter(|&first| first != "0000").or(header.get(20..24)).unwrap_or_default()
}

pub(super) fn read_binary(bytes: &[u8]) -> Result<Waveform> {
    let big_endian = byte_order(bytes) == Some(true);
    let mut blocks = blocks(bytes, big_endian)?.into_iter();
    let mut text = String::new();
    // The mark may lie across two blocks.
    let mut searched = 0;
    while !text[searched..].contains(HEADER_END) {
        searched = text.len().saturating_sub(HEADER_END.len());
        let block = blocks.next().ok_or_else(cut_off_in_header)?;
        text.extend(block.iter().map(|&byte| if byte.is_ascii() { char::from(byte) } else { '?' }));
    }
    let header = Header::parse(&text)?;
    let value_bytes = match version(&text) {
        "9007" | "9601" => 4,
        "2001" => 8,
        other => {
            let advice = "run HSPICE with `.option post_version=9601` or `2001`";
            return Err(Error::new(format!("binary .tr0 version {} is not read; {advice}", quote(other))));
        }
    };
    let data = blocks.collect::<Vec<_>>().concat();
    if !data.len().is_multiple_of(value_bytes) {
        return Err(Error::new("the .tr0 file is damaged: its blocks hold no whole number of values"));
    }
    let value = |bytes: &[u8]| {
        let bits = number(bytes, big_endian);
        Ok(if value_bytes == 4 { f64::from(f32::from_bits(bits as u32)) } else { f64::from_bits(bits) })
    };
    header.read_runs(data.chunks_exact(value_bytes).map(value), Format::HspiceBinary)
}

fn number(bytes: &[u8], big_endian: bool) -> u64 {
    let append = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
    if big_endian { bytes.iter().fold(0, append) } else { bytes.iter().rev().fold(0, append) }
}

fn blocks(mut bytes: &[u8], big_endian: bool) -> Result<Vec<&[u8]>> {
    let mut blocks = Vec::new();
    while !bytes.is_empty() {
        let cut_off = || Error::new(format!("the .tr0 file is cut off in block {}", blocks.len() + 1));
        let (head, rest) = bytes.split_at_checked(BLOCK_HEAD_BYTES).ok_or_else(cut_off)?;
        let (block, rest) = rest.split_at_checked(number(&head[12..], big_endian) as usize).ok_or_else(cut_off)?;
        let (length, rest) = rest.split_at_checked(4).ok_or_else(cut_off)?;
        if length != &head[12..] {
            return Err(Error::new(format!("the .tr0 file is damaged: block {} has two lengths", blocks.len() + 1)));
        }
        blocks.push(block);
        bytes = rest;
    }
    Ok(blocks)
}

/// Lines break anywhere, even inside a name. Numbers have no space between them, and end with a two-digit exponent.
pub(super) fn read_text(text: &str) -> Result<Waveform> {
    let joined = text.replace('\n', "");
    let (header, mut rest) = joined.split_at(joined.find(HEADER_END).ok_or_else(cut_off_in_header)? + HEADER_END.len());
    let values = std::iter::from_fn(|| {
        rest = rest.trim_start();
        let parts = rest.find(['E', 'e']).and_then(|at| rest.split_at_checked(at + "E+00".len()));
        let (number, after) = parts.or(Some((rest, "")).filter(|_| !rest.is_empty()))?;
        rest = after;
        Some(number.parse().map_err(|_| Error::new(format!("{} is not a number", quote(number)))))
    });
    Header::parse(header)?.read_runs(values, Format::HspiceText)
}

fn cut_off_in_header() -> Error {
    Error::new("the .tr0 file is cut off in its header")
}

struct Header {
    /// The signals, with no values yet.
    signals: Vec<Column>,
    swept_parameters: usize,
}

impl Header {
    /// The header ends with the names of time, the signals and the swept parameters.
    fn parse(text: &str) -> Result<Self> {
        let damaged = || Error::new("the .tr0 file's header is damaged: its counts don't match its names");
        let count =
            |at: usize| text.get(at..at + 4).and_then(|digits| digits.trim().parse::<usize>().ok()).ok_or_else(damaged);
        let (variables, swept_parameters) = (count(0)? + count(4)?, count(8)?);
        let words: Vec<&str> = text.split(HEADER_END).next().unwrap_or_default().split_whitespace().collect();
        let first = words.len().checked_sub(variables + swept_parameters).ok_or_else(damaged)?;
        let [axis, names @ ..] = &words[first..first + variables] else { return Err(damaged()) };
        // Before the names stands a number for each variable's kind.
        if words[..first].last().is_none_or(|kind| kind.parse::<u32>().is_err()) || axis.parse::<u32>().is_ok() {
            return Err(damaged());
        }
        if !axis.eq_ignore_ascii_case("time") {
            return Err(Error::new(format!("the file has no transient analysis; it is a sweep of {}", quote(axis))));
        }
        Ok(Self { signals: names.iter().map(|name| signal(name)).collect(), swept_parameters })
    }

    fn read_runs(&self, values: impl Iterator<Item = Result<f64>>, format: Format) -> Result<Waveform> {
        let (mut builder, mut values) = (Builder::default(), values.peekable());
        while values.peek().is_some() {
            let cut_off = || Error::new("the .tr0 file is cut off before its closing value; did the simulator finish?");
            let mut next = || values.next().unwrap_or_else(|| Err(cut_off()));
            for _ in 0..self.swept_parameters {
                next()?;
            }
            let (mut times_s, mut columns) = (Vec::new(), self.signals.clone());
            while let Some(time) = Some(next()?).filter(|time| !(LEAST_CLOSING_VALUE..).contains(time)) {
                times_s.push(time);
                for column in &mut columns {
                    column.values.push(next()?);
                }
            }
            if times_s.is_empty() {
                return Err(Error::new("the .tr0 file has a run with no points"));
            }
            builder.add(vec![Block { times_s, columns, lines: &[], stepped: false }])?;
        }
        builder.finish(format)
    }
}

/// HSPICE leaves out a name's closing bracket, as in `v(out`.
fn signal(name: &str) -> Column {
    let unit = match name.to_lowercase().split_once('(') {
        Some(("v", _)) => Some("V"),
        Some(("i" | "i1" | "i2" | "i3" | "i4" | "isub", _)) => Some("A"),
        _ => None,
    };
    let missing = name.matches('(').count().saturating_sub(name.matches(')').count());
    Column { name: name.to_owned() + &")".repeat(missing), unit, values: Vec::new() }
}
