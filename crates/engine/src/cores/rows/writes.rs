//! Writes to the banks' registers and transfer tables.

use spikewright_chip::learning::{Latch, PlasticSynapse};
use spikewright_chip::{Cycle, Write};

use super::layout::EDITABLE;
use super::row::{GroupBank, Keeper};
use super::synapses::Synapses;
use crate::cores::neurons::Blocks;
use crate::simd::LANES;

impl Synapses {
    /// Applies a write to a bank. [`Self::finish_writes`] must follow the last.
    pub fn write(&mut self, write: &Write) {
        let (memory, core) =
            (&self.image.cores[write.core().index()], &mut self.cores[self.circuits.slots.place(write.core())]);
        core.registers.write(memory, write);
        match *write {
            Write::Neurons { .. } => {}
            Write::Learning { bank, .. } | Write::PulseWidth { bank, .. } => {
                let ours = &mut self.circuits.banks[core.first_bank + usize::from(bank)];
                *ours = GroupBank::new(
                    core.registers.banks[usize::from(bank)],
                    ours.core,
                    ours.first_vector,
                    self.image.tick_cycles,
                );
            }
            Write::DacLevel { bank, .. } => {
                let place = core.first_bank + usize::from(bank);
                if memory.transfer(bank).is_some() && !self.changed_tables.contains(&place) {
                    self.changed_tables.push(place);
                }
            }
        }
    }

    /// Gives the rows their new levels, just before the tick on cycle `now`.
    pub fn finish_writes(&mut self, now: Cycle, blocks: &mut Blocks) {
        while let Some(place) = self.changed_tables.pop() {
            let Self { rows, pulses, circuits, image, .. } = self;
            let in_group = circuits.banks[place].core as usize;
            let (core, memory) = (&self.cores[in_group], &image.cores[circuits.slots.cores.start + in_group]);
            let bank = (place - core.first_bank) as u8;
            let banks_rows = || memory.rows.iter().zip(&core.rows).filter(|(row, _)| row.bank == bank);

            // A table has copied a row's layout, and the steady charge its levels. So high pulses go on in the list.
            for (_, &at) in banks_rows() {
                let (row, bank) = (&mut rows[at as usize], &circuits.banks[place]);
                if row.remaining(now) > 0 && row.keeper() != Keeper::List {
                    pulses.remove(row, bank, &mut circuits.payments);
                    let owed = bank.charge(row.remaining(now));
                    pulses.pay_behind((at, row), owed);
                }
            }
            circuits.flush(blocks);

            let transfer = core.registers.transfer(memory, bank);
            circuits.learning.set_table(place, transfer);
            for (row, &at) in banks_rows() {
                let (layout, pieces) = (&mut rows[at as usize].layout, &mut circuits.pieces);
                let synapses: Vec<_> = if layout.form == EDITABLE {
                    (layout.first_piece as usize * LANES..)
                        .take(row.len as usize)
                        .map(|at| pieces.editable_synapse(at))
                        .collect()
                } else {
                    *layout = pieces.add_editable(row);
                    memory.weights[row.synapses()]
                        .iter()
                        .map(|&weight| PlasticSynapse { weight, latch: Latch::default() })
                        .collect()
                };
                pieces.set_editable(layout, memory, row, transfer, synapses.into_iter());
            }
        }
    }
}
