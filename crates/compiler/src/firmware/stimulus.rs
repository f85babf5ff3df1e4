//! `[stimuli.NAME]`: what is added to a population's bias, or to an input's rate or activity.

use spikewright_chip::Mode;

use super::neuron::BiasForm;
use super::population::{PopulationSpec, Populations, Role};
use crate::document::{Node, Origin, Sign, Table};
use crate::spread::{Members, Setting, Spread};
use crate::{Dimension, Files, Problem, Result};

const COMMON_KEYS: &[&str] = &["to", "kind", "enabled"];
const LEVEL_KEYS: &[&str] = &["onto", "level", "scale", "variance_to_mean"];
const STEP_KEYS: &[&str] = &["before", "at", "until"];
const SINE_KEYS: &[&str] = &["amplitude", "period", "phase"];
const SIGNAL_KEYS: &[&str] = &["dimensions", "sd", "smoothing", "decay", "gain", "encoders"];

const MAX_DIMENSIONS: u32 = 64;

#[derive(Clone, Debug)]
pub(crate) struct StimulusSpec {
    pub name: String,
    pub origin: Origin,
    pub to: usize,
    /// How its values reach the bias register. `None` for an input.
    pub form: Option<BiasForm>,
    pub dimension: Dimension,
    pub course: Course,
    pub scale: Spread,
    pub variance_to_mean: Option<Setting>,
}

#[derive(Clone, Debug)]
pub(crate) enum Course {
    Constant(f64),
    Step { before: f64, level: f64, at: Setting, until: Option<Setting> },
    Sine { level: f64, amplitude: f64, period_s: f64, phase_rad: f64 },
    Signal(SignalSpec),
}

#[derive(Clone, Debug)]
pub(crate) struct SignalSpec {
    pub dimensions: u32,
    pub sd: f64,
    pub smoothing: Setting,
    pub decay_hz: f64,
    pub gain: f64,
    /// Neuron by neuron. Random ones if `None`.
    pub encoders: Option<Vec<f64>>,
}

impl StimulusSpec {
    pub fn read(name: &str, node: &Node, populations: &Populations, files: &dyn Files) -> Result<Option<Self>> {
        let table = node.table(&[COMMON_KEYS, LEVEL_KEYS, STEP_KEYS, SINE_KEYS, SIGNAL_KEYS].concat())?;
        let to_node = table.require("to", "\"exc\"")?;
        let to = populations.find(to_node)?;
        let target = &populations[to];
        let (form, dimension) = read_onto(table, to_node, target)?;
        let variance_to_mean = table.optional("variance_to_mean", |node| match target.neurons() {
            Some(neurons) if neurons.mode != Mode::Binary => {
                Setting::quantity(node, neurons.dimension, Sign::NotNegative)
            }
            _ => Err(node.error(Problem::Conflict, "noise on spiking neurons only", "remove it")),
        })?;
        let unscaled = Spread::fixed(1.0, Dimension::PLAIN, node.origin());
        let members = Members { shape: target.shape, files };
        let spec = Self {
            name: name.to_owned(),
            origin: node.origin().clone(),
            to,
            form,
            dimension,
            course: read_course(table, dimension, target)?,
            scale: table.or("scale", unscaled, |node| Spread::read(node, members, Dimension::PLAIN, Sign::Any))?,
            variance_to_mean,
        };
        Ok(table.or("enabled", true, Node::switch)?.then_some(spec))
    }
}

fn read_onto(table: Table<'_>, to: &Node, target: &PopulationSpec) -> Result<(Option<BiasForm>, Dimension)> {
    let onto = |names: &[&'static str]| table.or("onto", 0, |node| node.among(names)).map(|place| names[place]);
    match &target.role {
        Role::Neurons(neurons) => {
            let (form, dimension) = neurons.bias_form(onto(&["bias", "drive"])?, table.get("onto").unwrap_or(to))?;
            Ok((Some(form), dimension))
        }
        Role::Poisson { .. } => onto(&["rate"]).map(|_| (None, Dimension::FREQUENCY)),
        Role::Binary { .. } => onto(&["activity"]).map(|_| (None, Dimension::PLAIN)),
        Role::Camera | Role::Spikes { .. } => {
            Err(to.error(Problem::Conflict, "neurons, a Poisson input or a binary input", "name one of those"))
        }
    }
}

fn read_course(table: Table<'_>, dimension: Dimension, target: &PopulationSpec) -> Result<Course> {
    const KINDS: [&str; 4] = ["constant", "step", "sine", "signal"];
    let kind = KINDS[table.or("kind", 0, |node| node.among(&KINDS))?];
    let narrow =
        |keys: &[&[&str]]| table.narrow(&[COMMON_KEYS, &keys.concat()].concat(), &format!("kind = \"{kind}\""));
    let value = |node: &Node| node.quantity(dimension, Sign::Any);
    let example = format!("\"{}\"", dimension.show(1.0));
    match kind {
        "constant" => {
            narrow(&[LEVEL_KEYS])?;
            Ok(Course::Constant(value(table.require("level", &example)?)?))
        }
        "step" => {
            narrow(&[LEVEL_KEYS, STEP_KEYS])?;
            let at = Setting::read(table.require("at", "\"100 ms\"")?, Node::time)?;
            let until = table.optional("until", |node| match Setting::read(node, Node::time)? {
                until if until.value > at.value => Ok(until),
                _ => Err(node.error(Problem::OutOfRange, "a time after `at`", "count it from the start of the run")),
            })?;
            Ok(Course::Step {
                before: table.or("before", 0.0, value)?,
                level: value(table.require("level", &example)?)?,
                at,
                until,
            })
        }
        "sine" => {
            narrow(&[LEVEL_KEYS, SINE_KEYS])?;
            Ok(Course::Sine {
                level: table.or("level", 0.0, value)?,
                amplitude: value(table.require("amplitude", &example)?)?,
                period_s: table.require("period", "\"100 ms\"")?.quantity_in(Dimension::TIME, 1e-12..=1e12)?,
                phase_rad: table.or("phase", 0.0, |node| node.quantity(Dimension::PLAIN, Sign::Any))?,
            })
        }
        _ => narrow(&[SIGNAL_KEYS]).and_then(|()| read_signal(table, target)).map(Course::Signal),
    }
}

fn read_signal(table: Table<'_>, target: &PopulationSpec) -> Result<SignalSpec> {
    let to = table.require("to", "\"exc\"")?;
    let neurons = target.neurons().filter(|neurons| neurons.mode != Mode::Binary);
    let neurons =
        neurons.ok_or_else(|| to.error(Problem::Conflict, "a signal to spiking neurons", "name such a population"))?;
    let dimensions = table.or("dimensions", 1, |node| node.integer(1..=MAX_DIMENSIONS))?;
    let listed = table.get("encoders").filter(|node| !node.is_word("random"));
    Ok(SignalSpec {
        dimensions,
        sd: table.or("sd", 1.0, |node| node.quantity(Dimension::PLAIN, Sign::NotNegative))?,
        smoothing: Setting::read(table.require("smoothing", "\"30 ms\"")?, Node::duration)?,
        decay_hz: table.or("decay", 0.0, |node| node.quantity(Dimension::FREQUENCY, Sign::NotNegative))?,
        gain: table.require("gain", "1")?.quantity(neurons.dimension, Sign::Any)?,
        encoders: listed.map(|node| read_encoders(node, target.size(), dimensions)).transpose()?,
    })
}

fn read_encoders(node: &Node, size: u32, dimensions: u32) -> Result<Vec<f64>> {
    let mut values = Vec::new();
    for encoder in node.list_of(size as usize, "an encoder for each neuron")? {
        for item in encoder.list_of(dimensions as usize, "a number for each dimension")? {
            values.push(item.quantity(Dimension::PLAIN, Sign::Any)?);
        }
    }
    Ok(values)
}
