//! The chip model's corrections to the ideal DPI, and the registers that they become.

use spikewright_chip::dpi::{DpiRegisters, Nonlinear};

use crate::document::{Node, Sign};
use crate::quantise::{Format, Law, Quantiser};
use crate::spread::Setting;
use crate::{Dimension, Result};

/// What a transistor DPI has that the linear filter lacks.
#[derive(Clone, Debug)]
pub(crate) struct DpiModel {
    leakage: Setting,
    specific_current: Option<Setting>,
}

impl DpiModel {
    pub fn read(node: &Node) -> Result<Self> {
        let table = node.table(&["leakage", "i_s"])?;
        let current = |node| Setting::quantity(node, Dimension::CURRENT, Sign::Positive);
        Ok(Self {
            leakage: current(table.require("leakage", "\"0.05 pA\"")?)?,
            specific_current: table.optional("i_s", current)?,
        })
    }

    /// The registers that go beside `linear`, where a nanoampere delivers `lsb_per_tick`.
    pub fn registers(
        &self,
        linear: &DpiRegisters,
        i_gain: &Setting,
        lsb_per_tick: f64,
        quantiser: &mut Quantiser,
    ) -> Result<Nonlinear> {
        let format = |factor| {
            Format::new(
                Law::Linear(factor),
                1..=u32::MAX.into(),
                Dimension::CURRENT,
                "change the population's `full_scale` or `coupling`",
            )
        };
        let store = format(lsb_per_tick / (1.0 - linear.keep.to_num::<f64>()));
        let bend = self.specific_current.as_ref().map(|current| quantiser.one(current, &format(lsb_per_tick)));
        Ok(Nonlinear {
            knee: quantiser.one(i_gain, &store)? as u32,
            floor: quantiser.one(&self.leakage, &store)? as u32,
            bend: bend.transpose()?.unwrap_or(0) as u32,
        })
    }
}
