//! What the chip counts. No block's behaviour depends on a counter.

use crate::{Cycle, Geometry};

/// All counters of a chip.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Counters {
    /// Per core.
    pub cores: Vec<CoreCounters>,
    /// Per router.
    pub routers: Vec<RouterCounters>,
    /// The input port's.
    pub port: PortCounters,
    /// Cycles on which a router's output, a core or the port had a packet for a full FIFO, summed.
    pub stalls: u64,
    /// Cycles from spike to service, for every delivered copy.
    pub latency: LatencyHistogram,
}

impl Counters {
    /// All at zero.
    pub fn new(geometry: &Geometry) -> Self {
        Self {
            cores: vec![CoreCounters::default(); geometry.cores()],
            routers: vec![RouterCounters::default(); geometry.cores()],
            port: PortCounters { entries: vec![0; geometry.height.into()], ..PortCounters::default() },
            stalls: 0,
            latency: LatencyHistogram::default(),
        }
    }

    /// One counter summed over the cores.
    pub fn total(&self, counter: impl Fn(&CoreCounters) -> u64) -> u64 {
        self.cores.iter().map(counter).sum()
    }

    /// One counter summed over the cores and the port.
    pub fn total_sent(&self, counter: impl Fn(&SourceCounters) -> u64) -> u64 {
        self.total(|core| counter(&core.source)) + counter(&self.port.source)
    }
}

/// What a core or the port has put into the mesh.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct SourceCounters {
    /// Spikes, or address events, routed or not.
    pub events: u64,
    /// Events lost before they left.
    pub dropped: u64,
    /// Packets sent: one for each rectangle of each event.
    pub packets: u64,
    /// The cores that those packets were addressed to.
    pub copies: u64,
}

/// What a core has served.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ServiceCounters {
    /// Packet copies served.
    pub delivered: u64,
    /// Those for which the core had no row.
    pub unmatched: u64,
    /// Those served after the first tick that followed their spike.
    pub late: u64,
    /// Their cycles from spike to service, summed.
    pub latency_sum: u64,
    /// The longest of them.
    pub worst_latency: Cycle,
    /// The most cycles from the start of an event's period to its service. Above a period, it was late.
    pub latest_service: Cycle,
}

/// What a core's synapses have done.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct SynapseCounters {
    /// Synapses in all rows served.
    pub events: u64,
    /// Rows served while their pulse was still high.
    pub stretched: u64,
    /// Weights stepped by learning.
    pub weight_updates: u64,
    /// Steps refused at +-63.
    pub weight_saturations: u64,
}

/// How often a core's arithmetic met a rail.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Saturations {
    /// A membrane.
    pub membrane: u64,
    /// A DPI's store, or a conductance above 1.
    pub dpi: u64,
}

/// One core's counters.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct CoreCounters {
    /// The sender's.
    pub source: SourceCounters,
    /// The receiver's.
    pub service: ServiceCounters,
    /// The synapses'.
    pub synapses: SynapseCounters,
    /// The neurons'.
    pub saturations: Saturations,
    /// The most packets that its FIFO has held, counting one that left as another came.
    pub fifo_high_water: u32,
}

/// One router's counters, in the order of [`crate::router::Side::ALL`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct RouterCounters {
    /// Packets through each output.
    pub transfers: [u64; 5],
    /// The most packets that each input has held, counting one that left as another came.
    pub fifo_high_water: [u32; 5],
}

/// The input port's counters.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct PortCounters {
    /// Pixel spikes in all frames, cropped away or not.
    pub pixel_spikes: u64,
    /// Address events that the camera port made of them.
    pub camera_events: u64,
    /// The camera's and the host's events together.
    pub source: SourceCounters,
    /// The most events that the FIFO has held, counting one that left as others came.
    pub fifo_high_water: u32,
    /// Packets put into each row of the west edge.
    pub entries: Vec<u64>,
}

/// Counts of latencies: exact below 16 cycles, and in eight bins to the octave from there on.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LatencyHistogram {
    /// The count in each bin. The last one has no upper end.
    pub bins: Vec<u64>,
}

impl Default for LatencyHistogram {
    fn default() -> Self {
        Self { bins: vec![0; Self::bin(Cycle::MAX) + 1] }
    }
}

impl LatencyHistogram {
    /// The bin that a latency falls in.
    #[inline]
    pub fn bin(latency: Cycle) -> usize {
        let latency = latency.min(u32::MAX.into());
        let shift = (latency | 8).ilog2() - 3;
        (u64::from(shift) * 8 + (latency >> shift)) as usize
    }

    /// The shortest latency that falls in `bin`.
    pub fn lower_edge(bin: usize) -> Cycle {
        let shift = (bin / 8).saturating_sub(1);
        ((bin - shift * 8) as Cycle) << shift
    }

    /// Counts one latency.
    #[inline]
    pub fn record(&mut self, latency: Cycle) {
        self.bins[Self::bin(latency)] += 1;
    }
}
