//! A core's synapses in an irregular period, worked out packet by packet but not cycle by cycle.
//!
//! A row that is triggered stays *open* until its pulse has ended and its charge has been paid.

use std::ops::Range;

use spikewright_chip::counters::SynapseCounters;
use spikewright_chip::{CoreImage, Cycle, Polarity, dac, synapse};

use super::neurons::Neurons;

/// What the synapses work on.
pub(super) struct Context<'a> {
    pub image: &'a CoreImage,
    pub neurons: &'a mut Neurons,
    /// The core's first slot among `neurons`.
    pub first_slot: usize,
}

pub(super) struct Synapses {
    /// `high` lists the open rows, in any order. A pulse of a regular period leaves no trace here.
    pub state: synapse::Synapses,
    pub counters: SynapseCounters,
    /// For each open row, one more than the charge per step that the DPIs don't have yet. Otherwise 0.
    owed: Vec<u64>,
}

impl Synapses {
    /// The synapses in `state` as cycle `now` begins.
    pub fn new(image: &CoreImage, state: synapse::Synapses, counters: SynapseCounters, now: Cycle) -> Self {
        let mut owed = vec![0; image.rows.len()];
        for place in state.high.iter().map(|&place| place as usize) {
            let bank = &state.banks[usize::from(image.rows[place].bank)];
            owed[place] = 1 + dac::charge(bank, state.pulses[place].remaining(now));
        }
        Self { state, counters, owed }
    }

    /// Serves a packet on cycle `now`.
    pub fn trigger(&mut self, rows: Range<usize>, (now, polarity): (Cycle, Polarity), context: &mut Context) {
        for place in rows {
            let row = &context.image.rows[place];
            let (bank, mut pulse) = (self.state.banks[usize::from(row.bank)], self.state.pulses[place]);
            let remaining = pulse.remaining(now);
            self.counters.events += u64::from(row.len);
            if self.owed[place] == 0 {
                self.owed[place] = 1;
                self.state.high.push(place as u32);
            } else if remaining == 0 {
                self.pay_until(place, now, context);
            }
            if !pulse.trigger(now, &bank, polarity) {
                self.counters.stretched += 1;
            } else if bank.plastic {
                for synapse in row.synapses() {
                    let slot = context.first_slot + usize::from(context.image.targets[synapse]);
                    let (potential, rest) = (context.neurons.potential(slot), context.neurons.registers[slot].rest);
                    self.state.plastic[synapse].rising_edge(potential, rest, &bank);
                }
            }
            self.state.pulses[place] = pulse;
            self.owed[place] += dac::charge(&bank, bank.pulse_cycles.into()) - dac::charge(&bank, remaining);
        }
    }

    /// Delivers what an open row owes for the cycles before `cycle`. True if its pulse is still high.
    fn pay_until(&mut self, place: usize, cycle: Cycle, context: &mut Context) -> bool {
        let (row, pulse) = (&context.image.rows[place], self.state.pulses[place]);
        let (bank, remaining) = (self.state.banks[usize::from(row.bank)], pulse.remaining(cycle));
        let later = 1 + dac::charge(&bank, remaining);
        let unit = std::mem::replace(&mut self.owed[place], later) - later;
        self.pay(place, (unit, pulse.polarity), context);
        if remaining == 0 && bank.plastic {
            self.state.plastic[row.synapses()].iter_mut().for_each(|synapse| synapse.falling_edge(&mut self.counters));
        }
        remaining > 0
    }

    /// Delivers `unit` per weight step, synapse by synapse.
    pub fn pay(&self, place: usize, (unit, polarity): (u64, Polarity), context: &mut Context) {
        // More than this saturates every DPI that it reaches, and could overflow the product.
        let (image, unit) = (context.image, unit.min(u32::MAX.into()));
        let (synapses, transfer) = (image.rows[place].synapses(), image.transfer(image.rows[place].bank));
        let mut deliver = |(&target, weight): (&u16, _)| {
            let charge = dac::output(transfer, weight, unit).try_into().unwrap_or(u32::MAX);
            context.neurons.blocks.incoming.receive(
                context.first_slot + usize::from(target),
                dac::steer(weight, polarity),
                charge,
            );
        };
        let targets = image.targets[synapses.clone()].iter();
        match self.state.plastic.get(synapses.clone()) {
            Some(learnt) => targets.zip(learnt.iter().map(|synapse| synapse.weight)).for_each(&mut deliver),
            None => targets.zip(image.weights[synapses].iter().copied()).for_each(&mut deliver),
        }
    }

    /// Brings the DPIs and the weights up to the tick on cycle `end`.
    pub fn finish(&mut self, end: Cycle, context: &mut Context) {
        let mut open = std::mem::take(&mut self.state.high);
        open.retain(|&place| {
            let is_high = self.pay_until(place as usize, end, context);
            self.owed[place as usize] *= u64::from(is_high);
            is_high
        });
        self.state.high = open;
    }
}
