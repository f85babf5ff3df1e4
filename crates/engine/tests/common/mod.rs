//! Stepping and comparing engines.

use spikewright_chip::{Engine, Spike, State, TickInput};

pub fn step(engine: &mut dyn Engine, input: &TickInput) -> Vec<Spike> {
    let mut spikes = Vec::new();
    engine.step(input, &mut spikes);
    spikes
}

/// Compares part by part, so that a failure shows only the part that differs.
pub fn assert_same(fast: &State, reference: &State, context: &str) {
    for (id, (fast, reference)) in fast.cores.iter().zip(&reference.cores).enumerate() {
        for (slot, (fast, reference)) in fast.neurons.iter().zip(&reference.neurons).enumerate() {
            assert_eq!(fast, reference, "{context}: core {id}, neuron {slot}");
        }
        assert_eq!((&fast.sender, &fast.receiver), (&reference.sender, &reference.receiver), "{context}: core {id}");
    }
    for (id, (fast, reference)) in fast.routers.iter().zip(&reference.routers).enumerate() {
        assert_eq!(fast, reference, "{context}: router {id}");
    }
    assert_eq!(fast.counters, reference.counters, "{context}");
    assert!(fast == reference, "{context}: registers, synapses, camera or port");
}
