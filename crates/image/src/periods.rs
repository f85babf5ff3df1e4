//! A run's input as bytes: each period that has any, in bincode. Its structs are format 1 of the package.

use std::sync::Arc;

use bincode::config::standard;
use serde::{Deserialize, Serialize};
use spikewright_chip::{
    CoreId, Cycle, Image, InputEvent, PixelEvent, Polarity, Register, Tick, TickInput, Write as TimedWrite,
};

use crate::error::{Result, invalid, require};

/// The most bytes of one recording of input. A run keeps them in memory.
pub const MOST_BYTES: usize = 128 << 20;

/// The registers that a timed write can set, in the order of their stored numbers.
const REGISTERS: [Register; 9] = {
    use Register::*;
    [Threshold, Reset, Barrier, Rest, Refractory, Leak, Bias, Noise, Potential]
};

/// Cycles count from the period's tick, and `true` is the polarity `Off`.
#[derive(Serialize, Deserialize)]
struct Period {
    /// The periods without input that come before it.
    gap: u64,
    writes: Vec<Write>,
    events: Vec<(u32, u32, bool)>,
    frame_cycles: Vec<u32>,
    frame_bytes: Vec<u8>,
    pixels: Vec<(u32, u16, u16, bool)>,
}

#[derive(Serialize, Deserialize)]
enum Write {
    /// The write in the same place of the last stored period, with this added to its value. Stimuli make many.
    Again(i32),
    Neurons {
        core: u16,
        first: u16,
        count: u16,
        register: u8,
        value: i32,
    },
    Learning {
        core: u16,
        bank: u8,
        enabled: bool,
    },
    PulseWidth {
        core: u16,
        bank: u8,
        cycles: u32,
    },
    DacLevel {
        core: u16,
        bank: u8,
        code: u8,
        level: u16,
    },
}

impl Write {
    fn of(write: &TimedWrite, earlier: Option<&TimedWrite>) -> Self {
        match *write {
            TimedWrite::Neurons { core, first, count, register, value } => match earlier {
                Some(&TimedWrite::Neurons { value: old, .. })
                    if earlier == Some(&TimedWrite::Neurons { core, first, count, register, value: old }) =>
                {
                    Self::Again(value.wrapping_sub(old))
                }
                _ => {
                    let register = REGISTERS.iter().position(|&it| it == register).expect("every register is listed");
                    Self::Neurons { core: core.0, first, count, register: register as u8, value }
                }
            },
            TimedWrite::Learning { core, bank, enabled } => Self::Learning { core: core.0, bank, enabled },
            TimedWrite::PulseWidth { core, bank, cycles } => Self::PulseWidth { core: core.0, bank, cycles },
            TimedWrite::DacLevel { core, bank, code, level } => Self::DacLevel { core: core.0, bank, code, level },
        }
    }

    /// The write, if the image has the place that it is for.
    fn live(self, earlier: Option<&TimedWrite>, image: &Image) -> Option<TimedWrite> {
        let with_bank = |core: u16, bank: u8| {
            image.cores.get(usize::from(core))?.banks.get(usize::from(bank)).map(|_| CoreId(core))
        };
        Some(match self {
            Self::Again(change) => {
                let &TimedWrite::Neurons { core, first, count, register, value } = earlier? else { return None };
                TimedWrite::Neurons { core, first, count, register, value: value.wrapping_add(change) }
            }
            Self::Neurons { core, first, count, register, value } => {
                let slots = usize::from(first)..usize::from(first) + usize::from(count);
                image.cores.get(usize::from(core))?.neurons.get(slots)?.first()?;
                let register = *REGISTERS.get(usize::from(register))?;
                TimedWrite::Neurons { core: CoreId(core), first, count, register, value }
            }
            Self::Learning { core, bank, enabled } => {
                TimedWrite::Learning { core: with_bank(core, bank)?, bank, enabled }
            }
            Self::PulseWidth { core, bank, cycles } => {
                TimedWrite::PulseWidth { core: with_bank(core, bank)?, bank, cycles }
            }
            Self::DacLevel { core, bank, code, level } => {
                TimedWrite::DacLevel { core: with_bank(core, bank)?, bank, code, level }
            }
        })
    }
}

/// Turns one period after another into bytes.
pub struct Recorder {
    bytes: Vec<u8>,
    tick_cycles: Cycle,
    /// The period that comes next, and the one after the last that was stored.
    tick: Tick,
    stored_until: Tick,
    last_writes: Vec<TimedWrite>,
}

impl Recorder {
    /// A recorder for the input of `image`, before its first period.
    pub fn new(image: &Image) -> Self {
        let tick_cycles = image.tick_cycles.into();
        Self { bytes: Vec::new(), tick_cycles, tick: 0, stored_until: 0, last_writes: Vec::new() }
    }

    /// Adds the next period, unless that would take more than [`MOST_BYTES`] in all. Tells whether it did.
    #[must_use]
    pub fn add(&mut self, input: &TickInput) -> bool {
        let TickInput { writes, events, frame_cycles, frame_bytes, pixels } = input;
        if writes.is_empty() && events.is_empty() && frame_cycles.is_empty() && pixels.is_empty() {
            self.tick += 1;
            return true;
        }
        let offset = |cycle: Cycle| (cycle - self.tick * self.tick_cycles) as u32;
        let period = Period {
            gap: self.tick - self.stored_until,
            writes: writes.iter().enumerate().map(|(at, write)| Write::of(write, self.last_writes.get(at))).collect(),
            events: events.iter().map(|it| (offset(it.cycle), it.input, it.polarity == Polarity::Off)).collect(),
            frame_cycles: frame_cycles.iter().copied().map(offset).collect(),
            frame_bytes: frame_bytes.clone(),
            pixels: pixels.iter().map(|it| (offset(it.cycle), it.x, it.y, it.polarity == Polarity::Off)).collect(),
        };
        let before = self.bytes.len();
        bincode::serde::encode_into_std_write(period, &mut self.bytes, standard()).expect("plain data encodes");
        if self.bytes.len() > MOST_BYTES {
            self.bytes.truncate(before);
            return false;
        }
        self.tick += 1;
        self.stored_until = self.tick;
        self.last_writes.clone_from(writes);
        true
    }

    /// The periods that it has taken.
    pub fn ticks(&self) -> Tick {
        self.tick
    }

    /// Their bytes. There are none if no period had any input.
    pub fn finish(self) -> Vec<u8> {
        self.bytes
    }
}

/// Gives back what a [`Recorder`] took. A clone carries on from the same point.
#[derive(Clone)]
pub struct Player {
    image: Arc<Image>,
    bytes: Arc<Vec<u8>>,
    /// Where the next stored period begins, and how many periods have passed since the last.
    place: usize,
    waited: u64,
    tick: Tick,
    last_writes: Vec<TimedWrite>,
}

impl Player {
    /// A player of input for `image`, before its first period.
    pub fn new(image: Arc<Image>, bytes: Vec<u8>) -> Self {
        Self { image, bytes: Arc::new(bytes), place: 0, waited: 0, tick: 0, last_writes: Vec::new() }
    }

    /// Adds the next period to `input`. After the last one it adds nothing.
    pub fn play(&mut self, input: &mut TickInput) -> Result<()> {
        let config = standard().with_limit::<{ 16 * MOST_BYTES }>();
        let (rest, start) = (&self.bytes[self.place..], self.tick * Cycle::from(self.image.tick_cycles));
        self.tick += 1;
        if rest.is_empty() {
            return Ok(());
        }
        // A period's bytes begin with its gap.
        let (gap, _): (u64, _) = bincode::serde::decode_from_slice(rest, config).map_err(invalid)?;
        if self.waited < gap {
            self.waited += 1;
            return Ok(());
        }
        let (period, length): (Period, _) = bincode::serde::decode_from_slice(rest, config).map_err(invalid)?;
        (self.place, self.waited) = (self.place + length, 0);
        period.check(&self.image)?;

        let Period { gap: _, writes, events, frame_cycles, frame_bytes, pixels } = period;
        let writes =
            writes.into_iter().enumerate().map(|(at, write)| write.live(self.last_writes.get(at), &self.image));
        self.last_writes = writes.collect::<Option<_>>().ok_or_else(|| invalid("a timed write has no register"))?;
        let cycle = |offset: u32| start + Cycle::from(offset);
        let polarity = |is_off| if is_off { Polarity::Off } else { Polarity::On };
        let event = |(at, input, is_off)| InputEvent { cycle: cycle(at), input, polarity: polarity(is_off) };
        let pixel = |(at, x, y, is_off)| PixelEvent { cycle: cycle(at), x, y, polarity: polarity(is_off) };
        input.writes.extend_from_slice(&self.last_writes);
        input.events.extend(events.into_iter().map(event));
        input.events.sort_by_key(|event| event.cycle);
        input.frame_cycles.extend(frame_cycles.into_iter().map(cycle));
        input.frame_bytes.extend(frame_bytes);
        input.pixels.extend(pixels.into_iter().map(pixel));
        Ok(())
    }
}

impl Period {
    /// Refuses events and frames that the engines cannot take.
    fn check(&self, image: &Image) -> Result<()> {
        let within = |cycles: Vec<u32>| cycles.is_sorted() && cycles.last() < Some(&image.tick_cycles);
        let (events, pixels) = (self.events.iter().map(|it| it.0), self.pixels.iter().map(|it| it.0));
        let cycles = [events.collect(), pixels.collect(), self.frame_cycles.clone()];
        require(cycles.into_iter().all(within), "an event lies outside its period")?;
        require(self.events.iter().all(|&(_, input, _)| input < image.inputs), "an event has no input")?;
        let (width, height, bytes) =
            image.camera.as_ref().map_or((0, 0, 0), |it| (it.width, it.height, it.frame_bytes()));
        let is_seen = |&(_, x, y, _): &(u32, u16, u16, bool)| u32::from(x) < width && u32::from(y) < height;
        let has_frames = self.frame_cycles.is_empty() || bytes > 0;
        let is_whole = has_frames && self.frame_bytes.len() == self.frame_cycles.len() * bytes;
        require(is_whole && self.pixels.iter().all(is_seen), "a frame or a pixel doesn't fit the sensor")
    }
}
