//! Recordings through the whole chip, and the other workloads.

use std::fs;

use spikewright::measures::{decoded_position, pearson, torus_distance};

use crate::program::{Desk, assert_near, shared, shipped};

/// Sums a picture to 10x10.
pub fn coarse(width: usize, height: usize, value: impl Fn(usize, usize) -> f64) -> Vec<f64> {
    let mut sums = vec![0.0; 100];
    (0..height).for_each(|y| (0..width).for_each(|x| sums[y * 10 / height * 10 + x * 10 / width] += value(x, y)));
    sums
}

#[test]
#[ignore = "needs ../shared"]
fn the_tracker_shows_the_real_car_upright() {
    let (desk, car) = (Desk::new(), shared("recordings/real_car_400x250_200f.dat"));
    let run = desk.json(&["run", &shipped("firmware-configs/tracker.toml"), "--input", &car, "--out", "out"]);
    assert_eq!((&run["input"]["events"], &run["ticks"]), (&7_324_316.into(), &200.into()));
    assert_near(&run["input"]["address_events"], 7_324_316.0 / 1024.0, 0.01);
    assert_eq!((&run["packets"]["late"], &run["packets"]["dropped"]), (&0.into(), &0.into()));
    assert_near(&run["populations"]["exc"]["rate_hz"], 328.0, 0.1);

    // The file has the bottom row first, and the lowest bit first.
    let bytes = fs::read(car).unwrap();
    let pixel = |x: usize, y: usize| {
        bytes.chunks(12_500).map(|frame| f64::from(frame[(249 - y) * 50 + x / 8] >> (x % 8) & 1)).sum()
    };
    let (picture, counts) = (coarse(400, 250, pixel), desk.table("out/counts/exc.npy").values);
    let upright = pearson(&picture, &coarse(80, 80, |x, y| counts[y * 80 + x])).unwrap();
    let upside_down = pearson(&picture, &coarse(80, 80, |x, y| counts[(79 - y) * 80 + x])).unwrap();
    println!("correlation {upright:.4} upright, {upside_down:.4} upside down");
    assert!(upright >= 0.95 && upside_down < 0.9);
}

#[test]
fn a_recorded_disc_lights_the_sheet_where_it_lies() {
    let desk = Desk::new();
    let scene = ["--set", "duration=20ms", "--set", "objects.disc.position=[0.7, 0.2]"];
    let recorded =
        desk.json(&[&["record", &shipped("traces/moving-disc.toml"), "-o", "disc.dat"], &scene[..]].concat());
    let inspected = desk.json(&["inspect", "disc.dat"]);
    let ones: u32 = fs::read(desk.path("disc.dat")).unwrap().iter().map(|byte| byte.count_ones()).sum();
    assert_eq!([&recorded["events"], &inspected["events"], &inspected["frames"]], [ones, ones, 400]);

    let tracker = shipped("firmware-configs/tracker.toml");
    for (out, flags, y) in [("upright", &[][..], 0.2), ("flipped", &["--no-flip"], 0.8)] {
        let run = desk.json(&[&["run", &tracker, "--input", "disc.dat", "--loop", "2", "--out", out], flags].concat());
        assert_eq!([&run["input"]["events"], &run["ticks"]], [2 * ones, 800]);
        let counts = desk.table(&format!("{out}/counts/exc.npy"));
        assert_eq!(counts.shape, [80, 80]);
        assert!(torus_distance(decoded_position(&counts.values, 80, 0.05).unwrap(), [0.7, y]) < 0.02);
    }
}

#[test]
fn engines_threads_and_instruction_sets_give_one_digest_and_seeds_do_not() {
    let (desk, tracker) = (Desk::new(), shipped("firmware-configs/tracker.toml"));
    let arguments = ["run", &tracker, "--duration", "2ms"];
    let digest = |flags: &[&str]| desk.json(&[&arguments[..], flags].concat())["digest"].as_str().unwrap().to_owned();
    let expected = digest(&["--engine", "reference"]);
    assert_eq!([digest(&["--threads", "1"]), digest(&["--threads", "3"])], [expected.as_str(); 2]);
    let portable = desk.command(&arguments).env("SPIKEWRIGHT_SIMD", "portable").output().unwrap();
    assert!(String::from_utf8(portable.stdout).unwrap().contains(&expected));
    assert_ne!(digest(&["--seed", "1"]), expected);
}

#[test]
fn the_balanced_network_fires_at_the_rates_of_the_theory() {
    let run = Desk::new().json(&["run", &shipped("firmware-configs/balanced.toml"), "--duration", "500ms"]);
    assert_near(&run["populations"]["exc"]["rate_hz"], 133.3, 0.02);
    assert_near(&run["populations"]["inh"]["rate_hz"], 135.9, 0.02);
    assert_eq!((&run["packets"]["late"], &run["packets"]["dropped"]), (&0.into(), &0.into()));
}

#[test]
fn too_slow_a_clock_is_reported_and_changes_the_spikes() {
    let (desk, coba) = (Desk::new(), shipped("firmware-configs/coba.toml"));
    let punctual = desk.json(&["run", &coba, "--duration", "100ms"]);
    let slow = desk.json(&["run", &coba, "--duration", "100ms", "--set", "chip.clock=200kHz"]);
    assert_eq!(punctual["packets"]["late"], 0);
    assert!(slow["packets"]["late"].as_u64().unwrap() > 0 && slow["warnings"].to_string().contains("late"));
    assert_ne!(slow["populations"], punctual["populations"]);
}
