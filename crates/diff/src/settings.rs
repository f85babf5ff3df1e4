//! The settings that differ.

use crate::change::{Changes, Kind, keys_of};
use crate::side::{Side, both};

/// What a run's summary says of how it was set up: its key there, and its name as a setting.
const OF_A_RUN: [(&str, &str); 4] =
    [("chip", "chip"), ("corner", "chip.corner"), ("clock_hz", "chip.clock"), ("chip_seconds", "duration")];

/// Tells whether both sides have all their settings. The folder of a run has only a few.
pub(crate) fn compare(changes: &mut Changes, sides: [&Side<'_>; 2]) -> bool {
    let (stated, runs) = (both(sides, "/record/settings"), both(sides, "/run"));
    if let Some(stated) = stated {
        for key in keys_of(stated).filter(|&key| key != "seed" || runs.is_none()) {
            let values = stated.map(|settings| &settings[key]);
            // A data file may move. What it holds shows in the registers and the results.
            if !values.iter().all(|value| value.get("file").is_some()) {
                changes.compare(Kind::Setting, key, values.map(|value| value.get("file").unwrap_or(value)));
            }
        }
    }
    if let Some(runs) = runs {
        let few = OF_A_RUN.into_iter().filter(|_| stated.is_none());
        for (key, name) in [("seed", "seed"), ("chip_seed", "chip_seed")].into_iter().chain(few) {
            changes.compare(Kind::Setting, name, runs.map(|run| &run[key]));
        }
    }
    stated.is_some()
}
