//! The header of a `.npy` file: a Python dictionary of `descr`, `fortran_order` and `shape`.
//!
//! `npyz` is not used: it trusts the sizes in a header, and its Python parser needs a C compiler to build.

use crate::shared::array::{Kind, Scalar};
use crate::shared::error::quote;
use crate::shared::roles::role;
use crate::{Error, Result};

pub(crate) const MAGIC: &[u8] = b"\x93NUMPY";
pub(super) const MAX_HEADER_BYTES: usize = 1 << 16;
const MAX_NESTING: usize = 5;
/// NumPy's own limit.
const MAX_AXES: usize = 64;
/// The widest field that is no number: padding, or text.
const MAX_UNUSED_BYTES: usize = 1 << 16;

pub(super) struct Header {
    /// An element, or each field of a record.
    pub(super) scalars: Vec<Scalar>,
    /// The names of a record's fields.
    pub(super) names: Option<Vec<String>>,
    pub(super) fortran_order: bool,
    pub(super) shape: Vec<u64>,
}

impl Header {
    /// Splits a file that starts with the magic bytes into its header and its data.
    pub(super) fn split(bytes: &[u8]) -> Result<(Self, &[u8])> {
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
        // Only version 3 is UTF-8, and the others are Latin-1.
        let text: String = match std::str::from_utf8(text) {
            Ok(text) if bytes[MAGIC.len()] == 3 => text.to_owned(),
            _ => text.iter().copied().map(char::from).collect(),
        };
        let header = Self::parse(&text).ok_or_else(|| {
            Error::new(format!("the .npy header is damaged, or describes more than plain numbers: {}", quote(&text)))
        })?;
        Ok((header?, data))
    }

    /// `None` if the text is damaged, and an error if it is sound but names a type that is not read.
    fn parse(mut text: &str) -> Option<Result<Self>> {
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
        if types.is_empty() || shape.len() > MAX_AXES {
            return None;
        }
        let scalar = |name: &str| {
            let unknown =
                || format!("the .npy file holds {}; save it as bool, integers, float32 or float64", quote(name));
            number(name).or_else(|| unused(name).filter(|_| names.is_some())).ok_or_else(|| Error::new(unknown()))
        };
        let scalars = types.into_iter().map(scalar).collect::<Result<_>>();
        Some(scalars.map(|scalars| Self { scalars, names, fortran_order, shape }))
    }
}

/// A type such as `<f8`.
fn number(name: &str) -> Option<Scalar> {
    let &[order @ (b'<' | b'>' | b'|'), letter, size @ b'1'..=b'8'] = name.as_bytes() else { return None };
    let kind = match letter {
        b'i' => Kind::Signed,
        b'u' | b'b' => Kind::Unsigned,
        b'f' => Kind::Float,
        _ => return None,
    };
    Scalar::number(kind, usize::from(size - b'0'), order == b'>')
}

/// A record's padding, or a field of text.
fn unused(name: &str) -> Option<Scalar> {
    let letter_bytes = match name.get(..2)? {
        "|V" | "|S" => 1,
        "<U" | ">U" => 4,
        _ => return None,
    };
    let bytes = name[2..].parse::<usize>().ok()?.checked_mul(letter_bytes)?;
    (1..=MAX_UNUSED_BYTES).contains(&bytes).then(|| Scalar::unused(bytes))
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

    /// A record field's type and name. A field may have a title before its name, and is then called by whichever of
    /// the two is a usual column's name.
    fn field(&self) -> Option<(&'a str, String)> {
        let [name, element] = self.items()? else { return None };
        let name = match name.items() {
            Some([title, name]) => {
                let name = name.word()?;
                title.word().filter(|title| role(name).is_none() && role(title).is_some()).unwrap_or(name)
            }
            _ => name.word()?,
        };
        Some((element.word()?, name.to_owned()))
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
