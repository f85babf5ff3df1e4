//! What a bench can watch or drive on the chip: `PROBE.COLUMN`.

use spikewright_compiler::document::{Node, Origin};
use spikewright_compiler::{Diagnostic, Dimension, Membrane, ProbeTarget, Problem, Program, Result, nearest};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Column {
    Membrane,
    /// The DPIs' output currents, each times a sign, and summed.
    Current([i8; 2]),
    /// A current into the membrane, which only a bench's input has.
    Input,
    Spikes,
    Weight,
    Pulse,
    Inc,
    Sl,
    Decision,
}

const COLUMNS: [(&str, Column); 11] = [
    ("membrane", Column::Membrane),
    ("i_exc", Column::Current([1, 0])),
    ("i_inh", Column::Current([0, 1])),
    ("i_syn", Column::Current([1, -1])),
    ("i_in", Column::Input),
    ("spikes", Column::Spikes),
    ("weight", Column::Weight),
    ("pulse", Column::Pulse),
    ("inc", Column::Inc),
    ("sl", Column::Sl),
    ("decision", Column::Decision),
];

impl Column {
    fn is_of_neuron(self) -> bool {
        matches!(self, Self::Membrane | Self::Current(_) | Self::Input | Self::Spikes)
    }
}

/// A column of one of the firmware's probes.
#[derive(Clone, Debug)]
pub(super) struct Tap {
    /// As written.
    pub text: String,
    pub column: Column,
    pub origin: Origin,
}

impl Tap {
    pub fn read(node: &Node) -> Result<Self> {
        let text = node.text()?;
        let wanted = text.split_once('.').map_or("", |(_, column)| column);
        let (_, column) = COLUMNS.into_iter().find(|&(name, _)| name == wanted).ok_or_else(|| {
            unknown(node.origin(), node.found(), wanted, &COLUMNS.map(|(name, _)| name), "a probe's name, a dot, and")
        })?;
        Ok(Self { text: text.to_owned(), column, origin: node.origin().clone() })
    }

    pub fn target(&self, program: &Program) -> Result<ProbeTarget> {
        let name = self.text.split('.').next().unwrap_or_default();
        let probe = program.probes.iter().find(|probe| probe.name == name).ok_or_else(|| {
            let names: Vec<_> = program.probes.iter().map(|probe| probe.name.as_str()).collect();
            unknown(&self.origin, format!("the firmware has no probe `{name}`"), name, &names, "its probes:")
        })?;
        let is_neuron = matches!(probe.target, ProbeTarget::Neuron { .. });
        if is_neuron == self.column.is_of_neuron() {
            return Ok(probe.target);
        }
        let names = COLUMNS.iter().filter(|(_, column)| column.is_of_neuron() == is_neuron).map(|&(name, _)| name);
        let found = format!("`{name}` is a probe on a {}", if is_neuron { "neuron" } else { "synapse" });
        let allowed = names.collect::<Vec<_>>().join(", ");
        Err(self.origin.error(Problem::Conflict, found, allowed, "name another probe or another column"))
    }

    /// What its values measure. They are in SI units.
    pub fn dimension(&self, program: &Program) -> Result<Dimension> {
        Ok(match (self.column, self.target(program)?) {
            (Column::Membrane, ProbeTarget::Neuron { population, .. }) => membrane(program, population).dimension,
            (Column::Current(_) | Column::Input, _) => Dimension::CURRENT,
            _ => Dimension::PLAIN,
        })
    }
}

pub(super) fn membrane(program: &Program, population: usize) -> Membrane {
    program.populations[population].membrane.expect("a probe's population is on the chip")
}

/// The symbol of a probe's SI unit.
pub(super) fn symbol(dimension: Dimension) -> &'static str {
    match dimension {
        Dimension::CURRENT => "A",
        Dimension::VOLTAGE => "V",
        _ => "",
    }
}

pub(super) fn unknown(origin: &Origin, found: String, wanted: &str, names: &[&str], lead: &str) -> Diagnostic {
    let remedy = nearest(wanted, names.iter().copied()).map(|name| format!("did you mean `{name}`?"));
    let allowed = format!("{lead} {}", if names.is_empty() { "none".to_owned() } else { names.join(", ") });
    origin.error(Problem::UnknownName, found, allowed, remedy.unwrap_or("use one of those".to_owned()))
}
