//! The invariants of an image, on which both engines rely.

use crate::neuron::Rails;
use crate::{Address, CoreImage, Geometry, Image, NeuronRegisters, dac};

/// The sizes that the emulator supports.
pub mod limits {
    use std::ops::RangeInclusive;

    /// Columns, and rows, of the mesh.
    pub const MESH_SIDE: RangeInclusive<u32> = 1..=64;
    /// Neuron slots in a core.
    pub const NEURONS_PER_CORE: RangeInclusive<u32> = 1..=4096;
    /// The depth of a router's FIFO.
    pub const ROUTER_FIFO_DEPTH: RangeInclusive<u32> = 1..=256;
    /// The depth of a core's FIFO.
    pub const CORE_FIFO_DEPTH: RangeInclusive<u32> = 1..=4096;
    /// The depth of the input port's FIFO.
    pub const PORT_FIFO_DEPTH: RangeInclusive<u32> = 1..=1 << 20;
    /// The latency of a link, in cycles.
    pub const LINK_LATENCY: RangeInclusive<u32> = 1..=1024;
    /// Synapses read in a cycle.
    pub const SYNAPSES_PER_CYCLE: RangeInclusive<u32> = 1..=4096;
    /// The width of the membrane register.
    pub const MEMBRANE_BITS: RangeInclusive<u32> = 16..=32;
    /// Cycles in a tick period.
    pub const TICK_CYCLES: RangeInclusive<u32> = 2..=1 << 30;
    /// Weight banks in a core.
    pub const MAX_BANKS: usize = 64;
    /// The ticks by which a bank can delay its charge.
    pub const MAX_DELAY_TICKS: u8 = 63;
    /// Input addresses.
    pub const MAX_INPUTS: u32 = 1 << 24;
    /// Cycles to serve one packet.
    pub const MAX_SERVICE_CYCLES: u32 = 1 << 16;
    /// Cores in all rectangles of all addresses together.
    pub const MAX_ROUTED_COPIES: usize = 1 << 28;
}

/// The rule that an image breaks.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("invalid image: {0}")]
pub struct InvalidImage(String);

fn require(holds: bool, rule: &str) -> Result<(), InvalidImage> {
    if holds { Ok(()) } else { Err(InvalidImage(rule.to_owned())) }
}

impl Image {
    /// Checks every size, index and register range, and that each row is reached by its source.
    pub fn validate(&self) -> Result<(), InvalidImage> {
        let geometry = &self.geometry;
        for (name, value, range) in [
            ("mesh width", geometry.width.into(), limits::MESH_SIDE),
            ("mesh height", geometry.height.into(), limits::MESH_SIDE),
            ("neurons per core", geometry.neurons_per_core, limits::NEURONS_PER_CORE),
            ("router FIFO depth", geometry.router_fifo_depth, limits::ROUTER_FIFO_DEPTH),
            ("core FIFO depth", geometry.core_fifo_depth, limits::CORE_FIFO_DEPTH),
            ("port FIFO depth", geometry.port_fifo_depth, limits::PORT_FIFO_DEPTH),
            ("link latency", geometry.link_latency, limits::LINK_LATENCY),
            ("synapses per cycle", geometry.synapses_per_cycle, limits::SYNAPSES_PER_CYCLE),
            ("membrane width", geometry.membrane_bits, limits::MEMBRANE_BITS),
            ("cycles per tick", self.tick_cycles, limits::TICK_CYCLES),
            ("input count", self.inputs, 0..=limits::MAX_INPUTS),
        ] {
            require(range.contains(&value), &format!("{name} is {value}, outside {range:?}"))?;
        }
        require(self.cores.len() == geometry.cores(), "the cores don't fill the mesh")?;
        self.validate_routes()?;
        for (id, core) in geometry.core_ids().zip(&self.cores) {
            let at = geometry.position(id);
            let reaches = |source: Address| {
                source.index() < self.routes.ends.len() && self.routes.of(source).iter().any(|to| to.contains(at))
            };
            validate_core(core, geometry)
                .and_then(|()| require(core.rows.iter().all(|row| reaches(row.source)), "no route reaches a row"))
                .map_err(|InvalidImage(rule)| InvalidImage(format!("core ({}, {}): {rule}", at.x, at.y)))?;
        }
        let Some(camera) = &self.camera else { return Ok(()) };
        for (edges, pixels) in [(&camera.column_edges, camera.width), (&camera.row_edges, camera.height)] {
            require(edges.is_sorted() && edges.first() < edges.last(), "the camera's bin edges don't rise")?;
            require(edges.last() <= Some(&pixels), "a camera bin lies outside the sensor")?;
        }
        require(u64::from(camera.width) * u64::from(camera.height) < 1 << 31, "the sensor is too large")?;
        require((1..1 << 31).contains(&camera.divider), "the camera's divider is out of range")?;
        require(camera.phases.len() == camera.addresses(), "a camera address has no phase")?;
        require(camera.phases.iter().all(|&phase| phase < camera.divider), "a phase reaches the divider")?;
        require(camera.addresses() <= self.inputs as usize, "the camera has more addresses than the port")
    }

    fn validate_routes(&self) -> Result<(), InvalidImage> {
        let (routes, geometry) = (&self.routes, &self.geometry);
        let addresses = geometry.input_address(self.inputs).0;
        require(routes.ends.len() == addresses as usize, "an address has no routing entry")?;
        let covered = routes.ends.last().is_some_and(|&end| end as usize == routes.rectangles.len());
        require(routes.ends.is_sorted() && covered, "the routing entries don't cover the rectangles")?;
        for source in (0..addresses).map(Address) {
            let rectangles = routes.of(source);
            for (place, to) in rectangles.iter().enumerate() {
                require(to.west <= to.east && to.north <= to.south, "a rectangle is empty")?;
                require(to.east < geometry.width && to.south < geometry.height, "a rectangle leaves the mesh")?;
                require(!rectangles[..place].iter().any(|other| to.overlaps(*other)), "a source's rectangles overlap")?;
            }
        }
        let copies: usize = routes.rectangles.iter().map(|to| to.area()).sum();
        require(copies <= limits::MAX_ROUTED_COPIES, "the routes cover too many cores")
    }
}

fn validate_core(core: &CoreImage, geometry: &Geometry) -> Result<(), InvalidImage> {
    let rails = geometry.rails();
    require(core.registers.len() <= geometry.neurons_per_core as usize, "too many neurons")?;
    require(core.registers.len() == core.neurons.len(), "a neuron lacks registers or state")?;
    require(core.registers.iter().all(|registers| in_range(registers, rails)), "a register is out of range")?;
    for neuron in &core.neurons {
        require(rails.hold(neuron.potential) && neuron.refractory_ticks < 1 << 31, "a neuron starts out of range")?;
        require(neuron.dpis.iter().all(|dpi| dpi.stored <= rails.dpi_high), "a DPI starts out of range")?;
        require(neuron.noise.0 != 0, "a noise seed is zero")?;
    }
    require(core.banks.len() <= limits::MAX_BANKS, "too many banks")?;
    require(core.transfers.is_empty() || core.transfers.len() == core.banks.len(), "a bank has no transfer table")?;
    require(core.transfers.iter().all(dac::Transfer::is_valid), "a transfer table isn't 64 levels from 0")?;
    for bank in &core.banks {
        require(bank.pulse_cycles >= 1, "a pulse has no width")?;
        require(bank.stop_band < 1 << 31, "a stop band needs more than 31 bits")?;
        require(bank.delay_ticks <= limits::MAX_DELAY_TICKS, "a delay needs more than 6 bits")?;
        require(dac::in_range(bank), "a pulse's charge per weight step needs more than 32 bits")?;
    }
    require(core.targets.len() == core.weights.len(), "a synapse lacks a target or a weight")?;
    require(core.gains.is_empty() || core.gains.len() == core.weights.len(), "a synapse has no gain")?;
    require(core.rows.is_sorted_by_key(|row| row.source), "the rows aren't in order of source")?;
    let mut next = 0;
    for row in &core.rows {
        require(usize::from(row.bank) < core.banks.len(), "a row has no bank")?;
        let synapses = row.synapses();
        require(synapses.start == next && synapses.end <= core.targets.len(), "the rows don't tile the memory")?;
        next = synapses.end;
        let targets = &core.targets[synapses];
        require(targets.is_sorted_by(|a, b| a < b), "a row's targets don't rise")?;
        require(targets.last().is_some_and(|&last| usize::from(last) < core.neurons.len()), "a row has no target")?;
    }
    require(next == core.targets.len(), "a synapse is in no row")?;
    for rows in core.rows.chunk_by(|a, b| a.source == b.source) {
        let cycles = core.service_cycles(core.rows_of(rows[0].source), geometry);
        require(cycles <= limits::MAX_SERVICE_CYCLES, "one packet takes too long to serve")?;
    }
    Ok(())
}

fn in_range(registers: &NeuronRegisters, rails: Rails) -> bool {
    let NeuronRegisters { threshold, reset, barrier, rest, leak, bias, leak_reversal, reversals, .. } = *registers;
    let values = [threshold, reset, barrier, rest, leak, bias, leak_reversal, reversals[0], reversals[1]];
    values.into_iter().all(|value| rails.hold(value))
        && registers.refractory_ticks < 1 << 31
        && registers.noise >= 0
        && registers.leak_rate >= 0
        && registers.dpis.iter().all(|dpi| dpi.gain >= 0 && dpi.nonlinear.is_none_or(|form| form.floor >= 1))
}
