//! `[populations.NAME]`: neurons on the chip, or inputs that the host feeds.

use super::named::Named;
use super::neuron::{self, NeuronSpec};
use crate::data_file::DataFile;
use crate::document::{Node, Origin, Sign, Table};
use crate::spread::{Members, Setting, Spread};
use crate::{Dimension, Files, Kind, Problem, Result, Shape};

const COMMON_KEYS: &[&str] = &["size", "shape", "input"];
const POISSON_KEYS: &[&str] = &["rate"];
const SPIKES_KEYS: &[&str] = &["times", "file", "time_unit", "repeat"];
const BINARY_KEYS: &[&str] = &["activity", "update"];

pub(crate) type Populations = Named<PopulationSpec>;

#[derive(Clone, Debug)]
pub(crate) struct PopulationSpec {
    pub name: String,
    pub origin: Origin,
    /// Where its size was written.
    pub size_origin: Origin,
    pub shape: Shape,
    pub role: Role,
}

#[derive(Clone, Debug)]
pub(crate) enum Role {
    Neurons(Box<NeuronSpec>),
    Camera,
    Poisson {
        rate: Spread,
    },
    /// Each spike's time in seconds and its source, in order of time.
    Spikes {
        spikes: Vec<(f64, u32)>,
        repeat: Option<Setting>,
    },
    Binary {
        activity: Spread,
        update: Setting,
    },
}

impl PopulationSpec {
    pub fn read(name: &str, node: &Node, files: &dyn Files) -> Result<Self> {
        let table = node.table(&[COMMON_KEYS, neuron::KEYS, POISSON_KEYS, SPIKES_KEYS, BINARY_KEYS].concat())?;
        let (key, size_node) = table.one_of(&["size", "shape"], "100")?;
        let shape = read_shape(key, size_node)?;
        let members = Members { shape, files };
        let narrow = |keys: &[&str], what| table.narrow(&[COMMON_KEYS, keys].concat(), what);
        let inputs = [("poisson", Kind::Poisson), ("spikes", Kind::Spikes), ("binary", Kind::BinaryInput)];
        let spread_or_zero = |key, dimension| {
            let zero = Spread::fixed(0.0, dimension, node.origin());
            table.or(key, zero, |node| Spread::read(node, members, dimension, Sign::NotNegative))
        };
        let role = match table.optional("input", |node| node.choice(&inputs))? {
            None => {
                narrow(neuron::KEYS, "a population without `input`")?;
                Role::Neurons(Box::new(NeuronSpec::read(table, members)?))
            }
            Some(Kind::Poisson) => {
                narrow(POISSON_KEYS, "a Poisson input")?;
                Role::Poisson { rate: spread_or_zero("rate", Dimension::FREQUENCY)? }
            }
            Some(Kind::Spikes) => {
                narrow(SPIKES_KEYS, "an input of spike times")?;
                read_spikes(table, shape.size(), files)?
            }
            Some(_) => {
                narrow(BINARY_KEYS, "a binary input")?;
                let update = Setting::read(table.require("update", "\"10 ms\"")?, Node::duration)?;
                Role::Binary { activity: spread_or_zero("activity", Dimension::PLAIN)?, update }
            }
        };
        Ok(Self {
            name: name.to_owned(),
            origin: node.origin().clone(),
            size_origin: size_node.origin().clone(),
            shape,
            role,
        })
    }

    pub fn size(&self) -> u32 {
        self.shape.size()
    }

    pub fn neurons(&self) -> Option<&NeuronSpec> {
        match &self.role {
            Role::Neurons(neurons) => Some(neurons),
            _ => None,
        }
    }

    /// Its neurons, which the setting in `node` needs.
    pub fn require_neurons(&self, node: &Node) -> Result<&NeuronSpec> {
        self.neurons().ok_or_else(|| {
            let found = format!("{}, which is an input", node.found());
            node.origin().error(Problem::Conflict, found, "a population of neurons", "name one that has a `threshold`")
        })
    }

    pub fn is_readout(&self) -> bool {
        self.neurons().is_some_and(NeuronSpec::is_readout)
    }

    pub fn kind(&self) -> Kind {
        match &self.role {
            Role::Neurons(neurons) => Kind::Neurons(neurons.mode),
            Role::Camera => Kind::Camera,
            Role::Poisson { .. } => Kind::Poisson,
            Role::Spikes { .. } => Kind::Spikes,
            Role::Binary { .. } => Kind::BinaryInput,
        }
    }

    /// The member that `node` numbers, or gives as `[x, y]` or `[x, y, channel]`.
    pub fn member(&self, node: &Node) -> Result<u32> {
        if !node.is_list() {
            return node.integer(0..=self.size() - 1);
        }
        let items = match self.shape {
            Shape::Stack { .. } => node.list_of(3, "[x, y, channel]")?,
            _ => node.list_of(2, "[x, y]")?,
        };
        let [width, height] = self.shape.plane();
        let mut axes = items.iter().zip([width, height, self.shape.channels()]).rev();
        axes.try_fold(0, |member, (item, length)| Ok(member * length + item.integer(0..=length - 1)?))
    }
}

fn read_shape(key: &str, node: &Node) -> Result<Shape> {
    let items = match key {
        "size" => std::slice::from_ref(node),
        _ if node.list()?.len() == 3 => node.list()?,
        _ => node.list_of(2, "[width, height]; or of 3: [width, height, channels]")?,
    };
    let sides = items.iter().map(|side| side.integer(1..=u64::MAX)).collect::<Result<Vec<_>>>()?;
    let size = sides.iter().fold(1, |size: u128, &side| size.saturating_mul(side.into()));
    if u32::try_from(size).is_err() {
        let found = format!("`{}` needs {size} addresses", node.origin().key());
        let allowed = format!("the chip's neurons or inputs; no chip has more than {}", 1 << 24);
        return Err(node.origin().error(Problem::DoesNotFit, found, allowed, "make the population smaller"));
    }
    let side = |axis: usize| sides[axis] as u32;
    Ok(match sides.len() {
        1 => Shape::List(side(0)),
        2 => Shape::Sheet { width: side(0), height: side(1) },
        _ => Shape::Stack { width: side(0), height: side(1), channels: side(2) },
    })
}

fn read_spikes(table: Table<'_>, size: u32, files: &dyn Files) -> Result<Role> {
    table.at_most_one_of(&["times", "time_unit"])?;
    let mut spikes = match table.one_of(&["times", "file"], "[\"1 ms\", \"5 ms\"]")? {
        ("times", node) => listed_spikes(node, size)?,
        (_, node) => stored_spikes(&DataFile::load(node, files)?, table, size)?,
    };
    spikes.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
    let last = spikes.last().map_or(0.0, |&(time, _)| time);
    let repeat = table.optional("repeat", |node| match Setting::read(node, Node::duration)? {
        repeat if repeat.value > last => Ok(repeat),
        _ => {
            let allowed = format!("more than the last spike's time, {}", Dimension::TIME.show(last));
            Err(node.error(Problem::OutOfRange, allowed, "lengthen it, or list one period's spikes only"))
        }
    })?;
    Ok(Role::Spikes { spikes, repeat })
}

fn listed_spikes(node: &Node, size: u32) -> Result<Vec<(f64, u32)>> {
    let items = node.list()?;
    let is_flat = items.is_empty() || size == 1 && !items[0].is_list();
    let trains = if is_flat {
        std::slice::from_ref(node)
    } else {
        node.list_of(size as usize, "a list of times for each source")?
    };
    let mut spikes = Vec::new();
    for (source, train) in (0..).zip(trains) {
        for time in train.list()? {
            spikes.push((time.time()?, source));
        }
    }
    Ok(spikes)
}

fn stored_spikes(file: &DataFile, table: Table<'_>, size: u32) -> Result<Vec<(f64, u32)>> {
    let [source, time] = file.columns(["source", "time"])?;
    let seconds = file.time_unit_s(time, table)?;
    let spike = |row| match file.table.row(row)[time] {
        time if time < 0.0 => Err(file.row_error(row, &format!("has the time {time}"), "0 or more".to_owned())),
        time => Ok((time * seconds, file.index(row, source, size, "source")?)),
    };
    (0..file.table.rows()).map(spike).collect()
}
