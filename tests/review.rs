//! `check --out` as the record of a review.

use serde_json::{Value, json};
use spikewright::{CheckOptions, Outcome, Setup};

use crate::program::{Desk, PAIR, shipped};

/// With these, the followers of [`PAIR`] fire and it passes.
const PASSING: [&str; 4] = ["check", "pair.toml", "--set", "populations.follower.threshold=1"];
/// The SHA-256 of `abc`, from FIPS 180-2.
const SHA256_OF_ABC: &str = "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad";

fn desk() -> Desk {
    let desk = Desk::new();
    desk.write("pair.toml", PAIR);
    desk
}

fn files(record: &Value) -> Vec<&str> {
    record["inputs"].as_array().unwrap().iter().map(|input| input["file"].as_str().unwrap()).collect()
}

/// The report as far as its lines to sign on.
fn first_page(desk: &Desk) -> String {
    desk.read("out/report.html").split_once("<div class=\"signatures\">").unwrap().0.to_owned()
}

#[test]
fn every_input_is_hashed_as_sha256sum_would() {
    let (desk, firmware) = (Desk::new(), shipped("tests/samples/busy.toml"));
    // 24 pixels are three bytes a frame.
    desk.write("abc.dat", "abc");
    let arguments = ["check", &firmware, "--input", "abc.dat", "--size", "8x3", "--set", "camera.bin=[1,1]", "--json"];
    let record = serde_json::from_str::<Value>(&desk.run(&arguments).stdout).unwrap()["record"].take();
    let names: Vec<_> = files(&record).into_iter().map(|path| path.rsplit('/').next().unwrap()).collect();
    assert_eq!(names, ["busy.toml", "chip.toml", "scene.toml", "abc.dat"]);
    assert_eq!(record["inputs"][3], json!({"file": "abc.dat", "bytes": 3, "sha256": SHA256_OF_ABC}));
    assert_eq!(record["options"], json!(["--input abc.dat", "--size 8x3", "--set camera.bin=[1,1]"]));
}

#[test]
fn a_comment_changes_the_files_hash_and_only_a_register_changes_the_images() {
    let desk = desk();
    let first = desk.json(&PASSING)["record"].take();
    assert_eq!(files(&first), ["pair.toml", "mesh-1x1 (built in)"]);
    assert_eq!(first["version"], env!("CARGO_PKG_VERSION"));

    let commented = desk.write("pair.toml", format!("# Reviewed.\n{PAIR}")).json(&PASSING)["record"].take();
    assert_ne!(commented["inputs_hash"], first["inputs_hash"]);
    assert_eq!(commented["image_hash"], first["image_hash"]);
    let heavier = desk.write("pair.toml", PAIR.replace("0.25", "0.375")).json(&PASSING)["record"].take();
    assert_ne!(heavier["image_hash"], first["image_hash"]);
}

#[test]
fn the_record_and_its_first_page_say_what_was_covered_and_what_was_not() {
    let desk = desk();
    let plain = desk.json(&[&PASSING[..], &["--out", "out"]].concat())["record"].take();
    assert!(["corners", "chip_seeds", "mutants", "waivers"].iter().all(|&key| plain[key] == json!([])));
    let page = first_page(&desk);
    assert_eq!(page.matches("Not checked").count(), 4, "expectations, chips, corners and mutants");
    for hash in [&plain["image_hash"], &plain["inputs"][0]["sha256"]] {
        assert!(page.contains(hash.as_str().unwrap()));
    }

    let settings = [
        "chip.corners={ cold.silicon.threshold = 0.9, hot.silicon.threshold = 1.1 }",
        r#"expect=[{ measure = "rate", population = "follower", min = "1 Hz" }]"#,
        r#"waive=[{ rule = "mutant", only = "link", fault = "doubled", reason = "Faster is as good." }]"#,
    ];
    let mut arguments = [&PASSING[..], &["--corners", "--chips", "2", "--mutants", "--out", "out", "--force"]].concat();
    arguments.extend(settings.iter().flat_map(|&setting| ["--set", setting]));
    let full = desk.json(&arguments)["record"].take();
    assert_eq!((&full["corners"], &full["chip_seeds"]), (&json!(["cold", "hot"]), &json!([1, 2])));
    assert_eq!(
        (&full["mutants"][0], &full["waivers"]),
        (&json!("projection link removed"), &json!(["mutant for link doubled"]))
    );
    let page = first_page(&desk);
    for words in
        ["2 of 2 pass with 2 chips each", "cold, hot", "2 of 3 caught, and 1 waived", "mutant for link doubled"]
    {
        assert!(page.contains(words) && !page.contains("Not checked"), "{words}");
    }
}

#[test]
fn firmware_that_does_not_fit_has_a_record_without_an_image() {
    let record = desk().json_with(1, &["check", "pair.toml", "--set", "populations.pacer.size=5e9"])["record"].take();
    assert_eq!((files(&record)[0], &record["image_hash"]), ("pair.toml", &Value::Null));
}

#[test]
fn firmware_in_memory_is_hashed_like_its_file() {
    let check = spikewright::check(&Setup::from_text("pair.toml", PAIR), CheckOptions::default()).unwrap();
    let record = serde_json::from_str::<Value>(&check.to_json()).unwrap()["record"].take();
    assert_eq!(record["inputs_hash"], desk().json(&PASSING)["record"]["inputs_hash"]);
}

#[test]
fn a_file_that_is_edited_during_the_check_gets_a_warning() {
    let desk = desk();
    let mut edit = |_| {
        let file = std::fs::File::options().write(true).open(desk.path("pair.toml")).unwrap();
        file.set_modified(std::time::SystemTime::UNIX_EPOCH).unwrap();
        std::ops::ControlFlow::Continue(())
    };
    let mut options = CheckOptions::default();
    options.chips = 1;
    options.on_progress = Some(&mut edit);
    let check = spikewright::check(&Setup::new(desk.path("pair.toml")), options).unwrap();
    assert!(check.warnings().iter().any(|warning| warning.contains("pair.toml` changed during the check")));
}
