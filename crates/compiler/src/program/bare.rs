//! A program that is made of an image alone. It names its populations, and has no projections, probes or stimuli.

use std::path::Path;
use std::sync::Arc;

use spikewright_chip::{Address, Geometry, Image, Tick};

use super::compiled::{Population, Program, Rerun};
use crate::document::Node;
use crate::{Capacity, ChipModel, Diagnostic, Disk, Kind, Membrane, Problem, Result, Shape, Stimuli, resources};

/// What an image's file says of one population.
#[derive(Clone, Debug)]
pub struct Label {
    /// Its name.
    pub name: String,
    /// Its arrangement.
    pub shape: Shape,
    /// What its members are.
    pub kind: Kind,
    /// The scale of its registers. An input has none.
    pub membrane: Option<Membrane>,
    /// Each member's address.
    pub addresses: Vec<Address>,
}

impl ChipModel {
    /// A chip of these sizes with ideal circuits. An image's registers already hold all that the real ones add.
    pub fn of_sizes(name: &str, clock_hz: f64, geometry: Geometry, capacity: Capacity) -> Self {
        let text = spikewright_shipped::text(spikewright_shipped::CHIPS, "mesh-1x1");
        let ideal = Node::parse(text, Path::new(name)).and_then(|root| Self::read(name, &root, &Disk));
        Self { clock_hz, geometry, capacity, ..ideal.expect("a built-in chip model is valid") }
    }
}

impl Program {
    /// The program of a valid image. It refuses labels that share an address, or name an unused slot.
    pub fn of_image(image: Arc<Image>, chip: ChipModel, ticks: Tick, labels: Vec<Label>) -> Result<Self> {
        let (mut owners, mut neurons) = (vec![None; image.routes.ends.len()], vec![0; image.cores.len()]);
        let mut populations: Vec<Population> = Vec::new();
        for (place, label) in (0..).zip(labels) {
            let population = label.checked(&image)?;
            for (member, address) in (0..).zip(&population.addresses) {
                if owners[address.index()].replace((place, member)).is_some() {
                    return Err(mislabelled(&population.name));
                }
                let core = neurons.get_mut((address.0 / image.geometry.neurons_per_core) as usize);
                core.into_iter().for_each(|count| *count += 1);
            }
            populations.push(population);
        }
        let (cores, resources) = resources::measure(&image, &neurons, &vec![0; neurons.len()], &chip);
        Ok(Self {
            tick_s: f64::from(image.tick_cycles) / chip.clock_hz,
            ticks,
            seed: 0,
            chip_seed: None,
            populations,
            projections: Vec::new(),
            camera: None,
            probes: Vec::new(),
            sheet_probes: Vec::new(),
            classifier: None,
            biases: vec![Vec::new(); cores.len()],
            bias_charge_nc: 0.0,
            quantisations: Vec::new(),
            owners,
            row_projections: vec![Vec::new(); cores.len()],
            stimuli: Stimuli::none(image.tick_cycles),
            scales: Vec::new(),
            devices: Vec::new(),
            rerun: Rerun::default(),
            cores,
            resources,
            chip,
            image,
        })
    }
}

impl Label {
    fn checked(self, image: &Image) -> Result<Population> {
        let Self { name, shape, kind, membrane, addresses } = self;
        // Reading the name as a setting holds it to the rule that makes names safe in paths.
        let root = Node::parse(&format!("format = 1\nname = {name:?}"), Path::new("the image"))?;
        let setting = root.table(&["name"])?.require("name", "\"cells\"")?;
        setting.name()?;

        let per_core = image.geometry.neurons_per_core as usize;
        let registers = |at: &Address| image.cores.get(at.index() / per_core)?.registers.get(at.index() % per_core);
        let inputs = image.geometry.input_address(0)..image.geometry.input_address(image.inputs);
        let exists = |at: &Address| if kind.is_input() { inputs.contains(at) } else { registers(at).is_some() };
        if addresses.is_empty() || addresses.len() != shape.size() as usize || !addresses.iter().all(exists) {
            return Err(mislabelled(&name));
        }
        let is_readout = addresses.iter().all(|at| registers(at).is_some_and(|it| it.is_readout));
        let origin = setting.origin().clone();
        Ok(Population { name, origin, shape, kind, is_readout, membrane, asked_gains: [1.0; 2], addresses })
    }
}

impl Stimuli {
    fn none(tick_cycles: u32) -> Self {
        Self {
            feeds: Vec::new(),
            schedule: Arc::new([]),
            next_action: 0,
            next_tick: 0,
            tick_cycles,
            pulse_cycles: Vec::new(),
            waiting_writes: Vec::new(),
            waiting_events: Default::default(),
        }
    }
}

fn mislabelled(name: &str) -> Diagnostic {
    let found = format!("the image's population `{name}` doesn't fit its registers");
    Diagnostic::new(Problem::Conflict, found, "an image as `compile --out` wrote it", "compile the firmware again")
}
