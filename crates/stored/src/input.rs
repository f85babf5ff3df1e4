//! The hash by which a checkpoint knows its input.

use serde::Serialize;
use spikewright_chip as chip;
use xxhash_rust::xxh3::xxh3_128;

use crate::registers::Polarity;
use crate::{Additions, Frozen};

crate::frozen! {
    enum Register = chip::Register { Threshold, Reset, Barrier, Rest, Refractory, Leak, Bias, Noise, Potential }

    struct InputEvent = chip::InputEvent { cycle: u64, input: u32, polarity: Polarity }

    struct PixelEvent = chip::PixelEvent { cycle: u64, x: u16, y: u16, polarity: Polarity }
}

/// A new kind of write is a new variant at the end, which leaves the bytes of the others as they are.
#[derive(Serialize)]
enum Write {
    Neurons { core: u16, first: u16, count: u16, register: Register, value: i32 },
    Learning { core: u16, bank: u8, enabled: bool },
    PulseWidth { core: u16, bank: u8, cycles: u32 },
    DacLevel { core: u16, bank: u8, code: u8, level: u16 },
}

impl Write {
    fn freeze(live: &chip::Write, additions: &mut Additions) -> Self {
        match *live {
            chip::Write::Neurons { core, first, count, register, value } => {
                Self::Neurons { core: core.0, first, count, register: Register::freeze(&register, additions), value }
            }
            chip::Write::Learning { core, bank, enabled } => Self::Learning { core: core.0, bank, enabled },
            chip::Write::PulseWidth { core, bank, cycles } => Self::PulseWidth { core: core.0, bank, cycles },
            chip::Write::DacLevel { core, bank, code, level } => Self::DacLevel { core: core.0, bank, code, level },
        }
    }
}

/// One number for everything that a run was given: a chain of XXH3 hashes over the stimuli and the camera's input.
#[derive(Default)]
pub struct InputDigest {
    link: u128,
    /// Room for one link's bytes.
    bytes: Vec<u8>,
}

impl InputDigest {
    /// Adds the input of the period that ends at `tick`.
    pub fn add(&mut self, tick: chip::Tick, input: &chip::TickInput) {
        let chip::TickInput { writes, events, frame_cycles, frame_bytes, pixels } = input;
        if writes.is_empty() && events.is_empty() && frame_cycles.is_empty() && pixels.is_empty() {
            return;
        }
        let additions = &mut Additions::default();
        let writes: Vec<_> = writes.iter().map(|write| Write::freeze(write, additions)).collect();
        let events = Vec::<InputEvent>::freeze(events, additions);
        let pixels = Vec::<PixelEvent>::freeze(pixels, additions);
        self.bytes.clear();
        self.append((self.link, tick, writes, events, frame_cycles, xxh3_128(frame_bytes), pixels));
        if !additions.is_empty() {
            self.append(additions);
        }
        self.link = xxh3_128(&self.bytes);
    }

    /// The hash of all input so far.
    pub fn value(&self) -> u128 {
        self.link
    }

    fn append(&mut self, value: impl Serialize) {
        bincode::serde::encode_into_std_write(value, &mut self.bytes, bincode::config::legacy())
            .expect("plain data encodes");
    }
}
