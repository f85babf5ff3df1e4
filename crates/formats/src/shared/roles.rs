//! What the name of an event table's column says that it holds.

pub(crate) const TIME_NAMES: [&str; 7] = ["time", "times", "t", "ts", "timestamp", "timestamps", "stamp"];
const POLARITY_NAMES: [&str; 7] = ["p", "ps", "pol", "polarity", "polarities", "on", "sign"];

/// A column's role as one of `txyp`, and the unit in its name.
pub fn role(name: &str) -> Option<(char, Option<&str>)> {
    let is_filler = |word: &&str| {
        word.is_empty() || ["event", "events", "in"].iter().any(|filler| word.eq_ignore_ascii_case(filler))
    };
    let words: Vec<&str> = name.split(|c: char| !c.is_alphanumeric()).filter(|word| !is_filler(word)).collect();
    match words.first()?.to_lowercase().as_str() {
        "x" | "xs" | "col" | "column" => Some(('x', None)),
        "y" | "ys" | "row" => Some(('y', None)),
        word if POLARITY_NAMES.contains(&word) => Some(('p', None)),
        word if TIME_NAMES.contains(&word) => {
            Some(('t', words[1..].iter().copied().find(|word| !word.eq_ignore_ascii_case("stamp"))))
        }
        _ => None,
    }
}

/// Whether these are the names of an event table's columns: at least a time and both coordinates.
pub(crate) fn is_event_header(names: &[String]) -> bool {
    ['t', 'x', 'y'].iter().all(|&wanted| names.iter().any(|name| role(name).is_some_and(|(role, _)| role == wanted)))
}
