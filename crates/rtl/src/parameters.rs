//! The RTL's parameters for an image.

use spikewright_chip::{Address, Geometry, Image};
use spikewright_image::{Layout, Sizes};

use crate::modes::{Modes, check_omissions};
use crate::{Error, Result, Sources};

/// The sizes of the RTL's memories and input lanes, which the chip model doesn't fix.
///
/// As an option it gives the least of each. They grow to fit the image, and are rounded up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Capacities {
    /// Input addresses.
    pub inputs: u32,
    /// Rows in a core.
    pub rows: u32,
    /// Banks in a core.
    pub banks: u32,
    /// Rectangles in a core's route table.
    pub routes: u32,
    /// Rectangles in the port's.
    pub port_routes: u32,
    /// The camera's bins.
    pub bins: u32,
    /// The sensor's columns.
    pub sensor_width: u32,
    /// The sensor's rows.
    pub sensor_height: u32,
    /// Frames on one cycle.
    pub frames: u32,
    /// Host events on one cycle. It grows to two for every input.
    pub host_events: u32,
    /// The optional modes that are built.
    pub modes: Modes,
}

impl Capacities {
    /// No more than the image needs.
    pub const SMALLEST: Self = Self {
        inputs: 2,
        rows: 2,
        banks: 2,
        routes: 2,
        port_routes: 2,
        bins: 2,
        sensor_width: 32,
        sensor_height: 2,
        frames: 1,
        host_events: 2,
        modes: Modes::NONE,
    };

    fn grown_to_fit(self, image: &Image) -> Self {
        let geometry = &image.geometry;
        let fit = |least: u32, needed: usize| least.max(needed as u32).max(2).next_power_of_two();
        let routes = |first: Address, count: u32| -> usize {
            (first.0..first.0 + count).map(|source| image.routes.of(Address(source)).len()).sum()
        };
        let core_routes =
            geometry.core_ids().map(|core| routes(geometry.neuron_address(core, 0), geometry.neurons_per_core));
        let (width, height, bins) =
            image.camera.as_ref().map_or((1, 1, 0), |camera| (camera.width, camera.height, camera.addresses()));
        Self {
            inputs: fit(self.inputs, image.inputs as usize),
            rows: fit(self.rows, image.cores.iter().map(|core| core.rows.len()).max().unwrap_or(0)),
            banks: fit(self.banks, image.cores.iter().map(|core| core.banks.len()).max().unwrap_or(0)),
            routes: fit(self.routes, core_routes.max().unwrap_or(0)),
            port_routes: fit(self.port_routes, routes(geometry.input_address(0), image.inputs)),
            bins: fit(self.bins, bins),
            sensor_width: self.sensor_width.max(width).next_multiple_of(32),
            sensor_height: fit(self.sensor_height, height as usize),
            frames: self.frames.max(1),
            host_events: fit(self.host_events, 2 * image.inputs as usize),
            modes: self.modes.grown_to_fit(image),
        }
    }
}

impl Default for Capacities {
    /// Roomy enough that small images for one chip share a build.
    fn default() -> Self {
        Self {
            inputs: 64,
            rows: 256,
            banks: 64,
            routes: 256,
            port_routes: 256,
            bins: 64,
            sensor_width: 64,
            sensor_height: 64,
            frames: 2,
            host_events: 256,
            modes: Modes::NONE,
        }
    }
}

/// Everything that one build of the RTL depends on.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Parameters {
    pub geometry: Geometry,
    pub capacities: Capacities,
    pub observe: bool,
}

impl Parameters {
    /// Those for an image that our RTL can run.
    pub fn new(image: &Image, least: Capacities, observe: bool) -> Result<Self> {
        let parameters = Self { observe, ..Self::unchecked(image, least) };
        parameters.check(image).map(|()| parameters)
    }

    /// Those for any image.
    pub fn unchecked(image: &Image, least: Capacities) -> Self {
        Self { geometry: image.geometry, capacities: least.grown_to_fit(image), observe: true }
    }

    /// Leaves out the optional modes that `sources` lack, unless the image needs one of them.
    pub fn offered_by(mut self, sources: &Sources, image: &Image) -> Result<Self> {
        Modes::NONE.grown_to_fit(image).check_offered_by(sources)?;
        self.capacities.modes = self.capacities.modes.offered_by(sources);
        Ok(self)
    }

    /// Our RTL's memories power up at random, so an image that it can run fills them. Any other is kept short.
    pub fn layout(&self, image: &Image) -> Layout {
        let Capacities { sensor_width, sensor_height, .. } = self.capacities;
        Layout { sensor: [sensor_width, sensor_height], writes_every_source: self.check(image).is_ok() }
    }

    fn check(&self, image: &Image) -> Result<()> {
        let Self { geometry, capacities, .. } = self;
        check_omissions(image)?;
        let (cores, slots) = (geometry.cores() as u64, u64::from(geometry.neurons_per_core));
        let addresses = (cores * slots + u64::from(capacities.inputs)).next_power_of_two();
        let pixels = u64::from(capacities.sensor_width) * u64::from(capacities.sensor_height);
        let bounds = [
            ("rows in a core", u64::from(capacities.rows), 1 << 20),
            ("crossbar crossings", cores * slots.next_power_of_two() * u64::from(capacities.rows), 1 << 29),
            ("row look-up entries", cores * addresses, 1 << 24),
            ("pixels a cycle", pixels.saturating_mul(capacities.frames.into()), 1 << 24),
            ("host event lanes", u64::from(capacities.host_events), 1 << 20),
        ];
        match bounds.into_iter().find(|&(_, needed, most)| needed > most) {
            Some((what, needed, most)) => Err(Error::TooLarge { what, needed, most }),
            None => Ok(()),
        }
    }

    /// Each parameter of the top module, with its value. Those of modes that aren't built are left out.
    pub fn list(&self) -> Vec<(&'static str, u32)> {
        let Geometry {
            width,
            height,
            neurons_per_core,
            router_fifo_depth,
            core_fifo_depth,
            port_fifo_depth,
            link_latency,
            synapses_per_cycle,
            membrane_bits,
        } = self.geometry;
        let capacities = &self.capacities;
        let always = [
            ("WIDTH", width.into()),
            ("HEIGHT", height.into()),
            ("NEURONS_PER_CORE", neurons_per_core),
            ("MEMBRANE_BITS", membrane_bits),
            ("LINK_LATENCY", link_latency),
            ("ROUTER_FIFO_DEPTH", router_fifo_depth),
            ("CORE_FIFO_DEPTH", core_fifo_depth),
            ("PORT_FIFO_DEPTH", port_fifo_depth),
            ("SYNAPSES_PER_CYCLE", synapses_per_cycle),
            ("INPUTS", capacities.inputs),
            ("ROWS", capacities.rows),
            ("BANKS", capacities.banks),
            ("ROUTES", capacities.routes),
            ("PORT_ROUTES", capacities.port_routes),
            ("BINS", capacities.bins),
            ("SENSOR_WIDTH", capacities.sensor_width),
            ("SENSOR_HEIGHT", capacities.sensor_height),
            ("FRAMES", capacities.frames),
            ("HOST_EVENTS", capacities.host_events),
            ("OBSERVE", self.observe.into()),
        ];
        always.into_iter().chain(capacities.modes.parameters()).collect()
    }
}

/// The text of `chip.svh`: the parameters that a chip model fixes, whatever the firmware.
pub fn chip_parameters(sizes: &Sizes) -> String {
    let Sizes { geometry, synapses, rows, banks, routes, inputs, delay_ticks } = *sizes;
    let room = |entries: u32| entries.clamp(2, 1 << 30).next_power_of_two();
    let capacities = Capacities {
        inputs: room(inputs),
        rows: room(rows),
        banks: room(banks),
        routes: room(geometry.neurons_per_core.saturating_mul(routes)),
        port_routes: room(inputs.saturating_mul(routes)),
        bins: room(inputs),
        modes: Modes { delay_stages: delay_ticks, ..Modes::NONE },
        ..Capacities::SMALLEST
    };
    const NOT_IN_THE_MODEL: [&str; 5] = ["SENSOR_WIDTH", "SENSOR_HEIGHT", "FRAMES", "HOST_EVENTS", "OBSERVE"];
    let values = Parameters { geometry, capacities, observe: false }.list().into_iter();
    let values = values.filter(|(name, _)| !NOT_IN_THE_MODEL.contains(name)).chain([("SYNAPSES", synapses)]);
    let lines: String = values.map(|(name, value)| format!("localparam int {name} = {value};\n")).collect();
    format!("// The chip model's sizes. Those of the RTL's memories are rounded up to a power of two.\n{lines}")
}
