//! Each core's bias currents, as `compile` lists them.

use std::fmt;

use serde_json::{Value, json};
use spikewright_command::text::{columns, si};
use spikewright_compiler::{Bias, Dimension, Program, Quantity};

pub(crate) fn amperes(na: f64) -> f64 {
    Quantity { value: na, dimension: Dimension::CURRENT }.si()
}

/// A current with the prefix that suits it.
pub(crate) fn readable(na: f64) -> String {
    si(amperes(na), "A")
}

pub(crate) fn json(biases: &[Bias]) -> Value {
    let entry = |it: &Bias| {
        let [made, asked] = [&it.na, &it.asked_na].map(|list| Vec::from_iter(list.iter().copied().map(amperes)));
        json!({"of": it.owner, "name": it.name, "key": it.origin.key(), "at": it.at_s, "count": it.count, "amperes": made, "asked_amperes": asked})
    };
    biases.iter().map(entry).collect()
}

/// Writes a table for each group of cores that have the same biases.
pub(crate) fn describe(program: &Program, out: &mut fmt::Formatter<'_>) -> fmt::Result {
    let mut groups: Vec<(Vec<[String; 4]>, Vec<String>)> = Vec::new();
    for (core, biases) in program.cores.iter().zip(&program.biases).filter(|(_, biases)| !biases.is_empty()) {
        let (rows, at) = (biases.iter().map(row).collect(), format!("({}, {})", core.at.x, core.at.y));
        match groups.iter_mut().find(|(known, _)| *known == rows) {
            Some((_, cores)) => cores.push(at),
            None => groups.push((rows, vec![at])),
        }
    }
    for (rows, cores) in groups {
        let lines: Vec<_> = cores.chunks(12).map(|line| line.join(" ")).collect();
        writeln!(out, "\nBiases of core{} {}:", if cores.len() > 1 { "s" } else { "" }, lines.join("\n  "))?;
        columns(out, ["Bias", "Values", "Asked", "On chip"], rows)?;
    }
    if program.biases.iter().flatten().any(|bias| bias.na.is_empty()) {
        writeln!(out, "\nA dash is a setting whose current isn't known. A DAC's needs its target's `coupling`.")?;
    }
    Ok(())
}

fn row(bias: &Bias) -> [String; 4] {
    let span = |currents: &[f64]| match *currents {
        [] => "-".to_owned(),
        [only] => readable(only),
        [least, .., greatest] => format!("{} to {}", readable(least), readable(greatest)),
    };
    let when = bias.at_s.map(|at_s| format!(", from {}", si(at_s, "s"))).unwrap_or_default();
    [format!("{}: {}{when}", bias.owner, bias.name), bias.count.to_string(), span(&bias.asked_na), span(&bias.na)]
}

/// The text of `biases.csv`: a row for each current that a setting has in a core, with the generator's code for it.
pub(crate) fn csv(program: &Program) -> String {
    let mut text = "core_x,core_y,of,name,from_s,range,code,amperes\n".to_owned();
    for (core, biases) in program.cores.iter().zip(&program.biases) {
        for bias in biases {
            // A spreadsheet would take a name that begins with `-` for a formula.
            let owner = if bias.owner.starts_with('-') { format!("'{}", bias.owner) } else { bias.owner.clone() };
            let setting = format!("{},{},{owner},{},{}", core.at.x, core.at.y, bias.name, bias.at_s.unwrap_or(0.0));
            for &na in &bias.na {
                let code = program.chip.generator.map(|generator| generator.code(na));
                let code = code.map_or(",".to_owned(), |(range, fine)| format!("{range},{fine}"));
                text += &format!("{setting},{code},{:e}\n", amperes(na));
            }
            if bias.na.is_empty() {
                text += &format!("{setting},,,\n").repeat(bias.count);
            }
        }
    }
    text
}
