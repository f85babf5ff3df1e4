//! The chip's state as a checkpoint holds it, and the digest that ends with it.

use spikewright_chip as chip;
use xxhash_rust::xxh3::xxh3_128;

use crate::registers::{Bank, Neuron, NeuronRegisters, Polarity, Rectangle};
use crate::{Additions, Frozen, hash};

crate::frozen! {
    /// The whole chip between two cycles.
    pub struct State = chip::State {
        cycle: u64,
        cores: Vec<Core>,
        routers: Vec<Router>,
        camera: Camera,
        port: Port,
        counters: Counters,
    }

    struct Core = chip::Core {
        registers: Vec<NeuronRegisters>,
        neurons: Vec<Neuron>,
        synapses: Synapses,
        sender: Sender,
        receiver: Receiver,
    }

    struct Synapses = chip::synapse::Synapses {
        banks: Vec<Bank>,
        pulses: Vec<Pulse>,
        high: Vec<u32>,
        plastic: Vec<PlasticSynapse>,
    } added { transfers: Vec<Vec<u16>> = "synapses.transfers", delayed: DelayLines = "synapses.delayed" }

    struct DelayLines = chip::delay::DelayLines { stages: Vec<Vec<[u32; 2]>> }

    struct Pulse = chip::pulse::Pulse { low_from: u64, polarity: Polarity }

    struct PlasticSynapse = chip::learning::PlasticSynapse { weight: i8, latch: Latch }

    struct Latch = chip::learning::Latch { increment: bool, stop: bool }

    struct Sender = chip::sender::Sender { waiting: Vec<(u16, Waiting)>, pointer: u16, routes_sent: u32 }

    struct Waiting = chip::sender::Waiting { born: u64, polarity: Polarity }

    struct Receiver = chip::receiver::Receiver { fifo: Vec<Packet>, progress: u32 }

    struct Packet = chip::Packet { source: u32, polarity: Polarity, destination: Rectangle, born: u64 }

    struct Router = chip::router::Router { inputs: [RouterInput; 5], last_served: [Side; 5] }

    struct RouterInput = chip::router::Input { link: Vec<(u64, Packet)>, fifo: Vec<Packet>, taken: [bool; 5] }

    enum Side = chip::router::Side { North, East, South, West, Local }

    struct Camera = chip::camera::Camera { counts: Vec<u32> }

    struct Port = chip::port::Port { fifo: Vec<Spike>, routes_sent: u32 }

    struct Spike = chip::Spike { cycle: u64, source: u32, polarity: Polarity }
}

crate::frozen! {
    struct Counters = chip::counters::Counters {
        cores: Vec<CoreCounters>,
        routers: Vec<RouterCounters>,
        port: PortCounters,
        stalls: u64,
        latency: LatencyHistogram,
    }

    struct CoreCounters = chip::counters::CoreCounters {
        source: SourceCounters,
        service: ServiceCounters,
        synapses: SynapseCounters,
        saturations: Saturations,
        fifo_high_water: u32,
    }

    struct SourceCounters = chip::counters::SourceCounters { events: u64, dropped: u64, packets: u64, copies: u64 }

    struct ServiceCounters = chip::counters::ServiceCounters {
        delivered: u64,
        unmatched: u64,
        late: u64,
        latency_sum: u64,
        worst_latency: u64,
        latest_service: u64,
    }

    struct SynapseCounters = chip::counters::SynapseCounters {
        events: u64,
        stretched: u64,
        weight_updates: u64,
        weight_saturations: u64,
    }

    struct Saturations = chip::counters::Saturations { membrane: u64, dpi: u64 }

    struct RouterCounters = chip::counters::RouterCounters { transfers: [u64; 5], fifo_high_water: [u32; 5] }

    struct PortCounters = chip::counters::PortCounters {
        pixel_spikes: u64,
        camera_events: u64,
        source: SourceCounters,
        fifo_high_water: u32,
        entries: Vec<u64>,
    }

    struct LatencyHistogram = chip::counters::LatencyHistogram { bins: Vec<u64> }
}

/// One number for everything that a run did: a chain of XXH3 hashes, of which each link covers the one before.
#[derive(Clone, Debug, Default)]
pub struct Digest {
    link: u128,
    /// Room for one link's bytes.
    bytes: Vec<u8>,
}

/// A digest that is under way is stored as its last link.
impl Frozen<Digest> for u128 {
    fn freeze(live: &Digest, _: &mut Additions) -> Self {
        live.link
    }

    fn thaw(self, _: &mut Additions) -> Option<Digest> {
        Some(Digest { link: self, bytes: Vec::new() })
    }
}

impl Digest {
    /// Adds one period's spikes, with their cycles.
    pub fn add_spikes(&mut self, spikes: &[chip::Spike]) {
        if spikes.is_empty() {
            return;
        }
        self.bytes.clear();
        self.bytes.extend(self.link.to_le_bytes());
        for &chip::Spike { cycle, source, polarity } in spikes {
            let source = u128::from(source.0) << 1 | u128::from(polarity == chip::Polarity::Off);
            self.bytes.extend_from_slice(&(source << 64 | u128::from(cycle)).to_le_bytes());
        }
        self.link = xxh3_128(&self.bytes);
    }

    /// Ends the chain with the final state, counters included.
    pub fn finish(self, state: &chip::State) -> String {
        let mut additions = Additions::default();
        let state = State::freeze(state, &mut additions);
        format!("{:032x}", hash::with_additions(&(self.link, state), &additions))
    }
}
