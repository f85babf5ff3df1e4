//! What one chip made of one sample.

use serde::{Deserialize, Serialize};
use spikewright_emulator::{Energy, Run, RunInternals};

/// One sample's result on one chip.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Answer {
    /// The right class.
    pub label: u32,
    /// The chip's class, unless the output was tied or silent.
    pub prediction: Option<u32>,
    /// The energy of the whole run.
    #[serde(with = "as_bits")]
    pub joules: f64,
    /// Whether any cost behind that is another chip's, or a placeholder.
    pub has_borrowed_costs: bool,
    /// The tick from which the predicted class stayed ahead.
    pub decision_tick: Option<u64>,
    /// The ticks that it ran for.
    pub ticks: u64,
    /// The spikes of all neurons.
    pub spikes: u64,
    /// The packets that cores served.
    pub served: u64,
    /// Events that were lost.
    pub dropped: u64,
    /// Whether an event took longer than a tick to be served.
    pub overdue: bool,
    /// Pulses that a spike only stretched.
    pub stretched: u64,
    /// The times that a membrane or a DPI met its rail.
    pub saturations: u64,
    /// The first thing that the user should know of the sample's file.
    pub warning: Option<String>,
    /// What the reader assumed about that file. Only the first sample of a pass keeps these.
    pub assumptions: Vec<String>,
}

impl Answer {
    pub(crate) fn of(
        run: &Run,
        label: u32,
        leader: Option<(u32, u64)>,
        (warning, assumptions): (Option<String>, Vec<String>),
    ) -> Self {
        let (counters, (prediction, decision_tick)) = (&run.state().counters, leader.unzip());
        let energy = Energy::of(run);
        Self {
            label,
            prediction,
            joules: energy.joules(),
            has_borrowed_costs: energy.has_borrowed_costs(),
            decision_tick,
            ticks: run.ticks,
            spikes: counters.total(|core| core.source.events),
            served: run.packets.delivered,
            dropped: run.packets.dropped,
            overdue: run.latency_cycles().0 > u64::from(run.program().image.tick_cycles),
            stretched: counters.total(|core| core.synapses.stretched),
            saturations: counters.total(|core| core.saturations.membrane + core.saturations.dpi),
            warning,
            assumptions,
        }
    }

    /// Whether the chip named the right class.
    pub fn is_right(&self) -> bool {
        self.prediction == Some(self.label)
    }
}

/// Reading a float back from JSON can change its last bit, so a float that passes between processes goes as an integer.
pub(crate) mod as_bits {
    use serde::{Deserialize, Deserializer, Serializer};

    pub fn serialize<S: Serializer>(value: &f64, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_u64(value.to_bits())
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<f64, D::Error> {
        u64::deserialize(deserializer).map(f64::from_bits)
    }
}
