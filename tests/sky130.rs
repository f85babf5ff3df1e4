//! The tracker on the chip whose analog figures come from transistors.

use std::fs;

use serde_json::Value;
use spikewright::measures::pearson;

use crate::program::{Desk, shared, shipped};
use crate::replay::coarse;

const TRACKER: &str = "firmware-configs/tracker-sky130.toml";

fn assert_signed_off(result: &Value) {
    assert_eq!(result["passed"], true);
    assert_eq!([&result["waivers"], &result["placeholder_limits"]].map(Value::to_string), ["[]"; 2]);
}

#[test]
fn the_tracker_has_real_pulses_and_known_currents() {
    let compiled = Desk::new().json(&["compile", &shipped(TRACKER)]);
    for projection in compiled["projections"].as_object().unwrap().values() {
        assert!(projection["pulse_seconds"].as_f64().unwrap() >= 10e-6 && projection["unit_amperes"].is_f64());
    }
    assert_eq!(compiled["warnings"].to_string(), "[]");
}

#[test]
fn the_tracker_fails_with_the_pulses_that_an_ideal_chip_takes() {
    let result = Desk::new()
        .json_with(1, &["check", &shipped(TRACKER), "--duration", "1ms", "--set", "projections.*.pulse=1us"]);
    assert_eq!([&result["rules"]["dac-loss"], &result["rules"]["dac-pulse"]], ["error"; 2]);
}

#[test]
fn both_engines_agree_on_a_mismatched_chip_whose_widths_are_written() {
    let (desk, tracker) = (Desk::new(), shipped(TRACKER));
    let write = r#"writes=[{ at = "1 ms", projection = "camera_to_exc", pulse = "170 us" }]"#;
    let digest = |flags: &[&str]| {
        desk.json(&[&["run", &tracker, "--duration", "3ms", "--chip-seed", "1"], flags].concat())["digest"].take()
    };
    let written = digest(&["--set", write]);
    assert_eq!(written, digest(&["--set", write, "--engine", "reference"]));
    assert_ne!(written, digest(&[]));
}

#[test]
#[ignore = "needs ../shared"]
fn the_tracker_passes_on_the_real_car_and_shows_it() {
    let (desk, car, tracker) = (Desk::new(), shared("recordings/real_car_400x250_200f.dat"), shipped(TRACKER));
    assert_signed_off(&desk.json(&["check", &tracker]));
    assert_signed_off(&desk.json(&["check", &tracker, "--input", &car]));

    // The file has the bottom row first, and the lowest bit first.
    let bytes = fs::read(&car).unwrap();
    let pixel = |x: usize, y: usize| {
        bytes.chunks(12_500).map(|frame| f64::from(frame[(249 - y) * 50 + x / 8] >> (x % 8) & 1)).sum()
    };
    let picture = coarse(400, 250, pixel);
    let correlation = |flags: &[&str]| {
        desk.json(&[&["run", &tracker, "--input", &car, "--out", "out", "--force"], flags].concat());
        let counts = desk.table("out/counts/exc.npy").values;
        pearson(&picture, &coarse(80, 80, |x, y| counts[y * 80 + x])).unwrap()
    };
    let (nominal, chips) =
        (correlation(&[]), ["1", "2", "3", "4", "5"].map(|seed| correlation(&["--chip-seed", seed])));
    println!("correlation {nominal:.4} on the nominal chip, and {chips:.4?} on chips 1 to 5");
    assert!(nominal >= 0.95 && chips.iter().all(|&chip| chip >= 0.9));
}
