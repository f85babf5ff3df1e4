//! `spikewright diff`.

use std::ops::ControlFlow;

use spikewright_command::{Error, ErrorInternals, Listener, Result};
use spikewright_emulator::{RunInternals, Setup, SetupInternals};

use crate::change::{Changes, Kind};
use crate::outcome::Diff;
use crate::side::{Side, both, is_stored};
use crate::{registers, results, settings, spikes, weights};

/// How to follow a comparison.
#[derive(Default)]
#[non_exhaustive]
pub struct DiffOptions<'a> {
    /// Hears of each run's progress in turn. Breaking ends the work with `ErrorKind::Interrupted`.
    pub on_progress: Option<Listener<'a>>,
}

/// Compares two firmwares, or their stored results, or one of each.
///
/// A firmware is run and checked. A setup whose path is the folder of a run or a check stands for the results there.
pub fn diff(a: &Setup, b: &Setup, options: DiffOptions<'_>) -> Result<Diff> {
    match options.on_progress {
        Some(listener) => compare([a, b], listener),
        None => compare([a, b], &mut |_| ControlFlow::Continue(())),
    }
}

fn compare(setups: [&Setup; 2], listener: Listener<'_>) -> Result<Diff> {
    if setups.iter().all(|setup| is_stored(setup)) && setups.iter().any(|setup| changes_the_run(setup)) {
        let remedy = "leave the options out, or give a firmware in place of a folder";
        return Err(Error::usage("both are finished runs, which no option can change").with_remedy(remedy));
    }
    // Folders are read first, so that a fault in one is found before a long run.
    let [stored_a, stored_b] = setups.map(|setup| is_stored(setup).then(|| Side::read(setup.path())).transpose());
    let (stored_a, stored_b) = (stored_a?, stored_b?);
    let a = stored_a.map_or_else(|| Side::check(setups[0], listener), Ok)?;
    let b = stored_b.map_or_else(|| Side::check(setups[1], listener), Ok)?;
    let sides = [&a, &b];
    if sides.iter().all(|side| side.summary["run"].is_null()) {
        let remedy = "`check` says why";
        return Err(Error::usage("neither firmware compiles, so they cannot be compared").with_remedy(remedy));
    }

    let (mut changes, mut compared) = (Changes::default(), Vec::new());
    compared.extend(settings::compare(&mut changes, sides).then_some("settings"));
    if let Some(hashes) = both(sides, "/record/image_hash") {
        let runs = a.run().zip(b.run());
        if let Some((a, b)) = runs.filter(|_| hashes[0] != hashes[1]) {
            registers::compare(&mut changes, [a.program(), b.program()]);
        }
        changes.compare_exactly(Kind::Register, "image_hash", hashes);
        compared.push(if runs.is_some() { "registers" } else { "image hashes" });
    }
    compared.extend(spikes::compare(&mut changes, sides, listener)?.then_some("spikes"));
    results::compare(&mut changes, sides);
    weights::compare_learned(&mut changes, sides)?;
    compared.extend(both(sides, "/run").map(|_| "results"));
    compared.extend(both(sides, "/passed").map(|_| "verdicts"));

    let names = setups.map(|setup| setup.path().display().to_string());
    Ok(Diff { same: changes.listed.is_empty(), names, changes, compared })
}

fn changes_the_run(setup: &Setup) -> bool {
    let is_given = [setup.seed.is_some(), setup.chip_seed.is_some(), setup.duration_s.is_some(), setup.input.is_some()];
    is_given.contains(&true) || !setup.overrides.is_empty() || setup.loops != 1 || setup.recording != Default::default()
}
