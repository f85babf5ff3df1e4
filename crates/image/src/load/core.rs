//! One core's memories, from the writes to them. A write gives `None` if the core cannot take it.

use fixed::types::{I1F31, I16F16, I22F10, U0F32, U32F32};
use spikewright_chip::dac::{Gain, Transfer};
use spikewright_chip::dpi::Nonlinear;
use spikewright_chip::{Address, Bank, CoreImage, Geometry, Mode, ResetMode, Row, Weight, limits};

use crate::error::{Result, require};
use crate::map;
use crate::sizes::DAC_CODES;
use crate::writes::weight_steps;

#[derive(Default)]
pub(super) struct CoreTables {
    core: CoreImage,
    /// The source whose look-up entry is being written, and its first row.
    looked_up: (usize, u32),
    /// Each source that has rows, with the first of them and their number.
    sources: Vec<(Address, u32, u32)>,
}

impl CoreTables {
    pub fn write(&mut self, geometry: &Geometry, register: u8, index: usize, data: u32) -> Option<()> {
        match register {
            map::NEURONS_USED => (data <= geometry.neurons_per_core).then(|| {
                self.core.registers.resize(data as usize, Default::default());
                self.core.neurons.resize(data as usize, Default::default());
            }),
            map::KEEP..=map::REVERSAL => self.dpi(register, (index / 2, index % 2), data),
            map::REFERENCE_LOW..=map::DAC_LEVEL => self.bank(register, index, data),
            map::FIRST_ROW..=map::CLEAR_ROWS => self.row(register, index, data),
            _ => self.neuron(register, index, data),
        }
    }

    pub fn finish(mut self) -> Result<CoreImage> {
        const RULE: &str = "the look-up entries don't cover the rows";
        let mut next = 0;
        for (source, first, count) in self.sources {
            require(first as usize == next && count as usize <= self.core.rows.len() - next, RULE)?;
            self.core.rows[next..][..count as usize].iter_mut().for_each(|row| row.source = source);
            next += count as usize;
        }
        require(next == self.core.rows.len(), RULE)?;
        Ok(self.core)
    }

    fn neuron(&mut self, register: u8, slot: usize, data: u32) -> Option<()> {
        let (registers, neuron) = (self.core.registers.get_mut(slot)?, self.core.neurons.get_mut(slot)?);
        let signed = data.cast_signed();
        match register {
            map::THRESHOLD => registers.threshold = signed,
            map::RESET => registers.reset = signed,
            map::RESET_MODE => registers.reset_mode = *[ResetMode::Value, ResetMode::Subtract].get(data as usize)?,
            map::BARRIER => registers.barrier = signed,
            map::REST => registers.rest = signed,
            map::REFRACTORY_TICKS => registers.refractory_ticks = data,
            map::BIAS => registers.bias = signed,
            map::LEAK => registers.leak = signed,
            map::NOISE => registers.noise = I22F10::from_bits(signed),
            map::LEAK_RATE => registers.leak_rate = I1F31::from_bits(signed),
            map::LEAK_REVERSAL => registers.leak_reversal = signed,
            map::MODE => registers.mode = *[Mode::Current, Mode::Conductance, Mode::Binary].get(data as usize)?,
            map::UPDATE_CHANCE => registers.update_chance = U0F32::from_bits(data),
            map::READOUT => registers.is_readout = data != 0,
            map::V => neuron.potential = signed,
            map::HELD => neuron.refractory_ticks = data,
            map::Z => neuron.noise.0 = data,
            map::ACTIVE => neuron.active = data != 0,
            _ => return None,
        }
        Some(())
    }

    fn dpi(&mut self, register: u8, (slot, side): (usize, usize), data: u32) -> Option<()> {
        let (registers, state) = (self.core.registers.get_mut(slot)?, &mut self.core.neurons.get_mut(slot)?.dpis[side]);
        let dpi = &mut registers.dpis[side];
        match register {
            map::KEEP => dpi.keep = U0F32::from_bits(data),
            map::GAIN => dpi.gain = I16F16::from_bits(data.cast_signed()),
            map::STORED => state.stored = data,
            map::INCOMING => state.incoming = data,
            map::FLOOR => dpi.nonlinear = (data != 0).then_some(Nonlinear { knee: 0, floor: data, bend: 0 }),
            map::KNEE => dpi.nonlinear.as_mut()?.knee = data,
            map::BEND => dpi.nonlinear.as_mut()?.bend = data,
            map::REVERSAL => registers.reversals[side] = data.cast_signed(),
            _ => return None,
        }
        Some(())
    }

    fn bank(&mut self, register: u8, index: usize, data: u32) -> Option<()> {
        let (CoreImage { banks, transfers, .. }, codes) = (&mut self.core, DAC_CODES as usize);
        match register {
            map::REFERENCE_LOW if index == banks.len() && index < limits::MAX_BANKS => {
                banks.push(Bank { reference: U32F32::from_bits(data.into()), ..Bank::default() });
            }
            map::REFERENCE_HIGH => banks.get_mut(index)?.reference |= U32F32::from_num(data),
            map::PULSE_CYCLES => banks.get_mut(index)?.pulse_cycles = data,
            map::PLASTIC => banks.get_mut(index)?.plastic = data != 0,
            map::LEARNING => banks.get_mut(index)?.learning = data != 0,
            map::FEEDBACK => banks.get_mut(index)?.feedback = data.cast_signed(),
            map::STOP_BAND => banks.get_mut(index)?.stop_band = data,
            map::DELAY_TICKS => banks.get_mut(index)?.delay_ticks = data.try_into().ok()?,
            map::DAC_TABLES if data == 1 => *transfers = vec![Transfer(vec![0; codes]); banks.len()],
            map::DAC_LEVEL => transfers.get_mut(index / codes)?.0[index % codes] = data.try_into().ok()?,
            _ => return None,
        }
        Some(())
    }

    fn row(&mut self, register: u8, index: usize, data: u32) -> Option<()> {
        let CoreImage { rows, targets, weights, gains, .. } = &mut self.core;
        let (is_last_row, target) = (index + 1 == rows.len(), (data >> 16) as u16);
        match register {
            map::CLEAR_ROWS => self.sources.clear(),
            map::FIRST_ROW => self.looked_up = (index, data),
            map::ROW_COUNT if data == 0 => {}
            map::ROW_COUNT if index == self.looked_up.0 => {
                self.sources.push((Address(index as u32), self.looked_up.1, data));
            }
            map::ROW_BANK if index == rows.len() => {
                rows.push(Row { source: Address(0), bank: data.try_into().ok()?, start: targets.len() as u32, len: 0 });
            }
            map::ROW_LENGTH => rows.get_mut(index)?.len = data,
            map::SYNAPSE if is_last_row => {
                targets.push(target);
                weights.push(Weight::new(weight_steps(data))?);
            }
            map::SYNAPSE_GAINS if data == 1 => {}
            map::SYNAPSE_GAIN if is_last_row && targets.get(gains.len()) == Some(&target) => {
                gains.push(Gain::from_bits(data as u16));
            }
            _ => return None,
        }
        Some(())
    }
}
