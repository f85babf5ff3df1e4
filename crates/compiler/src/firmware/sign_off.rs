//! What a firmware asks of sign-off: `[[expect]]`, `[[balanced]]`, `[[waive]]` and `min_yield`.
//! None of it changes the image.

use super::classifier::Accuracy;
use super::expectation::{Expectation, Parts};
use super::named::Named;
use super::population::Populations;
use super::stimulus::StimulusSpec;
use crate::document::{Node, Origin, Table};
use crate::{Files, Problem, Result};

/// A firmware's own terms for sign-off.
#[derive(Clone, Debug, Default)]
pub struct SignOff {
    /// In the file's order.
    pub expectations: Vec<Expectation>,
    /// The expectations on accuracy, which each need a data set and not a run.
    pub accuracies: Vec<Accuracy>,
    /// The pairs that must meet the balance condition.
    pub balanced: Vec<BalancedPair>,
    /// The rules that may be broken.
    pub waivers: Vec<Waiver>,
    /// The share of mismatched chips that must pass, if the firmware states one.
    pub min_yield: Option<f64>,
}

/// Two populations that balance each other.
#[derive(Clone, Debug)]
pub struct BalancedPair {
    /// Where it was written.
    pub origin: Origin,
    /// The excitatory and the inhibitory population.
    pub populations: [usize; 2],
}

/// Leave to break a rule.
#[derive(Clone, Debug)]
pub struct Waiver {
    /// The rule's name, which the compiler does not know.
    pub rule: Node,
    /// The one population, projection or stimulus that it covers, unless it covers all.
    pub only: Option<String>,
    /// For the rule `mutant`, the one fault that it covers.
    pub fault: Option<Fault>,
    /// Why, never blank.
    pub reason: String,
}

/// A standard way to break a part of a firmware.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    /// A projection is left out.
    Removed,
    /// Its weights change their sign.
    Flipped,
    /// Each of its sources gets another one's synapses.
    Scrambled,
    /// Its weights are twice as large.
    Doubled,
    /// Its learning is never switched on.
    NotLearning,
    /// Its delays are all zero.
    Undelayed,
    /// An input reaches nothing, or a stimulus is left out.
    Cut,
}

impl Fault {
    const ALL: [Self; 7] =
        [Self::Removed, Self::Flipped, Self::Scrambled, Self::Doubled, Self::NotLearning, Self::Undelayed, Self::Cut];

    /// Its name in a waiver.
    pub fn name(self) -> &'static str {
        match self {
            Self::Removed => "removed",
            Self::Flipped => "flipped",
            Self::Scrambled => "scrambled",
            Self::Doubled => "doubled",
            Self::NotLearning => "not-learning",
            Self::Undelayed => "undelayed",
            Self::Cut => "cut",
        }
    }
}

impl SignOff {
    pub(super) fn read(
        top: Table<'_>,
        populations: &Populations,
        stimuli: &Named<StimulusSpec>,
        files: &dyn Files,
    ) -> Result<Self> {
        let items = |key| top.or(key, &[][..], Node::list).map(<[Node]>::iter);
        // A projection that is switched off keeps its name, so its waivers can stay.
        let projections: Vec<_> = top.or("projections", Vec::new(), Node::named)?.into_iter().map(|it| it.0).collect();
        let written: Vec<_> = top.or("stimuli", Vec::new(), Node::named)?.into_iter().map(|it| it.0).collect();
        let names: Vec<_> = populations.iter().map(|it| it.name.as_str()).collect();
        let [names, projections] =
            [[&names[..], &projections, &written].concat(), projections].map(|all| Named::new(all, |name| name));
        let disabled: Vec<_> = written.into_iter().filter(|&name| !stimuli.has(name)).collect();
        let parts = Parts { populations, stimuli, disabled: &disabled, projections: &projections };
        let (accuracies, others): (Vec<_>, Vec<_>) = items("expect")?.partition(|node| Accuracy::is_in(node));
        let accuracy = |node| Accuracy::read(node, top.get("classifier").is_some(), files);
        Ok(Self {
            accuracies: accuracies.into_iter().map(accuracy).collect::<Result<_>>()?,
            expectations: others.into_iter().map(|node| Expectation::read(node, &parts)).collect::<Result<_>>()?,
            balanced: items("balanced")?.map(|node| read_pair(node, populations)).collect::<Result<_>>()?,
            waivers: items("waive")?.map(|node| read_waiver(node, &names)).collect::<Result<_>>()?,
            min_yield: top.optional("min_yield", |node| node.number(0.0..=1.0))?,
        })
    }
}

fn read_pair(node: &Node, populations: &Populations) -> Result<BalancedPair> {
    let table = node.table(&["excitatory", "inhibitory"])?;
    let side = |key, example| {
        let node = table.require(key, example)?;
        let index = populations.find(node)?;
        populations[index].require_neurons(node).map(|_| index)
    };
    let pair = [side("excitatory", "\"exc\"")?, side("inhibitory", "\"inh\"")?];
    if pair[0] == pair[1] {
        let found = format!("`{}` names one population twice", node.origin().key());
        return Err(node.origin().error(Problem::Conflict, found, "two populations", "name the other one"));
    }
    Ok(BalancedPair { origin: node.origin().clone(), populations: pair })
}

fn read_waiver(node: &Node, names: &Named<&str>) -> Result<Waiver> {
    let table = node.table(&["rule", "only", "fault", "reason"])?;
    let (rule, reason) = (table.require("rule", "\"silent\"")?, table.require("reason", "\"why this is safe\"")?);
    rule.text()?;
    if reason.text()?.trim().is_empty() {
        return Err(reason.error(Problem::MissingKey, "a reason", "say why breaking the rule is safe"));
    }
    let only = table.optional("only", |node| Ok(names[names.find(node)?].to_owned()))?;
    let fault = table.optional("fault", |node| match rule.is_word("mutant") {
        true => node.choice(&Fault::ALL.map(|fault| (fault.name(), fault))),
        false => Err(node.error(Problem::Conflict, "`fault` only with the rule \"mutant\"", "remove it")),
    })?;
    Ok(Waiver { rule: rule.clone(), only, fault, reason: reason.text()?.to_owned() })
}
