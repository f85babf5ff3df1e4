//! The measures of function, on populations whose spikes can be counted by hand.

use serde_json::Value;

use super::{check_file, rules_with};
use crate::program::{Desk, assert_near};

/// In 100 ms, a neuron with a bias of `10 n + 1` a second fires `n` times.
const SHEETS: &str = r#"format = 1
chip = "mesh-1x1"
tick = "10 us"
duration = "100 ms"

[populations]
list = { size = 4, threshold = 1, bias = ["0 /s", "21 /s", "21 /s", "81 /s"] }
left = { shape = [4, 1], threshold = 1, bias = ["1001 /s", "0 /s", "0 /s", "0 /s"] }
next = { shape = [4, 1], threshold = 1, bias = ["0 /s", "501 /s", "0 /s", "0 /s"] }
wide = { shape = [8, 1], threshold = 1, bias = ["301 /s", "301 /s", "0 /s", "0 /s", "0 /s", "0 /s", "0 /s", "0 /s"] }

[projections]
fixed = { from = "list", to = "list", pattern = "explicit", step = 1e-6, codes = "codes.csv" }
"#;

fn desk() -> Desk {
    let desk = Desk::new();
    desk.write("sheets.toml", SHEETS).write("codes.csv", "source,target,code\n0,1,-1\n0,2,7\n");
    desk
}

fn measured(keys: &str) -> Value {
    check_file(&desk(), "sheets.toml", &[&format!("expect=[{{ {keys}, max = 100 }}]")])["expectations"][0]["value"]
        .clone()
}

#[test]
fn measures_of_counts_give_what_a_hand_count_does() {
    // The counts are 0, 2, 2 and 8: a mean of 3, and a variance of 36 / 3.
    for (keys, value) in [
        (r#"measure = "active-share", population = "list""#, 0.75),
        (r#"measure = "active-share", population = "list", until = "20 ms""#, 0.25),
        (r#"measure = "rate-spread", population = "list""#, 12_f64.sqrt() / 3.0),
        (r#"measure = "winner", population = "list""#, 8.0 / 12.0),
        (r#"measure = "winner", population = "list", neuron = 1"#, 2.0 / 12.0),
        (r#"measure = "rate-ratio", population = "list", over = "wide""#, 3.0 / 7.5),
        (r#"measure = "final-weight", projection = "fixed""#, 3.0),
        (r#"measure = "final-weight", projection = "fixed", statistic = "rms""#, 5.0),
        (r#"measure = "final-weight", projection = "fixed", statistic = "least""#, -1.0),
        (r#"measure = "final-weight", projection = "fixed", statistic = "greatest""#, 7.0),
    ] {
        assert_near(&measured(keys), value, 1e-9);
    }
}

#[test]
fn sheets_are_compared_by_where_they_fire_whatever_their_sizes() {
    let of = |measure: &str, population: &str| {
        measured(&format!(r#"measure = "{measure}", population = "{population}", against = "left", bin = "20 ms""#))
    };
    assert_near(&of("picture-correlation", "wide"), 1.0, 1e-9);
    assert_near(&of("picture-correlation", "next"), -1.0 / 3.0, 1e-9);
    assert!(of("position-error", "wide").as_f64().unwrap() < 1e-9);
    assert_near(&of("position-error", "next"), 0.25, 1e-9);
}

#[test]
fn a_sheet_that_shows_nothing_is_as_wrong_as_can_be_and_a_sheet_is_never_held_against_itself() {
    let desk = desk();
    let expect = |keys: &str| format!(r#"expect=[{{ measure = "position-error", max = 0.3, {keys} }}]"#);
    let blank = ["populations.next.bias=0/s", &expect(r#"population = "next", against = "left""#)];
    assert_near(&check_file(&desk, "sheets.toml", &blank)["expectations"][0]["value"], 0.5_f64.sqrt(), 1e-9);
    for (keys, words) in [
        (r#"population = "left", against = "left""#, "another population"),
        (r#"population = "list", against = "left""#, "a sheet"),
        (r#"population = "left""#, "against"),
    ] {
        desk.assert_refused(&["check", "sheets.toml", "--set", &expect(keys)], &[words]);
    }
}

#[test]
fn an_expectation_is_judged_only_on_what_it_says() {
    let desk = desk();
    desk.write("dark.dat", [0; 2000]);
    let wrong = |condition| {
        format!(r#"expect=[{{ measure = "rate", population = "list", min = "1 kHz", only_on = ["{condition}"] }}]"#)
    };
    let is_judged = |condition, flag| {
        let result = check_file(&desk, "sheets.toml", &["camera.sensor=[8, 1]", &wrong(condition), flag]);
        let is_judged = result["expectations"][0]["judged"] == true;
        assert_eq!(rules_with(&result, "error").contains(&"expectation"), is_judged);
        is_judged
    };
    let flags = ["--seed 1", "--input dark.dat", "--chip-seed 1"];
    assert_eq!(flags.map(|flag| is_judged("own-input", flag)), [true, false, true]);
    assert_eq!(flags.map(|flag| is_judged("nominal-chip", flag)), [true, true, false]);
}
