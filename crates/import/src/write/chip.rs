//! A chip model of the size that a network needs. Its circuits are those of the built-in `mesh` chips.

use spikewright_compiler::{Program, Resource};

use crate::fold::Network;

const LONGEST_SIDE: usize = 64;
const MOST_BANKS: u64 = 64;

#[derive(Clone, Copy)]
pub(super) struct Sizes {
    width: usize,
    height: usize,
    /// In a core.
    neurons: usize,
    synapses: u64,
    rows: u64,
    banks: u64,
    inputs: usize,
    delay_ticks: u32,
}

impl Sizes {
    /// A chip with the largest memories that there can be, and `spread` times the cores that the neurons need.
    pub fn ample(network: &Network, spread: usize) -> Self {
        let sizes = |has_neurons| {
            network.layers.iter().filter(move |it| it.neurons.is_some() == has_neurons).map(|it| it.size())
        };
        let cores_of = |neurons: usize| match sizes(true).sum::<usize>() {
            all if all <= neurons => spread,
            _ => spread * sizes(true).map(|size| size.div_ceil(neurons)).sum::<usize>(),
        };
        let fits = |&neurons: &usize| cores_of(neurons) <= LONGEST_SIDE * LONGEST_SIDE;
        let neurons = [256, 1024].into_iter().find(fits).unwrap_or(4096);
        let width = ((cores_of(neurons) - 1).isqrt() + 1).min(LONGEST_SIDE);
        Self {
            width,
            height: cores_of(neurons).div_ceil(width).min(LONGEST_SIDE),
            neurons,
            synapses: 1 << 30,
            rows: 1 << 24,
            banks: MOST_BANKS,
            inputs: (sizes(false).sum::<usize>() + network.biases.len()).next_power_of_two().clamp(1024, 1 << 24),
            delay_ticks: network.links.iter().map(|link| (link.delay + 1).next_power_of_two() - 1).fold(0, u32::max),
        }
    }

    /// The same with memories that are just large enough for `program`, as powers of two.
    pub fn fitted(self, program: &Program) -> Self {
        let needed = |resource, least: u64| {
            let used = program.resources.iter().find(|it| it.resource == resource).map_or(0, |it| it.used);
            used.next_power_of_two().max(least)
        };
        let (synapses, rows) = (needed(Resource::Synapses, 65_536), needed(Resource::Rows, 1024));
        Self { synapses, rows, banks: needed(Resource::Banks, 8), ..self }
    }

    pub fn to_toml(self) -> String {
        let Self { width, height, neurons, synapses, rows, banks, inputs, delay_ticks } = self;
        // Every input may send in one step.
        let port_depth = inputs.clamp(4096, 1 << 20);
        format!(
            r#"# A chip that `spikewright import` sized for firmware.toml. Its analog circuits are ideal, and its mismatch, limits and
# costs are the defaults. Put your own process's in: docs/configuration.md explains every key.
format = 1
clock = "100 MHz"

[mesh]
width = {width}
height = {height}
fifo_depth = 8
link_latency = 1
routes_per_source = 4

[core]
neurons = {neurons}
synapses = {synapses}
rows = {rows}
banks = {banks}
fifo_depth = 256
synapses_per_cycle = 64
membrane_bits = 32
max_delay_ticks = {delay_ticks}

[port]
inputs = {inputs}
fifo_depth = {port_depth}

[dpi]
capacitance = "2 pF"
thermal_voltage = "25.85 mV"
kappa = 0.7
"#
        )
    }
}
