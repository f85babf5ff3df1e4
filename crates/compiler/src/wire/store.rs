//! Fills the cores' synapse memories and the routing table.

use std::collections::BTreeMap;

use spikewright_chip::{Address, Bank, CoreId, CoreImage, Position, RouteTable, Row};

use super::capacity;
use super::link::Link;
use crate::firmware::contacts::Contact;
use crate::firmware::delay::Delay;
use crate::place::Placement;
use crate::quantise::Quantiser;
use crate::{Dimension, Firmware, Projection, Result, route};

pub(crate) struct Wiring {
    /// Each core's banks, rows and synapses, without its neurons.
    pub cores: Vec<CoreImage>,
    pub routes: RouteTable,
    pub projections: Vec<Projection>,
    /// For each core, each row's projection.
    pub row_projections: Vec<Vec<u32>>,
    /// What rounding did to the delays.
    pub quantiser: Quantiser,
}

/// The memories as far as they are filled.
struct Memories {
    cores: Vec<CoreImage>,
    row_projections: Vec<Vec<u32>>,
    /// For each core, the bank of each class of links and each delay.
    banks: Vec<BTreeMap<(u32, u32), u8>>,
    /// For each projection, its bank for each core and delay.
    claimed: Vec<BTreeMap<(CoreId, u32), u8>>,
    /// The cores that the source at hand has reached.
    reached: Vec<CoreId>,
}

/// Every refusal says that the synapses don't fit this placement.
pub(crate) fn wire(mut links: Vec<Link<'_>>, firmware: &Firmware, placement: &Placement) -> Result<Wiring> {
    capacity::check_expected(firmware, placement)?;
    let geometry = firmware.chip.geometry;
    let mut outgoing = vec![Vec::new(); firmware.populations.len()];
    let mut slots = vec![Vec::new(); firmware.populations.len()];
    for (index, spec) in firmware.projections.iter().enumerate() {
        outgoing[spec.from].push(index);
        if slots[spec.to].is_empty() {
            let per_core = geometry.neurons_per_core;
            let slot = |address: &Address| (CoreId((address.0 / per_core) as u16), (address.0 % per_core) as u16);
            slots[spec.to] = placement.addresses[spec.to].iter().map(slot).collect();
        }
    }
    let mut memories = Memories {
        cores: vec![CoreImage::default(); geometry.cores()],
        row_projections: vec![Vec::new(); geometry.cores()],
        banks: vec![BTreeMap::new(); geometry.cores()],
        claimed: vec![BTreeMap::new(); links.len()],
        reached: Vec::new(),
    };
    let (mut routes, mut contacts, mut copies) = (RouteTable::default(), Vec::new(), 0);
    for (source, owner) in (0..).map(Address).zip(&placement.owners) {
        let (projections, member) =
            owner.map_or((&[][..], 0), |(population, member)| (&outgoing[population as usize], member));
        for &index in projections {
            let link = &mut links[index];
            link.sampler.draw(member, &mut contacts);
            for together in contacts.chunk_by(|a, b| a.delay_ticks == b.delay_ticks) {
                memories.store(source, (index, link), together, &slots[firmware.projections[index].to]);
            }
        }
        let Memories { cores, row_projections, reached, .. } = &mut memories;
        reached.sort_unstable();
        reached.dedup();
        capacity::check_midway(reached, cores, row_projections, firmware)?;
        let positions: Vec<Position> = reached.drain(..).map(|core| geometry.position(core)).collect();
        let rectangles = route::cover(&positions, firmware.chip.capacity.routes as usize);
        copies += rectangles.iter().map(|to| to.area()).sum::<usize>();
        if let Some(&index) = projections.first() {
            capacity::check_copies(copies as f64, &firmware.projections[index].origin)?;
        }
        routes.push(&rectangles);
    }
    let Memories { cores, row_projections, claimed, .. } = memories;
    capacity::check_stored(&cores, &row_projections, firmware)?;

    let mut quantiser = Quantiser::default();
    let report = |(Link { sampler, encoder, .. }, banks): (Link<'_>, _)| {
        if let (Some(Delay::Drawn(_, origin)), [asked, got]) = (&sampler.spec.delay, sampler.worst_delay) {
            quantiser.note(&[asked], std::iter::once(got), origin, Dimension::TIME);
        }
        encoder.report(sampler.spec, &banks)
    };
    let projections = links.into_iter().zip(claimed).map(report).collect();
    Ok(Wiring { cores, routes, projections, row_projections, quantiser })
}

impl Memories {
    /// Appends a row to each core that `contacts` reach. They have one source and one delay.
    fn store(
        &mut self,
        source: Address,
        (index, link): (usize, &mut Link<'_>),
        contacts: &[Contact],
        slots: &[(CoreId, u16)],
    ) {
        let (first, slot) = (self.reached.len(), |contact: &Contact| slots[contact.target as usize]);
        for run in contacts.chunk_by(|a, b| slot(a).0 == slot(b).0) {
            let id = slot(&run[0]).0;
            if !self.reached[first..].iter().rev().any(|&other| other == id) {
                let bank = self.bank(id, (index, link), run[0].delay_ticks);
                let core = &mut self.cores[id.index()];
                core.rows.push(Row { source, bank, start: core.targets.len() as u32, len: 0 });
                self.row_projections[id.index()].push(index as u32);
                self.reached.push(id);
            }
            let core = &mut self.cores[id.index()];
            core.targets.extend(run.iter().map(|contact| slot(contact).1));
            core.weights.extend(run.iter().map(|contact| link.encoder.encode(link.trimmed(contact))));
            let last = core.rows.len() - 1;
            core.rows[last].len += run.len() as u32;
        }
    }

    /// A projection's bank for one delay in one core: that of its class, or else a new one.
    fn bank(&mut self, id: CoreId, (index, link): (usize, &Link<'_>), delay_ticks: u32) -> u8 {
        let (core, banks) = (&mut self.cores[id.index()], &mut self.banks[id.index()]);
        let add = || {
            core.banks.push(Bank { delay_ticks: delay_ticks as u8, ..link.encoder.bank });
            core.transfers.extend(link.encoder.transfer.clone());
            (core.banks.len() - 1) as u8
        };
        let shared = || *banks.entry((link.class, delay_ticks)).or_insert_with(add);
        *self.claimed[index].entry((id, delay_ticks)).or_insert_with(shared)
    }
}
