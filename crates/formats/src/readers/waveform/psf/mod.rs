//! Spectre's PSF ASCII: the sections `HEADER`, `TYPE`, `SWEEP`, `TRACE`, `VALUE` and `END`.
//!
//! Each point in `VALUE` has the time, and then each trace's name and value. A group of traces has one name, and a
//! value for each of them.

mod tokens;

use std::collections::BTreeMap;

use self::tokens::{Token, Tokens, unescaped};
use super::builder::{Block, Builder, Column, MAX_SIGNALS};
use super::{Format, Waveform};
use crate::shared::error::quote;
use crate::shared::number;
use crate::shared::units::Suffix;
use crate::{Error, Result};

const SECTIONS: [&str; 6] = ["HEADER", "TYPE", "SWEEP", "TRACE", "VALUE", "END"];
/// `HEADER` is among so many first lines.
const HEADER_WITHIN_LINES: usize = 20;

/// The file after the word `HEADER`.
fn after_header(text: &str) -> Option<&str> {
    let mut rest = text;
    for line in text.split_inclusive('\n').take(HEADER_WITHIN_LINES) {
        rest = &rest[line.len()..];
        if line.trim().eq_ignore_ascii_case("HEADER") {
            return Some(rest);
        }
    }
    None
}

pub(super) fn recognise(text: &str) -> bool {
    let first_key = after_header(text).and_then(|rest| Tokens::new(text, rest).take_text());
    first_key.is_some_and(|key| key.eq_ignore_ascii_case("PSFversion"))
}

/// What a type, a sweep or a trace says of its values.
#[derive(Clone, Copy, Default)]
struct Kind<'a> {
    unit: Option<&'a str>,
    /// The values are complex, records, arrays or strings.
    is_compound: bool,
}

/// What one name in `VALUE` is followed by. `None` stands for a trace that is no real number.
struct Entry<'a> {
    name: &'a str,
    traces: Vec<Option<Column>>,
}

pub(super) fn read(text: &str) -> Result<Waveform> {
    let mut tokens = Tokens::new(text, after_header(text).unwrap_or_default());
    while !at_section(tokens) && tokens.take().is_some() {}
    let mut types = BTreeMap::new();
    if tokens.take_keyword("TYPE") {
        while let Some(name) = tokens.take_text() {
            types.insert(name, describe(&mut tokens, Kind::default()));
        }
    }
    let mut builder = Builder::default();
    let axis = read_sweep(&mut tokens, &types)?;
    let mut entries = read_traces(&mut tokens, &types, &mut builder.warnings)?;
    expect(&mut tokens, "VALUE")?;
    let mut times_s = Vec::new();
    while !tokens.take_keyword("END") {
        expect_name(&mut tokens, axis)?;
        times_s.push(read_number(&mut tokens)?);
        for entry in &mut entries {
            expect_name(&mut tokens, entry.name)?;
            for trace in &mut entry.traces {
                match trace {
                    Some(column) => column.values.push(read_number(&mut tokens)?),
                    None if tokens.take() == Some(Token::Open) => drop(tokens.take_group()),
                    None => {}
                }
            }
        }
    }
    let columns = entries.into_iter().flat_map(|entry| entry.traces).flatten().collect();
    builder.add(vec![Block { times_s, columns, lines: &[], stepped: false }])?;
    builder.finish(Format::PsfAscii)
}

fn at_section(mut tokens: Tokens) -> bool {
    SECTIONS.iter().any(|section| tokens.take_keyword(section))
}

/// Takes the keywords and brackets after a name, such as `FLOAT DOUBLE PROP("units" "V")`.
fn describe<'a>(tokens: &mut Tokens<'a>, mut kind: Kind<'a>) -> Kind<'a> {
    let mut keyword = String::new();
    while !at_section(*tokens) && !matches!(tokens.peek(), None | Some(Token::Text(_))) {
        match tokens.take() {
            Some(Token::Word(word)) => {
                keyword = word.to_uppercase();
                kind.is_compound |= matches!(keyword.as_str(), "COMPLEX" | "STRUCT" | "ARRAY" | "STRING");
            }
            Some(Token::Open) => {
                let group = tokens.take_group();
                let unit = group.chunks(2).find_map(|pair| match *pair {
                    [Token::Text(key), Token::Text(unit)] if key.eq_ignore_ascii_case("units") => Some(unit),
                    _ => None,
                });
                kind.unit = unit.filter(|_| keyword == "PROP").or(kind.unit);
            }
            _ => {}
        }
    }
    kind
}

/// Takes the type and the properties that follow the name of a sweep or a trace.
fn read_kind<'a>(tokens: &mut Tokens<'a>, types: &BTreeMap<&str, Kind<'a>>) -> Result<Kind<'a>> {
    let name = tokens.take_text().ok_or_else(|| unexpected(tokens, "the name of a type"))?;
    Ok(describe(tokens, types.get(name).copied().unwrap_or_default()))
}

/// The name of the time axis.
fn read_sweep<'a>(tokens: &mut Tokens<'a>, types: &BTreeMap<&str, Kind<'a>>) -> Result<&'a str> {
    if !tokens.take_keyword("SWEEP") && tokens.peek().is_some() {
        return Err(Error::new("the file has no transient analysis: nothing is swept in it"));
    }
    let name = tokens.take_text().ok_or_else(|| unexpected(tokens, "the name of a sweep"))?;
    let unit = read_kind(tokens, types)?.unit;
    if !name.eq_ignore_ascii_case("time") || unit.is_some_and(|unit| !unit.eq_ignore_ascii_case("s")) {
        return Err(Error::new(format!("the file has no transient analysis; it is a sweep of {}", quote(name))));
    }
    Ok(name)
}

fn read_traces<'a>(
    tokens: &mut Tokens<'a>,
    types: &BTreeMap<&str, Kind<'a>>,
    warnings: &mut Vec<String>,
) -> Result<Vec<Entry<'a>>> {
    expect(tokens, "TRACE")?;
    let (mut entries, mut count, mut passed_over) = (Vec::new(), 0, 0);
    while let Some(name) = tokens.take_text() {
        let members = if tokens.take_keyword("GROUP") { Some(read_number(tokens)? as usize) } else { None };
        count = members.unwrap_or(1).saturating_add(count);
        if count > MAX_SIGNALS {
            return Err(tokens.error(format!("there are more than the limit of {MAX_SIGNALS} traces")));
        }
        let mut traces = Vec::new();
        for _ in 0..members.unwrap_or(1) {
            let member = members.map_or(Some(name), |_| tokens.take_text());
            let member = member.ok_or_else(|| unexpected(tokens, "another trace of the group"))?;
            let kind = read_kind(tokens, types)?;
            passed_over += usize::from(kind.is_compound);
            traces.push((!kind.is_compound).then(|| column(member, kind)));
        }
        entries.push(Entry { name, traces });
    }
    if passed_over > 0 {
        warnings.push(format!("traces passed over because they are no real numbers: {passed_over}"));
    }
    Ok(entries)
}

/// In Spectre, `C` is degrees Celsius.
fn column(name: &str, kind: Kind) -> Column {
    let suffix = kind.unit.filter(|&unit| unit != "C").and_then(Suffix::of_header);
    let unit = suffix.filter(|suffix| suffix.exponent == 0).and_then(|suffix| suffix.unit);
    Column { name: unescaped(name), unit, values: Vec::new() }
}

fn expect(tokens: &mut Tokens, keyword: &str) -> Result<()> {
    if tokens.take_keyword(keyword) { Ok(()) } else { Err(unexpected(tokens, &format!("`{keyword}`"))) }
}

fn expect_name(tokens: &mut Tokens, name: &str) -> Result<()> {
    match tokens.take() {
        Some(Token::Text(found)) if found == name => Ok(()),
        found => Err(mismatch(tokens, found, &format!("the value of {}", quote(name)))),
    }
}

fn read_number(tokens: &mut Tokens) -> Result<f64> {
    let found = tokens.take();
    let number = if let Some(Token::Word(word)) = found { number::parse(word) } else { None };
    number.ok_or_else(|| mismatch(tokens, found, "a number"))
}

/// The error for a next token that is not what is `wanted`.
fn unexpected(tokens: &mut Tokens, wanted: &str) -> Error {
    let found = tokens.take();
    mismatch(tokens, found, wanted)
}

fn mismatch(tokens: &Tokens, found: Option<Token>, wanted: &str) -> Error {
    tokens.error(match found {
        None => "the file is cut off before `END`; did the simulator finish?".to_owned(),
        Some(Token::Word(text) | Token::Text(text)) => format!("expected {wanted}, and found {}", quote(text)),
        Some(_) => format!("expected {wanted}, and found a bracket"),
    })
}
