//! `[classifier]`, and the expectations on its accuracy.

use std::path::PathBuf;

use super::expectation::{read_bounds, read_conditions};
use super::population::{PopulationSpec, Populations};
use crate::document::{Node, Origin};
use crate::{Dimension, Files, Kind, Problem, Result, files};

const ACCURACY_KEYS: &[&str] = &["measure", "dataset", "trim", "min", "max", "only_on"];

/// Where a firmware takes a sample in, and how it names the sample's class.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Classifier {
    /// The place among the populations of the one that samples feed.
    pub input: usize,
    /// The place of the one that has a neuron for each class.
    pub output: usize,
    /// What is compared among those neurons. The greatest wins.
    pub read: Reading,
}

/// What is read from an output neuron over one sample.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reading {
    /// The number of its spikes.
    Spikes,
    /// Its membrane at the end.
    FinalMembrane,
    /// The mean of its membrane.
    MeanMembrane,
    /// Its highest membrane.
    PeakMembrane,
}

impl Reading {
    const ALL: [Self; 4] = [Self::Spikes, Self::FinalMembrane, Self::MeanMembrane, Self::PeakMembrane];

    /// Its name in a firmware.
    pub fn name(self) -> &'static str {
        match self {
            Self::Spikes => "spikes",
            Self::FinalMembrane => "final-membrane",
            Self::MeanMembrane => "mean-membrane",
            Self::PeakMembrane => "peak-membrane",
        }
    }
}

/// A range in which the share of a data set that the classifier gets right must lie.
#[derive(Clone, Debug)]
pub struct Accuracy {
    /// Where it was written.
    pub origin: Origin,
    /// The CSV file of samples and labels.
    pub dataset: PathBuf,
    /// Whether each chip is trimmed first.
    pub trim: bool,
    /// The lower bound, from 0 to 1.
    pub min: Option<f64>,
    /// The upper bound.
    pub max: Option<f64>,
    /// Whether it holds only on the nominal chip, without mismatch or a corner.
    pub needs_nominal_chip: bool,
}

impl Classifier {
    pub(super) fn read(node: &Node, populations: &Populations) -> Result<Self> {
        let table = node.table(&["input", "output", "read"])?;
        let output_node = table.require("output", "\"out\"")?;
        let output = populations.find(output_node)?;
        let is_readout = populations[output].require_neurons(output_node)?.is_readout();
        let default = if is_readout { Reading::MeanMembrane } else { Reading::Spikes };
        let read = table.or("read", default, |node| match node.choice(&Reading::ALL.map(|it| (it.name(), it)))? {
            Reading::Spikes if is_readout => {
                Err(node.error(Problem::Conflict, "a membrane, as a read-out never fires", "use \"mean-membrane\""))
            }
            read => Ok(read),
        })?;
        let takes_samples = |it: &PopulationSpec| matches!(it.kind(), Kind::Camera | Kind::Spikes | Kind::Poisson);
        let inputs: Vec<_> = (0..populations.len()).filter(|&place| takes_samples(&populations[place])).collect();
        let input = match (table.get("input"), &inputs[..]) {
            (None, &[only]) => only,
            (None, &[first, ..]) if populations[first].kind() == Kind::Camera => first,
            _ => {
                let node = table.require("input", "\"pixels\"")?;
                let input = Some(populations.find(node)?).filter(|input| inputs.contains(input));
                input.ok_or_else(|| node.error(Problem::Conflict, "the camera, or an input of spikes", "name one"))?
            }
        };
        Ok(Self { input, output, read })
    }
}

impl Accuracy {
    /// Whether an item of `[[expect]]` is one of these.
    pub(super) fn is_in(node: &Node) -> bool {
        node.get("measure").is_some_and(|measure| measure.is_word("accuracy"))
    }

    pub(super) fn read(node: &Node, has_classifier: bool, files: &dyn Files) -> Result<Self> {
        let table = node.table(ACCURACY_KEYS)?;
        if !has_classifier {
            let found = format!("`{}` measures accuracy, and `classifier` is missing", node.origin().key());
            let remedy = "add a [classifier] table with a line like `output = \"out\"`";
            return Err(node.origin().error(Problem::MissingKey, found, "firmware that names its output", remedy));
        }
        let dataset = table.require("dataset", "\"labels.csv\"")?;
        files::size(files, &dataset.path()?).map_err(|error| dataset.origin().claim(error))?;
        for key in ["min", "max"] {
            table.optional(key, |share| share.number(0.0..=1.0))?;
        }
        let [min, max] = read_bounds(table, Dimension::PLAIN)?;
        Ok(Self {
            origin: node.origin().clone(),
            dataset: dataset.path()?,
            trim: table.or("trim", false, Node::switch)?,
            min,
            max,
            needs_nominal_chip: read_conditions(table)?[1],
        })
    }
}
