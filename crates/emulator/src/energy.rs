//! Energy by block: counted operations times the chip model's costs, and the analog circuits' currents.

use serde_json::{Map, Value, json};
use spikewright_command::text::si;
use spikewright_compiler::Costs;
use spikewright_report::{Page, Table, significant};

use crate::analog_energy;
use crate::result::Run;

const JOULES_PER_PICOJOULE: f64 = 1e-12;

/// What a run used.
pub struct Energy {
    blocks: Vec<Block>,
    seconds: f64,
}

#[derive(Clone, Copy)]
struct Block {
    name: &'static str,
    joules: f64,
    basis: Basis,
}

/// Where a block's figure comes from.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Basis {
    /// The supply times this chip's currents.
    Currents,
    /// Costs that the chip model states.
    Stated,
    /// At least one default cost, which is another chip's or a placeholder.
    Borrowed,
}

impl Basis {
    fn name(self) -> &'static str {
        match self {
            Self::Currents => "currents",
            Self::Stated => "stated",
            Self::Borrowed => "borrowed",
        }
    }
}

/// A number of operations, and which cost each has.
type Counted = (f64, fn(&Costs) -> f64);

impl Energy {
    /// Counts it up.
    pub fn of(run: &Run) -> Self {
        let (program, counters) = (&run.program, &run.state.counters);
        let (costs, cores) = (&program.chip.costs, program.cores.len() as f64);
        let neurons: u64 = program.cores.iter().map(|core| core.neurons).sum();
        let hops: u64 = counters.routers.iter().flat_map(|router| router.transfers).sum();
        let spikes = counters.total(|core| core.source.events);
        let counted = |name, parts: &[Counted]| {
            let picojoules: f64 = parts.iter().map(|(count, cost)| count * cost(costs)).sum();
            let is_borrowed = parts.iter().any(|(_, cost)| cost(costs) == cost(&Costs::default()));
            Block {
                name,
                joules: picojoules * JOULES_PER_PICOJOULE,
                basis: if is_borrowed { Basis::Borrowed } else { Basis::Stated },
            }
        };
        let mut blocks = vec![
            counted(
                "neurons",
                &[(neurons as f64 * run.ticks as f64, |it| it.neuron_update), (spikes as f64, |it| it.spike)],
            ),
            counted("synapses", &[(run.synaptic_events as f64, |it| it.synaptic_event)]),
            counted("learning", &[(counters.total(|core| core.synapses.weight_updates) as f64, |it| it.weight_update)]),
            counted("mesh", &[(run.packets.sent as f64, |it| it.packet), (hops as f64, |it| it.hop)]),
            counted("camera", &[(counters.port.pixel_spikes as f64, |it| it.pixel_spike)]),
            counted("clock", &[(cores * run.cycles as f64, |it| it.core_cycle)]),
            counted("static", &[(cores * run.chip_seconds, |it| it.core_static)]),
        ];
        if let Some(supply_mv) = costs.supply_mv {
            // A millivolt times a nanocoulomb is a picojoule.
            let drawn = |(name, nc): (_, f64)| Block {
                name,
                joules: supply_mv * nc * JOULES_PER_PICOJOULE,
                basis: Basis::Currents,
            };
            blocks.extend(analog_energy::charges_nc(run).map(drawn));
        }
        Self { blocks, seconds: run.chip_seconds }
    }

    /// The mean power of the blocks that are counted by their currents, if there are any.
    pub fn analog_watts(&self) -> Option<f64> {
        let analog = self.blocks.iter().filter(|block| block.basis == Basis::Currents);
        analog.map(|block| block.joules / self.seconds).reduce(|a, b| a + b)
    }

    /// Whether any block's cost is another chip's, or a placeholder.
    pub fn has_borrowed_costs(&self) -> bool {
        self.blocks.iter().any(|block| block.basis == Basis::Borrowed)
    }

    /// The sum over all blocks.
    pub fn joules(&self) -> f64 {
        self.blocks.iter().map(|block| block.joules).sum()
    }

    /// The mean power.
    pub fn watts(&self) -> f64 {
        self.joules() / self.seconds
    }

    pub(crate) fn json(&self) -> Value {
        let entry = |joules: f64| json!({"joules": joules, "watts": joules / self.seconds});
        let mut total = entry(self.joules());
        let block = |block: &Block| {
            let mut entry = entry(block.joules);
            entry["basis"] = block.basis.name().into();
            (block.name.to_owned(), entry)
        };
        total["blocks"] = self.blocks.iter().map(block).collect::<Map<_, _>>().into();
        total
    }

    /// Adds the section on energy.
    pub fn add_to(&self, page: &mut Page) {
        let mut table = Table::new(["Block", "Energy", "Power", "Share (%)", "Basis"]);
        let rows = self.blocks.iter().map(|block| (block.name, block.joules, block.basis.name()));
        for (block, joules, basis) in rows.chain([("all", self.joules(), "")]) {
            let share = significant(100.0 * joules / self.joules().max(f64::MIN_POSITIVE), 3);
            table.row([block.to_owned(), si(joules, "J"), si(joules / self.seconds, "W"), share, basis.to_owned()]);
        }
        let note = "Counted operations times the costs in the chip model's [energy], or its supply times the circuits' currents. \
                    Borrowed costs are another chip's, or placeholders.";
        page.section("Energy").paragraph(note).table(table);
    }
}
