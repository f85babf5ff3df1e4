//! `--from` and `--until`, and the time origin of what is exported.

use std::fs;

use serde_json::json;

use super::support::{COMB, comb, desk, words};

#[test]
fn a_stretch_of_frames_starts_at_from_and_leaves_out_until() {
    let (desk, stretch) = (desk(), format!("{COMB} --from 3ms --until 6ms"));
    let found = desk.json(&words(&format!("inspect {stretch}")));
    let keys = ["frames", "events", "first_us", "last_us", "from_s", "until_s"];
    assert_eq!(json!(keys.map(|key| &found[key])), json!([3, 7, 3000, 5000, 0.003, 0.006]));
    desk.json(&words(&format!("convert {stretch} part.dat")));
    assert_eq!(fs::read(desk.path("part.dat")).unwrap(), comb()[3..6]);
    desk.json(&words(&format!("convert {COMB} --from 10.5ms last.csv")));
    assert_eq!(desk.read("last.csv"), "t_us,x,y,p\n11000,0,0,1\n");
}

#[test]
fn a_stretch_of_events_counts_from_the_earliest_and_keeps_their_times() {
    let desk = desk();
    desk.json(&words("convert events.csv part.csv --from 999us --until 2.1ms"));
    assert_eq!(desk.read("part.csv"), "t_us,x,y,p\n5999,1,0,0\n6000,1,0,1\n");
    let found = desk.json(&words("inspect events.csv --from 0 --until 1ms"));
    assert_eq!([&found["events"], &found["on_events"], &found["width"]], [3, 2, 2]);
    desk.json(&words("convert events.csv part.dat --from 0.5ms --until 2ms --frame-rate 4kHz"));
    assert_eq!(fs::read(desk.path("part.dat")).unwrap(), [0, 2, 2, 0, 0, 0]);
    assert!(desk.json(&words("inspect events.csv --until 1s"))["warnings"].to_string().contains("after the end"));
}

#[test]
fn layers_exported_one_by_one_have_a_frame_for_each_tick_of_the_run() {
    let desk = desk();
    desk.json(&words("run sheets.toml --out run"));
    let layer = |flags: &str| {
        desk.json(&words(&format!("convert run layer.dat --force --population {flags}")));
        fs::read(desk.path("layer.dat")).unwrap()
    };
    let firing = |every: u8, pixel: u8| Vec::from_iter((1..=40).map(|tick| u8::from(tick % every == 0) << pixel));
    assert_eq!([layer("slow"), layer("quick")], [firing(10, 0), firing(4, 1)]);
    assert_eq!(layer("slow --from 100us --until 300us"), firing(10, 0)[8..24]);
    desk.json(&words("convert run part.csv --from 110us --until 137.5us"));
    assert_eq!(desk.read("part.csv"), "t_us,x,y,p,population,neuron,cycle\n112,0,0,1,slow,0,11250\n");
}

#[test]
fn a_request_that_cannot_be_met_is_refused_and_writes_nothing() {
    let desk = desk();
    desk.json(&words("convert events.csv none.npy --from 1.2ms --until 1.3ms"));
    desk.json(&words("run sheets.toml --out run"));
    for (command, expected) in [
        ("convert events.csv a.gif --from 5ms", "lasts 3 ms"),
        ("convert events.csv a.gif --from 2ms --until 1ms", "later than --from"),
        ("convert events.csv a.gif --from -1ms", "--from"),
        ("convert events.csv a.gif --window 4ms", "longer than the 3 ms"),
        ("convert events.csv a.gif --every 10ns", "steps of 1 us"),
        ("convert events.csv a.gif --method blur", "tfp, tfi or on-off"),
        ("convert events.csv a.gif --fps 1000", "from 0.1 to 50"),
        ("convert events.csv a.gif --gamma nan", "--gamma"),
        ("convert events.csv a.gif --scale 4000000000", "past the limits"),
        ("convert events.csv a.gif --beside events.csv", "goes with a run"),
        ("convert events.csv a.csv --every 1ms", "is for pictures"),
        ("convert events.csv a.mp4", ".gif"),
        ("convert none.npy a.gif --size 2x1", "no events"),
        ("convert comb.dat a --size 8x1 --method on-off", "no ON and OFF"),
        ("convert comb.dat a --size 8x1 --method tfi --window 100us", "at least 150 us"),
        ("convert comb.dat a --size 8x1 --from 10us --until 20us", "between two time steps"),
        ("convert run a.npy --method tfp", "--population"),
        ("inspect events.csv --method tfi", "--picture"),
    ] {
        desk.assert_refused(&words(command), &[expected]);
    }
    assert_eq!(fs::read_dir(desk.path("")).unwrap().count(), 5);
}

#[test]
fn a_folder_of_pictures_is_replaced_only_when_forced_and_never_mixed() {
    let desk = desk();
    desk.json(&words("convert events.csv seen --every 1ms"));
    desk.write("seen/notes.png", "mine");
    fs::remove_file(desk.path("seen/picture-000000.png")).unwrap();
    desk.assert_refused(&words("convert events.csv seen --every 3ms"), &["already exists", "--force"]);
    desk.json(&words("convert events.csv seen --every 3ms --force"));
    let names: Vec<_> = crate::checkpoints::files(&desk.path("seen")).into_keys().collect();
    assert_eq!(names, ["notes.png", "picture-000000.png"]);
}
