//! The rules allow for synaptic delays, and for read-outs that never fire.

use super::{check, rules_with, said};

/// `a` fires once, on tick 0, and then only when its own spike comes back.
const ECHO: [&str; 4] = [
    "populations.a={ size = 4, threshold = 1, initial = 1 }",
    r#"projections.aa={ from = "a", to = "a", pattern = "one-to-one", weight = 1.5 }"#,
    "projections.aa.delay=6ms",
    "projections.ab.weight=1",
];

#[test]
fn a_spike_that_circles_through_a_long_delay_sustains_itself() {
    assert_eq!(rules_with(&check(&ECHO), "error"), ["self-sustained"]);
    // The run ends while the first spike is still on its way.
    assert_eq!(check(&[&ECHO[..], &["duration=5ms"]].concat())["rules"]["self-sustained"], "error");
    let fading = check(&[&ECHO[..], &["projections.aa.weight=0.5", "duration=5ms"]].concat());
    assert_eq!(fading["rules"]["self-sustained"], "passed");
}

#[test]
fn a_population_whose_input_is_still_in_a_delay_has_not_died() {
    // `a` pauses from 8 ms until 17 ms.
    let pause = r#"writes=[{ at = "8 ms", population = "a", bias = "0 /ms" }, { at = "17 ms", population = "a", bias = "1.05 /ms" }]"#;
    let paused = [pause, "projections.ab.weight=1", "projections.ab.delay=4ms"];
    assert_eq!(check(&paused)["rules"]["dies"], "passed");
    let blocked = r#"writes=[{ at = "12 ms", population = "b", threshold = 100 }]"#;
    assert_eq!(check(&[&paused[..], &[blocked]].concat())["rules"]["dies"], "warning");
}

#[test]
fn a_delay_that_outlasts_the_run_is_not_exercised() {
    let with = |delay| check(&["duration=5ms", delay]);
    assert!(said(&with("projections.ab.delay=4.9ms"), "unexercised", "message").contains("`ab` has a delay of 4.9 ms"));
    assert_eq!(with("projections.ab.delay=4.8ms")["rules"]["unexercised"], "passed");
}

#[test]
fn a_delay_counts_toward_the_latency_that_makes_learning_run_away() {
    let with = |delay| check(&[super::rules::RECURRENT, &[delay]].concat());
    assert!(said(&with("projections.aa.delay=1ms"), "learning-unstable", "message").contains("10 ticks"));
    assert_eq!(with("projections.aa.delay=0.9ms")["rules"]["learning-unstable"], "passed");
}

#[test]
fn a_read_out_is_not_silent_and_one_that_nothing_reaches_still_fails() {
    let read_out = "populations.b.threshold=none";
    assert_eq!(check(&[read_out])["findings"], serde_json::json!([]));
    assert_eq!(rules_with(&check(&[read_out, "projections.ab.enabled=false"]), "error"), ["unreached"]);
}
