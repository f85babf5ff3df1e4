//! The whole firmware, for one chip model.

use spikewright_command::{Error, ErrorInternals, ErrorKind, Result};
use spikewright_compiler::ChipModel;

use super::banks::{Precision, Rounding};
use super::draft::{Draft, Names};
use super::layout::Layout;
use super::populations::{self, milliseconds};
use super::projections::{self, Wires};
use super::ranges::Range;
use crate::fold::{Budget, Map, Matrix, Network, TooLarge};
use crate::options::Reset;

/// The steps in a typical weight. A recurrent network feeds its errors back, and needs more.
const TYPICAL_STEPS: f64 = 4.0;
const RECURRENT_TYPICAL_STEPS: f64 = 16.0;
/// The length of a run that is given no sample.
const DEFAULT_TICKS: f64 = 1000.0;
/// The pulses that should fit into a tick, so that an input's spikes in one step stay apart.
const PULSES_IN_A_TICK: f64 = 20.0;

/// All that a firmware is written from.
pub(crate) struct Plan<'a> {
    pub network: &'a Network,
    /// The network's file, for a comment.
    pub source: &'a str,
    pub tick_s: f64,
    pub reset: Reset,
}

/// The projections that one link became.
#[derive(Clone, Debug)]
pub(crate) struct Written {
    pub from: String,
    pub to: String,
    pub delay_ticks: u32,
    pub projections: Vec<String>,
    pub rounding: Rounding,
}

pub(super) struct Writer<'a> {
    pub plan: &'a Plan<'a>,
    pub layout: &'a Layout,
    /// The chip as the firmware names it, and its model.
    pub chip: (&'a str, &'a ChipModel),
    /// The most banks that one link's weights are split over.
    pub most_banks: usize,
}

impl Writer<'_> {
    pub fn write(&self) -> Result<(Draft, Vec<Written>)> {
        let (Plan { network, source, tick_s, reset }, layout, mut draft) = (self.plan, self.layout, Draft::default());
        draft.comment(format_args!(
            "Imported from {source} by `spikewright import`. docs/networks.md explains the mapping."
        ));
        draft.set("format", 1);
        draft.word("chip", self.chip.0);
        draft.word("tick", milliseconds(*tick_s));
        draft.word("duration", milliseconds(DEFAULT_TICKS * tick_s));
        self.write_classifier(&mut draft);
        let mut ranges = Vec::new();
        for (place, layer) in network.layers.iter().enumerate() {
            let Some(neurons) = &layer.neurons else {
                populations::write_input(&mut draft, layout, (place, layer), *tick_s);
                ranges.push(None);
                continue;
            };
            let range = Range::of(network, (place, neurons), self.chip.1, self.pulse_s());
            populations::write_neurons(&mut draft, layout, (place, layer, neurons), (range, *reset, *tick_s));
            ranges.push(Some(range));
        }
        let too_large = |TooLarge| {
            let cause = format!("{source}: the network has more than {} weights outside convolutions", Budget::ENTRIES);
            Error::new(ErrorKind::Input, cause)
        };
        let written = self.write_synapses(&mut draft, &ranges).map_err(too_large)?;
        Ok((draft, written))
    }

    fn write_classifier(&self, draft: &mut Draft) {
        let network = self.plan.network;
        draft.table("classifier", "Where `spikewright evaluate` puts a sample in, and reads its class.");
        draft.word("input", self.layout.populations(0).last().expect("a layer has a population"));
        draft.word("output", &self.layout.names[network.output]);
        let read = match &network.layers[network.output].neurons {
            Some(neurons) if neurons.threshold.is_none() && neurons.keep.is_none() => "final-membrane",
            Some(neurons) if neurons.threshold.is_none() => "mean-membrane",
            _ => "spikes",
        };
        draft.word("read", read);
    }

    /// The width of the pulses on a chip whose DACs are not ideal: as long as the tick and the DACs allow.
    fn pulse_s(&self) -> f64 {
        (self.plan.tick_s / PULSES_IN_A_TICK).max(self.chip.1.limits.dac_pulse_s)
    }

    /// Writes the links, and then the biases.
    fn write_synapses(&self, draft: &mut Draft, ranges: &[Option<Range>]) -> Result<Vec<Written>, TooLarge> {
        let (Plan { network, tick_s, .. }, layout) = (self.plan, self.layout);
        let (mut taken, mut budget, mut written) = (Names::default(), Budget::new(), Vec::new());
        let typical_steps = if network.is_recurrent { RECURRENT_TYPICAL_STEPS } else { TYPICAL_STEPS };
        let mut connect =
            |draft: &mut Draft, (source, from, planes): (&str, _, _), to: usize, delay_ticks: u32, map: &Map| {
                let range = ranges[to].expect("a link leads to neurons");
                let (delay_s, pulse_s) = (f64::from(delay_ticks) * tick_s, range.coupling_pc.map(|_| self.pulse_s()));
                let wires =
                    Wires { from, to: &layout.names[to], planes: [planes, layout.planes[to]], delay_s, pulse_s, map };
                let precision = Precision { typical_steps, most_banks: self.most_banks, lsb: range.lsb };
                let (projections, rounding) = projections::write((draft, &mut taken), &wires, precision, &mut budget)?;
                written.push(Written {
                    from: source.to_owned(),
                    to: wires.to.to_owned(),
                    delay_ticks,
                    projections,
                    rounding,
                });
                Ok(())
            };
        for link in &network.links {
            let from = (layout.names[link.from].as_str(), layout.populations(link.from), layout.planes[link.from]);
            connect(draft, from, link.to, link.delay, &link.map)?;
        }

        let (mut stimuli, mut starts) = (Names::default(), Vec::new());
        for bias in &network.biases {
            let (layer, to) = (&network.layers[bias.to], &layout.names[bias.to]);
            let (name, first_tick) = (stimuli.take(&format!("{to}_bias"), "", usize::MAX), layer.lag + bias.from_step);
            populations::write_bias(draft, (&name, to), bias, first_tick, *tick_s);
            let weights = layer.neurons.as_ref().and_then(|neurons| populations::shortfall(bias, neurons));
            starts.extend(weights.map(|weights| (bias.to, first_tick - 1, weights)));
        }
        if !starts.is_empty() {
            let times = starts.iter().map(|&(_, tick, _)| format!("[\"{}\"]", milliseconds(f64::from(tick) * tick_s)));
            let comment =
                "One spike for each bias, which lets it rise as slowly as it did through the trainer's synapse.";
            draft.table(format_args!("populations.{}", layout.starter), comment);
            draft.set("size", starts.len());
            draft.word("input", "spikes");
            draft.set("times", format_args!("[{}]", times.collect::<Vec<_>>().join(", ")));
        }
        for (member, (to, _, weights)) in starts.iter().enumerate() {
            let column =
                Matrix::build([weights.len(), starts.len()], &mut Budget::new(), |row| [(member, weights[row])])?;
            let from = (layout.starter.as_str(), std::slice::from_ref(&layout.starter), None);
            connect(draft, from, *to, 0, &Map::Matrix(column))?;
        }
        Ok(written)
    }
}
