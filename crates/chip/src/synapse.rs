//! A core's synapse memory: rows of pulse extender, weights, DACs and learning circuits.

use crate::counters::SynapseCounters;
use crate::dac::Transfer;
use crate::delay::DelayLines;
use crate::learning::{Latch, PlasticSynapse};
use crate::neuron::Neuron;
use crate::pulse::Pulse;
use crate::{Bank, CoreImage, Cycle, NeuronRegisters, Packet, Weight, Write, dac};

/// What a probe sees of one synapse.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SynapseSample {
    /// Its row's pulse extender.
    pub pulse: Pulse,
    /// The weight register.
    pub weight: Weight,
    /// INC and SL, as the last rising edge latched them.
    pub latch: Latch,
}

/// Everything in a core's synapses that can change.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Synapses {
    /// The banks' registers, as last written.
    pub banks: Vec<Bank>,
    /// The banks' DAC transfer tables, once one has been written. Until then it is empty: the image has them.
    pub transfers: Vec<Transfer>,
    /// Each row's pulse extender.
    pub pulses: Vec<Pulse>,
    /// The rows whose pulse is high, rising.
    pub high: Vec<u32>,
    /// Every synapse, if the core has a plastic bank. Otherwise empty: the image has the weights.
    pub plastic: Vec<PlasticSynapse>,
    /// The charge that delayed banks have delivered, and that has still to reach the DPIs.
    pub delayed: DelayLines,
}

impl Synapses {
    /// The state at cycle 0.
    pub fn new(image: &CoreImage) -> Self {
        let learns = image.banks.iter().any(|bank| bank.plastic);
        let weights = if learns { &image.weights[..] } else { &[] };
        Self {
            banks: image.banks.clone(),
            transfers: Vec::new(),
            pulses: vec![Pulse::default(); image.rows.len()],
            high: Vec::new(),
            plastic: weights.iter().map(|&weight| PlasticSynapse { weight, latch: Latch::default() }).collect(),
            delayed: DelayLines::new(image),
        }
    }

    /// A bank's DAC transfer table as last written, unless the DAC is ideal.
    #[inline]
    pub fn transfer<'a>(&'a self, image: &'a CoreImage, bank: u8) -> Option<&'a Transfer> {
        self.transfers.get(usize::from(bank)).or(image.transfer(bank))
    }

    /// Applies a write to one of this core's banks. A write to its neurons changes nothing here.
    pub fn write(&mut self, image: &CoreImage, write: &Write) {
        match *write {
            Write::Neurons { .. } => {}
            Write::Learning { bank, enabled, .. } => self.banks[usize::from(bank)].learning = enabled,
            Write::PulseWidth { bank, cycles, .. } => {
                let bank = &mut self.banks[usize::from(bank)];
                bank.pulse_cycles = cycles.clamp(1, dac::widest_pulse(bank));
            }
            Write::DacLevel { bank, code, level, .. } => {
                if image.transfer(bank).is_some() && (1..=Weight::MAX_MAGNITUDE).contains(&code) {
                    if self.transfers.is_empty() {
                        self.transfers.clone_from(&image.transfers);
                    }
                    self.transfers[usize::from(bank)].0[usize::from(code)] = level;
                }
            }
        }
    }

    /// What a probe sees of one synapse.
    pub fn sample(&self, image: &CoreImage, row: usize, synapse: usize) -> SynapseSample {
        let PlasticSynapse { weight, latch } = self.synapse(image, synapse);
        SynapseSample { pulse: self.pulses[row], weight, latch }
    }

    fn synapse(&self, image: &CoreImage, synapse: usize) -> PlasticSynapse {
        let fixed = PlasticSynapse { weight: image.weights[synapse], latch: Latch::default() };
        self.plastic.get(synapse).copied().unwrap_or(fixed)
    }

    /// Triggers the rows of a packet that is served on this cycle.
    pub(crate) fn trigger(
        &mut self,
        now: Cycle,
        packet: &Packet,
        image: &CoreImage,
        (registers, neurons): (&[NeuronRegisters], &[Neuron]),
        counters: &mut SynapseCounters,
    ) {
        for place in image.rows_of(packet.source) {
            let row = &image.rows[place];
            let bank = &self.banks[usize::from(row.bank)];
            counters.events += u64::from(row.len);
            if !self.pulses[place].trigger(now, bank, packet.polarity) {
                counters.stretched += 1;
                continue;
            }
            self.high.insert(self.high.partition_point(|&other| other < place as u32), place as u32);
            if bank.plastic {
                for synapse in row.synapses() {
                    let target = usize::from(image.targets[synapse]);
                    self.plastic[synapse].rising_edge(neurons[target].potential, registers[target].rest, bank);
                }
            }
        }
    }

    /// One cycle of every high pulse: its DACs deliver, and on its last cycle its weights step.
    pub(crate) fn drive(
        &mut self,
        now: Cycle,
        image: &CoreImage,
        neurons: &mut [Neuron],
        counters: &mut SynapseCounters,
    ) {
        for &place in &self.high {
            let (row, pulse) = (&image.rows[place as usize], self.pulses[place as usize]);
            let bank = &self.banks[usize::from(row.bank)];
            let remaining = pulse.remaining(now);
            let unit = dac::charge(bank, remaining) - dac::charge(bank, remaining - 1);
            for synapse in row.synapses() {
                let weight = self.synapse(image, synapse).weight;
                let level = image.level(synapse, weight, self.transfer(image, row.bank));
                let (target, side) = (usize::from(image.targets[synapse]), dac::steer(weight, pulse.polarity));
                match bank.delay_ticks {
                    0 => neurons[target].dpis[side].receive(u64::from(level) * unit),
                    ticks => self.delayed.receive(ticks, (target, side), u64::from(level) * unit),
                }
                if remaining == 1 && bank.plastic {
                    self.plastic[synapse].falling_edge(counters);
                }
            }
        }
        self.high.retain(|&place| self.pulses[place as usize].remaining(now + 1) > 0);
    }
}
