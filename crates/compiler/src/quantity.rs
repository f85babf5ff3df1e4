//! Numbers with units, such as `5 ms`, `100 MHz` and `0.05 nA/ms`.
//!
//! Values are held in millivolts, nanoamperes and seconds, and in the units that follow from those.

mod spelling;

use self::spelling::{has_doubtful_prefix, is_minutes, read_factor};
use crate::diagnostic::short;
use crate::{Diagnostic, Problem, Result};

/// What a quantity measures, as powers of the base units.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Dimension {
    volt: i32,
    ampere: i32,
    second: i32,
}

impl Dimension {
    /// A pure number.
    pub const PLAIN: Self = Self { volt: 0, ampere: 0, second: 0 };
    /// Held in seconds.
    pub const TIME: Self = Self { second: 1, ..Self::PLAIN };
    /// Held in hertz.
    pub const FREQUENCY: Self = Self { second: -1, ..Self::PLAIN };
    /// Held in millivolts.
    pub const VOLTAGE: Self = Self { volt: 1, ..Self::PLAIN };
    /// Held in nanoamperes.
    pub const CURRENT: Self = Self { ampere: 1, ..Self::PLAIN };
    /// Held in microfarads: nanoampere seconds per millivolt.
    pub const CAPACITANCE: Self = Self { volt: -1, ampere: 1, second: 1 };
    /// Held in nanocoulombs.
    pub const CHARGE: Self = Self { volt: 0, ampere: 1, second: 1 };
    /// Held in picojoules: millivolt nanoampere seconds.
    pub const ENERGY: Self = Self { volt: 1, ampere: 1, second: 1 };
    /// Held in picowatts.
    pub const POWER: Self = Self { volt: 1, ampere: 1, second: 0 };

    /// Its rate of change.
    pub fn per_second(self) -> Self {
        self.times(Self::TIME, -1)
    }

    /// Its square.
    pub fn squared(self) -> Self {
        self.times(self, 1)
    }

    /// The charge that changes it by one unit: a capacitance for a voltage, and a time for a current.
    pub(crate) fn coupling(self) -> Self {
        Self::CHARGE.times(self, -1)
    }

    fn times(self, other: Self, power: i32) -> Self {
        Self {
            volt: self.volt + other.volt * power,
            ampere: self.ampere + other.ampere * power,
            second: self.second + other.second * power,
        }
    }

    /// The power of ten that turns an SI value into a held one.
    fn decades(self) -> i32 {
        3 * self.volt + 9 * self.ampere
    }

    /// The unit in which values are held. Empty for a pure number.
    pub fn unit(self) -> String {
        let power = |base: &str, power: i32| match power {
            0 => String::new(),
            1 => base.to_owned(),
            _ => format!("{base}^{power}"),
        };
        match self {
            Self::FREQUENCY => "/s".to_owned(),
            Self::CAPACITANCE => "uF".to_owned(),
            Self::ENERGY => "pJ".to_owned(),
            Self::POWER => "pW".to_owned(),
            Self::CHARGE => "nC".to_owned(),
            _ => {
                let time = if self.second == -1 { "/s".to_owned() } else { power("s", self.second) };
                power("mV", self.volt) + &power("nA", self.ampere) + &time
            }
        }
    }

    /// A held value with its unit, for a message.
    pub fn show(self, value: f64) -> String {
        format!("{} {}", short(value), self.unit()).trim_end().to_owned()
    }

    /// What is allowed, and a unit to suggest.
    fn described(self) -> (String, String) {
        let (allowed, unit) = match self {
            Self::PLAIN => ("a number without a unit", ""),
            Self::TIME => ("a time, in s, ms, us or ns", "ms"),
            Self::FREQUENCY => ("a rate, in Hz, kHz, MHz, GHz, /s or /ms", "Hz"),
            Self::VOLTAGE => ("a voltage, in V, mV or uV", "mV"),
            Self::CURRENT => ("a current, in A, mA, uA, nA, pA or fA", "nA"),
            Self::CAPACITANCE => ("a capacitance, in nF, pF or fF", "pF"),
            Self::CHARGE => ("a charge, in nC, pC or fC", "fC"),
            _ => return (format!("{}, with any SI prefixes", self.unit()), self.unit()),
        };
        (allowed.to_owned(), unit.to_owned())
    }
}

/// A finite number and what it measures.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Quantity {
    /// In [`Dimension::unit`].
    pub value: f64,
    /// What it measures.
    pub dimension: Dimension,
}

impl Quantity {
    /// Reads a number and any unit. `what` names it in an error.
    pub fn parse(what: &str, text: &str) -> Result<Self> {
        let (number, unit) = split(text);
        let not_a_number = || {
            let allowed = "a finite number with a decimal point, and then its unit";
            let remedy = match text.contains(',') {
                true => "use a point for decimals, and no separator between thousands",
                false => "write one number in digits, and its unit after it",
            };
            Diagnostic::new(Problem::WrongType, format!("`{what}` is \"{text}\""), allowed, remedy)
        };
        let number: f64 = number.parse().map_err(|_| not_a_number())?;
        if unit.starts_with([',', '.']) || unit.starts_with(|letter: char| letter.is_ascii_digit()) {
            return Err(not_a_number());
        }
        let (number, unit) = if is_minutes(&unit) { (60.0 * number, "s".to_owned()) } else { (number, unit) };
        let (dimension, decades) = parse_unit(&unit).ok_or_else(|| {
            Diagnostic::new(
                Problem::WrongUnit,
                format!("`{what}` has the unknown unit `{unit}`"),
                "s, Hz, V, A, C, F, J or W, after one of the prefixes f p n u m k M G",
                spelling_advice(&unit),
            )
        })?;
        let value = shifted(number, decades + dimension.decades());
        if value.is_finite() { Ok(Self { value, dimension }) } else { Err(not_a_number()) }
    }

    /// Reads a quantity that must measure `dimension`, and gives its held value.
    pub fn parse_as(what: &str, text: &str, dimension: Dimension) -> Result<f64> {
        let (allowed, unit) = dimension.described();
        let (number, written) = split(text);
        let convert = match dimension {
            Dimension::PLAIN => "give the value as a plain number, with no unit or prefix",
            _ => "give the value in a unit that is allowed here",
        };
        // Only a number with no unit is repeated in the advice. With another unit it would be another value.
        let (problem, found, remedy) = match Self::parse(what, text) {
            Ok(quantity) if quantity.dimension == dimension => return Ok(quantity.value),
            Ok(_) if written.is_empty() => {
                let example = format!("write the unit that you mean, as in \"{number} {unit}\"");
                (Problem::MissingUnit, "with no unit", example)
            }
            Err(error) if error.problem != Problem::WrongUnit => return Err(error),
            Ok(_) => (Problem::WrongUnit, "whose unit measures something else", convert.to_owned()),
            Err(error) if has_doubtful_prefix(&written) => {
                (Problem::WrongUnit, "whose prefix is in doubt", error.remedy.clone())
            }
            Err(_) => (Problem::WrongUnit, "whose unit is unknown", convert.to_owned()),
        };
        Err(Diagnostic::new(problem, format!("`{what}` is {}, {found}", text.trim()), allowed, remedy))
    }

    /// The value in volts, amperes and seconds.
    pub fn si(self) -> f64 {
        shifted(self.value, -self.dimension.decades())
    }
}

/// Reads a time above zero, such as `100ms`, as seconds. `what` names it in an error.
pub fn parse_duration(what: &str, text: &str) -> Result<f64> {
    parse_positive(what, text, Dimension::TIME)
}

/// Reads a frequency above zero, such as `20kHz`, as hertz. `what` names it in an error.
pub fn parse_frequency(what: &str, text: &str) -> Result<f64> {
    parse_positive(what, text, Dimension::FREQUENCY)
}

fn parse_positive(what: &str, text: &str, dimension: Dimension) -> Result<f64> {
    let value = Quantity::parse_as(what, text, dimension)?;
    if value > 0.0 {
        return Ok(value);
    }
    Err(Diagnostic::new(Problem::OutOfRange, format!("`{what}` is {text}"), "more than 0", "give a positive value"))
}

/// Splits into number and unit. No unit starts with `e`, so an exponent is never taken for one.
fn split(text: &str) -> (String, String) {
    let text = text.trim().replace('\u{2212}', "-");
    let end = text.find(|letter: char| !letter.is_ascii_digit() && !"+-._eE".contains(letter)).unwrap_or(text.len());
    (text[..end].replace('_', ""), text[end..].trim().to_owned())
}

/// `number * 10^decades`, shifted in decimal so that `0.26 ms` and `260 us` are the same double.
fn shifted(number: f64, decades: i32) -> f64 {
    let text = format!("{number:e}");
    let shift =
        |(digits, exponent): (&str, &str)| format!("{digits}e{}", exponent.parse::<i32>().ok()? + decades).parse().ok();
    text.split_once('e').and_then(shift).unwrap_or(number)
}

fn parse_unit(unit: &str) -> Option<(Dimension, i32)> {
    let (above, below) = unit.split_once('/').map_or((unit, None), |(above, below)| (above, Some(below)));
    let (dimension, decades) = if above.is_empty() { (Dimension::PLAIN, 0) } else { parse_factor(above.trim())? };
    let Some(below) = below else { return Some((dimension, decades)) };
    let (divisor, divisor_decades) = parse_factor(below.trim())?;
    Some((dimension.times(divisor, -1), decades - divisor_decades))
}

fn parse_factor(factor: &str) -> Option<(Dimension, i32)> {
    let squared = factor.strip_suffix("^2").or(factor.strip_suffix('²'));
    let (factor, power) = squared.map_or((factor, 1), |base| (base, 2));
    let (symbol, decades) = read_factor(factor)?;
    let dimension = match symbol {
        "s" => Dimension::TIME,
        "Hz" => Dimension::FREQUENCY,
        "V" => Dimension::VOLTAGE,
        "A" => Dimension::CURRENT,
        "C" => Dimension::CHARGE,
        "F" => Dimension::CAPACITANCE,
        "J" => Dimension::ENERGY,
        _ => Dimension::POWER,
    };
    Some((Dimension::PLAIN.times(dimension, power), decades * power))
}

fn spelling_advice(unit: &str) -> &'static str {
    match has_doubtful_prefix(unit) {
        true => "write the unit in its own case, since M is mega and m is milli",
        false => "check the unit's spelling",
    }
}
