//! Register writes and numbers as 64-bit words, in a layout that never changes.

use spikewright_chip::{CoreId, Image, Register, Write};

use crate::random::Seed;

/// Each register's place here is its number in the words.
const REGISTERS: [Register; 9] = [
    Register::Threshold,
    Register::Reset,
    Register::Barrier,
    Register::Rest,
    Register::Refractory,
    Register::Leak,
    Register::Bias,
    Register::Noise,
    Register::Potential,
];

pub(super) fn hash(words: impl IntoIterator<Item = u64>) -> u64 {
    words.into_iter().fold(Seed(0), Seed::numbered).0
}

pub(super) fn of_numbers(numbers: &[f64]) -> impl Iterator<Item = u64> {
    numbers.iter().map(|number| number.to_bits())
}

/// The write's kind, its core, where in the core it goes, and its value.
pub(super) fn of_write(write: &Write) -> [u64; 6] {
    let core = write.core().0.into();
    match *write {
        Write::Neurons { first, count, register, value, .. } => {
            let register = REGISTERS.iter().take_while(|&&other| other != register).count() as u64;
            [0, core, first.into(), count.into(), register, value.cast_unsigned().into()]
        }
        Write::Learning { bank, enabled, .. } => [1, core, bank.into(), 0, 0, enabled.into()],
        Write::PulseWidth { bank, cycles, .. } => [2, core, bank.into(), 0, 0, cycles.into()],
        Write::DacLevel { bank, code, level, .. } => [3, core, bank.into(), code.into(), 0, level.into()],
    }
}

/// Reads words from the front. Each reader gives `None` if they have run out, or hold what cannot be.
pub(super) struct Words<'a>(pub &'a [u64]);

impl Words<'_> {
    pub fn next<T: TryFrom<u64>>(&mut self) -> Option<T> {
        T::try_from(*self.0.split_off_first()?).ok()
    }

    pub fn number(&mut self) -> Option<f64> {
        self.next().map(f64::from_bits)
    }

    pub fn fill(&mut self, numbers: &mut [f64]) -> Option<()> {
        numbers.iter_mut().try_for_each(|number| self.number().filter(|it| it.is_finite()).map(|it| *number = it))
    }

    pub fn switch(&mut self) -> Option<bool> {
        self.next::<u8>().map(|word| word != 0)
    }

    /// A write to something that `image` has.
    pub fn write(&mut self, image: &Image) -> Option<Write> {
        let (kind, core, place, count) =
            (self.next::<u8>()?, CoreId(self.next()?), self.next::<u16>()?, self.next::<u16>()?);
        let (register, value) = (*REGISTERS.get(self.next::<usize>()?)?, self.next::<u32>()?);
        let memory = image.cores.get(core.index())?;
        if kind == 0 {
            let write = Write::Neurons { core, first: place, count, register, value: value.cast_signed() };
            return (usize::from(place) + usize::from(count) <= memory.registers.len()).then_some(write);
        }
        let bank = (usize::from(place) < memory.banks.len()).then_some(place as u8)?;
        match kind {
            1 => Some(Write::Learning { core, bank, enabled: value != 0 }),
            2 => Some(Write::PulseWidth { core, bank, cycles: value }),
            3 => Some(Write::DacLevel { core, bank, code: count.try_into().ok()?, level: value.try_into().ok()? }),
            _ => None,
        }
    }
}
