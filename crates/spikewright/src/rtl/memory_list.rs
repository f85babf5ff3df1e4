//! The bits of each memory, as `compile` lists them.

use std::fmt;

use serde_json::{Value, json};
use spikewright_command::text::columns;
use spikewright_image::MemoryUse;
use spikewright_report::grouped;

/// The bits that are used and built, in all that silicon stores.
fn total(memories: &[MemoryUse]) -> MemoryUse {
    let stored = || memories.iter().filter(|memory| !memory.is_model);
    let (used_bits, built_bits) = (stored().map(|it| it.used_bits).sum(), stored().map(|it| it.built_bits).sum());
    MemoryUse { name: "all", is_model: false, used_bits, built_bits }
}

fn kind(memory: &MemoryUse) -> &'static str {
    if memory.is_model { "model" } else { "stored" }
}

pub(crate) fn json(memories: &[MemoryUse]) -> Value {
    let entry = |it: &MemoryUse| json!({"kind": kind(it), "used_bits": it.used_bits, "built_bits": it.built_bits});
    memories.iter().map(|it| (it.name.to_owned(), entry(it))).collect()
}

pub(crate) fn csv(memories: &[MemoryUse]) -> String {
    let row = |it: &MemoryUse| format!("{},{},{},{}\n", it.name, kind(it), it.used_bits, it.built_bits);
    format!("memory,kind,used_bits,built_bits\n{}", memories.iter().map(row).collect::<String>())
}

/// Writes a table of what silicon stores.
pub(crate) fn describe(memories: &[MemoryUse], out: &mut fmt::Formatter<'_>) -> fmt::Result {
    let built = memories.iter().copied().filter(|it| !it.is_model && it.built_bits > 0);
    let rows =
        built.chain([total(memories)]).map(|it| [it.name.to_owned(), grouped(it.used_bits), grouped(it.built_bits)]);
    writeln!(out)?;
    columns(out, ["Memory, whole chip", "Bits used", "Bits built"], rows)
}
