//! The mismatch of a core's weight banks: their pulse extenders, DACs and comparators.

use std::collections::BTreeMap;
use std::f64::consts::FRAC_1_SQRT_2;

use spikewright_chip::dac::{self, Transfer};
use spikewright_chip::neuron::Rails;
use spikewright_chip::{CoreId, CoreImage};

use super::factor::factor;
use super::neurons::branch_current;
use crate::random::Seed;
use crate::{ChipModel, DAC_CODES, Mismatch, Projection, dac_transfer};

/// How one bank's circuits change what is written to its registers.
#[derive(Clone, Debug)]
pub(crate) struct BankDevices {
    /// A factor on the pulse width.
    width: f64,
    /// The unit currents that each code really switches on.
    units: [f64; DAC_CODES],
}

impl BankDevices {
    /// The cycles that a pulse lasts when `cycles` are asked for.
    pub fn width(&self, cycles: u32) -> u32 {
        ((f64::from(cycles) * self.width).round() as u32).max(1)
    }

    /// Nominal `levels`, with each code off by this DAC's share.
    pub fn skewed(&self, levels: &[f64; DAC_CODES]) -> [f64; DAC_CODES] {
        std::array::from_fn(|code| levels[code] * self.units[code] / code.max(1) as f64)
    }
}

/// Draws the devices of a core's banks, and applies them. It reads the neurons' nominal registers.
/// `owners` has a projection of each bank.
pub(super) fn vary(
    chip: &ChipModel,
    spreads: &Mismatch,
    owners: &BTreeMap<(CoreId, u8), &Projection>,
    (id, core): (CoreId, &mut CoreImage),
    seed: Seed,
) -> Vec<BankDevices> {
    let (mut transfers, mut all) = (Vec::new(), Vec::new());
    for index in 0..core.banks.len() {
        let seed = seed.numbered(index as u64);
        let mut random = seed.stream();
        // Half the difference of two independent offsets.
        let offset = spreads.comparator * FRAC_1_SQRT_2 * random.normal();
        if core.banks[index].plastic {
            let band = f64::from(core.banks[index].stop_band)
                + offset * mean_branch_current(core, chip.geometry.rails(), index);
            core.banks[index].stop_band = (band.round() as i32).max(0).unsigned_abs();
        }
        // Bit k is 2^k units side by side, whose errors partly cancel.
        let bits = [1.0, 2.0, 4.0, 8.0, 16.0, 32.0]
            .map(|units: f64| units * factor(spreads.dac / units.sqrt(), random.normal()));
        let bank = &mut core.banks[index];
        let devices = BankDevices {
            // A pulse of one cycle, as a binary source has, comes from the clock and not from an extender.
            width: if bank.pulse_cycles > 1 {
                chip.silicon.pulse * factor(spreads.pulse, seed.named("pulse").stream().normal())
            } else {
                1.0
            },
            units: std::array::from_fn(|code| {
                (0..bits.len()).filter(|bit| code >> bit & 1 == 1).map(|bit| bits[bit]).sum()
            }),
        };
        let mut transfer = core.transfers.get(index).cloned();
        let cycles = devices.width(bank.pulse_cycles);
        if cycles != bank.pulse_cycles {
            transfer = owners[&(id, index as u8)].dac.load(bank, chip, cycles);
        }
        // A synapse's gain is rounded to whole levels, so it needs a table's fine ones.
        if spreads.dac > 0.0 || spreads.synapse > 0.0 {
            transfer = Some(match transfer {
                Some(table) => scaled(&table, &devices),
                None => dac_transfer(bank, dac::charge(bank, cycles.into()), &devices.units),
            });
        }
        transfers.extend(transfer);
        all.push(devices);
    }
    core.transfers = transfers;
    all
}

/// The mean [`branch_current`] over a bank's synapses.
fn mean_branch_current(core: &CoreImage, rails: Rails, bank: usize) -> f64 {
    let rows = core.rows.iter().filter(|row| usize::from(row.bank) == bank);
    let targets = rows.flat_map(|row| &core.targets[row.synapses()]);
    let currents = targets.map(|&slot| branch_current(&core.registers[usize::from(slot)], rails));
    let (sum, count) = currents.fold((0.0, 0.0), |(sum, count), current| (sum + current, count + 1.0));
    sum / f64::max(count, 1.0)
}

fn scaled(table: &Transfer, devices: &BankDevices) -> Transfer {
    Transfer(devices.skewed(&std::array::from_fn(|code| table.0[code].into())).map(|level| level.round() as u16).into())
}
