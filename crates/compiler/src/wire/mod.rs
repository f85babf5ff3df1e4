//! Draws the synapses into the cores' memories, and routes each source to them.
//!
//! Sources are visited in order of address, which is the order of a core's rows, and a source's
//! targets come in the order of their slots. So each synapse goes straight to its final place, and
//! nothing larger than one source's fan-out is ever held beside the image.

mod capacity;
mod dac;
mod patterns;
mod projection;
mod weights;

use spikewright_chip::{Address, CoreId, CoreImage, Position, RouteTable, Row};

pub(crate) use self::dac::pulse_format;
pub use self::projection::Projection;
use self::weights::Encoder;
use crate::context::Context;
use crate::scale::Scale;
use crate::{Result, route};

pub(crate) struct Wiring {
    pub routes: RouteTable,
    pub projections: Vec<Projection>,
    /// For each core, each row's projection.
    pub row_projections: Vec<Vec<u32>>,
}

/// One projection on its way into the cores.
struct Link {
    encoder: Encoder,
    /// Each target's core and slot.
    slots: Vec<(u16, u16)>,
    /// Its bank in each core, once it has a synapse there.
    banks: Vec<Option<usize>>,
    own_bank: bool,
}

pub(crate) fn wire(cores: &mut [CoreImage], scales: &[Option<Scale>], context: &mut Context<'_>) -> Result<Wiring> {
    let (firmware, placement) = (context.firmware, context.placement);
    let (geometry, specs) = (firmware.chip.geometry, &firmware.projections);
    capacity::check_expected(context)?;
    let mut links = Vec::new();
    let mut outgoing = vec![Vec::new(); firmware.populations.len()];
    for (index, spec) in specs.iter().enumerate() {
        let scale = scales[spec.to].as_ref().expect("a projection's target is on the chip");
        let per_core = geometry.neurons_per_core;
        let slots = placement.addresses[spec.to]
            .iter()
            .map(|address| ((address.0 / per_core) as u16, (address.0 % per_core) as u16));
        links.push(Link {
            encoder: Encoder::new(spec, scale, context)?,
            slots: slots.collect(),
            banks: vec![None; cores.len()],
            own_bank: spec.own_bank,
        });
        outgoing[spec.from].push((index, context.seed.named(spec.origin.key())));
    }

    let (mut routes, mut row_projections) = (RouteTable::default(), vec![Vec::new(); cores.len()]);
    let (mut contacts, mut reached, mut shared) = (Vec::new(), Vec::new(), vec![Vec::new(); cores.len()]);
    for (source, owner) in (0..).map(Address).zip(&placement.owners) {
        let (projections, member) =
            owner.map_or((&[][..], 0), |(population, member)| (&outgoing[population as usize], member));
        reached.clear();
        for &(index, seed) in projections {
            patterns::draw(&specs[index], firmware, member, seed.numbered(member.into()), &mut contacts);
            let first = reached.len();
            links[index].store(source, &contacts, cores, &mut shared, &mut reached);
            reached[first..].iter().for_each(|core: &CoreId| row_projections[core.index()].push(index as u32));
        }
        reached.sort_unstable();
        reached.dedup();
        let positions: Vec<Position> = reached.iter().map(|&core| geometry.position(core)).collect();
        routes.push(&route::cover(&positions, firmware.chip.capacity.routes as usize));
    }
    capacity::check_stored(cores, &row_projections, firmware)?;

    let report = |(link, spec): (Link, _)| {
        let banks = geometry.core_ids().zip(link.banks).filter_map(|(core, bank)| Some((core, bank? as u8)));
        link.encoder.report(spec, banks.collect())
    };
    Ok(Wiring { routes, projections: links.into_iter().zip(specs).map(report).collect(), row_projections })
}

impl Link {
    /// Appends one source's rows, and notes the core of each. `shared` has each core's banks that may be shared.
    fn store(
        &mut self,
        source: Address,
        contacts: &[(u32, f64)],
        cores: &mut [CoreImage],
        shared: &mut [Vec<usize>],
        reached: &mut Vec<CoreId>,
    ) {
        let (first, slots) = (reached.len(), &self.slots);
        for run in contacts.chunk_by(|a, b| slots[a.0 as usize].0 == slots[b.0 as usize].0) {
            let id = CoreId(slots[run[0].0 as usize].0);
            let core = &mut cores[id.index()];
            if !reached[first..].iter().rev().any(|&other| other == id) {
                let shared = if self.own_bank { &mut Vec::new() } else { &mut shared[id.index()] };
                let bank = *self.banks[id.index()].get_or_insert_with(|| claim_bank(core, shared, &self.encoder));
                core.rows.push(Row { source, bank: bank as u8, start: core.targets.len() as u32, len: 0 });
                reached.push(id);
            }
            core.targets.extend(run.iter().map(|&(target, _)| slots[target as usize].1));
            core.weights.extend(run.iter().map(|&(_, weight)| self.encoder.encode(weight)));
            let last = core.rows.len() - 1;
            core.rows[last].len += run.len() as u32;
        }
    }
}

/// An equal bank among the `shared` ones, or else a new one, which joins them.
fn claim_bank(core: &mut CoreImage, shared: &mut Vec<usize>, Encoder { bank, transfer, .. }: &Encoder) -> usize {
    let is_equal = |&place: &usize| core.banks[place] == *bank && core.transfers.get(place) == transfer.as_ref();
    shared.iter().copied().find(is_equal).unwrap_or_else(|| {
        shared.push(core.banks.len());
        core.banks.push(*bank);
        core.transfers.extend(transfer.clone());
        core.banks.len() - 1
    })
}
