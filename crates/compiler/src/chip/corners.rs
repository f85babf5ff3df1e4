//! A chip model's `[corners]`: named sets of its settings, of which `corner` chooses one.

use crate::calibration::{load_calibration, of_chip};
use crate::document::{Node, Table};
use crate::{Files, Override, Problem, Result};

/// The keys that choose settings, and so cannot be among them.
const CHOOSING: [&str; 3] = ["corner", "corners", "calibration"];

/// The corners' names, in the file's order.
pub(super) fn names(top: Table<'_>) -> Result<Vec<String>> {
    Ok(top.or("corners", Vec::new(), Node::named)?.into_iter().map(|(name, _)| name.to_owned()).collect())
}

/// The settings of the chosen corner, by their keys in the chip model. Without one there are none.
pub(crate) fn settings(top: Table<'_>, files: &dyn Files) -> Result<Vec<Override>> {
    let Some(choice) = top.get("corner") else { return Ok(Vec::new()) };
    let corners = top.or("corners", Vec::new(), Node::named)?;
    if corners.is_empty() {
        let remedy = "give it a [corners] table, or use a chip that has one, such as sky130-6x6";
        return Err(choice.error(Problem::UnknownName, "a corner of the chip model, which lists none", remedy));
    }
    let (_, corner) = corners[choice.among(&corners.iter().map(|&(name, _)| name).collect::<Vec<_>>())?];
    let settings = if corner.is_table() { corner.overrides()? } else { of_chip(load_calibration(corner, files)?)? };
    match settings.iter().find(|setting| CHOOSING.iter().any(|key| setting.is_under(key))) {
        None => Ok(settings),
        Some(setting) => {
            let found = format!("a corner sets `{}`", setting.key());
            Err(setting.origin().error(Problem::Conflict, found, "the chip's figures", "move it out of the corner"))
        }
    }
}
