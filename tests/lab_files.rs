//! Files from instruments, simulators and cameras, as labs have them.

mod advice;
mod mutation;
mod tables;

use std::fs;

use serde_json::{Value, json};
use spikewright_formats::waveform::Waveform;

use crate::program::{Desk, shared};

/// A DVS128's four quarters.
const WATCHER: &str = r#"format = 1
chip = "mesh-1x1"
tick = "100 us"
duration = "1 ms"
camera = { sensor = [128, 128], bin = [64, 64], off_population = "dark" }
populations.cell = { size = 1, threshold = 1 }
"#;

/// Nine events at the address (0, 0) with bit 0 clear, which jAER shows as ON at the bottom right.
fn dvs128_desk() -> Desk {
    let records = (0..9u32).flat_map(|n| [[0; 4], (100 * n).to_be_bytes()].concat());
    let bytes: Vec<u8> = b"#!AER-DAT2.0\r\n# AEChip: DVS128\r\n".iter().copied().chain(records).collect();
    let desk = Desk::new();
    desk.write("watcher.toml", WATCHER).write("walk.aedat", bytes);
    desk
}

#[test]
fn raw_addresses_keep_the_first_releases_values_in_reading_and_writing() {
    let desk = dvs128_desk();
    let first_row = |arguments: &[&str]| {
        desk.json(&[&["convert"], arguments, &["out.csv", "--force"]].concat());
        desk.read("out.csv").lines().nth(1).unwrap().to_owned()
    };
    assert_eq!([first_row(&["walk.aedat"]), first_row(&["--raw-addresses", "walk.aedat"])], ["0,127,127,1", "0,0,0,0"]);
    desk.write("one.csv", "t_us,x,y,p\n5,3,4,1\n");
    for (flags, x, y) in [(&[][..], 236u32, 175u32), (&["--raw-addresses"], 3, 4)] {
        desk.json(&[&["convert", "one.csv", "one.aedat", "--force"], flags].concat());
        let record = [(y << 22 | x << 12 | 1 << 11).to_be_bytes(), 5u32.to_be_bytes()].concat();
        assert!(fs::read(desk.path("one.aedat")).unwrap().ends_with(&record));
        assert_eq!(first_row(&["one.aedat"]), "5,3,4,1");
    }
}

#[test]
fn a_checkpoint_of_one_reading_of_aedat_does_not_resume_with_the_other() {
    let (desk, run) = (dvs128_desk(), ["run", "watcher.toml", "--input", "walk.aedat", "--out", "out"]);
    desk.json_with(130, &[&run[..], &["--raw-addresses", "--stop-at", "0.5ms"]].concat());
    desk.assert_refused(&[&run[..], &["--resume"]].concat(), &["cannot resume", "input"]);
    assert_eq!(desk.json(&[&run[..], &["--resume", "--raw-addresses"]].concat())["resumed_at_tick"], 5);
}

fn assert_events(desk: &Desk, path: &str, case: &Value) {
    desk.json(&["convert", path, "out.csv", "--force"]);
    let table = desk.table("out.csv");
    let rows: Vec<Vec<i64>> =
        table.values.chunks(4).map(|row| row.iter().map(|&value| value as i64).collect()).collect();
    let sums = [0, 1, 2, 3].map(|at| rows.iter().map(|row| row[at]).sum::<i64>());
    let found = json!({"events": desk.json(&["inspect", path])["events"], "first": rows[0], "sums": sums});
    for key in ["events", "first", "sums"].into_iter().filter(|&key| !case[key].is_null()) {
        assert_eq!(found[key], case[key], "{key} of {path}");
    }
}

fn assert_signals(desk: &Desk, path: &str, case: &Value) {
    let inspected = desk.json(&["inspect", path]);
    let signals = inspected["signals"].as_array().unwrap();
    let is_near = |found: [Option<f64>; 2], key: &str| {
        let is_same =
            |at: usize| case[key][at].as_f64().is_none_or(|it| (found[at].unwrap() - it).abs() <= 1e-9 * it.abs());
        is_same(0) && is_same(1)
    };
    let range = |signal: &Value| [signal["min"].as_f64(), signal["max"].as_f64()];
    let (last, (start_s, end_s)) =
        (signals.last().unwrap(), Waveform::read(path.as_ref()).unwrap().signals[0].traces[0].span_s());
    assert!(case["points"].is_null() || last["points"] == case["points"], "{path}: {last}");
    assert!(is_near(range(last), "last_signal") && is_near([Some(start_s), Some(end_s)], "time"), "{path}: {last}");
    assert!(signals.iter().any(|signal| is_near(range(signal), "some_signal")), "{path}");
}

#[test]
#[ignore = "needs ../shared/cases/files"]
fn every_case_gives_its_values_or_names_the_flag_that_settles_it() {
    let cases: Vec<Value> = serde_json::from_slice(&fs::read(shared("cases/files/cases.json")).unwrap()).unwrap();
    assert!(!cases.is_empty());
    for case in cases {
        let (desk, path) = (Desk::new(), shared(&format!("cases/files/{}", case["file"].as_str().unwrap())));
        match case["ambiguous"].as_str() {
            Some(flag) => desk.assert_refused(&["inspect", &path], &[flag]),
            None if case["events"].is_number() => assert_events(&desk, &path, &case),
            None => assert_signals(&desk, &path, &case),
        }
    }
}
