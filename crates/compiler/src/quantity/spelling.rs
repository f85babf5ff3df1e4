//! The ways in which people write a unit: `ms`, `msec`, `milliseconds`, `MHz`, `Mhz`.

/// Each unit's symbol, and its names in the singular.
const UNITS: [(&str, &[&str]); 8] = [
    ("s", &["second", "sec"]),
    ("Hz", &["hertz"]),
    ("V", &["volt"]),
    ("A", &["ampere", "amp"]),
    ("C", &["coulomb"]),
    ("F", &["farad"]),
    ("J", &["joule"]),
    ("W", &["watt"]),
];

/// Each prefix's power of ten and its spellings in small letters, but for `m` and `M`, whose case matters.
const PREFIXES: [(i32, &[&str]); 9] = [
    (-15, &["f", "femto"]),
    (-12, &["p", "pico"]),
    (-9, &["n", "nano"]),
    (-6, &["u", "\u{b5}", "\u{3bc}", "micro"]),
    (-3, &["milli"]),
    (0, &[""]),
    (3, &["k", "kilo"]),
    (6, &["meg", "mega"]),
    (9, &["g", "giga"]),
];

/// Every way to read a text as some letters, a unit's symbol, and whether that is written just so.
fn readings(text: &str) -> impl Iterator<Item = (&str, &'static str, bool)> {
    let spellings =
        UNITS.iter().flat_map(|&(symbol, names)| names.iter().copied().chain([symbol]).map(move |it| (symbol, it)));
    spellings.filter_map(move |(symbol, spelling)| {
        let singular = if spelling == symbol { text } else { text.strip_suffix(['s', 'S']).unwrap_or(text) };
        let (prefix, unit) = singular.split_at_checked(singular.len().checked_sub(spelling.len())?)?;
        // A lone `f` or `a` is more likely a prefix that has lost its unit.
        let is_lone_prefix = prefix.is_empty() && matches!(unit, "f" | "a" | "c");
        (unit.eq_ignore_ascii_case(spelling) && !is_lone_prefix).then_some((prefix.trim_end(), symbol, unit == symbol))
    })
}

/// A unit's symbol, and the power of ten of its prefix.
pub(super) fn read_factor(text: &str) -> Option<(&'static str, i32)> {
    readings(text).find_map(|(prefix, symbol, is_exact)| {
        // Who writes `mhz` may mean megahertz, and who writes `MSEC` may mean milliseconds.
        let decades = match prefix {
            "m" if is_exact || symbol != "Hz" => -3,
            "M" if is_exact || symbol == "Hz" => 6,
            _ => PREFIXES.iter().find(|(_, spellings)| spellings.contains(&prefix.to_lowercase().as_str()))?.0,
        };
        Some((symbol, decades))
    })
}

/// Whether a unit is refused only because its `m` could be milli or mega.
pub(super) fn has_doubtful_prefix(unit: &str) -> bool {
    let is_doubtful =
        |factor: &str| read_factor(factor).is_none() && readings(factor).any(|it| matches!(it.0, "m" | "M"));
    unit.split('/').map(str::trim).any(is_doubtful)
}

pub(super) fn is_minutes(unit: &str) -> bool {
    ["min", "mins", "minute", "minutes"].iter().any(|minutes| unit.eq_ignore_ascii_case(minutes))
}
