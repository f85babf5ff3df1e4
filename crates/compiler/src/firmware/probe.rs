//! `[probes.NAME]`.

use super::population::Populations;
use super::projection::{ProjectionSpec, Projections};
use crate::Result;
use crate::document::{Node, Origin};
use crate::spread::Setting;

const NEURON_KEYS: &[&str] = &["population", "neuron"];
const SHEET_KEYS: &[&str] = &["population", "neuron", "every"];
const SYNAPSE_KEYS: &[&str] = &["projection", "source", "target"];

#[derive(Clone, Debug)]
pub(crate) struct ProbeSpec {
    pub name: String,
    pub origin: Origin,
    pub watched: Watched,
}

#[derive(Clone, Debug)]
pub(crate) enum Watched {
    Sheet { population: usize, every: Option<Setting> },
    Neuron { population: usize, neuron: u32 },
    Synapse { projection: usize, source: u32, target: u32 },
}

impl ProbeSpec {
    pub fn read(name: &str, node: &Node, populations: &Populations, projections: &Projections) -> Result<Self> {
        let table = node.table(&[SHEET_KEYS, SYNAPSE_KEYS].concat())?;
        let member = |key, population: usize| table.or(key, 0, |node| populations[population].member(node));
        let watched = match table.one_of(&["population", "projection"], "\"exc\"")? {
            ("population", node) => {
                let population = populations.find(node)?;
                populations[population].require_neurons(node)?;
                if table.get("neuron").is_some_and(|node| node.is_word("all")) {
                    table.narrow(SHEET_KEYS, "a probe on all neurons")?;
                    let every = table.optional("every", |node| Setting::read(node, Node::duration))?;
                    Watched::Sheet { population, every }
                } else {
                    table.narrow(NEURON_KEYS, "a probe on a neuron")?;
                    Watched::Neuron { population, neuron: member("neuron", population)? }
                }
            }
            (_, node) => {
                table.narrow(SYNAPSE_KEYS, "a probe on a synapse")?;
                let projection = projections.find(node)?;
                let ProjectionSpec { from, to, .. } = projections[projection];
                Watched::Synapse { projection, source: member("source", from)?, target: member("target", to)? }
            }
        };
        Ok(Self { name: name.to_owned(), origin: node.origin().clone(), watched })
    }
}
