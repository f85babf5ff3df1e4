//! The changes in rates, slack, power and verdict.

use serde_json::{Map, Value};

use crate::change::{Changes, Kind, keys_of};
use crate::side::{Side, both};

/// Figures that are compared where both sides have them: each one's name, and its place in a check's summary.
const FIGURES: [(&str, &str); 10] = [
    ("ticks", "/run/ticks"),
    ("power_w", "/run/energy/watts"),
    ("packets.late", "/run/packets/late"),
    ("packets.dropped", "/run/packets/dropped"),
    ("saturations.membrane", "/run/saturations/membrane"),
    ("saturations.dpi", "/run/saturations/dpi"),
    ("weight_updates", "/run/weight_updates"),
    ("yield", "/yield/share"),
    ("worst_corner", "/worst_corner"),
    ("slowest_clock_hz", "/margins/slowest_clock_hz"),
];

pub(crate) fn compare(changes: &mut Changes, sides: [&Side<'_>; 2]) {
    let mut add = |name: &str, values: [&Value; 2]| changes.compare(Kind::Result, name, values);
    if let Some(populations) = both(sides, "/run/populations") {
        for name in keys_of(populations) {
            for key in ["neurons", "rate_hz"] {
                add(&format!("populations.{name}.{key}"), populations.map(|all| &all[name][key]));
            }
        }
    }
    if let Some(runs) = both(sides, "/run") {
        add("latency_slack_cycles", runs.map(slack_cycles).each_ref());
    }
    for (name, pointer) in FIGURES {
        both(sides, pointer).into_iter().for_each(|values| add(name, values));
    }
    if let Some(expectations) = both(sides, "/expectations") {
        let measured = expectations.map(by_label);
        for label in keys_of(measured.each_ref()).filter(|label| measured.iter().all(|it| it.get(label).is_some())) {
            add(&format!("expect: {label}"), measured.each_ref().map(|it| &it[label]));
        }
    }
    if let Some(rules) = both(sides, "/rules") {
        for rule in keys_of(rules) {
            // A rule that one side didn't judge, or that its version didn't have, has changed only if the other breaks it.
            let statuses = rules.map(|all| &all[rule]);
            let is_unjudged = |status: &&Value| status.is_null() || *status == "skipped";
            if !statuses.iter().any(is_unjudged) || statuses.iter().any(|&status| status == "error") {
                add(&format!("rules.{rule}"), statuses);
            }
        }
    }
    both(sides, "/passed").into_iter().for_each(|verdicts| add("passed", verdicts));
    both(sides, "/run/digest").into_iter().for_each(|digests| changes.compare_exactly(Kind::Result, "digest", digests));
}

/// The cycles of a tick less those of the slowest event.
fn slack_cycles(run: &Value) -> Value {
    let period =
        run["cycles"].as_i64().zip(run["ticks"].as_i64()).and_then(|(cycles, ticks)| cycles.checked_div(ticks));
    period.zip(run["latency_cycles"]["worst"].as_i64()).and_then(|(period, worst)| period.checked_sub(worst)).into()
}

/// Each expectation's measure, by its label.
fn by_label(expectations: &Value) -> Value {
    let entry = |it: &Value| Some((it["label"].as_str()?.to_owned(), it["value"].clone()));
    expectations.as_array().into_iter().flatten().filter_map(entry).collect::<Map<_, _>>().into()
}
