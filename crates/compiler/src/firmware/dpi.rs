//! A population's `excitatory` and `inhibitory` tables.

use spikewright_chip::Mode;

use crate::document::{Sign, Table};
use crate::random::Seed;
use crate::spread::{Members, Setting, Spread};
use crate::{ChipModel, Dimension, Result};

const KEYS: &[&str] = &["reversal", "tau", "gain", "i_tau", "i_gain"];

/// The excitatory or the inhibitory DPIs of a population.
#[derive(Clone, Debug, Default)]
pub(crate) struct DpiSpec {
    /// `tau` or `i_tau`, which its dimension tells apart.
    timing: Option<Spread>,
    /// `gain` or `i_gain`, which its dimension tells apart.
    gain: Option<Spread>,
    pub reversal: Option<Setting>,
}

/// The settings of one neuron's DPI.
#[derive(Clone, Debug)]
pub(crate) struct DpiSettings {
    pub timing: Option<DpiTiming>,
    pub gain: Option<Setting>,
    /// `I_gain` in nanoamperes, if the gain was written so.
    pub i_gain: Option<f64>,
}

#[derive(Clone, Debug)]
pub(crate) enum DpiTiming {
    Tau(Setting),
    /// `I_tau`, in nanoamperes.
    Current(Setting),
}

impl DpiSpec {
    pub fn read(population: Table<'_>, key: &str, mode: Mode, unit: Dimension, members: Members<'_>) -> Result<Self> {
        let node = match mode {
            Mode::Conductance => Some(population.require(key, "{ tau = \"5 ms\", reversal = \"0 mV\" }")?),
            _ => population.get(key).filter(|node| !node.is_word("instantaneous")),
        };
        let Some(node) = node else { return Ok(Self::default()) };
        let (table, mut dpi) = (node.table(KEYS)?, Self::default());
        if mode == Mode::Conductance {
            dpi.reversal = Some(Setting::quantity(table.require("reversal", "\"0 mV\"")?, unit, Sign::Any)?);
        } else {
            table.narrow(&KEYS[1..], "neurons without mode = \"conductance\"")?;
        }
        if let Some((key, node)) = table.at_most_one_of(&["tau", "i_tau"])? {
            let dimension = if key == "tau" { Dimension::TIME } else { Dimension::CURRENT };
            dpi.timing = Some(Spread::read(node, members, dimension, Sign::Positive)?);
        }
        dpi.gain = match table.at_most_one_of(&["gain", "i_gain"])? {
            Some(("gain", node)) => Some(Spread::read(node, members, Dimension::PLAIN, Sign::NotNegative)?),
            Some((_, node)) => {
                let current = Spread::read(node, members, Dimension::CURRENT, Sign::Positive)?;
                table.require("i_tau", "\"10 pA\"")?;
                Some(current)
            }
            None => None,
        };
        Ok(dpi)
    }

    /// The time constant, if there is one and all neurons share it.
    pub fn shared_timing(&self) -> Option<DpiTiming> {
        let timing = self.timing.as_ref()?;
        Some(DpiTiming::new(timing, timing.single()?))
    }

    /// The settings of each of `size` neurons, or one for all if they are alike.
    pub fn draw(&self, size: u32, seed: Seed) -> Result<Vec<DpiSettings>> {
        let count = if self.timing.iter().chain(&self.gain).all(Spread::is_fixed) { 1 } else { size };
        let draw = |spread: &Option<Spread>| spread.as_ref().map_or(Ok(Vec::new()), |it| it.draw(count, seed));
        let (timings, gains) = (draw(&self.timing)?, draw(&self.gain)?);
        let settings = |member: usize| {
            let i_gain = self.gain.as_ref().filter(|gain| gain.dimension == Dimension::CURRENT).map(|_| gains[member]);
            let gain = |gain: &Spread| gain.setting(i_gain.map_or(gains[member], |na| na / timings[member]));
            DpiSettings {
                timing: self.timing.as_ref().map(|timing| DpiTiming::new(timing, timings[member])),
                gain: self.gain.as_ref().map(gain),
                i_gain,
            }
        };
        Ok((0..count as usize).map(settings).collect())
    }
}

impl DpiSettings {
    /// The `I_tau` and `I_gain` that it asks of the chip, in nanoamperes, unless it is instantaneous.
    /// A plain `gain` is a multiple of the `I_tau` that the chip really makes.
    pub fn currents(&self, chip: &ChipModel) -> Option<[Setting; 2]> {
        let i_tau = match self.timing.as_ref()? {
            DpiTiming::Current(current) => current.clone(),
            DpiTiming::Tau(tau) => Setting { value: chip.dpi_charge / tau.value, origin: tau.origin.clone() },
        };
        let gain = self.gain.clone().unwrap_or(Setting { value: 1.0, origin: i_tau.origin.clone() });
        let i_gain = Setting { value: self.i_gain.unwrap_or(gain.value * chip.bias_na(i_tau.value)), ..gain };
        Some([i_tau, i_gain])
    }
}

impl DpiTiming {
    fn new(written: &Spread, value: f64) -> Self {
        let setting = written.setting(value);
        if written.dimension == Dimension::TIME { Self::Tau(setting) } else { Self::Current(setting) }
    }

    /// The time constant, on a chip with this [`ChipModel::dpi_charge`].
    pub fn tau(&self, dpi_charge: f64) -> Setting {
        match self {
            Self::Tau(tau) => tau.clone(),
            Self::Current(current) => Setting { value: dpi_charge / current.value, origin: current.origin.clone() },
        }
    }
}
