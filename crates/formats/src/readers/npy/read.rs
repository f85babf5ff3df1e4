//! Reads an array of numbers, or a list of records of numbers, as a table.

use super::header::Header;
use crate::shared::error::quote;
use crate::{Error, Result};

/// 2 GiB once read.
const MAX_VALUES: u64 = 1 << 28;

/// A whole array, with the last axis changing fastest.
pub(crate) struct Numbers {
    pub shape: Vec<usize>,
    pub values: Vec<f64>,
    /// The names of a record's fields, which then make the last axis.
    pub names: Option<Vec<String>>,
}

pub(crate) fn numbers(bytes: &[u8]) -> Result<Numbers> {
    let (header, data) = Header::split(bytes)?;
    let scalars = header.types.iter().map(|name| Scalar::named(name)).collect::<Result<Vec<_>>>()?;
    let claimed = header.shape.iter().fold(scalars.len() as u64, |count, &length| count.saturating_mul(length.max(1)));
    if claimed > MAX_VALUES {
        let shape = &header.shape;
        return Err(Error::new(format!(
            "the .npy header claims shape {shape:?}, and the limit is {MAX_VALUES} values"
        )));
    }
    let mut shape: Vec<usize> = header.shape.iter().map(|&length| length as usize).collect();
    let mut values = read_values(data, &header.shape, &scalars)?;
    match header.names {
        Some(_) if shape.len() != 1 => return Err(Error::new("the .npy file holds records on other than one axis")),
        Some(_) => shape.push(scalars.len()),
        None if header.fortran_order => values = to_row_major(&values, &shape),
        None => {}
    }
    Ok(Numbers { shape, values, names: header.names })
}

fn read_values(mut data: &[u8], shape: &[u64], scalars: &[Scalar]) -> Result<Vec<f64>> {
    let records: u64 = shape.iter().product();
    let needed = records * scalars.iter().map(|scalar| scalar.bytes as u64).sum::<u64>();
    if data.len() as u64 != needed {
        let fault = if (data.len() as u64) < needed { "is cut off" } else { "has data past its end" };
        let found = data.len();
        return Err(Error::new(format!("the .npy file {fault}: shape {shape:?} takes {needed} bytes, found {found}")));
    }
    let count = records as usize * scalars.len();
    let mut values = Vec::new();
    values.try_reserve_exact(count).map_err(|_| Error::new(format!("there is no memory for {count} values")))?;
    for (index, scalar) in scalars.iter().cycle().take(count).enumerate() {
        let (bytes, rest) = data.split_at(scalar.bytes);
        let value = scalar.value(bytes);
        if !value.is_finite() {
            return Err(Error::new(format!("stored value {index} is {value}, and must be a finite number")));
        }
        values.push(value);
        data = rest;
    }
    Ok(values)
}

fn to_row_major(values: &[f64], shape: &[usize]) -> Vec<f64> {
    let stored_at = |index: usize| {
        shape.iter().rev().fold((index, 0), |(rest, at), &length| (rest / length, at * length + rest % length)).1
    };
    (0..values.len()).map(|index| values[stored_at(index)]).collect()
}

/// How one number is stored.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Scalar {
    /// NumPy's letter: `b`, `i`, `u` or `f`, or `V` for padding.
    kind: u8,
    pub bytes: usize,
    big_endian: bool,
}

impl Scalar {
    /// The unused bytes of an aligned record.
    pub(super) fn padding(name: &str) -> Option<Self> {
        let bytes = name.strip_prefix("|V")?.parse().ok().filter(|bytes| (1..=8).contains(bytes))?;
        Some(Self { kind: b'V', bytes, big_endian: false })
    }

    pub(super) fn named(name: &str) -> Result<Self> {
        if let &[order @ (b'<' | b'>' | b'|'), kind, size] = name.as_bytes()
            && let (b'b', b'1') | (b'i' | b'u', b'1' | b'2' | b'4' | b'8') | (b'f', b'4' | b'8') = (kind, size)
        {
            return Ok(Self { kind, bytes: usize::from(size - b'0'), big_endian: order == b'>' });
        }
        Err(Error::new(format!("the .npy file holds {}; save it as bool, integers, float32 or float64", quote(name))))
    }

    pub fn value(&self, bytes: &[u8]) -> f64 {
        let append = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
        let bits = if self.big_endian { bytes.iter().fold(0, append) } else { bytes.iter().rev().fold(0, append) };
        let spare = 64 - 8 * self.bytes;
        match (self.kind, self.bytes) {
            (b'f', 4) => f64::from(f32::from_bits(bits as u32)),
            (b'f', _) => f64::from_bits(bits),
            (b'i', _) => ((bits << spare) as i64 >> spare) as f64,
            _ => bits as f64,
        }
    }
}
