//! What a firmware uses of the chip, and the refusal when that is too much.

use spikewright_chip::{CoreId, Image, Position};

use crate::document::Origin;
use crate::{ChipModel, Diagnostic, Problem};

/// Something of which a chip has only so much.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Resource {
    /// Neuron slots.
    Neurons,
    /// Synapse memory.
    Synapses,
    /// Rows: one for each source, projection and delay that reach a core.
    Rows,
    /// Weight banks.
    Banks,
    /// The destination rectangles of one source.
    Routes,
    /// The port's addresses.
    Inputs,
    /// The outputs of a core's bias generator.
    Biases,
    /// The stages of a delay line, each of one tick.
    Delay,
}

impl Resource {
    /// Its name in messages.
    pub fn name(self) -> &'static str {
        self.described().0
    }

    /// Its name, the chip model's key for it, and how firmware can use less.
    fn described(self) -> (&'static str, &'static str, &'static str) {
        match self {
            Self::Neurons => ("neurons", "core.neurons", "use fewer neurons or more cores"),
            Self::Synapses => ("synapses", "core.synapses", "thin the projections, give a `place` more cores"),
            Self::Rows => ("rows", "core.rows", "use fewer sources, or more local projections"),
            Self::Banks => ("banks", "core.banks", "give projections the same `step`, `pulse` and `delay`"),
            Self::Routes => ("routes", "mesh.routes_per_source", "place the targets side by side"),
            Self::Inputs => ("inputs", "port.inputs", "use fewer inputs or larger camera bins"),
            Self::Biases => ("biases", "biases.per_core", "give the neurons of a core the same settings"),
            Self::Delay => ("delay ticks", "core.max_delay_ticks", "shorten the delay, lengthen `tick`"),
        }
    }

    /// How much of it a core has, or for routes a source, or for inputs the port.
    pub fn capacity(self, chip: &ChipModel) -> u64 {
        u64::from(match self {
            Self::Neurons => chip.geometry.neurons_per_core,
            Self::Synapses => chip.capacity.synapses,
            Self::Rows => chip.capacity.rows,
            Self::Banks => chip.capacity.banks,
            Self::Routes => chip.capacity.routes,
            Self::Inputs => chip.capacity.inputs,
            Self::Biases => chip.generator.map_or(u32::MAX, |generator| generator.per_core),
            Self::Delay => chip.capacity.delay_ticks,
        })
    }

    /// How much of a core's resource all the cores have together.
    pub(crate) fn in_all_cores(self, chip: &ChipModel) -> u64 {
        self.capacity(chip) * chip.geometry.cores() as u64
    }

    /// The refusal of `need` at `place`, which has `capacity`.
    pub(crate) fn refuse(self, origin: &Origin, place: &str, need: &str, capacity: u64) -> Diagnostic {
        let (name, key, remedy) = self.described();
        let found = format!("with `{}`, {place} needs {need} {name} and has {capacity}", origin.key());
        let remedy = format!("{remedy}, or choose a chip with a larger `{key}`");
        origin.error(Problem::DoesNotFit, found, format!("at most {capacity} {name} there"), remedy)
    }

    /// The refusal of `need` in one core.
    pub(crate) fn refuse_in(self, origin: &Origin, core: usize, need: &str, chip: &ChipModel) -> Diagnostic {
        let Position { x, y } = chip.geometry.position(CoreId(core as u16));
        self.refuse(origin, &format!("core ({x}, {y})"), need, self.capacity(chip))
    }
}

/// What one core uses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CoreUse {
    /// Where it lies.
    pub at: Position,
    /// The populations' neurons. Idle slots between two populations don't count.
    pub neurons: u64,
    /// Synapses.
    pub synapses: u64,
    /// Rows.
    pub rows: u64,
    /// Weight banks.
    pub banks: u64,
    /// Distinct biases, at the time when there are most.
    pub biases: u64,
}

/// The greatest use of one resource.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ResourceUse {
    /// Which.
    pub resource: Resource,
    /// The core that uses most, if cores have it.
    pub core: Option<Position>,
    /// How much is used there.
    pub used: u64,
    /// How much there is.
    pub capacity: u64,
}

pub(crate) fn measure(
    image: &Image,
    neurons: &[u32],
    biases: &[u64],
    chip: &ChipModel,
) -> (Vec<CoreUse>, Vec<ResourceUse>) {
    let core_use = |core: CoreId| {
        let memory = &image.cores[core.index()];
        CoreUse {
            at: image.geometry.position(core),
            neurons: neurons[core.index()].into(),
            synapses: memory.targets.len() as u64,
            rows: memory.rows.len() as u64,
            banks: memory.banks.len() as u64,
            biases: biases[core.index()],
        }
    };
    let cores: Vec<_> = image.geometry.core_ids().map(core_use).collect();
    let entry =
        |resource: Resource, core, used| ResourceUse { resource, core, used, capacity: resource.capacity(chip) };
    let fullest = |resource, used: fn(&CoreUse) -> u64| {
        let core = cores.iter().rev().max_by_key(|core| used(core));
        entry(resource, core.map(|core| core.at), core.map_or(0, used))
    };
    let addresses = (0..image.routes.ends.len() as u32).map(spikewright_chip::Address);
    let mut resources = vec![
        fullest(Resource::Neurons, |core| core.neurons),
        fullest(Resource::Synapses, |core| core.synapses),
        fullest(Resource::Rows, |core| core.rows),
        fullest(Resource::Banks, |core| core.banks),
        entry(Resource::Routes, None, addresses.map(|source| image.routes.of(source).len() as u64).max().unwrap_or(0)),
        entry(Resource::Inputs, None, image.inputs.into()),
    ];
    resources.extend(chip.generator.map(|_| fullest(Resource::Biases, |core| core.biases)));
    let longest_delay = image.cores.iter().map(|core| core.longest_delay()).max().filter(|&ticks| ticks > 0);
    resources.extend(longest_delay.map(|ticks| entry(Resource::Delay, None, ticks.into())));
    (cores, resources)
}
