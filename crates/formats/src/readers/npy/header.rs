//! The header of a `.npy` file: a Python dictionary of `descr`, `fortran_order` and `shape`.
//!
//! `npyz` is not used: it trusts the sizes in a header, and its Python parser needs a C compiler to build.

use crate::shared::error::quote;
use crate::{Error, Result};

pub(crate) const MAGIC: &[u8] = b"\x93NUMPY";
pub(super) const MAX_HEADER_BYTES: usize = 1 << 16;
const MAX_NESTING: usize = 4;
/// NumPy's own limit.
const MAX_AXES: usize = 64;

pub(super) struct Header<'a> {
    /// The type of an element, such as `<f8`, or of each field of a record.
    pub(super) types: Vec<&'a str>,
    /// The names of a record's fields.
    pub(super) names: Option<Vec<String>>,
    pub(super) fortran_order: bool,
    pub(super) shape: Vec<u64>,
}

impl<'a> Header<'a> {
    /// Splits a file that starts with the magic bytes into its header and its data.
    pub(super) fn split(bytes: &'a [u8]) -> Result<(Self, &'a [u8])> {
        let cut_off = || Error::new("the .npy file is cut off in its header");
        let (length, rest) = match &bytes[MAGIC.len()..] {
            [1, _, a, b, rest @ ..] => (usize::from(u16::from_le_bytes([*a, *b])), rest),
            [2 | 3, _, a, b, c, d, rest @ ..] => (u32::from_le_bytes([*a, *b, *c, *d]) as usize, rest),
            [version @ (0 | 4..), ..] => return Err(Error::new(format!(".npy version {version} is not known"))),
            _ => return Err(cut_off()),
        };
        if length > MAX_HEADER_BYTES {
            return Err(Error::new(format!("the .npy header claims {length} bytes; the limit is {MAX_HEADER_BYTES}")));
        }
        let (text, data) = rest.split_at_checked(length).ok_or_else(cut_off)?;
        let header = std::str::from_utf8(text).ok().and_then(Self::parse).ok_or_else(|| {
            let found = quote(&String::from_utf8_lossy(text));
            Error::new(format!("the .npy header is damaged, or describes more than plain numbers: {found}"))
        })?;
        Ok((header, data))
    }

    fn parse(mut text: &'a str) -> Option<Self> {
        let dictionary = Literal::take(&mut text, 0)?;
        let entries = dictionary.items()?.as_chunks::<2>().0;
        let entry = |key: &str| entries.iter().find(|[found, _]| found.word() == Some(key)).map(|[_, value]| value);
        let (types, names) = match entry("descr")? {
            Literal::Word(element) => (vec![*element], None),
            Literal::Group(fields) => {
                let (types, names) = fields.iter().map(Literal::field).collect::<Option<(Vec<_>, Vec<_>)>>()?;
                (types, Some(names))
            }
        };
        let fortran_order = entry("fortran_order")?.word()?.to_lowercase().parse().ok()?;
        // Python 2 wrote an `L` after each length.
        let length = |item: &Literal| item.word()?.trim_end_matches('L').parse().ok();
        let shape: Vec<u64> = entry("shape")?.items()?.iter().map(length).collect::<Option<_>>()?;
        (!types.is_empty() && shape.len() <= MAX_AXES).then_some(Self { types, names, fortran_order, shape })
    }
}

/// A Python literal. A dictionary is a group of keys and values in turn.
enum Literal<'a> {
    Word(&'a str),
    Group(Vec<Literal<'a>>),
}

impl<'a> Literal<'a> {
    fn take(text: &mut &'a str, depth: usize) -> Option<Self> {
        if let Some(rest) = text.strip_prefix(['(', '[', '{']).filter(|_| depth < MAX_NESTING) {
            *text = rest;
            let mut items = Vec::new();
            loop {
                *text = text.trim_start_matches([' ', ',', ':']);
                if let Some(rest) = text.strip_prefix([')', ']', '}']) {
                    *text = rest;
                    return Some(Self::Group(items));
                }
                items.push(Self::take(text, depth + 1)?);
            }
        }
        let (word, rest) = match text.chars().next()? {
            mark @ ('\'' | '"') => text[1..].split_once(mark)?,
            _ => text.split_at(text.find(|c: char| !c.is_ascii_alphanumeric()).filter(|&end| end > 0)?),
        };
        *text = rest;
        Some(Self::Word(word))
    }

    fn word(&self) -> Option<&'a str> {
        if let Self::Word(word) = self { Some(word) } else { None }
    }

    fn items(&self) -> Option<&[Self]> {
        if let Self::Group(items) = self { Some(items) } else { None }
    }

    /// A record field's type and name.
    fn field(&self) -> Option<(&'a str, String)> {
        let [name, element] = self.items()? else { return None };
        Some((element.word()?, name.word()?.to_owned()))
    }
}

/// A version 1 header. Its length doesn't depend on the first axis, so a writer can put it right in place.
pub(crate) fn encode(descr: &str, shape: &[u64]) -> Vec<u8> {
    const DIGITS: usize = 20;
    const ALIGNMENT: usize = 64;
    let lengths: String = shape.iter().map(|length| format!("{length}, ")).collect();
    let text = format!("{{'descr': {descr}, 'fortran_order': False, 'shape': ({}), }}", lengths.trim_end());
    let spare = DIGITS - shape.first().map_or(0, |length| length.to_string().len());
    let prefix = MAGIC.len() + 4;
    let total = (prefix + text.len() + spare + 1).next_multiple_of(ALIGNMENT);
    let mut header = [MAGIC, &[1, 0], &((total - prefix) as u16).to_le_bytes(), text.as_bytes()].concat();
    header.resize(total - 1, b' ');
    header.push(b'\n');
    header
}
