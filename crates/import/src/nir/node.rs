//! One node of the graph, and checked access to its parameters.

use std::collections::BTreeMap;
use std::fmt::Display;

use spikewright_command::{Error, ErrorInternals, ErrorKind, Result};

/// The most elements in a node's input or output. No chip has more neurons.
const MOST_ELEMENTS: usize = 1 << 24;

/// The kinds of node that the chip can do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Input,
    Output,
    /// Passes its input on, as the ports of a nested graph do.
    Identity,
    /// Linear or Affine.
    Dense,
    Scale,
    /// A convolution along so many axes.
    Convolution(usize),
    SumPool,
    AveragePool,
    Flatten,
    Delay,
    Neurons {
        fires: bool,
        leaks: bool,
        /// Whether a synaptic filter comes before the membrane.
        filters: bool,
    },
}

impl Kind {
    /// Each kind by NIR's name for it.
    pub const NAMED: [(&str, Self); 18] = [
        ("Input", Self::Input),
        ("Output", Self::Output),
        ("Identity", Self::Identity),
        ("Linear", Self::Dense),
        ("Affine", Self::Dense),
        ("Scale", Self::Scale),
        ("Conv1d", Self::Convolution(1)),
        ("Conv2d", Self::Convolution(2)),
        ("SumPool2d", Self::SumPool),
        ("AvgPool2d", Self::AveragePool),
        ("Flatten", Self::Flatten),
        ("Delay", Self::Delay),
        ("IF", Self::Neurons { fires: true, leaks: false, filters: false }),
        ("LIF", Self::Neurons { fires: true, leaks: true, filters: false }),
        ("CubaLIF", Self::Neurons { fires: true, leaks: true, filters: true }),
        ("I", Self::Neurons { fires: false, leaks: false, filters: false }),
        ("LI", Self::Neurons { fires: false, leaks: true, filters: false }),
        ("CubaLI", Self::Neurons { fires: false, leaks: true, filters: true }),
    ];

    /// Whether it becomes a population. Every other kind is folded into the weights between populations.
    pub fn is_layer(self) -> bool {
        matches!(self, Self::Input | Self::Neurons { .. })
    }
}

/// Finite numbers, with the last axis changing fastest.
#[derive(Clone, Debug)]
pub(crate) struct Array {
    pub shape: Vec<usize>,
    pub values: Vec<f64>,
}

#[derive(Clone, Debug)]
pub(crate) struct Node {
    /// Its name, after those of the graphs around it: `block.lif`.
    pub name: String,
    /// NIR's name for its kind.
    pub kind_name: String,
    pub kind: Kind,
    /// The file that it is from, for messages.
    pub file: String,
    pub arrays: BTreeMap<String, Array>,
    /// A convolution's padding, if it is given as a word.
    pub padding: Option<String>,
}

impl Node {
    /// An error that names the node. `cause` goes on from that name, as in "has no weights".
    pub fn refuse(&self, cause: impl Display) -> Error {
        let Self { file, kind_name, name, .. } = self;
        Error::new(ErrorKind::Input, format_args!("{file}: the {kind_name} node `{name}` {cause}"))
    }

    pub fn array(&self, key: &str) -> Result<&Array> {
        self.arrays.get(key).ok_or_else(|| self.refuse(format_args!("has no `{key}`")))
    }

    /// The whole numbers of `key`, each at least `least`, if the node has that key.
    pub fn counts(&self, key: &str, least: usize) -> Result<Option<Vec<usize>>> {
        let count = |&value: &f64| {
            if value.fract() == 0.0 && (least as f64..=MOST_ELEMENTS as f64).contains(&value) {
                return Ok(value as usize);
            }
            Err(self.refuse(format_args!(
                "has {value} in `{key}`, which takes whole numbers from {least} to {MOST_ELEMENTS}"
            )))
        };
        self.arrays.get(key).map(|array| array.values.iter().map(count).collect()).transpose()
    }

    /// `key` for rows and for columns, from one number or two.
    pub fn pair(&self, key: &str, least: usize) -> Result<Option<[usize; 2]>> {
        match self.counts(key, least)?.as_deref() {
            None => Ok(None),
            Some(&[both]) => Ok(Some([both; 2])),
            Some(&[rows, columns]) => Ok(Some([rows, columns])),
            Some(other) => Err(self.refuse(format_args!("has {} numbers in `{key}`, which takes 1 or 2", other.len()))),
        }
    }

    /// The number of elements in `shape`, unless there are none or too many.
    pub fn size_of(&self, shape: &[usize]) -> Result<usize> {
        match shape.iter().fold(1, |size: usize, &length| size.saturating_mul(length)) {
            size @ 1..=MOST_ELEMENTS => Ok(size),
            _ => Err(self.refuse(format_args!("has the shape {shape:?}, and may have 1 to {MOST_ELEMENTS} elements"))),
        }
    }

    /// The value of `key` for each element of `shape`, by NumPy's broadcasting.
    pub fn each(&self, key: &str, shape: &[usize]) -> Result<Vec<f64>> {
        let (array, size) = (self.array(key)?, self.size_of(shape)?);
        match array.values[..] {
            [value] => return Ok(vec![value; size]),
            _ if array.values.len() == size => return Ok(array.values.clone()),
            _ => {}
        }
        let axes = || array.shape.iter().rev().zip(shape.iter().rev());
        if array.shape.len() > shape.len() || axes().any(|(&own, &wanted)| own != 1 && own != wanted) {
            return Err(
                self.refuse(format_args!("gets {shape:?} values, and its `{key}` has the shape {:?}", array.shape))
            );
        }
        let value = |mut element: usize| {
            let (mut place, mut stride) = (0, 1);
            for (&own, &wanted) in axes() {
                place += element % wanted % own * stride;
                (element, stride) = (element / wanted, stride * own);
            }
            array.values[place]
        };
        Ok((0..size).map(value).collect())
    }

    /// Like [`Self::each`], with `default` if the node has no such key.
    pub fn each_or(&self, key: &str, shape: &[usize], default: f64) -> Result<Vec<f64>> {
        if self.arrays.contains_key(key) { self.each(key, shape) } else { Ok(vec![default; self.size_of(shape)?]) }
    }
}
