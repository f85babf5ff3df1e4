//! Everything that an image sets, by the names of the register map.

use std::cmp::Ordering;
use std::fmt;

use spikewright_chip::{CoreId, Image};

use crate::map::{self, Register};
use crate::sizes::{Space, Width};
use crate::writes::{Layout, RegisterWrite, parts, weight_steps};

/// One entry of one register, with its value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Entry {
    /// Which.
    pub place: Place,
    /// Its bits, with their sign if the register has one. A synapse's is its weight.
    pub value: i64,
}

/// Where an entry lies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Place {
    /// `None` for a register that the chip has once.
    pub core: Option<CoreId>,
    /// The register.
    pub register: &'static Register,
    /// What [`Register::index`] counts.
    pub index: u32,
    /// A synapse's neuron.
    pub target: Option<u16>,
}

/// The entries of an image in order of place. Those that are left out hold 0, or aren't in use.
pub fn registers(image: &Image) -> impl Iterator<Item = Entry> {
    parts(image, Layout::default()).flat_map(|part| {
        let writes = part.writes.into_iter().chain(part.unread).filter(|write| write.register != map::CLEAR_ROWS);
        let mut entries: Vec<_> = writes.map(Entry::of).collect();
        entries.sort_by_key(|entry| entry.place);
        entries
    })
}

impl Entry {
    fn of(RegisterWrite { core, register, index, data }: RegisterWrite) -> Self {
        let register = Register::numbered(register).expect("an image is written to registers of the map");
        let target = matches!(register.space, Space::Synapses | Space::SynapseGains).then_some((data >> 16) as u16);
        let value = match register.width {
            Width::Synapse => weight_steps(data).into(),
            Width::Membrane | Width::Signed(_) => data.cast_signed().into(),
            _ if target.is_some() => (data as u16).into(),
            _ => data.into(),
        };
        Self { place: Place { core: register.is_in_core().then_some(CoreId(core)), register, index, target }, value }
    }
}

impl Ord for Place {
    fn cmp(&self, other: &Self) -> Ordering {
        let key = |place: &Self| (place.core, place.register.number, place.index, place.target);
        key(self).cmp(&key(other))
    }
}

impl PartialOrd for Place {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Place {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (name, index) = (self.register.name, self.index);
        self.core.iter().try_for_each(|core| write!(out, "core {} ", core.0))?;
        match (self.register.space, self.target) {
            (Space::Core | Space::Chip, _) => out.write_str(name),
            (_, Some(target)) => write!(out, "{name}[row {index}, neuron {target}]"),
            (_, None) => write!(out, "{name}[{index}]"),
        }
    }
}
