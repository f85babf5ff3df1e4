//! `--corner` and `--corners`.

use serde_json::{Value, json};

use super::{CORNERS, arguments, check, desk, said};

const RATE: &str = r#"expect=[{ measure = "rate", population = "a", min = "600 Hz", max = "3 kHz" }]"#;

/// Each item's value under `key`.
fn column(items: &Value, key: &str) -> Value {
    items.as_array().unwrap().iter().map(|item| item[key].clone()).collect()
}

#[test]
fn every_corner_is_judged_and_the_worst_is_named() {
    // `a` takes 10 ticks to its threshold, 5 to half of it and 20 to twice.
    let result = check(&[CORNERS, RATE, "--corners"]);
    assert_eq!(column(&result["corners"], "name"), json!(["usual", "quick", "slow"]));
    assert_eq!(column(&result["corners"], "passed"), json!([true, true, false]));
    assert_eq!(column(&result["corners"], "values"), json!([[1000.0], [2000.0], [500.0]]));
    assert_eq!((&result["worst_corner"], &result["expectations"][0]["worst_corner"]), (&json!("slow"), &json!("slow")));
    assert!(said(&result, "corner", "message").contains("`slow` breaks expectation"));
    assert_eq!(check(&[CORNERS, RATE, "--corner slow"])["expectations"][0]["value"], 500.0);

    let lax = check(&[CORNERS, RATE, "expect.0.min=100Hz", "expect.0.max=2.1kHz", "--corners"]);
    assert_eq!((&lax["passed"], &lax["worst_corner"]), (&json!(true), &json!("quick")));
    assert_eq!(check(&[CORNERS, RATE])["corners"], Value::Null);
}

#[test]
fn a_corner_that_passes_alone_can_fail_by_its_yield() {
    let marginal = [CORNERS, RATE, "expect.0.min=499Hz", "--corners"];
    assert_eq!(check(&marginal)["passed"], true);
    let result = check(&[&marginal[..], &["--chips 6"]].concat());
    assert_eq!(column(&result["corners"], "passed"), json!([true, true, false]));
    assert!(result["corners"][2]["yield"]["share"].as_f64().unwrap() < 1.0);
}

#[test]
fn the_text_and_the_report_show_each_expectation_across_corners() {
    let desk = desk();
    let text = desk.run(&arguments("check", "chain.toml", &[CORNERS, RATE, "--corners", "--out out"])).stdout;
    assert!(text.contains("500 Hz at slow") && text.contains("2 of 3 pass"), "{text}");
    let page = desk.read("out/report.html");
    assert!(page.contains("Across corners") && page.contains("2 kHz"));
}

#[test]
fn a_run_and_a_sweep_take_corners_too() {
    let desk = desk();
    let run = desk.json(&arguments("run", "chain.toml", &[CORNERS, "--corner quick"]));
    assert_eq!((&run["corner"], &run["populations"]["a"]["rate_hz"]), (&json!("quick"), &json!(2000.0)));
    let table = desk.json(&arguments("sweep", "chain.toml", &[CORNERS, "--corners", "populations.b.threshold=1,2"]));
    assert_eq!(column(&table["rows"], "chip.corner"), json!(["usual", "quick", "slow", "usual", "quick", "slow"]));
    assert_eq!(column(&table["rows"], "populations.a.rate_hz"), json!([1000, 2000, 500, 1000, 2000, 500]));
}

#[test]
fn corners_that_the_chip_lacks_are_refused() {
    let desk = desk();
    for command in ["check", "sweep"] {
        desk.assert_refused(&[command, "chain.toml", "--corners"], &["lists no corners"]);
        desk.assert_refused(&arguments(command, "chain.toml", &[CORNERS, "--corners", "--corner slow"]), &["--corner"]);
    }
    desk.assert_refused(&arguments("run", "chain.toml", &[CORNERS, "--corner slw"]), &["`slow`"]);
}
