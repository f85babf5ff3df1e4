//! A VCD file of signals with dotted names, which writes only what changes.

use std::io::{self, Write};

use vcd::{IdCode, ReferenceIndex, TimescaleUnit, VarType};

/// What a signal shows.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Level {
    /// All bits `x`.
    Unknown,
    Bits(u64),
    Real(f64),
}

/// A signal's type.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shape {
    /// Up to 64 bits.
    Bits(u32),
    Real,
}

pub struct VcdFile<W: Write> {
    writer: vcd::Writer<W>,
    signals: Vec<(IdCode, u32, Option<Level>)>,
    time: Option<u64>,
}

impl<W: Write> VcdFile<W> {
    /// Writes the header. Signals of one scope must follow one another.
    pub fn new(out: W, unit: TimescaleUnit, signals: impl IntoIterator<Item = (String, Shape)>) -> io::Result<Self> {
        let mut writer = vcd::Writer::new(out);
        writer.version("Spikewright")?;
        writer.timescale(1, unit)?;
        let (mut open, mut declared) = (Vec::<String>::new(), Vec::new());
        for (name, shape) in signals {
            let mut scopes: Vec<_> = name.split('.').collect();
            let leaf = scopes.pop().unwrap_or_default();
            let shared = open.iter().zip(&scopes).take_while(|(open, scope)| open == scope).count();
            open.drain(shared..).try_for_each(|_| writer.upscope())?;
            for &scope in &scopes[shared..] {
                writer.add_module(scope)?;
                open.push(scope.to_owned());
            }
            let (kind, width) = match shape {
                Shape::Bits(width) => (VarType::Wire, width),
                Shape::Real => (VarType::Real, 64),
            };
            // Without a range, a reader would take an array's subscript for a bit's number.
            let range = (width > 1 || leaf.ends_with(']')).then_some(ReferenceIndex::Range(width as i32 - 1, 0));
            declared.push((writer.add_var(kind, width, leaf, range)?, width, None));
        }
        open.iter().try_for_each(|_| writer.upscope())?;
        writer.enddefinitions()?;
        Ok(Self { writer, signals: declared, time: None })
    }

    /// Moves on to `time`, which never falls.
    pub fn advance(&mut self, time: u64) -> io::Result<()> {
        if self.time.replace(time) == Some(time) { Ok(()) } else { self.writer.timestamp(time) }
    }

    /// Gives the signal that was declared at `place` its level from now on.
    pub fn set(&mut self, place: usize, level: Level) -> io::Result<()> {
        let (code, width, last) = &mut self.signals[place];
        if last.replace(level) == Some(level) {
            return Ok(());
        }
        let bit = |bits: u64, place: u32| vcd::Value::from(bits >> place & 1 == 1);
        match level {
            Level::Real(value) => self.writer.change_real(*code, value),
            Level::Unknown => self.writer.change_vector(*code, (0..*width).map(|_| vcd::Value::X)),
            Level::Bits(bits) if *width == 1 => self.writer.change_scalar(*code, bit(bits, 0)),
            Level::Bits(bits) => self.writer.change_vector(*code, (0..*width).rev().map(|place| bit(bits, place))),
        }
    }

    pub fn output(&mut self) -> &mut W {
        self.writer.writer()
    }

    /// The time, one higher or else 0, and then each signal's last level as a kind and a value.
    pub fn memory(&self) -> Vec<u64> {
        let levels = self.signals.iter().flat_map(|(_, _, last)| match *last {
            None => [0, 0],
            Some(Level::Unknown) => [1, 0],
            Some(Level::Bits(bits)) => [2, bits],
            Some(Level::Real(value)) => [3, value.to_bits()],
        });
        [self.time.map_or(0, |time| time + 1)].into_iter().chain(levels).collect()
    }

    /// Takes up the [`Self::memory`] of a file with the same signals.
    pub fn recall(&mut self, memory: &[u64]) -> Option<()> {
        let (time, levels) = memory.split_first().filter(|(_, levels)| levels.len() == 2 * self.signals.len())?;
        self.time = time.checked_sub(1);
        for ((_, _, last), &[kind, value]) in self.signals.iter_mut().zip(levels.as_chunks().0) {
            let kinds =
                [None, Some(Level::Unknown), Some(Level::Bits(value)), Some(Level::Real(f64::from_bits(value)))];
            *last = *kinds.get(usize::try_from(kind).ok()?)?;
        }
        Some(())
    }

    pub fn flush(&mut self) -> io::Result<()> {
        self.writer.flush()
    }
}
