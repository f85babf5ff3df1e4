//! The weights that differ: as they are loaded, and as learning leaves them.

use std::cmp::Ordering;
use std::path::Path;

use serde_json::Value;
use spikewright_command::Result;
use spikewright_command::disk::owners::RUN_FOLDERS;
use spikewright_compiler::{Program, Synapse, Weights};
use spikewright_emulator::RunInternals;
use spikewright_formats::table::Table;

use crate::change::{Changes, Kind, keys_of};
use crate::side::{Side, Source, both};

/// Compares a projection's weights, and its delays where each synapse has its own.
pub(crate) fn compare_loaded(changes: &mut Changes, projection: &str, programs: [&Program; 2]) {
    let [Some(a), Some(b)] = programs.map(|program| program.weights(projection, None)) else { return };
    compare(changes, (Kind::Register, &format!("weights.{projection}")), [&a.synapses, &b.synapses]);
    let delays = |weights: &Weights| {
        let each = weights.synapses.iter().zip(&weights.delay_ticks);
        Vec::from_iter(each.map(|(&synapse, &ticks)| Synapse { code: ticks as i8, ..synapse }))
    };
    if !a.delay_ticks.is_empty() && !b.delay_ticks.is_empty() {
        compare(changes, (Kind::Register, &format!("delays.{projection}")), [&delays(&a), &delays(&b)]);
    }
}

pub(crate) fn compare_learned(changes: &mut Changes, sides: [&Side<'_>; 2]) -> Result<()> {
    let Some(listed) = both(sides, "/run/learned") else { return Ok(()) };
    for name in keys_of(listed).filter(|name| listed.iter().all(|side| side.get(name).is_some())) {
        if let Some((a, b)) = learned(sides[0], name)?.zip(learned(sides[1], name)?) {
            compare(changes, (Kind::Result, &format!("learned.{name}")), [&a, &b]);
        }
    }
    Ok(())
}

fn learned(side: &Side<'_>, projection: &str) -> Result<Option<Vec<Synapse>>> {
    let Source::Run(folder) = &side.source else {
        let weights = side.run().and_then(|run| run.program().weights(projection, Some(run.state())));
        return Ok(weights.map(|weights| weights.synapses));
    };
    // A damaged summary must not lead out of the folder.
    if Path::new(projection).file_name() != Some(projection.as_ref()) {
        return Ok(None);
    }
    let table = Table::read(&folder.join(RUN_FOLDERS[2]).join(format!("{projection}.csv")))?;
    let synapse = |row| match *table.row(row) {
        [source, target, code, ..] => Some(Synapse { source: source as u32, target: target as u32, code: code as i8 }),
        _ => None,
    };
    Ok((0..table.rows()).map(synapse).collect())
}

/// Walks two lists that are in order of source and target. A synapse that one side lacks has the code null there.
fn compare(changes: &mut Changes, (kind, group): (Kind, &str), [mut a, mut b]: [&[Synapse]; 2]) {
    let ends = |synapse: &Synapse| (synapse.source, synapse.target);
    let pairs = std::iter::from_fn(|| {
        let order = match (a.first(), b.first()) {
            (Some(a), Some(b)) => ends(a).cmp(&ends(b)),
            (Some(_), None) => Ordering::Less,
            (None, _) => Ordering::Greater,
        };
        let in_a = order.is_le().then(|| a.split_off_first()).flatten();
        let in_b = order.is_ge().then(|| b.split_off_first()).flatten();
        Some((ends(in_a.or(in_b)?), [in_a, in_b].map(|synapse| synapse.map(|it| it.code))))
    });
    let describe = |((source, target), codes): (_, [Option<i8>; 2])| {
        (format!("{group}[{source}->{target}]"), codes.map(Value::from))
    };
    changes.add_group((kind, group), pairs.filter(|(_, [a, b])| a != b), describe);
}
