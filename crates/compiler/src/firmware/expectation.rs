//! `[[expect]]`: a measure of what the network does, with the range in which it must lie.

use super::named::Named;
use super::population::{Populations, Role};
use super::stimulus::{Course, StimulusSpec};
use crate::document::{Node, Origin, Sign, Table};
use crate::{Dimension, Problem, Result, Shape};

const COMMON_KEYS: &[&str] = &["measure", "min", "max", "only_on"];

/// Each measure's name, dimension and own keys.
const MEASURES: [(&str, Dimension, &[&str]); 15] = [
    ("rate", Dimension::FREQUENCY, &["population", "from", "until"]),
    ("rate-ratio", Dimension::PLAIN, &["population", "from", "until", "over"]),
    ("rate-spread", Dimension::PLAIN, &["population", "from", "until"]),
    ("active-share", Dimension::PLAIN, &["population", "from", "until"]),
    ("winner", Dimension::PLAIN, &["population", "from", "until", "neuron"]),
    ("cv", Dimension::PLAIN, &["population", "from", "until"]),
    ("latency", Dimension::TIME, &["population", "from", "until"]),
    ("lag", Dimension::TIME, &["population", "from", "until", "behind", "bin", "reach"]),
    ("position-error", Dimension::PLAIN, &["population", "from", "until", "against", "bin", "smoothing"]),
    ("picture-correlation", Dimension::PLAIN, &["population", "from", "until", "against", "bin", "blocks"]),
    ("decoding-error", Dimension::PLAIN, &["from", "until", "stimulus", "tau", "bin", "decoder"]),
    ("final-weight", Dimension::PLAIN, &["projection", "statistic"]),
    ("packet-latency", Dimension::TIME, &[]),
    ("energy", Dimension::ENERGY, &[]),
    ("power", Dimension::POWER, &[]),
];

/// The columns and rows of blocks in which two pictures are compared, where both sheets have as many.
const DEFAULT_BLOCKS: u32 = 10;

/// A range in which a measure must lie.
#[derive(Clone, Debug)]
pub struct Expectation {
    /// Where it was written.
    pub origin: Origin,
    /// The measure's name in the file.
    pub name: &'static str,
    /// What is measured.
    pub measure: Measure,
    /// Whose spikes, unless it is a measure of the whole chip.
    pub population: Option<usize>,
    /// What the bounds measure.
    pub dimension: Dimension,
    /// The lower bound, in [`Dimension::unit`].
    pub min: Option<f64>,
    /// The upper bound.
    pub max: Option<f64>,
    /// The start of the window.
    pub from_s: f64,
    /// Its end, unless that is the run's.
    pub until_s: Option<f64>,
    /// Whether it holds only while the camera watches the firmware's own scene or recording.
    pub needs_own_input: bool,
    /// Whether it holds only on the nominal chip, without mismatch or a corner.
    pub needs_nominal_chip: bool,
}

/// What an [`Expectation`] measures.
#[derive(Clone, Debug)]
pub enum Measure {
    /// The mean rate of a neuron.
    Rate,
    /// The mean of the neurons' coefficients of variation.
    Cv,
    /// The time from the window's start to the first spike.
    Latency,
    /// How far the population's rate trails something else.
    Lag {
        /// What it trails.
        behind: Leader,
        /// The bin of the rates.
        bin_s: f64,
        /// The longest lag that is looked for.
        reach_s: f64,
    },
    /// The squared error of a linear readout, over the signal's power.
    DecodingError {
        /// The signal's stimulus.
        stimulus: String,
        /// The readout's time constant.
        tau_s: f64,
        /// The time from one sample to the next.
        bin_s: f64,
        /// Whether the decoder is fitted, or is the encoders.
        is_fitted: bool,
    },
    /// The population's mean rate over another's.
    RateRatio {
        /// The other population.
        over: usize,
    },
    /// The share of the neurons that fire.
    ActiveShare,
    /// The standard deviation of the neurons' rates, over their mean.
    RateSpread,
    /// One neuron's share of the population's spikes.
    Winner {
        /// That neuron, unless it is whichever fired most.
        neuron: Option<u32>,
    },
    /// The mean distance between the bumps of activity on two sheets, as a share of the side.
    PositionError {
        /// The other sheet.
        against: usize,
        /// The time over which each position is taken.
        bin_s: f64,
        /// The standard deviation of the blur before that, as a share of the side.
        smoothing: f64,
    },
    /// The correlation of two sheets' spike counts, each summed in the same grid of blocks.
    PictureCorrelation {
        /// The other sheet.
        against: usize,
        /// The grid's columns and rows.
        blocks: [u32; 2],
        /// The time of one picture, unless the whole window makes one.
        bin_s: Option<f64>,
    },
    /// A projection's weights at the end, in steps.
    FinalWeight {
        /// Its name.
        projection: String,
        /// What is taken of them.
        statistic: Statistic,
    },
    /// The longest time from an event to its service.
    PacketLatency,
    /// The whole run's.
    Energy,
    /// The mean.
    Power,
    /// Nothing, because the stimulus of this name, which it needs, is switched off.
    Disabled(String),
}

/// One number that stands for many.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Statistic {
    /// Their mean.
    Mean,
    /// The root of their mean square.
    Rms,
    /// The lowest.
    Least,
    /// The highest.
    Greatest,
}

impl Statistic {
    /// Each with its name in a firmware.
    pub const NAMED: [(&str, Self); 4] =
        [("mean", Self::Mean), ("rms", Self::Rms), ("least", Self::Least), ("greatest", Self::Greatest)];
}

/// What a lag is measured from.
#[derive(Clone, Copy, Debug)]
pub enum Leader {
    /// A population's rate.
    Population(usize),
    /// A sine stimulus.
    Sine {
        /// Its amplitude, whose sign matters.
        amplitude: f64,
        /// Its period.
        period_s: f64,
        /// Its phase at time 0.
        phase_rad: f64,
    },
}

/// The parts of a firmware that an expectation can name.
pub(super) struct Parts<'a> {
    pub populations: &'a Populations,
    pub stimuli: &'a [StimulusSpec],
    /// The names of the stimuli that are switched off.
    pub disabled: &'a [&'a str],
    /// The names of all projections, switched off or not.
    pub projections: &'a Named<&'a str>,
}

impl Expectation {
    pub(super) fn read(node: &Node, parts: &Parts<'_>) -> Result<Self> {
        let mut all_keys: Vec<_> = COMMON_KEYS.iter().chain(MEASURES.iter().flat_map(|it| it.2)).copied().collect();
        all_keys.extend(["dataset", "trim"]);
        all_keys.sort_unstable();
        all_keys.dedup();
        let table = node.table(&all_keys)?;
        // Accuracy is read elsewhere. It is listed so that a misspelling of it is told its name.
        let names = [&MEASURES.map(|it| it.0)[..], &["accuracy"]].concat();
        let place = table.require("measure", "\"rate\"")?.among(&names)?;
        let (name, dimension, keys) = MEASURES[place];
        table.narrow(&[COMMON_KEYS, keys].concat(), &format!("the measure \"{name}\""))?;
        let (measure, population) = read_measure(name, table, parts)?;
        let [min, max] = read_bounds(table, dimension)?;
        let from_s = table.or("from", 0.0, Node::time)?;
        let until_s = table.optional("until", |node| match node.duration()? {
            until_s if until_s > from_s => Ok(until_s),
            _ => Err(node.error(Problem::OutOfRange, "a time after `from`", "make it later")),
        })?;
        let [needs_own_input, needs_nominal_chip] = read_conditions(table)?;
        Ok(Self {
            origin: node.origin().clone(),
            name,
            measure,
            population,
            dimension,
            min,
            max,
            from_s,
            until_s,
            needs_own_input,
            needs_nominal_chip,
        })
    }
}

/// The measure, and whose spikes it takes.
fn read_measure(name: &str, table: Table<'_>, parts: &Parts<'_>) -> Result<(Measure, Option<usize>)> {
    let Parts { populations, stimuli, disabled, projections } = *parts;
    let named = || populations.find(table.require("population", "\"exc\"")?);
    let of_named = |measure| Ok((measure, Some(named()?)));
    let bin_s = table.or("bin", 1e-3, Node::duration)?;
    let needed = table.get("behind").or(table.get("stimulus"));
    let lacking = disabled.iter().find(|name| needed.is_some_and(|node| node.is_word(name)));
    match name {
        _ if let Some(&stimulus) = lacking => Ok((Measure::Disabled(stimulus.to_owned()), None)),
        "rate" => of_named(Measure::Rate),
        "rate-ratio" => {
            let over = table.require("over", "\"camera\"")?;
            of_named(Measure::RateRatio { over: other(over, named()?, populations)? })
        }
        "rate-spread" => of_named(Measure::RateSpread),
        "active-share" => of_named(Measure::ActiveShare),
        "winner" => {
            let population = &populations[named()?];
            of_named(Measure::Winner { neuron: table.optional("neuron", |node| population.member(node))? })
        }
        "cv" => of_named(Measure::Cv),
        "latency" => of_named(Measure::Latency),
        "lag" => {
            let behind = read_leader(table.require("behind", "\"camera\"")?, populations, stimuli)?;
            of_named(Measure::Lag { behind, bin_s, reach_s: table.or("reach", 20e-3, Node::duration)? })
        }
        "position-error" => of_named(Measure::PositionError {
            against: read_sheets(table, populations)?[1],
            bin_s: table.or("bin", 5e-3, Node::duration)?,
            smoothing: table.or("smoothing", 0.05, |node| node.number(0.0..=0.5))?,
        }),
        "picture-correlation" => {
            let sheets = read_sheets(table, populations)?;
            let [first, second] = sheets.map(|sheet| populations[sheet].shape);
            let most = [first.width().min(second.width()), first.height().min(second.height())];
            let blocks = table.or("blocks", most.map(|most| most.min(DEFAULT_BLOCKS)), |node| {
                let sides = node.list_of(2, "[columns, rows]")?;
                Ok([sides[0].integer(1..=most[0])?, sides[1].integer(1..=most[1])?])
            })?;
            let bin_s = table.optional("bin", Node::duration)?;
            of_named(Measure::PictureCorrelation { against: sheets[1], blocks, bin_s })
        }
        "decoding-error" => {
            let signals: Vec<_> = stimuli.iter().filter(|it| matches!(it.course, Course::Signal(_))).collect();
            let names: Vec<_> = signals.iter().map(|it| it.name.as_str()).collect();
            let signal = signals[table.require("stimulus", "\"signal\"")?.among(&names)?];
            let tau_s = table.require("tau", "\"20 ms\"")?.duration()?;
            let is_fitted = table.or("decoder", false, |node| node.choice(&[("encoders", false), ("fitted", true)]))?;
            Ok((Measure::DecodingError { stimulus: signal.name.clone(), tau_s, bin_s, is_fitted }, Some(signal.to)))
        }
        "final-weight" => {
            let projection = projections[projections.find(table.require("projection", "\"learned\"")?)?].to_owned();
            let statistic = table.or("statistic", Statistic::Mean, |node| node.choice(&Statistic::NAMED))?;
            Ok((Measure::FinalWeight { projection, statistic }, None))
        }
        "packet-latency" => Ok((Measure::PacketLatency, None)),
        "energy" => Ok((Measure::Energy, None)),
        _ => Ok((Measure::Power, None)),
    }
}

/// The population that `node` names. Comparing one with itself would pass whatever the chip did.
fn other(node: &Node, own: usize, populations: &Populations) -> Result<usize> {
    match populations.find(node)? {
        found if found == own => Err(node.error(Problem::Conflict, "another population", "name the other one")),
        found => Ok(found),
    }
}

/// The expectation's own sheet, and the one that it is held against: by default the camera's.
fn read_sheets(table: Table<'_>, populations: &Populations) -> Result<[usize; 2]> {
    let sheet = |node: &Node, found: usize| match populations[found].shape {
        Shape::Sheet { .. } | Shape::Stack { channels: 1, .. } => Ok(found),
        Shape::Stack { .. } => Err(node.error(Problem::WrongShape, "a sheet of one channel", "name one")),
        Shape::List(_) => Err(node.error(Problem::WrongShape, "a sheet", "give it a `shape` in place of its `size`")),
    };
    let node = table.require("population", "\"exc\"")?;
    let own = sheet(node, populations.find(node)?)?;
    if table.get("against").is_none() && own > 0 && matches!(populations[0].role, Role::Camera) {
        return Ok([own, 0]);
    }
    let node = table.require("against", "\"camera\"")?;
    Ok([own, sheet(node, other(node, own, populations)?)?])
}

/// Whether `only_on` has `"own-input"`, and whether it has `"nominal-chip"`.
pub(super) fn read_conditions(table: Table<'_>) -> Result<[bool; 2]> {
    let mut conditions = [false; 2];
    for node in table.or("only_on", &[][..], Node::list)? {
        conditions[node.among(&["own-input", "nominal-chip"])?] = true;
    }
    Ok(conditions)
}

pub(super) fn read_bounds(table: Table<'_>, dimension: Dimension) -> Result<[Option<f64>; 2]> {
    let bound = |node: &Node| node.quantity(dimension, Sign::Any);
    if table.get("min").is_none() {
        table.require("max", &format!("\"{}\"", dimension.show(1.0)))?;
    }
    let min = table.optional("min", bound)?;
    let max = table.optional("max", |node| match bound(node)? {
        max if min.is_none_or(|min| min <= max) => Ok(max),
        _ => Err(node.error(Problem::OutOfRange, "at least `min`", "swap the two")),
    })?;
    Ok([min, max])
}

fn read_leader(node: &Node, populations: &Populations, stimuli: &[StimulusSpec]) -> Result<Leader> {
    let sines = stimuli.iter().filter_map(|it| match it.course {
        Course::Sine { amplitude, period_s, phase_rad, .. } => {
            Some((it.name.as_str(), Leader::Sine { amplitude, period_s, phase_rad }))
        }
        _ => None,
    });
    let populations = populations.iter().enumerate().map(|(index, it)| (it.name.as_str(), Leader::Population(index)));
    node.choice(&populations.chain(sines).collect::<Vec<_>>())
}
