//! Device mismatch: what makes one fabricated chip differ from the next.
//! What all chips share, the chip model's `[silicon]`, multiplies the same factors.
//!
//! Every draw is keyed by the chip's seed, the core, and the slot, bank or synapse. So it belongs to the
//! silicon: it is the same for every firmware and run seed, and changing one spread leaves the rest alone.

mod banks;
mod factor;
mod neurons;

use spikewright_chip::dac::Gain;
use spikewright_chip::{Address, CoreId, CoreImage, NeuronRegisters, Write};

use self::banks::BankDevices;
use self::factor::factor;
pub(crate) use self::neurons::Devices;
use crate::chip::silicon::Silicon;
use crate::context::Context;
use crate::random::Seed;
use crate::{Mismatch, Projection, Stimuli};

/// One core's devices.
#[derive(Clone, Debug)]
pub(crate) struct CoreDevices {
    /// For each slot, unless it is idle.
    pub neurons: Vec<Option<Devices>>,
    pub banks: Vec<BankDevices>,
}

/// Turns the programmed registers into those of the chip's silicon, and with a `seed` into those of that chip.
/// Idle slots stay as they are, so they stay silent.
pub(crate) fn apply(
    seed: Option<u64>,
    cores: &mut [CoreImage],
    projections: &[Projection],
    stimuli: &mut Stimuli,
    context: &Context<'_>,
) -> Vec<CoreDevices> {
    let (chip, mut devices) = (&context.firmware.chip, Vec::new());
    if seed.is_none() && chip.silicon == Silicon::EXACT {
        return devices;
    }
    let (geometry, spreads) = (chip.geometry, &seed.map_or(Mismatch::none(), |_| chip.mismatch));
    // Of the projections that share a bank, the first is its owner.
    let owners = projections.iter().rev().flat_map(|it| it.banks.iter().map(move |&bank| (bank, it))).collect();
    for (id, core) in (0..).map(CoreId).zip(&mut *cores) {
        let seed = Seed(seed.unwrap_or(0)).named("mismatch").numbered(id.0.into());
        let banks = banks::vary(chip, spreads, &owners, (id, core), seed.named("banks"));
        if spreads.synapse > 0.0 {
            let mut random = seed.named("synapses").stream();
            let gain = |_| Gain::saturating_from_num(factor(spreads.synapse, random.normal()));
            core.gains = core.targets.iter().map(gain).collect();
        }
        let seed = seed.named("neurons");
        let vary = |(slot, registers): (usize, &mut NeuronRegisters)| {
            let owner = context.placement.owners[geometry.neuron_address(id, slot).index()];
            owner.map(|_| neurons::vary(chip, spreads, registers, context.timing.tick_s(), seed.numbered(slot as u64)))
        };
        devices.push(CoreDevices { neurons: core.registers.iter_mut().enumerate().map(vary).collect(), banks });
    }
    stimuli.rewrite(|write| as_received(write, &devices));
    if spreads.bias > 0.0 {
        let per_core = geometry.neurons_per_core as usize;
        let gain =
            |at: Address| devices[at.index() / per_core].neurons[at.index() % per_core].map_or(1.0, |it| it.bias);
        crate::neurons::load_writes(cores, &stimuli.scale_biases(gain), geometry.rails());
    }
    devices
}

/// A timed write as it acts on each neuron that it reaches.
fn as_received(write: Write, devices: &[CoreDevices]) -> Vec<Write> {
    let Write::Neurons { core, first, count, register, value } = write else { return vec![write] };
    let received =
        |slot: u16| devices[core.index()].neurons[usize::from(slot)].map_or(value, |it| it.received(register, value));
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
