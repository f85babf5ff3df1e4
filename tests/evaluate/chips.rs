//! Mismatched chips, corners and trimming.

use serde_json::Value;

use super::{desk_with, evaluate, first_of};
use crate::program::{Desk, shipped};

/// Each class has an excitatory and an inhibitory input. Through a slow DPI, all three of a chip's spreads count.
const RACE: &str = r#"format = 1
chip = "mesh-1x1"
tick = "1 ms"
duration = "1 s"
classifier.output = "out"
populations.in = { input = "spikes", size = 4, times = [] }
[populations.out]
size = 2
threshold = 1
reset_mode = "subtract"
excitatory = { tau = "3 ms" }
inhibitory = { tau = "3 ms" }
[projections.race]
from = "in"
to = "out"
pattern = "explicit"
weights = [[0.063, 0], [-0.063, 0], [0, 0.063], [0, -0.063]]
step = 0.001
"#;

/// Each class wins once by an eighth more input: with excitation alone, and against inhibition.
fn close_races(firmware: &str) -> Desk {
    let steps = ["9,0,8,0 ", "8,0,9,0 ", "9,0,12,4 ", "12,4,9,0 "].map(|step| step.repeat(300));
    desk_with(firmware, &[(0, &steps[0]), (1, &steps[1]), (0, &steps[2]), (1, &steps[3])])
}

fn all(chips: &Value, key: &str) -> Vec<f64> {
    chips.as_array().unwrap().iter().map(|chip| chip[key].as_f64().unwrap()).collect()
}

#[test]
fn trimming_mends_both_dpis_of_spiking_neurons_and_of_read_outs() {
    let read_out = RACE.replace("threshold = 1\nreset_mode = \"subtract\"", "threshold = \"none\"");
    for firmware in [RACE, &read_out] {
        let result = evaluate(&close_races(firmware), &["--chips", "12", "--trim"]);
        assert_eq!(all(&result["chips"], "chip_seed"), Vec::from_iter((1..=12).map(f64::from)));
        assert!(result["accuracy"] == 1.0 && result["median_accuracy"].as_f64().unwrap() <= 0.75, "{result}");
        assert_eq!(all(&result["chips"], "trimmed_accuracy"), [1.0; 12]);
    }
}

#[test]
fn a_chip_gives_the_same_answers_alone_and_on_any_number_of_threads() {
    let desk = close_races(RACE);
    let [one, three] = ["1", "3"].map(|threads| evaluate(&desk, &["--chips", "4", "--trim", "--threads", threads]));
    assert_eq!(one, three);
    let alone = evaluate(&desk, &["--chip-seed", "3", "--trim"]);
    for key in ["accuracy", "mean_joules", "trimmed_mean_joules"] {
        assert_eq!(alone[key], one["chips"][2][key]);
        assert_ne!(alone["mean_joules"], one["mean_joules"]);
    }
}

#[test]
fn each_corner_is_evaluated_and_trimmed_toward_the_typical_chip() {
    let desk = close_races(&RACE.replace("\"mesh-1x1\"", "\"chip.toml\""));
    let corners = "[corners]\nsame = {}\nweak = { \"silicon.inhibitory.i_gain\" = 0.5 }\n";
    desk.write("chip.toml", std::fs::read_to_string(shipped("hw-models/chips/mesh-1x1.toml")).unwrap() + corners);
    let corners = &evaluate(&desk, &["--corners", "--trim"])["corners"];
    assert_eq!([&corners[0]["name"], &corners[1]["name"]], ["same", "weak"]);
    assert_eq!([all(corners, "accuracy"), all(corners, "trimmed_accuracy")], [[1.0, 0.5], [1.0, 1.0]]);
}

#[test]
fn the_shipped_example_goes_from_its_nir_file_to_an_accuracy() {
    let desk = Desk::new();
    desk.write("labels.csv", first_of(&shipped("examples/trained/labels.csv"), 20));
    desk.json(&["import", &shipped("examples/trained/shapes.nir"), "--out", "shapes", "--reset", "subtract"]);
    let result = desk.json(&["evaluate", "shapes/firmware.toml", "--dataset", "labels.csv", "--chips", "2", "--trim"]);
    let [nominal, untrimmed, trimmed] =
        ["accuracy", "median_accuracy", "median_trimmed_accuracy"].map(|key| result[key].as_f64().unwrap());
    assert!(nominal >= 0.95 && trimmed >= 0.95 && untrimmed < trimmed, "{nominal}, {untrimmed} and {trimmed}");
    assert_eq!(result["warnings"], serde_json::json!([]));
}
