//! The names that people give the columns of a list of synapses or spikes, and the units in them.

use crate::shared::roles::TIME_NAMES;
use crate::shared::units::{Suffix, stated_unit};

const SOURCE_NAMES: [&str; 8] = ["source", "sources", "src", "pre", "presynaptic", "presyn", "from", "i"];
/// Each column's names. Where a table has several, the first counts.
const FAMILIES: [&[&str]; 6] = [
    &SOURCE_NAMES,
    &["target", "targets", "tgt", "dst", "dest", "destination", "post", "postsynaptic", "postsyn", "to", "j"],
    &["weight", "weights", "w", "strength"],
    &["code", "codes"],
    &["level", "levels"],
    &TIME_NAMES,
];
/// The families before this one number neurons.
const FIRST_FAMILY_OF_VALUES: usize = 2;
/// What else the source of a spike is called.
const SPIKE_SOURCE_NAMES: [&str; 12] =
    ["neuron", "neurons", "sender", "senders", "cell", "gid", "address", "channel", "id", "indices", "idx", "index"];
/// Words that add nothing to a name, as in `pre_neuron_id` or `spike time in ms`.
const FILLERS: [&str; 10] = ["neuron", "cell", "id", "ids", "idx", "index", "in", "syn", "synaptic", "spike"];

/// A name's one telling word in small letters, and its unit. `None` for a longer name, such as `weight_std`.
fn parse(name: &str) -> Option<(String, Option<&str>)> {
    let (base, brackets) = name.split_at(name.find(['(', '[']).unwrap_or(name.len()));
    let words: Vec<&str> = base.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
    let is_filler = |word: &&str| FILLERS.iter().any(|filler| word.eq_ignore_ascii_case(filler));
    match words.iter().copied().filter(|word| !is_filler(word)).collect::<Vec<_>>()[..] {
        [] => Some((words.first()?.to_lowercase(), None)),
        [word] => Some((word.to_lowercase(), stated_unit(brackets))),
        [word, unit] if Suffix::of_header(unit).is_some() => Some((word.to_lowercase(), Some(unit))),
        _ => None,
    }
}

/// Which of the usual columns a name stands for.
pub(super) fn family(name: &str) -> Option<usize> {
    let (word, _) = parse(name)?;
    FAMILIES.iter().position(|names| names.contains(&word.as_str()))
}

/// Whether a name is one that a list's columns have.
pub(super) fn is_known(name: &str) -> bool {
    family(name).is_some() || parse(name).is_some_and(|(word, _)| SPIKE_SOURCE_NAMES.contains(&word.as_str()))
}

/// Whether these are the columns of a list, and not those of a matrix.
pub(super) fn is_list(names: &[String]) -> bool {
    // A matrix's columns may be lettered, and then have an `i`, a `j` and a `t`.
    let is_lettered = names.windows(3).any(|three| three.concat().eq_ignore_ascii_case("hij"));
    let has_values = names.iter().any(|name| family(name).is_some_and(|found| found >= FIRST_FAMILY_OF_VALUES));
    let has_both_ends = names.iter().filter(|name| name.len() > 1 && family(name).is_some()).count() > 1;
    (has_values || has_both_ends) && !is_lettered && names.iter().filter(|name| is_known(name)).count() > 1
}

/// The columns that answer best to a name.
pub(super) fn places(header: &[String], wanted: &str, is_spike_list: bool) -> Vec<usize> {
    let those = |fits: &dyn Fn(&str) -> bool| (0..header.len()).filter(|&at| fits(&header[at])).collect::<Vec<_>>();
    let key = |name: &str| name.to_lowercase().replace([' ', '-'], "_");
    let mut others = vec![wanted];
    if let Some(family) = family(wanted).filter(|_| is_list(header)).map(|at| FAMILIES[at]) {
        others.extend(family);
        others.extend(SPIKE_SOURCE_NAMES.iter().filter(|_| is_spike_list && family == SOURCE_NAMES));
    }
    let by_word = others.into_iter().map(|other| those(&|name| parse(name).is_some_and(|(word, _)| word == other)));
    let exact = those(&|name| key(name) == key(wanted));
    [exact].into_iter().chain(by_word).find(|places| !places.is_empty()).unwrap_or_default()
}

/// The unit in a name. A matrix's columns may be called anything, so theirs must be a voltage or a current in brackets.
pub(super) fn unit(name: &str) -> Option<&str> {
    if family(name).is_some() {
        return parse(name)?.1;
    }
    let unit = stated_unit(&name[name.rfind(['(', '['])?..])?;
    Some(unit).filter(|unit| unit.ends_with(['V', 'A']) && Suffix::of_header(unit).is_some())
}
