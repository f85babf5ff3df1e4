//! How one chip's answers are found and counted.

use serde_json::json;

use super::{EVALUATE, VOTE, desk_with, evaluate};
use crate::program::assert_near;

#[test]
fn the_most_spikes_win_and_a_tie_or_silence_is_wrong() {
    let samples = [(0, "1,0,0 1,1,0"), (1, "0,0,1 0,1,1"), (0, "1,0,0 0,1,0"), (0, "0,0,0 0,0,0"), (2, "0,0,1 0,0,0")];
    let result = evaluate(&desk_with(VOTE, &samples), &[]);
    assert_eq!(result["predictions"], json!([0, 2, null, null, 2]));
    assert_eq!([&result["samples"], &result["accuracy"], &result["chips"]], [&json!(5), &json!(0.4), &json!([])]);
    assert_eq!(result["confusion"], json!([[1, 0, 0, 2], [0, 0, 1, 0], [0, 0, 1, 0]]));
    // Clopper and Pearson's interval for 2 of 5.
    assert_near(&result["interval"][0], 0.0527, 0.002);
    assert_near(&result["interval"][1], 0.8534, 0.002);
}

#[test]
fn the_decision_is_made_when_the_winner_takes_the_lead_for_good() {
    // Class 1 leads after step 0, is level after step 1, and leads again from step 3, which acts on tick 4.
    let result = evaluate(&desk_with(VOTE, &[(1, "0,1,0 1,0,0 0,0,0 0,1,0 0,1,1 0,0,0")]), &[]);
    assert_near(&result["results"][0]["decision_s"], 4e-3, 1e-9);
}

#[test]
fn a_sample_runs_until_its_last_input_has_reached_the_output_and_no_longer() {
    let relayed = VOTE.replace("to = \"out\"", "to = \"relay\"")
        + r#"populations.relay = { size = 3, threshold = 1 }
        projections.on = { from = "relay", to = "out", pattern = "one-to-one", weight = 1.5, delay = "5 ms" }
        projections.back = { from = "out", to = "relay", pattern = "one-to-one", weight = -0.1, delay = "40 ms" }"#;
    let result = evaluate(&desk_with(&relayed, &[(2, "0,0,0 0,0,0 0,0,1")]), &[]);
    assert_eq!([&result["predictions"][0], &result["results"][0]["ticks"]], [2, 3 + 1 + 1 + 5]);
}

#[test]
fn no_charge_is_left_from_the_sample_before_and_a_count_delivers_that_many_weights() {
    let desk = desk_with(VOTE, &[(0, "3,0,0 0,0,0"), (0, "3,0,0 0,0,0"), (0, "4,0,0 0,0,0")]);
    let result = evaluate(&desk, &["--set", "projections.vote.weight=0.26", "--threads", "1"]);
    assert_eq!(result["predictions"], json!([null, null, 0]));
}

#[test]
fn a_read_out_is_judged_by_its_mean_its_peak_or_its_last_membrane() {
    let leaky = VOTE.replace("threshold = 1", "threshold = \"none\", tau = \"2 ms\"");
    let desk = desk_with(&leaky, &[(0, "2,7,0 2,0,0 2,0,0 2,0,0 2,0,0 2,0,0 0,0,0 0,0,3"), (0, "0,0,0 0,0,0")]);
    for (read, class) in [("mean-membrane", 0), ("peak-membrane", 1), ("final-membrane", 2)] {
        assert_eq!(
            evaluate(&desk, &["--set", &format!("classifier.read={read}")])["predictions"],
            json!([class, null])
        );
    }
}

#[test]
fn a_samples_energy_is_that_of_a_run_of_the_same_length() {
    let desk = desk_with(VOTE, &[(0, "1,0,0 1,1,0"), (0, "1,1,1 1,1,0 1,0,0")]);
    let run = desk.json(&["run", "net.toml", "--input", "1.csv", "--duration", "4ms"]);
    assert_eq!(evaluate(&desk, &[])["results"][1]["joules"], run["energy"]["joules"]);
}

#[test]
fn dropped_events_are_counted_and_warned_of() {
    let desk = desk_with(VOTE, &[(0, "1,0,0 0,0,0"), (0, "1,1,1 0,0,0")]);
    let result = evaluate(&desk, &["--set", "chip.port.fifo_depth=1", "--set", "chip.clock=2kHz"]);
    assert_eq!([&result["results"][0]["dropped"], &result["dropped"]], [0, 2]);
    assert_eq!(
        result["warnings"],
        json!([
            "in 1 of 2 samples, events were dropped",
            "in 2 of 2 samples, events took longer than a tick to be served"
        ])
    );
}

#[test]
fn the_folder_has_a_row_for_each_answer_and_never_replaces_a_sample() {
    let desk = desk_with(VOTE, &[(0, "1,0,0 0,0,0"), (1, "0,0,0 0,0,0")]);
    desk.write("<b>.csv", "0,0,1\n0,0,0").write("labels.csv", desk.read("labels.csv") + "<b>.csv,0\n");
    evaluate(&desk, &["--chips", "2", "--trim", "--out", "out"]);
    let table = desk.read("out/predictions.csv");
    assert_eq!(table.lines().count(), 1 + 3 * 5);
    assert!(table.lines().last().unwrap().starts_with(",2,1,2,0,2,"), "{table}");
    assert!(desk.read("out/report.html").contains("&lt;b&gt;.csv"));
    desk.assert_refused(&[&EVALUATE[..], &["--out", "out"]].concat(), &["already exists"]);
    desk.write("labels.csv", "file,label\nout/predictions.csv,0\n");
    desk.assert_refused(&[&EVALUATE[..], &["--out", "out", "--force"]].concat(), &["it is the input"]);
}
