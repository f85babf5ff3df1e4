//! Streams back what a [`super::SpikeWriter`] wrote.

use std::io::Read;
use std::path::Path;

use super::MAGIC;
use super::array::Member;
use crate::shared::array::Array;
use crate::shared::span::Span;
use crate::{Error, Result};

const FIELDS: [(&str, usize); 4] = [("cycle", 8), ("population", 2), ("neuron", 4), ("on", 1)];

/// One of a run's spikes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SpikeRecord {
    /// The clock cycle.
    pub cycle: u64,
    /// The population's index.
    pub population: u16,
    /// The place in the population.
    pub neuron: u32,
    /// False when a binary neuron turns off.
    pub on: bool,
}

/// The spikes of a run.
#[derive(Clone, Debug)]
pub struct SpikeFile(Array);

impl SpikeFile {
    /// Gives `None` for any other kind of file.
    pub fn open(path: &Path) -> Result<Option<Self>> {
        let open = || {
            let file = Span::whole(path)?;
            if file.head(MAGIC.len() as u64)? != MAGIC {
                return Ok(None);
            }
            let array = Member::file(file).array()?;
            let fields =
                array.names.iter().flatten().zip(&array.scalars).map(|(name, kind)| (name.as_str(), kind.bytes));
            Ok((fields.eq(FIELDS) && array.shape.len() == 1).then_some(Self(array)))
        };
        open().map_err(|error: Error| error.in_file(path))
    }

    /// Every spike, in the file's order.
    pub fn spikes(&self) -> Result<impl Iterator<Item = Result<SpikeRecord>> + Send + use<>> {
        let mut data = self.0.store.bytes_from(0)?;
        Ok((0..self.0.shape[0]).map(move |_| {
            let mut bytes = [0; 16];
            data.read_exact(&mut bytes[..15])?;
            let bits = u128::from_le_bytes(bytes);
            Ok(SpikeRecord {
                cycle: bits as u64,
                population: (bits >> 64) as u16,
                neuron: (bits >> 80) as u32,
                on: bits >> 112 != 0,
            })
        }))
    }
}
