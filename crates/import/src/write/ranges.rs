//! The range of a layer's membrane register, and the currents behind its weights.

use spikewright_compiler::ChipModel;

use super::banks::{peak, typical};
use crate::fold::{Network, Neurons};

/// The least and the greatest full scale, over the layer's largest level or weight. Without a leak, inhibition takes a
/// membrane far below its threshold. A read-out adds up a whole sample.
const HEADROOM: [f64; 2] = [16.0, 4096.0];
const READOUT_HEADROOM: [f64; 2] = [256.0, 32_768.0];
/// The LSBs that a typical weight should have at least.
const TYPICAL_LSB: f64 = 1024.0;
/// The largest weight's DAC current, as a share of the most that the chip allows. The rest is left for trimming.
const CURRENT_SHARE: f64 = 0.4;

#[derive(Clone, Copy)]
pub(super) struct Range {
    /// A power of two.
    pub full_scale: f64,
    pub lsb: f64,
    /// The charge that moves the membrane by 1, in picocoulombs, on a chip that needs its currents known.
    pub coupling_pc: Option<f64>,
}

impl Range {
    pub fn of(network: &Network, (layer, neurons): (usize, &Neurons), chip: &ChipModel, pulse_s: f64) -> Self {
        let weights = || network.links.iter().filter(|link| link.to == layer).map(|link| link.map.weights());
        let largest_weight = weights().map(peak).fold(0.0, f64::max);
        let biases = network.biases.iter().filter(|bias| bias.to == layer).map(|bias| &bias.values);
        let levels = neurons.threshold.iter().chain([&neurons.reset, &neurons.v_leak]).chain(biases);
        let largest = Some(levels.map(|values| peak(values)).fold(largest_weight, f64::max)).filter(|&it| it > 0.0);
        let largest = largest.unwrap_or(1.0);

        let codes = libm::exp2(f64::from(chip.geometry.membrane_bits - 1));
        let resolved = weights().map(typical).fold(f64::INFINITY, f64::min) / TYPICAL_LSB * codes;
        let [least, most] = if neurons.threshold.is_some() { HEADROOM } else { READOUT_HEADROOM };
        let full_scale = libm::exp2(libm::log2(resolved.clamp(least * largest, most * largest)).ceil());

        let needs_currents = chip.dac.dead_zone.is_some() || chip.costs.supply_mv.is_some();
        // A nanoampere for a second is a thousand picocoulombs.
        let charge_pc = 1e3 * CURRENT_SHARE * chip.bias_span_na()[1] * pulse_s;
        let coupling_pc = charge_pc / if largest_weight > 0.0 { largest_weight } else { largest };
        Self { full_scale, lsb: full_scale / codes, coupling_pc: needs_currents.then_some(coupling_pc) }
    }
}
