//! Event recordings through the chip, `inspect` and `convert`.

use std::fs;

use serde_json::{Value, json};
use spikewright::{RunOptions, Setup};

use crate::program::{Desk, PAIR, shared, shipped};

/// Two bins side by side, on a 100 MHz chip.
const WATCHER: &str = r#"format = 1
chip = "mesh-1x1"
tick = "100 us"
duration = "1 ms"

[camera]
sensor = [8, 4]
bin = [4, 4]

[populations.cell]
size = 1
threshold = 1
"#;

/// The third event is out of order.
const EVENTS: &str = "t_us,x,y,p\n1000,0,0,1\n1150,7,3,0\n1020,4,1,1\n1199,3,2,0\n";

fn desk() -> Desk {
    let desk = Desk::new();
    desk.write("watcher.toml", WATCHER).write("events.csv", EVENTS);
    desk
}

/// Each spike's cycle, population and neuron.
fn spikes(desk: &Desk, out: &str) -> Vec<[u64; 3]> {
    desk.table(&format!("{out}/spikes.npy")).values.chunks(4).map(|row| [0, 1, 2].map(|at| row[at] as u64)).collect()
}

#[test]
fn events_enter_on_their_own_cycles_in_order_of_time_and_loop() {
    let desk = desk();
    let run = desk.json(&["run", "watcher.toml", "--input", "events.csv", "--loop", "2", "--out", "out"]);
    assert_eq!([&run["ticks"], &run["input"]["events"], &run["clock_hz"]], [&json!(4), &json!(8), &json!(1e8)]);
    assert!(run["warnings"].to_string().contains("out of order, by up to 130 us"));
    let once = [[0, 0, 0], [2000, 0, 1], [15_000, 0, 1], [19_900, 0, 0]];
    assert_eq!(
        spikes(&desk, "out"),
        [once, once.map(|[cycle, population, bin]| [cycle + 20_000, population, bin])].concat()
    );
    let reference =
        desk.json(&["run", "watcher.toml", "--input", "events.csv", "--loop", "2", "--engine", "reference"]);
    assert_eq!(reference["digest"], run["digest"]);
}

#[test]
fn off_events_can_have_a_population_of_their_own() {
    let desk = desk();
    desk.json(&["run", "watcher.toml", "--input", "events.csv", "--set", "camera.off_population=dark", "--out", "out"]);
    assert_eq!(spikes(&desk, "out"), [[0, 0, 0], [2000, 0, 1], [15_000, 1, 1], [19_900, 1, 0]]);
    assert_eq!(desk.table("out/counts/dark.npy").shape, [1, 2]);
}

#[test]
fn bins_keep_their_share_of_a_sensor_that_they_do_not_divide_or_fill() {
    let desk = desk();
    desk.json(&["run", "watcher.toml", "--input", "events.csv", "--size", "11x5", "--out", "out"]);
    assert_eq!(desk.table("out/counts/camera.npy").values, [3.0, 1.0]);
    desk.write("one.csv", "t,x,y,p\n0,0,0,1\n");
    let run = desk.json(&["run", "watcher.toml", "--input", "one.csv", "--size", "1x1"]);
    assert!(run["input"]["address_events"] == 1 && run["warnings"].to_string().contains("1 of the 2 camera bins dark"));
}

#[test]
fn input_in_memory_runs_as_its_file_does() {
    let (desk, setup) = (desk(), Setup::from_text("watcher.toml", WATCHER));
    let digest = |setup: Setup| spikewright::run(&setup, RunOptions::default()).unwrap().digest;
    let of_file = |name| desk.json(&["run", "watcher.toml", "--input", name])["digest"].clone();
    let events = [(1000, 0, 0, true), (1150, 7, 3, false), (1020, 4, 1, true), (1199, 3, 2, false)];
    assert_eq!(of_file("events.csv"), digest(setup.clone().with_events(events)));
    desk.write("frames.dat", [0, 0, 0, 0x80, 1, 0, 0, 0]);
    let frames: Vec<u8> = (0..64).map(|at| u8::from(at == 7 || at == 56)).collect();
    assert_eq!(of_file("frames.dat"), digest(setup.with_frames([2, 4, 8], frames)));
}

#[test]
fn inspect_gives_times_as_stored_and_what_it_assumed() {
    let desk = desk();
    let found = desk.json(&["inspect", "events.csv", "--picture", "seen.png"]);
    let keys = ["format", "events", "width", "height", "frames", "first_us", "last_us", "out_of_order_events"];
    assert_eq!(json!(keys.map(|key| &found[key])), json!(["text", 4, 8, 4, null, 1000, 1199, 1]));
    assert!(found["assumptions"].to_string().contains("8x4 sensor"));
    assert!(fs::read(desk.path("seen.png")).unwrap().starts_with(b"\x89PNG"));
    desk.assert_refused(&["inspect", "events.csv", "--picture", "seen.png"], &["already exists", "--force"]);
    assert_eq!(desk.write("bare.csv", "time,x,y\n0.5,3,4\n").json(&["inspect", "bare.csv"])["on_events"], 1);
    desk.assert_refused(&["inspect", "events.csv", "--time-unit", "days"], &["--time-unit", "s, ms, us, ns"]);
}

#[test]
fn a_chain_of_conversions_keeps_every_event() {
    let desk = desk();
    for pair in ["events.csv", "a.aedat4", "b.aedat", "c.npy", "d.csv"].windows(2) {
        assert_eq!(desk.json(&["convert", pair[0], pair[1]])["events"], 4);
    }
    assert_eq!(desk.read("d.csv"), "t_us,x,y,p\n1000,0,0,1\n1020,4,1,1\n1150,7,3,0\n1199,3,2,0\n");
    assert_eq!(desk.json(&["convert", "d.csv", "wide.aedat", "--size", "1280x720"])["format"], "aedat4");
}

#[test]
fn convert_destroys_nothing_unless_told_to_and_never_its_input() {
    let desk = desk();
    desk.write("old.csv", "precious").write("bad.csv", "t,x,y,p\n1,1,1,7\n");
    desk.assert_refused(&["convert", "events.csv", "old.csv"], &["already exists", "--force"]);
    desk.assert_refused(&["convert", "bad.csv", "old.csv", "--force"], &["bad.csv, line 2"]);
    desk.assert_refused(&["convert", "events.csv", "./events.csv", "--force"], &["it is the input"]);
    desk.assert_refused(&["convert", "events.csv", "out.h5"], &[".aedat4"]);
    assert_eq!(desk.read("old.csv"), "precious");
    desk.json(&["convert", "events.csv", "old.csv", "--force"]);
    assert!(desk.read("old.csv").starts_with("t_us"));
}

#[test]
fn a_runs_spikes_convert_with_their_names_and_cycles() {
    let desk = Desk::new();
    desk.write("pair.toml", PAIR).json(&["run", "pair.toml", "--duration", "2ms", "--out", "out"]);
    desk.json(&["convert", "out", "spikes.csv"]);
    assert_eq!(
        desk.read("spikes.csv"),
        "t_us,x,y,p,population,neuron,cycle\n900,0,0,1,pacer,0,90000\n1900,0,0,1,pacer,0,190000\n"
    );
    assert_eq!(desk.json(&["inspect", "spikes.csv"])["events"], 2);
    let all = desk.json(&["convert", "out/spikes.npy", "all.aedat4"]);
    assert_eq!([&all["width"], &all["height"], &all["events"]], [2, 2, 2]);
    desk.assert_refused(&["convert", "out", "none.csv", "--population", "racer"], &["pacer, follower"]);
    desk.write("out/summary.json", desk.read("out/summary.json").replace("pacer", "=1+1"));
    desk.assert_refused(&["convert", "out", "formula.csv"], &["summary.json", "damaged"]);
}

#[test]
#[ignore = "needs ../shared"]
fn every_real_recording_replays_without_losing_an_event() {
    let (desk, manifest) = (desk(), fs::read(shared("recordings/manifest.json")).unwrap());
    let entries: Vec<Value> = serde_json::from_slice(&manifest).unwrap();
    assert!(!entries.is_empty());
    for entry in entries {
        let path = shared(&format!("recordings/{}", entry["file"].as_str().unwrap()));
        let run = desk.json(&[
            "run",
            "watcher.toml",
            "--input",
            &path,
            "--set",
            "camera.sensor=[400, 250]",
            "--set",
            "camera.bin=[200, 125]",
            "--set",
            "camera.divider=4096",
        ]);
        let events = &entry["expected"]["events"];
        assert_eq!([&run["input"]["events"], &desk.json(&["inspect", &path])["events"]], [events; 2], "{path}");
        desk.json(&["run", &shipped("firmware-configs/tracker.toml"), "--input", &path, "--duration", "1ms"]);
    }
}
