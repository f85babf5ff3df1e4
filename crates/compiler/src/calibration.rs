//! Files of fitted settings, as `spikewright calibrate` writes them.

use crate::document::Node;
use crate::{Files, Override, Problem, Result};

/// The settings in the file, or the list of files, that `node` names. Later ones win.
pub fn load_calibration(node: &Node, files: &dyn Files) -> Result<Vec<Override>> {
    let mut settings = Vec::new();
    for name in if node.is_list() { node.list()? } else { std::slice::from_ref(node) } {
        let root = Node::load(&name.path()?, files).map_err(|error| name.origin().claim(error))?;
        settings.extend(root.table(&["settings"])?.require("settings", "{ \"chip.dpi.kappa\" = 0.7 }")?.overrides()?);
    }
    Ok(settings)
}

/// The settings of the `calibration` key of `root`, or of the one that `overrides` give it.
pub(crate) fn named_by(root: &Node, keys: &[&str], overrides: &[Override], files: &dyn Files) -> Result<Vec<Override>> {
    let mut root = root.clone();
    for setting in overrides.iter().filter(|setting| setting.is_under("calibration")) {
        setting.apply(&mut root)?;
    }
    root.table(keys)?.or("calibration", Vec::new(), |node| load_calibration(node, files))
}

/// A calibration's settings by their keys in the chip model, where a firmware's would have no meaning.
pub(crate) fn of_chip(settings: Vec<Override>) -> Result<Vec<Override>> {
    let within = |fitted: &Override| {
        fitted.within("chip").ok_or_else(|| {
            let found = format!("`{}` is not a setting of a chip model", fitted.key());
            let remedy = "name this file in the firmware's `calibration` instead";
            fitted.origin().error(Problem::Conflict, found, "keys that start with `chip.`", remedy)
        })
    };
    settings.iter().map(within).collect()
}
