//! An array of numbers or records that is streamed from a file, be it NumPy's or HDF5.

use std::fmt::Debug;
use std::io::Read;
use std::sync::Arc;

use crate::{Error, Result};

/// Where an array's bytes are kept.
pub(crate) trait Store: Debug + Send + Sync {
    /// The bytes, from one of them on.
    fn bytes_from(&self, byte: u64) -> Result<Box<dyn Read + Send>>;
}

/// An array whose store holds as many bytes as its shape needs.
#[derive(Clone, Debug)]
pub(crate) struct Array {
    pub store: Arc<dyn Store>,
    /// An element, or each field of a record.
    pub scalars: Vec<Scalar>,
    /// The names of a record's fields.
    pub names: Option<Vec<String>>,
    /// Whether the first axis changes fastest.
    pub fortran_order: bool,
    pub shape: Vec<u64>,
}

impl Array {
    /// The value of an array that holds just one number.
    pub fn only_value(&self) -> Result<f64> {
        let (&[scalar], true) = (&self.scalars[..], self.shape.iter().all(|&length| length == 1)) else {
            return Err(Error::new(format!("an array of shape {:?} stands where one number is needed", self.shape)));
        };
        let mut bytes = vec![0; scalar.bytes];
        self.store.bytes_from(0)?.read_exact(&mut bytes)?;
        Ok(scalar.value(&bytes))
    }

    /// The same bytes with the axes in reverse order.
    pub fn transposed(mut self) -> Self {
        self.shape.reverse();
        Self { fortran_order: !self.fortran_order, ..self }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Signed,
    Unsigned,
    Float,
    /// Padding, or a field that is no number.
    Unused,
}

/// How one number is stored.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Scalar {
    pub kind: Kind,
    pub bytes: usize,
    pub big_endian: bool,
}

impl Scalar {
    /// `None` for a width that no computer uses.
    pub fn number(kind: Kind, bytes: usize, big_endian: bool) -> Option<Self> {
        let is_usual = matches!((kind, bytes), (Kind::Signed | Kind::Unsigned, 1 | 2) | (_, 4 | 8));
        is_usual.then_some(Self { kind, bytes, big_endian })
    }

    pub fn unused(bytes: usize) -> Self {
        Self { kind: Kind::Unused, bytes, big_endian: false }
    }

    /// NaN for what is no number.
    pub fn value(&self, bytes: &[u8]) -> f64 {
        let append = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
        let bits = if self.big_endian { bytes.iter().fold(0, append) } else { bytes.iter().rev().fold(0, append) };
        match (self.kind, self.bytes) {
            (Kind::Float, 4) => f64::from(f32::from_bits(bits as u32)),
            (Kind::Float, _) => f64::from_bits(bits),
            (Kind::Signed, _) => {
                let spare = 64 - 8 * self.bytes;
                ((bits << spare) as i64 >> spare) as f64
            }
            (Kind::Unsigned, _) => bits as f64,
            (Kind::Unused, _) => f64::NAN,
        }
    }
}
