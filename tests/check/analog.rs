//! Bias currents, the dead zone, placeholder limits and power from currents.

use serde_json::Value;

use super::{arguments, check, desk, rules_with, said};
use crate::program::assert_near;

/// The chain with 100 nA for 10 us in each of its 80 pulses.
const CURRENT: [&str; 2] = [
    "populations.b.coupling=2pC",
    r#"projections.ab={ from = "a", to = "b", pattern = "one-to-one", current = "100 nA", code = 1, pulse = "10 us" }"#,
];

fn with<'a>(changes: &[&'a str]) -> Vec<&'a str> {
    [&CURRENT, changes].concat()
}

fn write(pulse: &str) -> String {
    format!(r#"writes=[{{ at = "10 ms", projection = "ab", pulse = "{pulse}" }}]"#)
}

#[test]
fn compile_lists_the_currents_of_every_core() {
    let changes = with(&["chip=mesh-4x4", r#"populations.b.excitatory={ i_tau = "12 pA", i_gain = "500 fA" }"#]);
    let (desk, arguments) = (desk(), arguments("compile", "chain.toml", &changes));
    let text = desk.run(&arguments).stdout;
    let (_, second) = text.split_once("Biases of core (1, 0):").unwrap();
    for (name, current) in
        [("b: excitatory I_tau", "12 pA"), ("b: excitatory I_gain", "500 fA"), ("ab: DAC unit", "100 nA")]
    {
        assert!(second.lines().any(|line| line.contains(name) && line.ends_with(current)), "{text}");
    }
    let compiled = desk.json(&arguments);
    let dac =
        compiled["cores"][1]["biases"].as_array().unwrap().iter().find(|bias| bias["name"] == "DAC unit").unwrap();
    assert_near(&dac["amperes"][0], 100e-9, 1e-9);
    assert_near(&compiled["projections"]["ab"]["unit_amperes"], 100e-9, 1e-6);
}

#[test]
fn every_kind_of_current_is_held_to_the_range() {
    assert!(rules_with(&check(&CURRENT), "error").is_empty());
    let ramp = r#"chip.pulse={ capacitance = "1 pF", trip = "1 V" }"#;
    let generator = r#"chip.biases={ ranges = ["50 nA"], steps = 256, per_core = 32 }"#;
    let cases: [(&[&str], &str); 5] = [
        (&["projections.ab.current=1.1uA"], "`ab` needs 1.1 uA for the DAC unit"),
        (&["populations.b.leak=0.1/s"], "`b` needs 200 fA for the leak"),
        (&[ramp, &write("0.5 us")], "2 uA for the pulse width bias from 10 ms"),
        (&[generator], "needs 100 nA for the DAC unit bias, and the bias generator makes 196.1 pA to 50 nA"),
        // The default pulse needs the same charge in a hundredth of the time.
        (
            &[r#"projections.ab={ from = "a", to = "b", pattern = "one-to-one", weight = 0.5 }"#],
            "10 uA for the DAC unit",
        ),
    ];
    for (changes, message) in cases {
        let result = check(&with(changes));
        assert!(said(&result, "bias-range", "message").contains(message), "{:#}", result["findings"]);
    }
}

#[test]
fn too_many_distinct_biases_break_the_capacity() {
    let generator = |count| format!(r#"chip.biases={{ ranges = ["100 nA"], steps = 256, per_core = {count} }}"#);
    assert_eq!(rules_with(&check(&with(&[&generator(3)])), "error"), ["capacity"]);
    assert!(rules_with(&check(&with(&[&generator(4)])), "error").is_empty());
}

#[test]
fn a_written_width_is_judged_like_the_first() {
    let chip = ["chip.limits.dac_pulse=2us", "chip.dac.dead_zone.lost=50fC"];
    let errors = |pulse| rules_with(&check(&with(&[chip[0], chip[1], &write(pulse)])), "error").join(" ");
    assert_eq!([errors("6 us"), errors("4 us"), errors("1 us")], ["", "dac-loss", "dac-pulse dac-loss"]);
}

#[test]
fn extra_charge_counts_as_much_as_lost_charge() {
    let result = check(&with(&["chip.dac.dead_zone.lost=-200fC"]));
    assert!(said(&result, "dac-loss", "message").contains("off by 20% of their charge"));
}

#[test]
fn a_pass_says_when_it_rests_on_placeholders() {
    let listed = |changes: &[&str]| check(changes)["placeholder_limits"].to_string();
    assert_eq!(listed(&[]), r#"["limits.bias_current","limits.dac_pulse"]"#);
    assert_eq!(listed(&["chip.limits.dac_pulse=20ns"]), r#"["limits.bias_current"]"#);
    assert_eq!(listed(&["chip.limits.source=measured"]), "[]");
    let says_so = |changes| desk().run(&arguments("check", "chain.toml", changes)).stdout.contains("placeholder");
    assert!(says_so(&[]) && !says_so(&["chip.limits.source=measured"]));
}

fn blocks(changes: &[&str]) -> Value {
    let changes = with(&[&["chip.energy.supply=2V"], changes].concat());
    desk().json(&arguments("run", "chain.toml", &changes))["energy"]["blocks"].take()
}

#[test]
fn analog_energy_is_supply_times_current_times_time() {
    let filtered = blocks(&[r#"populations.b.excitatory={ i_tau = "100 pA", i_gain = "50 pA" }"#]);
    assert_near(&filtered["dacs"]["joules"], 2.0 * 80.0 * 100e-9 * 10e-6, 1e-4);
    assert_near(&filtered["dpis"]["joules"], 2.0 * (80.0 * 0.5e-12 + 4.0 * 100e-12 * 20e-3), 1e-4);
    assert_near(&filtered["biases"]["joules"], 2.0 * (100e-9 + 150e-12) * 20e-3, 1e-4);
    assert_eq!([&filtered["dacs"]["basis"], &filtered["mesh"]["basis"]], ["currents", "borrowed"]);
    assert_eq!(blocks(&["chip.energy.synaptic_event=1pJ"])["synapses"]["basis"], "stated");
    assert!(desk().json(&["run", "chain.toml"])["energy"]["blocks"]["dacs"].is_null());
}

#[test]
fn power_rises_with_the_pulse_width() {
    assert_near(&blocks(&["projections.ab.pulse=30us"])["dacs"]["joules"], 3.0 * 160e-12, 1e-4);
    assert_near(&blocks(&[&write("30 us")])["dacs"]["joules"], 2.0 * 160e-12, 1e-4);
}
