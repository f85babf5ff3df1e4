//! Each rule has a firmware that trips it, one just inside, and an entry in the manual.

use super::{CORNERS, check, rules_with, said};
use crate::program::shipped;

/// One event from the port, which is served four cycles after its time.
const EVENT: &[&str] = &[
    r#"populations.in={ input = "spikes", size = 1, times = ["0 us"] }"#,
    r#"projections.in={ from = "in", to = "b", pattern = "all-to-all", weight = 0.125 }"#,
];
/// Four on one cycle.
const BURST: &[&str] =
    &[r#"populations.in={ input = "spikes", size = 4, times = [["0 s"], ["0 s"], ["0 s"], ["0 s"]] }"#, EVENT[1]];
/// `ab` learns, in steps of 1/64.
const PLASTIC: &[&str] = &[
    r#"projections.ab={ from = "a", to = "b", pattern = "one-to-one", step = 0.015625, code = 8, pulse = "1 us" }"#,
    "projections.ab.plastic={ feedback = 0.125, stop_band = 0.00390625 }",
];
/// `a` learns its own recurrent weights, with none of the settings that run away.
pub(super) const RECURRENT: &[&str] = &[
    r#"projections.aa={ from = "a", to = "a", pattern = "all-to-all", step = 0.015625, code = 0, pulse = "1 us" }"#,
    "projections.aa.plastic={ feedback = 0.015625, stop_band = 0.00390625 }",
    "populations.a.refractory=100us",
    "populations.a.barrier=-0.5",
];
/// Each of `a` excites itself, too little to matter.
const LOOP: &[&str] = &[r#"projections.aa={ from = "a", to = "a", pattern = "one-to-one", weight = 0.0001 }"#];
/// w_EI / w_II is 1, and w_EE / w_IE is 0.5.
const PAIR: &[&str] = &[
    r#"projections.aa={ from = "a", to = "a", pattern = "one-to-one", weight = 0.25 }"#,
    r#"projections.ba={ from = "b", to = "a", pattern = "one-to-one", weight = -0.5 }"#,
    r#"projections.bb={ from = "b", to = "b", pattern = "one-to-one", weight = -0.5 }"#,
    r#"balanced=[{ excitatory = "a", inhibitory = "b" }]"#,
];

/// A rule, its severity at the edge, the changes to `CHAIN` that both firmwares share, and those that trip it and don't.
type Case = (&'static str, &'static str, &'static [&'static [&'static str]], &'static str, &'static str);

#[rustfmt::skip]
const CASES: &[Case] = &[
    ("capacity", "error", &[&["populations.c={ size = 1, threshold = 1 }"]], "populations.c.size=249", "populations.c.size=248"),
    ("register-range", "error", &[&["populations.a.full_scale=2"]], "populations.a.barrier=-2.001", "populations.a.barrier=-2"),
    // One rectangle covers four cores, of which one or two have no target.
    ("routing", "warning", &[&[
        "chip=mesh-4x4", "chip.mesh.routes_per_source=1", "projections.ab.pattern=all-to-all",
        "populations.c={ size = 1, threshold = 1, place = { at = [3, 0] } }",
        r#"projections.ac={ from = "a", to = "c", pattern = "all-to-all", weight = 1 }"#,
    ]], "populations.b.place={ cores = [1, 1] }", "populations.b.place={ cores = [2, 1] }"),
    ("rounding", "warning", &[], "populations.b.refractory=203us", "populations.b.refractory=202us"),
    ("bias-range", "error", &[], "populations.b.excitatory.i_tau=0.99pA", "populations.b.excitatory.i_tau=1pA"),
    ("weight-clipped", "error", &[&["projections.ab.step=0.01"]], "projections.ab.weight=0.636", "projections.ab.weight=0.634"),
    ("weight-zeroed", "error", &[&["projections.ab.step=1"]], "projections.ab.weight=0.49", "projections.ab.weight=0.51"),
    ("balance-shift", "error", &[&[
        "projections.ab.step=0.01", r#"projections.less={ from = "a", to = "b", pattern = "one-to-one", weight = -0.125 }"#,
    ]], "projections.ab.weight=0.503", "projections.ab.weight=0.502"),
    ("short-tau", "error", &[], "populations.b.excitatory.tau=199us", "populations.b.excitatory.tau=200us"),
    ("unreached", "error", &[&["projections.ab.enabled=false"]], "populations.b.initial=0.99", "populations.b.initial=1"),
    ("empty-projection", "error", &[&["projections.ab.step=0.5"]], "projections.ab.weight=0", "projections.ab.weight=0.5"),
    ("unused-input", "warning", &[EVENT], "projections.in.enabled=false", "projections.in.enabled=true"),
    ("unexercised", "warning", &[&[r#"writes=[{ population = "b", threshold = 2 }]"#]], "writes.0.at=20ms", "writes.0.at=19.9ms"),
    ("negative-current", "warning", &[&[r#"populations.c={ size = 1, threshold = "1 nA" }"#]], "populations.c.reset=-1pA", "populations.c.reset=0pA"),
    ("balance-condition", "error", &[PAIR], "populations.b.bias=1.06/ms", "populations.b.bias=1.04/ms"),
    ("dac-pulse", "error", &[&["chip.limits.dac_pulse=1us"]], "projections.ab.pulse=990ns", "projections.ab.pulse=1us"),
    // 1 pC a spike, of which 10% may be lost.
    ("dac-loss", "error", &[&["populations.b.coupling=2pC", "projections.ab.pulse=10us"]], "chip.dac.dead_zone.lost=101fC", "chip.dac.dead_zone.lost=99fC"),
    ("dac-monotonic", "error", &[PLASTIC], "chip.dac.transfer=falling.csv", "chip.dac.transfer=level.csv"),
    ("comparator-pulse", "error", &[PLASTIC], "projections.ab.pulse=790ns", "projections.ab.pulse=800ns"),
    ("learning-undamped", "error", &[PLASTIC], "projections.ab.plastic.feedback=0.031", "projections.ab.plastic.feedback=0.03125"),
    ("learning-unstable", "error", &[RECURRENT], "populations.a.refractory=0us", "populations.a.refractory=100us"),
    // The last of four packets takes ten cycles, and the reader pauses on a tick.
    ("late", "error", &[], "chip.clock=100kHz", "chip.clock=110kHz"),
    ("dropped", "error", &[BURST], "chip.port.fifo_depth=3", "chip.port.fifo_depth=4"),
    // Both sources turn on in the first period, whose two cycles put them together.
    ("binary-error", "error", &[&[
        "chip.clock=20kHz", r#"populations.in={ input = "binary", size = 2, update = "1 us", activity = 1 }"#, EVENT[1],
    ]], "chip.port.fifo_depth=1", "chip.port.fifo_depth=2"),
    // The last of four packets takes ten cycles, and a tick has eleven or twelve.
    ("slack", "warning", &[], "chip.clock=110kHz", "chip.clock=120kHz"),
    ("fifo-level", "warning", &[BURST], "chip.port.fifo_depth=4", "chip.port.fifo_depth=5"),
    ("pulse-overrun", "warning", &[], "projections.ab.pulse=99.91us", "projections.ab.pulse=99.9us"),
    // One of four spikes comes within the pulse of the one before, or just after it.
    ("stretched", "error", &[EVENT, &["projections.in.pulse=10us"]],
        r#"populations.in.times=["0 ms", "5 us", "1 ms", "2 ms"]"#, r#"populations.in.times=["0 ms", "10 us", "1 ms", "2 ms"]"#),
    ("saturation", "error", &[&["populations.c={ size = 1, threshold = 1, full_scale = 2 }"]], "populations.c.bias=-101/s", "populations.c.bias=-99/s"),
    // Two ticks need 800 LSB, and the weight is 795 or 807.
    ("dpi-resolution", "warning", &[&["populations.b.excitatory.tau=200us"]], "populations.b.full_scale=1.35e6", "populations.b.full_scale=1.33e6"),
    // 19 spikes arrive in time to act.
    ("silent", "error", &[], "projections.ab.weight=0.052", "projections.ab.weight=0.053"),
    // 20 spikes make a population lively, and `b` fires four on every other of `a`'s volleys.
    ("dies", "warning", &[&[r#"writes=[{ population = "b", threshold = 100 }]"#]], "writes.0.at=11ms", "writes.0.at=9ms"),
    // One of 19 or 20 neurons has no bias.
    ("dead-neurons", "warning", &[&[
        r#"populations.c={ threshold = 1, bias = "1.05 /ms" }"#, r#"writes=[{ at = "0 s", population = "c", neurons = [0, 0], bias = "0 /s" }]"#,
    ]], "populations.c.size=19", "populations.c.size=20"),
    // The loop brings a quarter of the charge, so the highest rate of 10 kHz takes a bias of 7.5 a millisecond.
    ("runaway", "error", &[LOOP, &["populations.a.reset_mode=subtract", "projections.aa.weight=0.25"]], "populations.a.bias=4/ms", "populations.a.bias=3.6/ms"),
    // Each spike gives its own neuron a whole threshold, or a little less.
    ("self-sustained", "error", &[LOOP], "projections.aa.weight=1", "projections.aa.weight=0.99"),
    ("never-learns", "error", &[PLASTIC], "projections.ab.plastic.stop_band=50", "projections.ab.plastic.stop_band=0.25"),
    ("weight-rail", "error", &[PLASTIC, &["projections.ab.plastic.stop_band=50"]], "projections.ab.code=63", "projections.ab.code=62"),
    // The published rule on a non-leaky neuron, and the feedback and stop band that make it settle.
    ("weight-swing", "error", &[PLASTIC, &[
        "duration=4s", "populations.a.bias=100/s", "projections.ab.step=1",
        r#"populations.b={ size = 4, threshold = 1000, initial = -128, barrier = -128, excitatory.tau = "1 ms", inhibitory.tau = "1 ms" }"#,
    ]], "projections.ab.plastic={ feedback = 1, stop_band = 0.25 }", "projections.ab.plastic={ feedback = 8, stop_band = 4 }"),
    ("expectation", "error", &[&[r#"expect=[{ measure = "rate", population = "a" }]"#]], "expect.0.min=1001Hz", "expect.0.min=1000Hz"),
    ("unused-waiver", "warning", &[&[r#"waive=[{ rule = "silent", reason = "It listens." }]"#]], "projections.ab.weight=0.053", "projections.ab.weight=0.052"),
    ("yield", "error", &[&["--chips 10", r#"expect=[{ measure = "rate", population = "a", min = "1 kHz" }]"#]], "min_yield=0.71", "min_yield=0.7"),
    // Ten passes show a yield of 0.025^(1/10) = 0.6915.
    ("yield-unproven", "warning", &[&["--chips 10"]], "min_yield=0.7", "min_yield=0.69"),
    // At the slow corner `a` fires at 500 Hz.
    ("corner", "error", &[&["--corners", CORNERS, r#"expect=[{ measure = "rate", population = "a" }]"#]], "expect.0.min=501Hz", "expect.0.min=500Hz"),
    // With its weight doubled, `b` fires at 950 Hz.
    ("mutant", "error", &[&["--mutants", r#"expect=[{ measure = "rate", population = "b" }]"#, "projections.ab.pattern=all-to-all", "projections.ab.weight=0.125"]], "expect.0.max=950Hz", "expect.0.max=949Hz"),
];

#[test]
fn every_rule_trips_just_outside_its_limit_and_not_just_inside() {
    let mut wrong = Vec::new();
    for &(rule, severity, shared, trips, inside) in CASES {
        for (change, status) in [(trips, severity), (inside, "passed")] {
            let result = check(&[&shared.concat()[..], &[change]].concat());
            if result["rules"][rule] != status {
                wrong.push(format!("{rule} with {change} is not {status}: {:#}", result["findings"]));
            } else if status != "passed" {
                assert!(["message", "place", "remedy"].iter().all(|field| !said(&result, rule, field).is_empty()));
            }
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn the_rules_the_cases_and_the_manual_are_in_step() {
    let result = check(&[]);
    assert_eq!(result["findings"], serde_json::json!([]));
    let rules: Vec<_> = result["rules"].as_object().unwrap().keys().map(String::as_str).collect();
    assert_eq!(CASES.iter().map(|case| case.0).collect::<Vec<_>>(), rules);

    let manual = std::fs::read_to_string(shipped("docs/sign-off.md")).unwrap();
    let section = manual.split("\n## ").find(|section| section.starts_with("Rules")).unwrap();
    let entries = section.lines().filter_map(|line| line.strip_prefix("| `")?.split_once('`'));
    assert_eq!(entries.map(|(name, _)| name).collect::<Vec<_>>(), rules);
}

#[test]
fn a_population_that_is_driven_to_its_highest_rate_has_run_away_only_if_its_loop_has_a_part_in_that() {
    let with = |weight| check(&[LOOP[0], "populations.a.bias=20/ms", weight]);
    assert_eq!(with("projections.aa.weight=0.11")["rules"]["runaway"], "error");
    assert_eq!(with("projections.aa.weight=0.09")["rules"]["runaway"], "warning");
}

#[test]
fn each_known_way_for_recurrent_learning_to_run_away_is_named() {
    let far = [
        "chip=mesh-4x4",
        "chip.mesh.link_latency=1000",
        "tick=1us",
        "duration=1ms",
        "populations.a.place={ cores = [2, 1] }",
    ];
    let causes: [(&[&str], _); 3] = [
        (&["populations.a.barrier=-2", "populations.a.rest=0", "populations.a.reset=-1"], "as far below rest"),
        (&["populations.a.barrier=0"], "at the barrier"),
        (&far, "10 ticks"),
    ];
    for (changes, cause) in causes {
        let result = check(&[RECURRENT, changes].concat());
        assert!(said(&result, "learning-unstable", "message").contains(cause), "{:#}", result["findings"]);
    }
}

#[test]
fn a_pair_whose_excitation_outgrows_its_inhibition_is_unstable() {
    let result = check(&[PAIR, &["projections.aa.weight=0.5"]].concat());
    assert!(said(&result, "balance-condition", "message").contains("must exceed w_EE / w_IE, which is 1"));
}

#[test]
fn gross_rounding_and_a_nearly_empty_dpi_are_errors() {
    assert_eq!(rules_with(&check(&["populations.b.refractory=211us"]), "error"), ["rounding"]);
    let coarse = check(&["populations.b.excitatory.tau=200us", "populations.b.full_scale=16777216"]);
    assert_eq!(rules_with(&coarse, "error"), ["dpi-resolution"]);
}

#[test]
fn slack_counts_from_the_tick_and_not_from_a_port_events_birth() {
    for engine in ["--engine fast", "--engine reference"] {
        let slack = |time| check(&[EVENT, &[time, engine, "duration=1ms"]].concat())["fabric"]["slack_cycles"].clone();
        assert_eq!(slack("populations.in.times.0=60us"), 10_000 - 6004);
        // The reader pauses on the tick.
        assert_eq!(slack("populations.in.times.0=99.98us"), 10_000 - 10_002);
    }
}

#[test]
fn an_input_just_before_a_tick_counts_as_late_and_breaks_no_rule() {
    let result = check(&[EVENT, &["populations.in.times.0=99.99us"]].concat());
    assert_eq!((&result["run"]["packets"]["late"], &result["findings"]), (&1.into(), &serde_json::json!([])));
    assert_eq!(result["fabric"]["latency_slack_cycles"], 10_000 - 10);
}

#[test]
fn a_packet_that_the_runs_end_cuts_off_is_late_only_if_it_has_taken_a_whole_tick() {
    let fresh = check(&[EVENT, &["populations.in.times.0=19.99999ms"]].concat());
    assert_eq!(fresh["rules"]["late"], "passed");
    // The only volley comes on the last tick, which has five cycles.
    let stale = check(&["duration=1ms", "chip.clock=50kHz"]);
    assert_eq!(stale["run"]["packets"]["late"], 0);
    assert!(said(&stale, "late", "message").contains("still on their way"));
}

#[test]
fn the_block_at_fault_is_named() {
    let wide = ["populations.b.size=200", "projections.ab.pattern=all-to-all", "chip.core.synapses_per_cycle=1"];
    let reader = check(&[&wide[..], &["chip.clock=500kHz"]].concat());
    assert_eq!(said(&reader, "late", "place"), "the reader of core (0, 0)");
    // 80 spikes of 201 cycles each, in 10,000 cycles.
    assert_eq!(reader["fabric"]["busiest"]["load"], 1.608);

    let apart = ["chip=mesh-4x4", "chip.mesh.fifo_depth=1", "chip.mesh.link_latency=99", "chip.clock=1MHz"];
    assert_eq!(said(&check(&apart), "late", "place"), "the link east from router (0, 0)");
}
