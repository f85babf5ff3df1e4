//! `--mutants`.

use serde_json::{Value, json};

use super::{SCRAMBLED, arguments, check, desk, rules_with, said};

/// Each mutant's name, with what caught it.
fn fates(result: &Value) -> Vec<(&str, Vec<&str>)> {
    let fates = result["mutants"].as_array().unwrap().iter().map(|fate| {
        let rules: Vec<_> = fate["caught_by"].as_array().unwrap().iter().map(|rule| rule.as_str().unwrap()).collect();
        assert_eq!(fate["caught"], !rules.is_empty());
        (fate["name"].as_str().unwrap(), rules)
    });
    fates.collect()
}

#[test]
fn a_survivor_fails_the_check_and_the_suggested_expectation_catches_it() {
    let lax = check(&["--mutants"]);
    let expected = [
        ("projection ab removed", vec!["unreached"]),
        ("projection ab flipped", vec!["silent"]),
        ("projection ab scrambled", vec![]),
        ("projection ab doubled", vec![]),
    ];
    assert_eq!((fates(&lax), rules_with(&lax, "error")), (expected.into(), vec!["mutant"]));
    assert_eq!(lax["mutants"][2]["expectation"], Value::Null);
    assert!(said(&lax, "mutant", "remedy").contains(r#"only = "ab", fault = "scrambled""#));

    // `b` fires 9 times in 20 ms, and 19 times with its weight doubled.
    let suggested = lax["mutants"][3]["expectation"].as_str().unwrap();
    assert_eq!(suggested, r#"{ measure = "rate", population = "b", max = "700 Hz" }"#);
    let strict = check(&["--mutants", &format!("expect=[{suggested}]"), SCRAMBLED]);
    assert_eq!((&strict["passed"], &strict["mutants"][3]["caught_by"]), (&json!(true), &json!(["expectation"])));
    assert_eq!((&strict["mutants"][2]["caught"], &strict["mutants"][2]["waived"]), (&json!(false), &json!(true)));
}

#[test]
fn a_waiver_covers_only_its_own_fault_and_is_not_unused_without_the_flag() {
    assert_eq!(said(&check(&["--mutants", SCRAMBLED]), "mutant", "place"), "projection ab doubled");
    let plain = check(&[SCRAMBLED]);
    assert_eq!(
        (&plain["findings"], &plain["mutants"], &plain["rules"]["mutant"]),
        (&json!([]), &Value::Null, &json!("skipped"))
    );
}

#[test]
fn scrambling_sends_a_source_to_another_target() {
    let one_source = r#"populations.a.bias=["1.05 /ms", "0 /s", "0 /s", "0 /s"]"#;
    let winner = r#"expect=[{ measure = "winner", population = "b", neuron = 0, min = 1 }]"#;
    assert_eq!(fates(&check(&["--mutants", one_source, winner]))[2], ("projection ab scrambled", vec!["expectation"]));
}

#[test]
fn learning_inputs_and_stimuli_are_broken_too_on_any_number_of_threads() {
    let parts = [
        "--mutants",
        r#"populations.in={ input = "poisson", size = 8, rate = "1 kHz" }"#,
        r#"projections.in={ from = "in", to = "b", pattern = "all-to-all", step = 0.001, code = 5, pulse = "1 us" }"#,
        "projections.in.plastic={ feedback = 0.01, stop_band = 0.004, learning = false }",
        r#"writes=[{ at = "1 ms", projection = "in", learning = true }, { at = "3 ms", projection = "in", learning = false }]"#,
        r#"stimuli.push={ to = "b", level = "0.5 /ms" }"#,
        r#"waive=[{ rule = "weight-swing", reason = "Learning is brief." }]"#,
        r#"expect=[{ measure = "final-weight", projection = "in", max = 4.5 }, { measure = "rate", population = "b", min = "700 Hz" }]"#,
    ];
    let [one, three] = ["--threads 1", "--threads 3"].map(|threads| check(&[&parts[..], &[threads]].concat()));
    assert_eq!(one["mutants"], three["mutants"], "{:#}", one["findings"]);
    let fates = fates(&one);
    for name in ["projection in not-learning", "input in cut", "stimulus push cut"] {
        assert!(fates.contains(&(name, vec!["expectation"])), "{name}: {fates:?}");
    }
    assert!(fates.iter().all(|(name, _)| *name != "projection in scrambled"), "all-to-all wiring has no order");
}

#[test]
fn a_firmware_that_fails_by_itself_has_no_mutants_to_its_credit() {
    let result = check(&["--mutants", "projections.ab.weight=0.01"]);
    assert_eq!((&result["mutants"], &result["rules"]["mutant"]), (&Value::Null, &json!("skipped")));
    assert!(result["warnings"][0].as_str().unwrap().contains("no mutant was tried"));
}

#[test]
fn the_text_the_report_and_junit_show_each_mutant() {
    let desk = desk();
    let text = desk.run(&arguments("check", "chain.toml", &["--mutants", SCRAMBLED, "--out out"])).stdout;
    assert!(text.contains("2 of 4 caught") && text.contains("NOTHING"), "{text}");
    assert!(desk.read("out/report.html").contains("projection ab flipped"));
    let xml = desk.read("out/junit.xml");
    let document = roxmltree::Document::parse(&xml).unwrap();
    let cases = document.descendants().filter(|node| node.attribute("classname") == Some("chain.mutants"));
    let results: Vec<_> = cases.map(|case| case.first_element_child().unwrap().tag_name().name()).collect();
    assert_eq!(results, ["system-out", "system-out", "skipped", "failure"]);
}
