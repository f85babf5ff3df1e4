//! `spikewright diff`.

use serde_json::{Value, json};

use crate::program::{Desk, shipped};

/// Each of `pacers` fires on every tenth tick from tick 9, and a tick is 10,000 cycles.
/// `cells` 0 and 1 then gain 16 and 32 of their threshold of 64.
const FIRMWARE: &str = r#"format = 1
chip = "mesh-1x1"
tick = "100 us"
duration = "10 ms"

[populations]
pacers = { size = 2, threshold = 1, bias = "1.05 /ms" }
cells = { size = 2, threshold = 64 }

[projections.feed]
from = "pacers"
to = "cells"
pattern = "explicit"
codes = "codes.csv"
step = 1

[[expect]]
measure = "rate"
population = "cells"
max = "400 Hz"
"#;
const CODES: &str = "source,target,code\n0,0,16\n1,1,32\n";

/// A desk with [`FIRMWARE`] as `a.toml`, and as `b.toml` with each piece of text replaced by another.
fn desk(edits: &[(&str, &str)]) -> Desk {
    let edited = edits.iter().fold(FIRMWARE.to_owned(), |text, (old, new)| {
        assert!(text.contains(old));
        text.replace(old, new)
    });
    let desk = Desk::new();
    desk.write("a.toml", FIRMWARE).write("b.toml", edited).write("codes.csv", CODES);
    desk
}

/// The result of a comparison that must find a difference.
fn differences(desk: &Desk, arguments: &[&str]) -> Value {
    let result = desk.json_with(1, &[&["diff"], arguments].concat());
    assert_eq!(result["same"], false);
    result
}

fn assert_same(desk: &Desk, arguments: &[&str]) {
    let result = desk.json(&[&["diff"], arguments].concat());
    assert_eq!((&result["same"], &result["changes"]), (&json!(true), &json!([])));
}

fn names<'a>(result: &'a Value, kind: &str) -> Vec<&'a str> {
    let changes = result["changes"].as_array().unwrap().iter().filter(|change| change["kind"] == kind);
    changes.map(|change| change["name"].as_str().unwrap()).collect()
}

/// One change's values in A and in B.
fn values(result: &Value, name: &str) -> Value {
    let change = result["changes"].as_array().unwrap().iter().find(|change| change["name"] == name);
    change.map(|change| json!([change["a"], change["b"]])).unwrap_or_else(|| panic!("no {name} in {result:#}"))
}

#[test]
fn comments_layout_units_and_the_names_of_files_make_no_difference() {
    let desk = desk(&[
        ("[populations]", "# Two pairs.\n[populations]  # all of them"),
        ("size = 2, threshold = 64", "threshold = 64.0, size = 2"),
        ("\"100 us\"", "\"0.1ms\"\nseed = 0"),
        ("codes.csv", "moved.csv"),
        ("mesh-1x1", "chip.toml"),
    ]);
    let chip = std::fs::read_to_string(shipped("hw-models/chips/mesh-1x1.toml")).unwrap();
    desk.write("moved.csv", format!("# Trained again.\n{CODES}")).write("chip.toml", format!("# Ours.\n{chip}"));
    assert_same(&desk, &["a.toml", "b.toml"]);
    assert!(desk.run(&["diff", "a.toml", "b.toml"]).stdout.contains("They are the same"));
}

#[test]
fn a_single_weight_is_named_with_its_first_spike_and_what_it_does() {
    let desk = desk(&[("codes.csv", "other.csv")]);
    desk.write("other.csv", CODES.replace("0,0,16", "0,0,32"));
    let result = differences(&desk, &["a.toml", "b.toml"]);
    assert_eq!(
        (names(&result, "setting"), names(&result, "register")),
        (vec![], vec!["weights.feed[0->0]", "image_hash"])
    );
    assert_eq!(values(&result, "weights.feed[0->0]"), json!([16, 32]));
    // The second spike of its pacer, on tick 19, now brings cell 0 to its threshold on tick 20.
    let spike = json!({"time_s": 0.002, "cycle": 200_000, "population": "cells", "neuron": 0, "on": true});
    assert_eq!(values(&result, "first_spike"), json!([null, spike]));
    // Nine spikes arrive in time, and make two spikes at a weight of 16, and four at 32.
    assert_eq!(values(&result, "populations.cells.rate_hz"), json!([300.0, 400.0]));
    assert!(names(&result, "result").contains(&"power_w"));

    let text = desk.run(&["diff", "a.toml", "b.toml"]).stdout;
    assert!(text.contains("at 2 ms, on cycle 200,000: neuron 0 of `cells` fires in B, and not in A"), "{text}");
}

#[test]
fn a_synapse_that_moves_is_missing_on_one_side_at_each_place() {
    let desk = desk(&[("codes.csv", "other.csv")]);
    desk.write("other.csv", CODES.replace("1,1,32", "1,0,32"));
    let result = differences(&desk, &["a.toml", "b.toml"]);
    assert_eq!(values(&result, "weights.feed[1->0]"), json!([null, 32]));
    assert_eq!(values(&result, "weights.feed[1->1]"), json!([32, null]));
}

#[test]
fn a_setting_is_named_with_its_register_and_the_verdict_that_it_changes() {
    let result = differences(&desk(&[("threshold = 64", "threshold = 16")]), &["a.toml", "b.toml"]);
    assert_eq!(names(&result, "setting"), ["populations.cells.threshold"]);
    assert_eq!(values(&result, "expect: rate of cells"), json!([300.0, 900.0]));
    assert_eq!(values(&result, "rules.expectation"), json!(["passed", "error"]));
    assert_eq!(values(&result, "passed"), json!([true, false]));

    let one = desk(&[("threshold = 64", "threshold = 64, refractory = [\"0 ms\", \"0.3 ms\"]")]);
    assert_eq!(values(&differences(&one, &["a.toml", "b.toml"]), "registers.cells[1].refractory_ticks"), json!([0, 3]));
    let all = desk(&[
        ("threshold = 64", "threshold = 64, refractory = \"0.3 ms\""),
        ("step = 1", "step = 1\npulse = \"1 us\""),
    ]);
    let result = differences(&all, &["a.toml", "b.toml"]);
    assert_eq!(values(&result, "registers.cells.refractory_ticks"), json!([0, 3]));
    assert_eq!(values(&result, "banks.feed.pulse_cycles")[1], 100);
}

#[test]
fn a_change_that_no_spike_shows_still_counts() {
    let result = differences(&desk(&[("400 Hz", "500 Hz")]), &["a.toml", "b.toml"]);
    assert_eq!(result["changes"], json!([{"name": "expect.0.max", "kind": "setting", "a": "400 Hz", "b": "500 Hz"}]));
}

#[test]
fn a_slower_clock_changes_the_slack_and_not_the_spikes() {
    let desk = desk(&[("mesh-1x1", "chip.toml")]);
    let chip = std::fs::read_to_string(shipped("hw-models/chips/mesh-1x1.toml")).unwrap();
    desk.write("chip.toml", chip.replace("100 MHz", "50 MHz"));
    let result = differences(&desk, &["a.toml", "b.toml"]);
    assert_eq!((names(&result, "setting"), names(&result, "spike")), (vec!["chip.clock"], vec![]));
    let slack = values(&result, "latency_slack_cycles");
    assert_eq!(slack[0].as_i64().unwrap() - slack[1].as_i64().unwrap(), 5000);
    // An option applies to both.
    assert_same(&desk, &["a.toml", "b.toml", "--set", "chip.clock=20MHz"]);
}

#[test]
fn many_changes_are_counted_after_the_first_twenty() {
    let dense = "pattern = \"all-to-all\"\ncode = 1";
    let desk = desk(&[("pattern = \"explicit\"\ncodes = \"codes.csv\"", dense)]);
    desk.write("a.toml", desk.read("b.toml").replace("code = 1", "code = 2"));
    let result = differences(&desk, &["a.toml", "b.toml", "--set", "populations.*.size=10"]);
    assert_eq!(result["unlisted"], json!([{"name": "weights.feed", "count": 80}]));
}

#[test]
fn firmware_that_no_longer_fits_changes_the_verdict() {
    let desk = desk(&[("cells = { size = 2", "cells = { size = 2000")]);
    assert_eq!(values(&differences(&desk, &["a.toml", "b.toml"]), "rules.capacity"), json!(["passed", "error"]));
    desk.assert_refused(&["diff", "b.toml", "b.toml"], &["neither firmware compiles"]);
}

#[test]
fn stored_runs_and_reviews_compare_with_each_other_and_with_firmware() {
    let desk = desk(&[("threshold = 64", "threshold = 48")]);
    for (command, firmware, out) in
        [("run", "a.toml", "a"), ("run", "a.toml", "again"), ("run", "b.toml", "b"), ("check", "a.toml", "review")]
    {
        desk.json(&[command, firmware, "--out", out]);
    }
    for pair in [["a", "again"], ["a/summary.json", "a.toml"], ["review", "a.toml"], ["review", "a/spikes.npy"]] {
        assert_same(&desk, &pair);
    }
    // Cell 0 reaches 48 with its third spike.
    for pair in [["a", "b"], ["a", "b.toml"], ["a.toml", "b"]] {
        assert_eq!(values(&differences(&desk, &pair), "first_spike")[1]["cycle"], 300_000);
    }
    let since_review = differences(&desk, &["review", "b.toml"]);
    assert_eq!(values(&since_review, "populations.cells.threshold"), json!([64, 48]));
    assert_eq!(since_review["compared"], json!(["settings", "image hashes", "results", "verdicts"]));
}

#[test]
fn learned_weights_that_differ_are_named() {
    let desk = Desk::new();
    let firmware = shipped("firmware-configs/plastic-synapse.toml");
    desk.json(&["run", &firmware, "--out", "frozen", "--set", "projections.learned.plastic.learning=false"]);
    assert_eq!(values(&differences(&desk, &["frozen", &firmware]), "learned.learned[0->0]")[0], 8);
}

#[test]
fn what_is_no_firmware_or_finished_run_is_refused() {
    let desk = desk(&[("size = 2", "sise = 2")]);
    desk.json(&["run", "a.toml", "--out", "a"]);
    desk.run(&["run", "a.toml", "--out", "stopped", "--stop-at", "1ms"]);
    desk.write("cut.json", &desk.read("a/summary.json")[..100]).write("other.json", r#"{"format_version": 1}"#);
    desk.write("later.json", desk.read("a/summary.json").replace("\"format_version\": 1", "\"format_version\": 2"));
    let refusals = [
        ("b.toml", "pacers.sise"),
        ("missing", "missing"),
        ("stopped", "unfinished"),
        (".", "has no summary.json"),
        ("cut.json", "damaged"),
        ("other.json", "no run or check"),
        ("later.json", "format 2"),
    ];
    for (other, words) in refusals {
        desk.assert_refused(&["diff", "a", other], &[words]);
    }
    desk.assert_refused(&["diff", "a", "a", "--seed", "3"], &["no option can change"]);
}

#[test]
fn the_stored_samples_of_a_run_and_of_a_review_still_open() {
    let (desk, firmware) = (Desk::new(), shipped("tests/samples/busy.toml"));
    assert_same(&desk, &[&shipped("tests/samples/format-1/finished"), &firmware, "--duration", "3ms"]);
    let review = shipped("tests/samples/review-1");
    let result =
        differences(&desk, &[&review, &firmware, "--duration", "3ms", "--set", "populations.readout.leak=0.75/ms"]);
    assert_eq!(names(&result, "setting"), ["populations.readout.leak"]);
    assert_eq!(names(&result, "register"), ["image_hash"]);
}
