//! Whole networks that are broken, or that only look it, get the right verdict for the right reason.

use serde_json::Value;

use super::{arguments, check_file, rules_with, said};
use crate::program::{Desk, shared, shipped};

/// Leaky neurons whose membranes are currents, under Poisson input.
const LAYER: &str = r#"format = 1
chip = "mesh-1x1"
tick = "100 us"
duration = "400 ms"

[populations]
noise = { input = "poisson", size = 40, rate = "80 Hz" }

[populations.cells]
size = 50
threshold = "3 nA"
barrier = "0 nA"
tau = "15 ms"
refractory = "1 ms"
coupling = "15 ms"
excitatory = { i_tau = "20 pA", i_gain = "20 pA" }

[projections]
feed = { from = "noise", to = "cells", pattern = "all-to-all", step = "4 pA", code = 25, pulse = "100 us" }
"#;

const LOOP: &str = r#"projections.loop={ from = "cells", to = "cells", pattern = "all-to-all", step = "4 pA", code = 30, pulse = "100 us" }"#;
const PLASTIC: &str = r#"projections.feed.plastic={ feedback = "4 pA", stop_band = "90 nA" }"#;

fn layer_desk() -> Desk {
    let desk = Desk::new();
    let reversed: String = [0].into_iter().chain((1..64).rev()).map(|level| format!("{level}\n")).collect();
    // Each source fires 32 times, at times that have nothing to do with the ticks.
    let spikes = (0..1280_u64).map(|n| format!("{},{}\n", n % 40, n * 312_347 + n * n % 997));
    desk.write("layer.toml", LAYER).write("reversed.csv", reversed);
    desk.write("spikes.csv", format!("source,time\n{}", spikes.collect::<String>()));
    desk
}

fn check(changes: &[&str]) -> Value {
    check_file(&layer_desk(), "layer.toml", changes)
}

#[test]
fn sound_networks_have_no_finding() {
    let listed = r#"populations.noise={ input = "spikes", size = 40, file = "spikes.csv", time_unit = "ns" }"#;
    let driven_hard = ["populations.cells.refractory=4ms", "populations.cells.drive=30nA"];
    for changes in [&[][..], &[listed, "chip.clock=1MHz"], &driven_hard, &[LOOP, "projections.loop.code=4"]] {
        let result = check(changes);
        assert_eq!(result["findings"], serde_json::json!([]), "{changes:?}");
        assert_eq!(result["run"]["packets"]["late"] != 0, changes.contains(&listed));
    }
}

#[test]
fn each_fault_breaks_its_rule_and_is_named_by_its_population_or_projection() {
    let input_stops = r#"writes=[{ at = "80 ms", population = "noise", rate = "0 Hz" }]"#;
    let late_learning = r#"writes=[{ at = "2 s", projection = "feed", learning = true }]"#;
    let drive = "populations.cells.drive=4nA";
    #[rustfmt::skip]
    let faults: &[(&str, &str, &str, &[&str])] = &[
        ("self-sustained", "error", "`cells`", &[LOOP, input_stops]),
        ("self-sustained", "error", "`cells`", &[LOOP, drive]),
        ("silent", "error", "`cells` fired only on the first tick", &["projections.feed.code=1", "populations.cells.initial=4nA"]),
        ("silent", "error", "no neuron of `cells` fired twice", &["projections.feed.code=8", "populations.cells.initial=2.99nA",
            r#"writes=[{ at = "5 ms", population = "cells", potential = "4 nA" }]"#]),
        ("empty-projection", "error", "`feed`", &["projections.feed.code=0", drive]),
        ("empty-projection", "error", "no synapse", &["projections.feed.pattern=random", "projections.feed.probability=0", drive]),
        ("unused-input", "warning", "`noise`", &["projections.feed.enabled=false", drive]),
        ("dies", "warning", "`cells`", &[r#"writes=[{ at = "230 ms", population = "cells", threshold = "90 nA" }]"#]),
        ("dead-neurons", "warning", "`cells`", &["projections.feed.code=20", "chip.mismatch.all=0.2", "--chip-seed 3"]),
        ("never-learns", "error", "`feed`", &[PLASTIC]),
        ("unexercised", "warning", "writes.0.at", &[PLASTIC, "projections.feed.plastic.learning=false", late_learning]),
        ("unexercised", "warning", "stimuli.late.at", &[r#"stimuli.late={ to = "noise", kind = "step", level = "9 Hz", at = "1 s" }"#]),
        ("stretched", "error", "`feed`", &["projections.feed.pulse=10ms"]),
        ("stretched", "warning", "`feed`", &["projections.feed.pulse=1ms"]),
        ("bias-range", "error", "`feed`", &["projections.feed.pulse=50ns"]),
        ("bias-range", "error", "`feed`", &["projections.feed.step=0.001pA", "populations.cells.full_scale=4nA", drive]),
        ("negative-current", "warning", "`cells`", &["populations.cells.reset=-1nA", "populations.cells.barrier=none"]),
        ("negative-current", "warning", "from 100 ms", &[r#"writes=[{ at = "100 ms", population = "cells", barrier = "-1 nA" }]"#]),
        ("dac-monotonic", "error", "`feed`", &[PLASTIC, "chip.dac.transfer=reversed.csv"]),
        ("yield-unproven", "warning", "--chips 72", &["min_yield=0.95", "--chips 3", "chip.mismatch.all=0.01"]),
    ];
    for &(rule, severity, words, changes) in faults {
        let result = check(changes);
        assert_eq!(result["rules"][rule], severity, "{changes:?}: {:#}", result["findings"]);
        let text = said(&result, rule, "message").to_owned() + said(&result, rule, "remedy");
        assert!(text.contains(words), "{text}");
    }
}

#[test]
fn activity_that_ends_with_its_input_or_comes_in_rare_volleys_has_not_died() {
    let input_stops = r#"writes=[{ at = "200 ms", population = "noise", rate = "0 Hz" }]"#;
    let volleys = r#"populations.clock={ size = 40, threshold = 1, bias = "9 /s" }"#;
    assert_eq!(check(&[input_stops, volleys])["rules"]["dies"], "passed");
}

#[test]
fn the_static_rules_see_what_a_timed_write_leaves() {
    let recurrent =
        [LOOP, "projections.loop.code=1", r#"projections.loop.plastic={ feedback = "4 pA", stop_band = "1 pA" }"#];
    let sound = ["populations.cells.reset=0.5nA", "populations.cells.rest=0.5nA"];
    let with = |writes| check(&[&recurrent[..], &sound, &[writes]].concat());
    assert_eq!(with("writes=[]")["rules"]["learning-unstable"], "passed");
    let broken = with(r#"writes=[{ at = "50 ms", population = "cells", refractory = "0 s" }]"#);
    assert!(said(&broken, "learning-unstable", "message").starts_with("from 50 ms, `cells` learns"));
    let after_learning = r#"writes=[
        { at = "40 ms", projection = "loop", learning = false }, { at = "50 ms", population = "cells", refractory = "0 s" },
    ]"#;
    assert_eq!(with(after_learning)["rules"]["learning-unstable"], "passed");
}

#[test]
fn a_frames_events_that_fall_in_one_pulse_are_blamed_on_their_own_projection() {
    // Every pixel fires on every frame, so each bin of 2x2 sends four events at once.
    let firmware = r#"format = 1
        chip = "mesh-1x1"
        tick = "50 us"
        duration = "5 ms"
        camera = { sensor = [8, 2], bin = [2, 2] }
        populations.pooled = { shape = [4, 1], threshold = 8 }
        populations.pacer = { size = 200, threshold = 1, bias = "4 /ms" }
        projections.pool = { from = "camera", to = "pooled", pattern = "one-to-one", weight = 1, pulse = "1 us" }
        projections.pace = { from = "pacer", to = "pooled", pattern = "all-to-all", weight = 0.001, pulse = "200 us" }
    "#;
    let desk = Desk::new();
    desk.write("pool.toml", firmware).write("bright.dat", [0xff; 200]);
    let result = check_file(&desk, "pool.toml", &["--input bright.dat"]);
    assert_eq!(rules_with(&result, "error"), ["stretched"]);
    assert!(
        said(&result, "stretched", "message").starts_with("75% of the spikes of `camera`"),
        "{:#}",
        result["findings"]
    );
}

#[test]
fn a_run_warns_of_stretching_and_of_zeroed_weights_and_shows_its_learning() {
    let desk = layer_desk();
    let run = |changes: &[&str]| desk.json(&arguments("run", "layer.toml", changes));
    let sound = run(&[]);
    assert_eq!((&sound["warnings"], &sound["zeroed_weights"]["feed"]), (&serde_json::json!([]), &0.into()));

    // A Poisson spike comes within 5 ms of the last with a chance of 1 - exp(-80 Hz * 5 ms) = 0.33.
    let stretched = run(&["projections.feed.pulse=5ms"]);
    crate::program::assert_near(&stretched["stretched"]["shares"]["feed"], 0.33, 0.1);
    assert!(stretched["warnings"][0].as_str().unwrap().contains("`feed` only stretched a pulse"));

    let tiny =
        r#"projections.feed={ from = "noise", to = "cells", pattern = "all-to-all", step = "4 pA", weight = "1 pA" }"#;
    let zeroed = run(&[tiny]);
    assert_eq!(zeroed["zeroed_weights"]["feed"], 2000);
    assert!(zeroed["warnings"][0].as_str().unwrap().contains("2,000 weights of `feed` were rounded to zero"));
    assert!(desk.run(&arguments("run", "layer.toml", &[PLASTIC])).stdout.contains("Learning  0 weight updates"));
}

#[test]
#[ignore = "needs ../shared"]
fn each_outside_case_gets_its_verdict() {
    let folder = shared("cases/sign-off");
    let cases: Vec<Value> = serde_json::from_slice(&std::fs::read(format!("{folder}/cases.json")).unwrap()).unwrap();
    let (desk, car) = (Desk::new(), shared("recordings/real_car_400x250_200f.dat"));
    for case in &cases {
        let words = |key: &str| case[key].as_array().into_iter().flatten().map(|word| word.as_str().unwrap());
        let mut arguments = vec!["check", case["firmware"].as_str().unwrap(), "--json"];
        arguments.extend(words("set").flat_map(|setting| ["--set", setting]).chain(words("options")));
        arguments.extend(["--input", &car].into_iter().filter(|_| case["name"] == "camera-burst"));
        let output = desk.command(&arguments).current_dir(&folder).output().unwrap();
        let result: Value = serde_json::from_slice(&output.stdout).unwrap();
        let is_right = match case["verdict"].as_str().unwrap() {
            "pass" => result["passed"] == true,
            "fail" => result["passed"] == false,
            _ => !result["findings"].as_array().unwrap().is_empty(),
        };
        assert!(is_right, "{}: {:#}", case["name"], result["findings"]);
    }
    assert!(cases.len() >= 19);
}

#[test]
#[ignore = "needs ../shared"]
fn a_real_event_camera_is_not_late_on_a_chip_that_keeps_up() {
    let desk = Desk::new();
    std::fs::copy(shared("recordings/aedat2_dvs128_walk_10s.aedat"), desk.path("walk.aedat")).unwrap();
    let changes = ["--input walk.aedat", "--duration 1s", "camera.divider=1", "chip.clock=10MHz"];
    let result = check_file(&desk, &shipped("firmware-configs/tracker.toml"), &changes);
    assert_eq!(result["rules"]["late"], "passed", "{:#}", result["findings"]);
    assert!(result["run"]["packets"]["late"].as_u64().unwrap() > 0);
}
