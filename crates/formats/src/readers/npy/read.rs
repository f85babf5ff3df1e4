//! Reads an array of numbers, or a list of records of numbers, as a table.

use super::header::Header;
use crate::shared::array::{Kind, Scalar};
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
    let scalars = header.scalars;
    let claimed = header.shape.iter().fold(scalars.len() as u64, |count, &length| count.saturating_mul(length.max(1)));
    if claimed > MAX_VALUES {
        let shape = &header.shape;
        return Err(Error::new(format!(
            "the .npy header claims shape {shape:?}, and the limit is {MAX_VALUES} values"
        )));
    }
    let mut shape: Vec<usize> = header.shape.iter().map(|&length| length as usize).collect();
    let mut values = read_values(data, &header.shape, &scalars)?;
    let is_number = |scalar: &Scalar| scalar.kind != Kind::Unused;
    let names: Option<Vec<String>> = header
        .names
        .map(|names| names.into_iter().zip(&scalars).filter(|field| is_number(field.1)).map(|field| field.0).collect());
    match &names {
        Some(_) if shape.len() != 1 => return Err(Error::new("the .npy file holds records on other than one axis")),
        Some(names) if names.is_empty() => return Err(Error::new("the .npy file's records hold no numbers")),
        Some(names) => shape.push(names.len()),
        None if header.fortran_order => values = to_row_major(&values, &shape),
        None => {}
    }
    Ok(Numbers { shape, values, names })
}

/// Leaves out padding and fields of text.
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
        data = rest;
        if scalar.kind == Kind::Unused {
            continue;
        }
        let value = scalar.value(bytes);
        if !value.is_finite() {
            return Err(Error::new(format!("stored value {index} is {value}, and must be a finite number")));
        }
        values.push(value);
    }
    Ok(values)
}

fn to_row_major(values: &[f64], shape: &[usize]) -> Vec<f64> {
    let stored_at = |index: usize| {
        shape.iter().rev().fold((index, 0), |(rest, at), &length| (rest / length, at * length + rest % length)).1
    };
    (0..values.len()).map(|index| values[stored_at(index)]).collect()
}
