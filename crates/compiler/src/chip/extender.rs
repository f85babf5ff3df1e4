//! What a chip model says of its pulse extenders.

use crate::document::{Node, Sign};
use crate::spread::Setting;
use crate::{Dimension, Result};

/// The chip model's `[pulse]`.
#[derive(Clone, Debug, Default)]
pub(crate) struct Extender {
    /// The width for projections that give none.
    pub default: Option<Setting>,
    /// The ramp's capacitance times its trip voltage, in nanoampere seconds: a pulse's width times its bias current.
    pub charge: Option<f64>,
}

impl Extender {
    pub fn read(node: &Node) -> Result<Self> {
        let table = node.table(&["default", "capacitance", "trip"])?;
        let charge = |_| {
            let capacitance =
                table.require("capacitance", "\"1 pF\"")?.quantity(Dimension::CAPACITANCE, Sign::Positive)?;
            Ok(capacitance * table.require("trip", "\"0.75 V\"")?.quantity(Dimension::VOLTAGE, Sign::Positive)?)
        };
        Ok(Self {
            default: table.optional("default", |node| Setting::read(node, Node::duration))?,
            charge: table.get("capacitance").or(table.get("trip")).map(charge).transpose()?,
        })
    }
}
