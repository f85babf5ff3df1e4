//! Files that earlier releases wrote still open, resume and merge. `samples/README.md` says how they were made.

use std::fs;
use std::path::Path;

use serde_json::Value;

use crate::checkpoints::{assert_same_results, busy_desk, files};
use crate::program::{Desk, shared, shipped};

fn copy_samples(desk: &Desk, folder: &str) {
    for (name, bytes) in files(Path::new(&shipped(&format!("tests/samples/{folder}")))) {
        fs::create_dir_all(desk.path(&name).parent().unwrap()).unwrap();
        desk.write(&name, bytes);
    }
}

/// The samples' firmware, with `samples/format-1` beside it.
fn stored_desk() -> Desk {
    let desk = busy_desk();
    copy_samples(&desk, "format-1");
    desk
}

/// Keys may be added, but those that were stored keep their values.
#[track_caller]
fn assert_keeps(now: &Value, stored: &Value, key: &str) {
    match stored.as_object() {
        Some(parts) => parts.iter().for_each(|(name, part)| assert_keeps(&now[name], part, name)),
        None if ["run_seconds", "warnings"].contains(&key) => assert!(!now.is_null(), "{key}"),
        None => assert_eq!(now, stored, "{key}"),
    }
}

#[test]
fn a_stored_checkpoint_resumes_to_the_stored_results() {
    let desk = stored_desk();
    let mut summary = desk.json(&["run", "busy.toml", "--duration", "3ms", "--out", "stopped", "--resume"]);
    assert_eq!(std::mem::replace(&mut summary["resumed_at_tick"], 0.into()), 30);
    let mut stored = files(&desk.path("finished"));
    assert_keeps(&summary, &serde_json::from_slice(&stored.remove("summary.json").unwrap()).unwrap(), "");
    assert_eq!(stored.len(), 8);
    for (name, bytes) in stored {
        assert!(fs::read(desk.path("stopped").join(&name)).unwrap() == bytes, "{name} differs");
    }
}

#[test]
fn the_stored_scene_gives_the_stored_recording() {
    let desk = stored_desk();
    desk.json(&["record", "scene.toml", "-o", "again.dat"]);
    assert!(fs::read(desk.path("again.dat")).unwrap() == fs::read(desk.path("scene.dat")).unwrap());
}

#[test]
fn stored_learned_weights_load_into_a_firmware() {
    let desk = stored_desk();
    let drawn = "pattern = \"all-to-all\"\nstep = 0.005\ncode = 8";
    let read = "pattern = \"explicit\"\nstep = 0.005\ncodes = \"finished/weights/learned.csv\"";
    desk.write("busy.toml", desk.read("busy.toml").replace(drawn, read));
    desk.json(&["run", "busy.toml", "--set", "projections.learned.plastic.learning=false", "--out", "out"]);
    assert_eq!(desk.read("out/weights/learned.csv"), desk.read("finished/weights/learned.csv"));
}

#[test]
fn stored_shards_merge_to_the_stored_table() {
    let desk = stored_desk();
    desk.json(&["merge", "sweep", "--out", "out"]);
    assert_eq!(desk.read("out/table.csv"), desk.read("sweep/table.csv"));
}

#[test]
fn a_stored_checkpoint_of_a_mismatched_chip_under_an_event_camera_resumes_to_the_released_digest() {
    let run = ["run", "busy.toml", "--input", "events.csv", "--size", "16x8", "--chip-seed", "2"];
    let summary = stored_desk().json(&[&run[..], &["--out", "stopped-events", "--resume"]].concat());
    assert_eq!(summary["resumed_at_tick"], 30);
    assert_eq!(summary["digest"], "236ffb65012b343da87997b8c1310255");
}

#[test]
fn a_stored_checkpoint_of_format_2_resumes_with_its_packet_trace() {
    let desk = stored_desk();
    copy_samples(&desk, "format-2");
    assert_eq!(fs::read(desk.path("traced/checkpoint.bin")).unwrap()[12], 2);
    let run = |out: &str, trace: &str| {
        let signals = ["--vcd", &format!("{out}/v.vcd"), "--signals", "*.neurons.v[0]", "--packets", trace];
        desk.json(&[&["run", "busy.toml", "--duration", "3ms", "--resume", "--out", out][..], &signals].concat())
    };
    assert_eq!(run("traced", "traced/p.csv")["resumed_at_tick"], 30);
    run("whole", "whole/p.csv");
    assert_same_results(&desk, ["whole", "traced"]);
}

#[test]
fn a_stored_half_done_sweep_keeps_its_rows_and_adds_the_others() {
    let desk = stored_desk();
    let begun = desk.read("half-sweep/sweep.journal");
    let input = ["sweep", "busy.toml", "--input", "scene.dat", "--frame-rate", "15kHz", "--duration", "3ms"];
    let points = ["--set", "populations.readout.leak=0.5/ms,1/ms", "--seeds", "2", "--out", "half-sweep", "--resume"];
    desk.json(&[&input[..], &points].concat());
    let journal = desk.read("half-sweep/sweep.journal");
    assert_eq!((journal.starts_with(&begun), begun.lines().count(), journal.lines().count()), (true, 3, 5));
    // Warnings may be reworded, and they come after the digest.
    let digests = |table: String| {
        let column = table.lines().next().unwrap().split(',').position(|name| name == "digest").unwrap();
        table.lines().map(|row| row.split(',').nth(column).unwrap().to_owned()).collect::<Vec<_>>()
    };
    assert_eq!(digests(desk.read("half-sweep/table.csv")), digests(desk.read("half-sweep.csv")));
}

/// Runs each released firmware with `flags`, and compares with one column of the released digests.
fn assert_released_digests(column: usize, flags: &[&str]) {
    let desk = stored_desk();
    let listed = desk.read("firmware/digests.txt");
    assert_eq!(listed.lines().count(), 15);
    for row in listed.lines().map(|row| row.split(' ').collect::<Vec<_>>()) {
        let run = desk.json(&[&["run", &format!("firmware/{}", row[0])], flags].concat());
        assert_eq!(run["digest"], row[column], "{}", row[0]);
    }
}

#[test]
fn released_firmware_starts_with_its_released_digests_on_nominal_and_mismatched_chips() {
    assert_released_digests(1, &["--duration", "4ms"]);
    assert_released_digests(2, &["--duration", "4ms", "--chip-seed", "1"]);
}

#[test]
#[ignore = "needs half a minute"]
fn released_firmware_ends_with_its_released_digests() {
    assert_released_digests(3, &[]);
}

#[test]
#[ignore = "needs ../shared/recordings"]
fn the_released_tracker_gives_its_released_digest_on_the_real_car() {
    let car = shared("recordings/real_car_400x250_200f.dat");
    let run = stored_desk().json(&["run", "firmware/tracker.toml", "--input", &car]);
    assert_eq!(run["digest"], "0e612d1f29a709d7054b9bb6f2549e8f");
}
