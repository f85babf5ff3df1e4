//! Energy by block: counted operations times the chip model's costs.

use serde_json::{Map, Value, json};
use spikewright_command::text::si;
use spikewright_report::{Page, Table, significant};

use crate::result::Run;

const JOULES_PER_PICOJOULE: f64 = 1e-12;

/// What a run used.
pub struct Energy {
    /// Each block's name and joules.
    blocks: [(&'static str, f64); 7],
    seconds: f64,
}

impl Energy {
    /// Counts it up.
    pub fn of(run: &Run) -> Self {
        let (program, counters) = (&run.program, &run.state.counters);
        let (costs, cores) = (&program.chip.costs, program.cores.len() as f64);
        let neurons: u64 = program.cores.iter().map(|core| core.neurons).sum();
        let hops: u64 = counters.routers.iter().flat_map(|router| router.transfers).sum();
        let spikes = counters.total(|core| core.source.events);
        let picojoules = [
            ("neurons", neurons as f64 * run.ticks as f64 * costs.neuron_update + spikes as f64 * costs.spike),
            ("synapses", run.synaptic_events as f64 * costs.synaptic_event),
            ("learning", counters.total(|core| core.synapses.weight_updates) as f64 * costs.weight_update),
            ("mesh", run.packets.sent as f64 * costs.packet + hops as f64 * costs.hop),
            ("camera", counters.port.pixel_spikes as f64 * costs.pixel_spike),
            ("clock", cores * run.cycles as f64 * costs.core_cycle),
            ("static", cores * run.chip_seconds * costs.core_static),
        ];
        Self { blocks: picojoules.map(|(block, pj)| (block, pj * JOULES_PER_PICOJOULE)), seconds: run.chip_seconds }
    }

    /// The sum over all blocks.
    pub fn joules(&self) -> f64 {
        self.blocks.iter().map(|&(_, joules)| joules).sum()
    }

    /// The mean power.
    pub fn watts(&self) -> f64 {
        self.joules() / self.seconds
    }

    pub(crate) fn json(&self) -> Value {
        let entry = |joules: f64| json!({"joules": joules, "watts": joules / self.seconds});
        let mut total = entry(self.joules());
        total["blocks"] =
            self.blocks.iter().map(|&(block, joules)| (block.to_owned(), entry(joules))).collect::<Map<_, _>>().into();
        total
    }

    /// Adds the section on energy.
    pub fn add_to(&self, page: &mut Page) {
        let mut table = Table::new(["Block", "Energy", "Power", "Share (%)"]);
        for (block, joules) in self.blocks.into_iter().chain([("all", self.joules())]) {
            let share = significant(100.0 * joules / self.joules().max(f64::MIN_POSITIVE), 3);
            table.row([block.to_owned(), si(joules, "J"), si(joules / self.seconds, "W"), share]);
        }
        let note = "Counted operations times the costs in the chip model's [energy]. The default costs are another chip's, or placeholders.";
        page.section("Energy").paragraph(note).table(table);
    }
}
