//! Keeps the layers in step.
//!
//! In a trainer a spike crosses all layers within one step, and only a recurrent link waits for the next. On the chip
//! every link takes a tick. So each layer lags the trainer, and a link that skips layers gets a delay to match.

use spikewright_analysis::flow::Flow;

use super::network::Network;
use crate::notes::Notes;

/// Gives each layer its lag, and turns each link's delay from the trainer's steps into the chip's ticks.
pub(super) fn align(network: &mut Network, notes: &mut Notes) {
    let Network { layers, links, .. } = network;
    let edges: Vec<_> = links.iter().map(|link| (link.from, link.to, 1)).collect();
    let flow = Flow::of(layers.iter().map(|layer| layer.neurons.is_some().into()).collect(), 0, &edges);
    for (layer, &depth) in layers.iter_mut().zip(&flow.depths) {
        layer.lag = depth as u32;
    }
    for (link, &goes_back) in links.iter_mut().zip(&flow.goes_back) {
        let (from, to) = (&layers[link.from], &layers[link.to]);
        let (wanted, least) = (link.delay + u32::from(goes_back) + to.lag, from.lag + 1);
        link.delay = wanted.saturating_sub(least);
        if goes_back {
            notes.assume("that a recurrent link takes one step, besides any Delay node in it".to_owned());
        }
        if wanted < least {
            let (from, to, late) = (&from.node, &to.node, least - wanted);
            notes.warn(format!(
                "the link from `{from}` back to `{to}` takes {late} more step(s) than in training, since every layer in \
                 the loop takes a tick; train with a Delay of that length in the link"
            ));
        }
    }
    network.is_recurrent = flow.goes_back.contains(&true);
}
