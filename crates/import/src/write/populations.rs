//! The inputs, the neurons and their biases.

use super::banks::peak;
use super::draft::{Draft, number};
use super::layout::Layout;
use super::ranges::Range;
use crate::fold::{Bias, Layer, Neurons};
use crate::options::Reset;

/// A decay that keeps less than this in a step is written as if it kept this much, since a time constant cannot be 0.
const LEAST_KEPT: f64 = 1e-6;

pub(super) fn write_input(draft: &mut Draft, layout: &Layout, (place, layer): (usize, &Layer), tick_s: f64) {
    let comment = format!("The Input node `{}`. Samples come in here.", layer.node);
    let (Some(camera), Some([_, rows, columns]), 0) = (&layout.camera, layout.planes[place], place) else {
        draft.table(format_args!("populations.{}", layout.names[place]), comment);
        write_shape(draft, layout, (place, layer));
        draft.word("input", "spikes");
        return draft.set("times", "[]");
    };
    let [width, height] = camera.sensor;
    draft.table("camera", comment);
    for (key, name) in ["population", "off_population"].into_iter().zip(camera.channels.iter().rev()) {
        draft.word(key, name);
    }
    draft.set("sensor", format_args!("[{width}, {height}]"));
    draft.set("bin", format_args!("[{}, {}]", width / columns, height / rows));
    // A spike camera's frame is one step, unless its file states a rate.
    draft.word("frame_rate", format_args!("{} Hz", number(1.0 / tick_s)));
}

fn write_shape(draft: &mut Draft, layout: &Layout, (place, layer): (usize, &Layer)) {
    match layout.planes[place] {
        None => draft.set("size", layer.size()),
        Some([1, rows, columns]) => draft.set("shape", format_args!("[{columns}, {rows}]")),
        Some([channels, rows, columns]) => draft.set("shape", format_args!("[{columns}, {rows}, {channels}]")),
    }
}

pub(super) fn write_neurons(
    draft: &mut Draft,
    layout: &Layout,
    (place, layer, neurons): (usize, &Layer, &Neurons),
    (range, reset, tick_s): (Range, Reset, f64),
) {
    let (name, Layer { kind, node, lag, .. }) = (&layout.names[place], layer);
    draft.table(
        format_args!("populations.{name}"),
        format_args!("The {kind} node `{node}`. Step n is its tick n + {lag}."),
    );
    write_shape(draft, layout, (place, layer));
    let is_used = |levels: &[f64]| peak(levels) > 0.0;
    if let Some(threshold) = &neurons.threshold {
        // NIR's neurons fire above their threshold, and the chip's fire at it.
        let margin = range.lsb.max(1e-6 * peak(threshold));
        draft.set_each(name, "threshold", &Vec::from_iter(threshold.iter().map(|level| level + margin)), "");
        draft.set_each(name, "reset", &neurons.reset, "");
        draft.word("reset_mode", reset.name());
    } else {
        draft.word("threshold", "none");
    }
    if is_used(&neurons.v_leak) || is_used(&neurons.reset) {
        draft.set_each(name, "rest", &neurons.v_leak, "");
    }
    if let Some(keep) = &neurons.keep {
        draft.set_each(name, "tau", &time_constants_ms(keep, tick_s), "ms");
    }
    if let Some(keep) = neurons.synapse_keep.as_ref().filter(|keep| peak(keep) > LEAST_KEPT) {
        let tau = draft.each(name, "synapse_tau", &time_constants_ms(keep, tick_s), "ms");
        for side in ["excitatory", "inhibitory"] {
            draft.set(side, format_args!("{{ tau = {tau} }}"));
        }
    }
    draft.set("full_scale", format_args!("{:?}", range.full_scale));
    if let Some(coupling_pc) = range.coupling_pc {
        draft.word("coupling", format_args!("{} pC", number(coupling_pc)));
    }
}

/// The chip's decays are exponential, and a trainer's are Euler steps. These keep the same share in a tick.
fn time_constants_ms(keep: &[f64], tick_s: f64) -> Vec<f64> {
    keep.iter().map(|&keep| -1e3 * tick_s / libm::log(keep.max(LEAST_KEPT))).collect()
}

/// A bias starts on the tick that is its layer's first step.
pub(super) fn write_bias(draft: &mut Draft, (name, to): (&str, &str), bias: &Bias, first_tick: u32, tick_s: f64) {
    draft.table(
        format_args!("stimuli.{name}"),
        format_args!("The bias of `{to}`: `scale` is what it adds on each tick."),
    );
    draft.word("to", to);
    draft.word("kind", "step");
    draft.word("at", milliseconds(f64::from(first_tick) * tick_s));
    draft.word("level", format_args!("{} /ms", number(1e-3 / tick_s)));
    draft.set_each(name, "scale", &bias.values, "");
}

/// What a bias lacks in all while its synaptic current rises, unless it has no such current.
///
/// A trainer's bias goes through the synapse, and the chip's straight to the membrane. The difference decays as a
/// synaptic current does, so one spike of this weight makes it good.
pub(super) fn shortfall(bias: &Bias, neurons: &Neurons) -> Option<Vec<f64>> {
    let keep = neurons.synapse_keep.as_ref()?;
    let weights: Vec<_> = bias.values.iter().zip(keep).map(|(bias, keep)| -bias * keep / (1.0 - keep)).collect();
    (peak(&weights) > LEAST_KEPT * peak(&bias.values)).then_some(weights)
}

pub(super) fn milliseconds(seconds: f64) -> String {
    format!("{} ms", number(1e3 * seconds))
}
