//! Device mismatch: what makes one fabricated chip differ from the next.
//!
//! Every draw is keyed by the chip's seed, the core, and the slot or bank. So it belongs to the
//! silicon: it is the same for every firmware and run seed, and changing one spread leaves the rest alone.

use std::f64::consts::FRAC_1_SQRT_2;

use fixed::types::{I1F31, I16F16, U0F32};
use spikewright_chip::dac::{self, Transfer};
use spikewright_chip::dpi::DpiRegisters;
use spikewright_chip::neuron::Rails;
use spikewright_chip::{CoreId, CoreImage, NeuronRegisters, Register, Write};

use crate::random::Seed;
use crate::{DAC_CODES, Mismatch, Stimuli, dac_transfer};

impl Mismatch {
    /// Turns the nominal chip into chip number `seed`. Idle slots stay as they are, so they stay silent.
    pub(crate) fn apply(
        &self,
        seed: u64,
        (cores, rails): (&mut [CoreImage], Rails),
        is_used: impl Fn(CoreId, usize) -> bool,
        stimuli: &mut Stimuli,
    ) -> Vec<Vec<Option<Devices>>> {
        let mut devices = Vec::new();
        for (id, core) in (0..).map(CoreId).zip(cores) {
            let seed = Seed(seed).named("mismatch").numbered(id.0.into());
            self.vary_banks(core, rails, seed.named("banks"));
            let seed = seed.named("neurons");
            let vary = |(slot, registers): (usize, &mut NeuronRegisters)| {
                is_used(id, slot).then(|| self.vary_neuron(registers, rails, seed.numbered(slot as u64)))
            };
            devices.push(core.registers.iter_mut().enumerate().map(vary).collect::<Vec<_>>());
        }
        stimuli.rewrite(|write| as_received(write, &devices));
        devices
    }

    fn vary_neuron(&self, registers: &mut NeuronRegisters, rails: Rails, seed: Seed) -> Devices {
        let mut random = seed.stream();
        let devices = Devices {
            rails,
            reset: registers.reset,
            threshold: factor(self.threshold, random.normal()),
            leak: factor(self.leak, random.normal()),
            // The mean of two independent offsets.
            rest: self.comparator * branch_current(registers, rails) * FRAC_1_SQRT_2 * random.normal(),
        };
        registers.threshold = devices.received(Register::Threshold, registers.threshold);
        registers.leak = devices.received(Register::Leak, registers.leak);
        registers.rest = devices.received(Register::Rest, registers.rest);
        let kept = libm::pow(1.0 - registers.leak_rate.to_num::<f64>(), devices.leak);
        registers.leak_rate = I1F31::saturating_from_num(1.0 - kept);
        for dpi in &mut registers.dpis {
            vary_dpi(dpi, factor(self.tau, random.normal()), factor(self.gain, random.normal()));
        }
        devices
    }

    /// It reads the neurons' nominal registers, so it goes before them.
    fn vary_banks(&self, core: &mut CoreImage, rails: Rails, seed: Seed) {
        let mut transfers = Vec::new();
        for index in 0..core.banks.len() {
            let mut random = seed.numbered(index as u64).stream();
            // Half the difference of two independent offsets.
            let offset = self.comparator * FRAC_1_SQRT_2 * random.normal();
            if core.banks[index].plastic {
                let band = f64::from(core.banks[index].stop_band) + offset * mean_branch_current(core, rails, index);
                core.banks[index].stop_band = (band.round() as i32).max(0).unsigned_abs();
            }
            // Bit k is 2^k units side by side, whose errors partly cancel.
            let bits = [1.0, 2.0, 4.0, 8.0, 16.0, 32.0]
                .map(|units: f64| units * factor(self.dac / units.sqrt(), random.normal()));
            let levels: [f64; DAC_CODES] = std::array::from_fn(|code| {
                (0..bits.len()).filter(|bit| code >> bit & 1 == 1).map(|bit| bits[bit]).sum()
            });
            if self.dac > 0.0 {
                transfers.push(match core.transfers.get(index) {
                    Some(measured) => scaled(measured, &levels),
                    None => {
                        let bank = &mut core.banks[index];
                        dac_transfer(bank, dac::charge(bank, bank.pulse_cycles.into()), &levels)
                    }
                });
            }
        }
        if self.dac > 0.0 {
            core.transfers = transfers;
        }
    }
}

/// How one neuron's circuits change what is written to its registers.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Devices {
    rails: Rails,
    /// Where the threshold is measured from.
    reset: i32,
    /// A factor.
    threshold: f64,
    /// A factor.
    leak: f64,
    /// An offset, in LSB.
    rest: f64,
}

impl Devices {
    pub fn received(&self, register: Register, bits: i32) -> i32 {
        let (value, reset) = (f64::from(bits), f64::from(self.reset));
        let value = match register {
            Register::Threshold => reset + (value - reset) * self.threshold,
            Register::Leak => value * self.leak,
            Register::Rest => value + self.rest,
            _ => value,
        };
        register.clamp(value.round() as i32, self.rails)
    }

    /// What was written, if `bits` was received. Where a factor is under 1, several writes give the same bits.
    pub fn written(&self, register: Register, bits: i32) -> i32 {
        let (value, reset) = (f64::from(bits), f64::from(self.reset));
        let value = match register {
            Register::Threshold => reset + (value - reset) / self.threshold,
            Register::Leak => value / self.leak,
            Register::Rest => value - self.rest,
            _ => value,
        };
        value.round() as i32
    }
}

/// A timed write as it acts on each neuron that it reaches.
fn as_received(write: Write, devices: &[Vec<Option<Devices>>]) -> Vec<Write> {
    let Write::Neurons { core, first, count, register, value } = write else { return vec![write] };
    let received =
        |slot: u16| devices[core.index()][usize::from(slot)].map_or(value, |it| it.received(register, value));
    let slots: Vec<_> = (first..first + count).map(|slot| (slot, received(slot))).collect();
    let write = |run: &[(u16, i32)]| Write::Neurons {
        core,
        first: run[0].0,
        count: run.len() as u16,
        register,
        value: run[0].1,
    };
    slots.chunk_by(|a, b| a.1 == b.1).map(write).collect()
}

/// A log-normal factor of mean 1 and standard deviation `spread`: a subthreshold current is
/// exponential in its transistor's threshold voltage, which is normal.
fn factor(spread: f64, normal: f64) -> f64 {
    let variance = libm::log1p(spread * spread);
    libm::exp(variance.sqrt() * normal - variance / 2.0)
}

/// `I_tau` divides both the time constant and the gain, so a slower filter is also a stronger one.
/// An instantaneous synapse has no `I_tau`.
fn vary_dpi(dpi: &mut DpiRegisters, tau: f64, i_gain: f64) {
    let gain = if dpi.keep == U0F32::ZERO { i_gain } else { i_gain * tau };
    dpi.keep = U0F32::saturating_from_num(libm::pow(dpi.keep.to_num(), 1.0 / tau));
    dpi.gain = I16F16::saturating_from_num(dpi.gain.to_num::<f64>() * gain);
    if let Some(nonlinear) = &mut dpi.nonlinear {
        // Both are currents held as stores, and a store is its current times the time constant.
        nonlinear.knee = (f64::from(nonlinear.knee) * gain).round() as u32;
        nonlinear.floor = ((f64::from(nonlinear.floor) * tau).round() as u32).max(1);
    }
}

/// What flows in a comparator at rest, in LSB. The membrane current is zero at the barrier; without
/// one, the way from rest to threshold stands in.
fn branch_current(registers: &NeuronRegisters, rails: Rails) -> f64 {
    let other = if registers.barrier > rails.low { registers.barrier } else { registers.threshold };
    f64::from(registers.rest.abs_diff(other))
}

/// The mean [`branch_current`] over a bank's synapses.
fn mean_branch_current(core: &CoreImage, rails: Rails, bank: usize) -> f64 {
    let rows = core.rows.iter().filter(|row| usize::from(row.bank) == bank);
    let targets = rows.flat_map(|row| &core.targets[row.synapses()]);
    let currents = targets.map(|&slot| branch_current(&core.registers[usize::from(slot)], rails));
    let (sum, count) = currents.fold((0.0, 0.0), |(sum, count), current| (sum + current, count + 1.0));
    sum / f64::max(count, 1.0)
}

/// A measured table with each code off by the same share as in `levels`.
fn scaled(measured: &Transfer, levels: &[f64; DAC_CODES]) -> Transfer {
    let level = |(code, &units): (usize, &u16)| (f64::from(units) * levels[code] / code.max(1) as f64).round() as u16;
    Transfer(measured.0.iter().enumerate().map(level).collect())
}
