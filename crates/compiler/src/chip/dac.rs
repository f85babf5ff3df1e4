//! The chip model's corrections to the ideal DAC, and the registers that they become.

use fixed::types::U32F32;
use spikewright_chip::dac::Transfer;
use spikewright_chip::{Bank, Weight};

use crate::data_file::DataFile;
use crate::document::{Node, Origin};
use crate::quantise::Quantiser;
use crate::{DeadZone, Dimension, Files, Problem, Result};

/// The magnitudes of a weight, zero included.
pub const DAC_CODES: usize = Weight::MAX_MAGNITUDE as usize + 1;

/// A weight step is at most this many of a transfer table's units: fine enough for any DAC, and
/// coarse enough for the fast engine to add several levels in 16 bits.
const UNITS_PER_STEP: u64 = 256;

/// The highest level that a table can hold, in weight steps.
const MAX_LEVEL: f64 = 255.0;

/// The chip model's `[dac]`. With neither part the DAC is ideal.
#[derive(Clone, Debug, Default)]
pub struct DacModel {
    /// Each code's steady current.
    pub measured: Option<DacTable>,
    /// What switching the DAC on and off does to a pulse's charge.
    pub dead_zone: Option<DeadZone>,
}

impl DacModel {
    pub(crate) fn read(node: &Node, files: &dyn Files) -> Result<Self> {
        let table = node.table(&["transfer", "dead_zone"])?;
        if table.get("dead_zone").is_none() {
            table.require("transfer", "\"dac.csv\"")?;
        }
        Ok(Self {
            measured: table.optional("transfer", |node| DacTable::read(node, files))?,
            dead_zone: table.optional("dead_zone", DeadZone::read)?,
        })
    }

    /// What each code delivers in a pulse, in weight steps, unless the DAC is ideal. The dead zone needs `unit_na`.
    pub fn levels(&self, unit_na: Option<f64>, pulse_s: f64) -> Option<[f64; DAC_CODES]> {
        let pulsed = self.dead_zone.as_ref().zip(unit_na).map(|(zone, unit_na)| zone.levels(unit_na, pulse_s));
        match (self.measured.as_ref().map(|table| table.levels), pulsed) {
            (Some(steady), Some(pulsed)) => {
                Some(std::array::from_fn(|code| (steady[code] * pulsed[code] / code.max(1) as f64).min(MAX_LEVEL)))
            }
            (steady, pulsed) => steady.or(pulsed),
        }
    }

    /// Notes the worst error of a measured table in a bank whose step is `step_lsb`.
    pub(crate) fn note_rounding(&self, step_lsb: u64, quantiser: &mut Quantiser) {
        let Some(DacTable { levels, origin }) = &self.measured else { return };
        let transfer = dac_transfer(&mut Bank { pulse_cycles: 1, ..Bank::default() }, step_lsb, levels);
        let steps_per_unit = step_lsb.div_ceil(UNITS_PER_STEP) as f64 / step_lsb as f64;
        let stored = transfer.0.iter().map(|&level| f64::from(level) * steps_per_unit);
        quantiser.note(levels, stored, origin, Dimension::PLAIN);
    }
}

/// A measured DAC.
#[derive(Clone, Debug)]
pub struct DacTable {
    /// Each code's current, in weight steps.
    pub levels: [f64; DAC_CODES],
    origin: Origin,
}

impl DacTable {
    fn read(node: &Node, files: &dyn Files) -> Result<Self> {
        let mut levels = [0.0; DAC_CODES];
        if node.is_list() {
            for (level, item) in levels.iter_mut().zip(node.list_of(DAC_CODES, "the levels of codes 0 to 63")?) {
                *level = item.number(0.0..=MAX_LEVEL)?;
            }
        } else {
            levels = read_levels(&DataFile::load(node, files)?)?;
        }
        // A table in amperes would otherwise be a DAC that delivers nothing.
        if levels.iter().all(|&level| level < 1.0) {
            let remedy = "divide the currents by that of one step";
            return Err(node.error(Problem::OutOfRange, "levels in weight steps, near 63 at code 63", remedy));
        }
        Ok(Self { levels, origin: node.origin().clone() })
    }
}

fn read_levels(file: &DataFile) -> Result<[f64; DAC_CODES]> {
    let table = &file.table;
    let has_codes = table.columns() == 2 || ["code", "level"].iter().all(|name| table.column(name).is_some());
    if table.values.len() != DAC_CODES && !(has_codes && table.rows() == DAC_CODES) {
        let allowed = "64 levels, alone or as the columns code, level".to_owned();
        return Err(file.shape_error(Problem::WrongShape, allowed, "give one row for each code from 0 to 63"));
    }
    let mut levels = [0.0; DAC_CODES];
    if has_codes {
        let [code, level] = file.columns(["code", "level"])?;
        if let Some(row) = (0..DAC_CODES).find(|&row| table.rows() != DAC_CODES || table.row(row)[code] != row as f64) {
            let found = format!("has the code {}", table.row(row)[code]);
            return Err(file.row_error(row, &found, "64 rows, with the codes 0 to 63 in order".to_owned()));
        }
        levels = std::array::from_fn(|row| table.row(row)[level]);
    } else {
        levels.copy_from_slice(&table.values);
    }
    match levels.iter().position(|level| !(0.0..=MAX_LEVEL).contains(level)) {
        None => Ok(levels),
        Some(code) => {
            let found = format!("has the level {}", levels[code]);
            Err(file.row_error(code * table.rows() / DAC_CODES, &found, format!("0 to {MAX_LEVEL} weight steps")))
        }
    }
}

/// Gives `bank` a DAC whose code `c` delivers `levels[c]` weight steps of `step_lsb` in a pulse.
///
/// The bank's reference becomes the table's unit, `ceil(step_lsb / 256)` LSB a pulse, and each level
/// is rounded to whole units, from 0 to 65,535. Code 0 has no sign to steer by, and delivers nothing.
pub fn dac_transfer(bank: &mut Bank, step_lsb: u64, levels: &[f64; DAC_CODES]) -> Transfer {
    let unit = step_lsb.div_ceil(UNITS_PER_STEP).max(1);
    bank.reference = dac_reference(unit, bank.pulse_cycles);
    let mut table: Vec<_> = levels.iter().map(|level| (level * step_lsb as f64 / unit as f64).round() as u16).collect();
    table[0] = 0;
    Transfer(table)
}

/// The reference that delivers `lsb` in a pulse. It is rounded up, because the DAC rounds a pulse's charge down.
pub(crate) fn dac_reference(lsb: u64, pulse_cycles: u32) -> U32F32 {
    U32F32::from_bits((lsb << 32).div_ceil(pulse_cycles.into()))
}
