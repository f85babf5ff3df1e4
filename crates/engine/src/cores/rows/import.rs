//! A group's rows, from a state in the reference engine's terms.

use std::sync::Arc;

use spikewright_chip::{Address, Cycle, Image, Polarity, State, synapse};

use super::circuits::Circuits;
use super::learning::{Learning, Steps};
use super::payments::Payments;
use super::pieces::Pieces;
use super::pulses::Pulses;
use super::row::{GroupBank, Row};
use super::synapses::{Core, Counts, Synapses};
use crate::copies::Copies;
use crate::cores::incoming::vector_of;
use crate::cores::slots::Slots;
use crate::huge_pages::HugeVec;
use crate::simd::Isa;

impl Synapses {
    /// Takes the synapses of the cores in `slots` out of `state`.
    pub fn new(image: &Arc<Image>, copies: &Arc<Copies>, slots: &Slots, state: &mut State, isa: Isa) -> Self {
        let (memories, counters) = (&image.cores[slots.cores.clone()], &state.counters.cores[slots.cores.clone()]);
        let is_ideal = memories.iter().all(|memory| memory.transfers.is_empty() && memory.gains.is_empty());
        let steps = counters
            .iter()
            .map(|core| Steps { taken: core.synapses.weight_updates, refused: core.synapses.weight_saturations });
        let counts = counters.iter().map(|core| Counts {
            events: core.synapses.events,
            stretched: core.synapses.stretched,
            unmatched: core.service.unmatched,
        });
        let mut all = Self {
            rows: HugeVec::default(),
            pulses: Pulses::new(memories.len()),
            circuits: Circuits {
                pieces: Pieces::new(is_ideal, isa.simd()),
                payments: Payments::new(memories.len()),
                learning: Learning::new(steps.collect()),
                banks: Vec::new(),
                slots: slots.clone(),
                isa,
            },
            counts: counts.collect(),
            cores: Vec::new(),
            has_plastic: Vec::new(),
            has_paid: false,
            has_paid_ahead: false,
            changed_tables: Vec::new(),
            timed_copies: 0,
            image: Arc::clone(image),
            copies: Arc::clone(copies),
        };
        for (place, (core, memory)) in state.cores[slots.cores.clone()].iter_mut().zip(memories).enumerate() {
            let (registers, Circuits { banks, learning, .. }) = (std::mem::take(&mut core.synapses), &mut all.circuits);
            let first_bank = banks.len();
            for (number, &bank) in (0..).zip(&registers.banks) {
                if bank.plastic && !is_ideal {
                    learning.set_table(banks.len(), registers.transfer(memory, number));
                }
                let first_vector = vector_of(slots.first_charged_block(place, &bank), 0) as u32;
                banks.push(GroupBank::new(bank, place as u32, first_vector, image.tick_cycles));
            }
            all.cores.push(Core { registers, first_bank, rows: Vec::with_capacity(memory.rows.len()) });
        }
        all.add_rows(state.cycle);
        for Core { registers, .. } in &mut all.cores {
            let synapse::Synapses { banks, transfers, pulses: _, high: _, plastic: _, delayed: _ } =
                std::mem::take(registers);
            *registers = synapse::Synapses { banks, transfers, ..Default::default() };
        }
        all
    }

    /// Lays out every row, with its pulse as cycle `now` begins.
    fn add_rows(&mut self, now: Cycle) {
        let (slots, sources) = (self.circuits.slots.clone(), self.image.routes.ends.len());
        for source in (0..sources as u32).map(Address) {
            for number in self.copies.numbers(&self.image, source).filter(|&at| slots.has(self.copies.all[at].core)) {
                let copy = &self.copies.all[number];
                let (memory, core) = (&self.image.cores[copy.core.index()], &mut self.cores[slots.place(copy.core)]);
                for (in_core, in_group) in copy.rows().zip(self.copies.group_rows[number].places()) {
                    let (row, pulse) = (&memory.rows[in_core], core.registers.pulses[in_core]);
                    let (bank, transfer) =
                        (core.first_bank + usize::from(row.bank), core.registers.transfer(memory, row.bank));
                    let Circuits { pieces, banks, .. } = &mut self.circuits;
                    let layout = if banks[bank].registers.plastic {
                        self.has_plastic.resize(sources.div_ceil(64), 0);
                        self.has_plastic[source.index() / 64] |= 1 << (source.index() % 64);
                        let mut layout = pieces.add_editable(row);
                        pieces.set_editable(
                            &mut layout,
                            memory,
                            row,
                            transfer,
                            core.registers.plastic[row.synapses()].iter().copied(),
                        );
                        layout
                    } else {
                        pieces.add_fixed(memory, row, transfer)
                    };
                    let mut ours = Row::new(layout, bank as u32);
                    ours.set_pulse(pulse.low_from, pulse.polarity == Polarity::Off);
                    if pulse.remaining(now) > 0 {
                        self.pulses.pay_behind((in_group as u32, &mut ours), banks[bank].charge(pulse.remaining(now)));
                    }
                    self.rows.push(ours);
                    core.rows.push(in_group as u32);
                }
            }
        }
    }
}
