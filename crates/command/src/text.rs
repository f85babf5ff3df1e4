//! Numbers and tables for people to read.

use std::fmt;

use spikewright_report::significant;

/// A quantity with an SI prefix, such as `12.5 ms`.
pub fn si(value: f64, unit: &str) -> String {
    const PREFIXES: [(f64, &str); 9] = [
        (1e9, "G"),
        (1e6, "M"),
        (1e3, "k"),
        (1.0, ""),
        (1e-3, "m"),
        (1e-6, "u"),
        (1e-9, "n"),
        (1e-12, "p"),
        (1e-15, "f"),
    ];
    let usable = PREFIXES.iter().filter(|(scale, _)| unit != "s" || *scale <= 1.0);
    let (scale, prefix) = usable.copied().find(|(scale, _)| value.abs() >= scale * 0.9995).unwrap_or((1.0, ""));
    format!("{} {prefix}{unit}", significant(value / scale, 4))
}

/// Writes indented rows in columns: the first aligned to the left, and the others to the right.
pub fn columns<const N: usize>(
    out: &mut fmt::Formatter<'_>,
    header: [&str; N],
    rows: impl IntoIterator<Item = [String; N]>,
) -> fmt::Result {
    let rows: Vec<_> = [header.map(str::to_owned)].into_iter().chain(rows).collect();
    let widths: [usize; N] =
        std::array::from_fn(|at| rows.iter().map(|row| row[at].chars().count()).fold(0, usize::max));
    for row in &rows {
        let cell = |(at, (text, width))| if at == 0 { format!("{text:<width$}") } else { format!("{text:>width$}") };
        let cells: Vec<String> = row.iter().zip(widths).enumerate().map(cell).collect();
        writeln!(out, "  {}", cells.join("  ").trim_end())?;
    }
    Ok(())
}
