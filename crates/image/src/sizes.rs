//! How many entries each register has on a chip, and how many bits each entry has.

use serde::{Deserialize, Serialize};
use spikewright_chip::{CoreImage, Geometry, Image};

/// A chip model names no sensor, so the camera's tables have room for the widest that a firmware can name.
const SENSOR_SIDE: u64 = 8192;
/// The levels in a DAC's table.
pub(crate) const DAC_CODES: u32 = 64;

/// What the chip model builds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Sizes {
    /// The mesh, the neurons and the FIFOs.
    #[serde(with = "StoredGeometry")]
    pub geometry: Geometry,
    /// Synapses in a core.
    pub synapses: u32,
    /// Rows in a core.
    pub rows: u32,
    /// Weight banks in a core.
    pub banks: u32,
    /// Destination rectangles of one source.
    pub routes: u32,
    /// The port's input addresses.
    pub inputs: u32,
    /// The stages of each DPI's delay line.
    pub delay_ticks: u32,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Geometry")]
struct StoredGeometry {
    width: u8,
    height: u8,
    neurons_per_core: u32,
    router_fifo_depth: u32,
    core_fifo_depth: u32,
    port_fifo_depth: u32,
    link_latency: u32,
    synapses_per_cycle: u32,
    membrane_bits: u32,
}

/// What a register has one entry for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Space {
    Core,
    Neurons,
    Dpis,
    NonlinearDpis,
    Banks,
    DacLevels,
    Sources,
    Rows,
    Synapses,
    SynapseGains,
    Routes,
    Chip,
    Inputs,
    PortRoutes,
    PixelColumns,
    PixelRows,
    Bins,
}

impl Space {
    /// What a write's index counts.
    pub const fn index(self) -> &'static str {
        match self {
            Self::Core | Self::Chip => "none",
            Self::Neurons => "neuron",
            Self::Dpis | Self::NonlinearDpis => "2 * neuron + DPI",
            Self::Banks => "bank",
            Self::DacLevels => "64 * bank + magnitude",
            Self::Sources => "source address",
            Self::Rows | Self::Synapses | Self::SynapseGains => "row",
            Self::Routes | Self::PortRoutes => "route",
            Self::Inputs => "input",
            Self::PixelColumns => "pixel column",
            Self::PixelRows => "pixel row",
            Self::Bins => "bin",
        }
    }

    /// The entries that are built: in each core, or once on the chip.
    pub fn built(self, sizes: &Sizes) -> u64 {
        let (neurons, inputs) = (u64::from(sizes.geometry.neurons_per_core), u64::from(sizes.inputs));
        match self {
            Self::Core | Self::Chip => 1,
            Self::Neurons => neurons,
            Self::Dpis | Self::NonlinearDpis => 2 * neurons,
            Self::Banks => sizes.banks.into(),
            Self::DacLevels => u64::from(sizes.banks) * u64::from(DAC_CODES),
            Self::Sources => sizes.geometry.cores() as u64 * neurons + inputs,
            Self::Rows => sizes.rows.into(),
            Self::Synapses | Self::SynapseGains => sizes.synapses.into(),
            Self::Routes => neurons * u64::from(sizes.routes),
            Self::Inputs | Self::Bins => inputs,
            Self::PortRoutes => inputs * u64::from(sizes.routes),
            Self::PixelColumns | Self::PixelRows => SENSOR_SIDE,
        }
    }

    /// The entries that an image uses, on the whole chip.
    pub fn used(self, image: &Image) -> u64 {
        let in_cores = |count: fn(&CoreImage) -> usize| image.cores.iter().map(count).sum::<usize>();
        let neurons_routes = image.routes.ends[image.geometry.input_address(0).index() - 1] as usize;
        let camera = image.camera.as_ref();
        let count = match self {
            Self::Core => image.cores.len(),
            Self::Chip => 1,
            Self::Neurons => in_cores(|core| core.neurons.len()),
            Self::Dpis => in_cores(|core| 2 * core.neurons.len()),
            Self::NonlinearDpis => {
                in_cores(|core| core.registers.iter().flat_map(|it| it.dpis).filter_map(|dpi| dpi.nonlinear).count())
            }
            Self::Banks => in_cores(|core| core.banks.len()),
            Self::DacLevels => in_cores(|core| core.transfers.len() * DAC_CODES as usize),
            Self::Sources => in_cores(|core| core.rows.chunk_by(|a, b| a.source == b.source).count()),
            Self::Rows => in_cores(|core| core.rows.len()),
            Self::Synapses => in_cores(|core| core.weights.len()),
            Self::SynapseGains => in_cores(|core| core.gains.len()),
            Self::Routes => neurons_routes,
            Self::Inputs => image.inputs as usize,
            Self::PortRoutes => image.routes.rectangles.len() - neurons_routes,
            Self::PixelColumns => camera.map_or(0, |camera| camera.width as usize),
            Self::PixelRows => camera.map_or(0, |camera| camera.height as usize),
            Self::Bins => camera.map_or(0, |camera| camera.addresses()),
        };
        count as u64
    }
}

/// What decides the bits of a register's entry.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Width {
    Unsigned(u32),
    Signed(u32),
    /// A signed membrane value.
    Membrane,
    /// A DPI's store, which is as wide but has no sign.
    Charge,
    /// The number of one entry of a space.
    PlaceIn(Space),
    /// From none to all of a space's entries.
    CountOf(Space),
    /// From none to all of a source's rectangles.
    RouteCount,
    Delay,
    /// A target neuron and a weight.
    Synapse,
    Rectangle,
    /// Whether a pixel is kept, and its bin.
    Bin,
}

impl Width {
    pub fn bits(self, sizes: &Sizes) -> u32 {
        let geometry = &sizes.geometry;
        match self {
            Self::Unsigned(bits) | Self::Signed(bits) => bits,
            Self::Membrane | Self::Charge => geometry.membrane_bits,
            Self::PlaceIn(space) => clog2(space.built(sizes)),
            Self::CountOf(space) => clog2(space.built(sizes) + 1),
            Self::RouteCount => clog2(u64::from(sizes.routes) + 1),
            Self::Delay => clog2(u64::from(sizes.delay_ticks) + 1),
            Self::Synapse => clog2(geometry.neurons_per_core.into()) + 7,
            Self::Rectangle => 2 * (clog2(geometry.width.into()) + clog2(geometry.height.into())),
            Self::Bin => 1 + clog2(sizes.inputs.into()),
        }
    }
}

/// The base-2 logarithm, rounded up.
fn clog2(count: u64) -> u32 {
    count.next_power_of_two().ilog2()
}
