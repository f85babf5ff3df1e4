//! An `[[expect]]` of accuracy, on the chip, its mismatched copies and its mutants.

use serde_json::{Value, json};

use super::{arguments, check_file, rules_with, said};
use crate::program::{Desk, shipped};

/// Each of three inputs makes its own output neuron fire, if its weight stays above the threshold.
const VOTE: &str = r#"format = 1
chip = "mesh-1x1"
tick = "1 ms"
duration = "20 ms"
classifier.output = "out"
populations.in = { input = "spikes", size = 3, times = [] }
populations.out = { size = 3, threshold = 1 }
projections.vote = { from = "in", to = "out", pattern = "one-to-one", weight = 1.25 }
expect = [{ measure = "accuracy", dataset = "labels.csv", min = 0.75 }]
"#;

/// Three of its four samples have the right label.
fn desk() -> Desk {
    let desk = Desk::new();
    for (name, step) in [("0.csv", "1,0,0"), ("1.csv", "0,1,0"), ("2.csv", "0,0,1")] {
        desk.write(name, format!("{step}\n0,0,0\n0,0,0\n"));
    }
    desk.write("vote.toml", VOTE).write("labels.csv", "file,label\n0.csv,0\n1.csv,1\n2.csv,2\n2.csv,0\n");
    desk
}

fn check(changes: &[&str]) -> Value {
    check_file(&desk(), "vote.toml", changes)
}

#[test]
fn the_accuracy_is_held_to_its_bound_and_the_first_sample_is_the_runs_input() {
    let result = check(&[]);
    assert_eq!((&result["findings"], &result["expectations"][0]["value"]), (&json!([]), &json!(0.75)));
    assert_eq!(
        (&result["run"]["populations"]["out"]["spikes"], &result["rules"]["dead-neurons"]),
        (&json!(1), &json!("skipped"))
    );
    let hashed: Vec<_> = result["record"]["inputs"].as_array().unwrap().iter().map(|input| &input["file"]).collect();
    assert_eq!(hashed[2..], ["0.csv", "1.csv", "2.csv", "labels.csv"]);

    let strict = check(&["expect.0.min=0.76"]);
    assert_eq!(
        said(&strict, "expectation", "message"),
        "the accuracy on labels.csv is 0.75, and should be at least 0.76"
    );
}

#[test]
fn another_input_replaces_the_first_sample_and_leaves_the_data_set_alone() {
    let own = r#"populations.in.times=[["1 ms", "5 ms"], [], []]"#;
    for changes in [&[own][..], &["--input 1.csv", "--duration 10ms"]] {
        let result = check(changes);
        assert_eq!(
            (&result["expectations"][0]["value"], &result["rules"]["dead-neurons"]),
            (&json!(0.75), &json!("passed"))
        );
    }
    assert!(said(&check(&["expect=[]"]), "silent", "remedy").contains("`accuracy`"));
}

#[test]
fn the_yield_is_the_share_of_chips_on_which_evaluate_finds_that_accuracy() {
    let desk = desk();
    let result = check_file(&desk, "vote.toml", &["--chips 12"]);
    let evaluated = desk.json(&["evaluate", "vote.toml", "--dataset", "labels.csv", "--chips", "12"]);
    let accuracies: Vec<_> =
        evaluated["chips"].as_array().unwrap().iter().map(|chip| chip["accuracy"].as_f64().unwrap()).collect();
    let judged: Vec<_> =
        result["yield"]["chips"].as_array().unwrap().iter().map(|chip| chip["values"][0].as_f64().unwrap()).collect();
    assert_eq!(judged, accuracies);
    let good = accuracies.iter().filter(|&&accuracy| accuracy >= 0.75).count();
    assert!((1..12).contains(&good), "{accuracies:?}");
    assert_eq!((&result["yield"]["share"], rules_with(&result, "error")), (&json!(good as f64 / 12.0), vec!["yield"]));
}

#[test]
fn the_accuracy_catches_mutants_and_fails_at_a_corner() {
    let mutants = check(&["--mutants"])["mutants"].take();
    let scrambled = mutants.as_array().unwrap().iter().find(|mutant| mutant["fault"] == "scrambled").unwrap();
    assert_eq!(scrambled["caught_by"], json!(["expectation"]));
    let result = check(&[super::CORNERS, "--corners"]);
    assert_eq!((&result["worst_corner"], &result["corners"][2]["values"]), (&json!("slow"), &json!([0.0])));
}

#[test]
fn a_later_sample_that_overloads_the_chip_fails_it_though_its_answer_is_right() {
    let desk = desk();
    desk.write("1.csv", "1,2,1\n0,1,0\n0,1,0\n0,0,0\n");
    let result = check_file(&desk, "vote.toml", &["chip.port.fifo_depth=1"]);
    assert_eq!(rules_with(&result, "error"), ["dropped"]);
    assert_eq!(said(&result, "dropped", "message"), "in 1 of the 4 samples events were dropped. The first is `1.csv`");
}

#[test]
fn tiny_weights_and_short_time_constants_are_no_error_while_the_accuracy_is_held() {
    let tiny = r#"projections.vote={ from = "in", to = "out", pattern = "explicit", layout = "matrix", step = 0.25, weights = [[1.25, 0.01, 0], [0, 1.25, 0], [0, 0, 1.25]] }"#;
    for (rule, change) in [("weight-zeroed", tiny), ("short-tau", "populations.out.tau=1.5ms")] {
        assert_eq!(check(&[change])["rules"][rule], "warning");
        assert_eq!(check(&[change, "expect.0.min=0"])["rules"][rule], "error");
    }
}

#[test]
fn a_missing_sample_is_bad_input_and_no_result_replaces_one() {
    let desk = desk();
    desk.assert_refused(&arguments("check", "vote.toml", &["--junit 2.csv", "--force"]), &["2.csv"]);
    std::fs::remove_file(desk.path("2.csv")).unwrap();
    desk.assert_refused(&["check", "vote.toml"], &["line 4", "2.csv"]);
}

#[test]
fn an_imported_network_passes_with_only_an_accuracy_to_meet() {
    let (desk, folder) = (Desk::new(), shipped("examples/trained"));
    desk.json(&["import", &format!("{folder}/shapes.nir"), "--reset", "subtract", "--out", "net"]);
    let expect = format!(r#"expect=[{{ measure = "accuracy", dataset = '{folder}/labels.csv', min = 0.8 }}]"#);
    let result = check_file(&desk, "net/firmware.toml", &[&expect]);
    assert_eq!(result["passed"], true, "{:#}", result["findings"]);
}
