//! The pictures' values: by hand, against NumPy, and against the scene that the camera model watched.

use std::fs;
use std::process::Command;

use super::support::{COMB, desk, words};
use crate::program::{Desk, shared};

/// The shape and the rates that `convert` gives with these arguments.
fn rates(desk: &Desk, arguments: &str) -> (Vec<usize>, Vec<f64>) {
    desk.json(&words(&format!("convert {arguments} rates.npy --force")));
    let table = desk.table("rates.npy");
    (table.shape, table.values)
}

#[test]
fn tfp_counts_the_spikes_in_windows_that_overlap_or_lie_apart() {
    let desk = desk();
    for every in [1, 4, 7] {
        let (shape, found) = rates(&desk, &format!("{COMB} --method tfp --window 4ms --every {every}ms --from 1ms"));
        let picture = |start: usize| {
            let count = move |x: usize| (start..start + 4).filter(|frame| x < 7 && frame % (x + 1) == 0).count();
            (0..8).map(move |x| 250.0 * count(x) as f64)
        };
        assert_eq!(found, (1..=8).step_by(every).flat_map(picture).collect::<Vec<_>>());
        assert_eq!(shape, [7 / every + 1, 1, 8]);
    }
}

#[test]
fn tfi_takes_the_interval_across_the_middle_if_both_its_spikes_are_in_the_window() {
    let (_, found) = rates(&desk(), &format!("{COMB} --method tfi --window 7ms --every 2ms"));
    let intervals_ms: Vec<_> =
        found.iter().map(|&rate| if rate > 0.0 { (1e3 / rate).round() as u8 } else { 0 }).collect();
    // The windows are frames 0 to 6, 2 to 8 and 4 to 10, and their middles 3, 5 and 7.
    assert_eq!(intervals_ms, [[1, 2, 3, 4, 5, 6, 0, 0], [1, 2, 3, 4, 0, 0, 0, 0], [1, 2, 3, 4, 5, 0, 0, 0]].concat());
}

#[test]
fn on_and_off_events_are_counted_apart() {
    let (shape, found) = rates(&desk(), "events.csv --method on-off --window 1ms");
    assert_eq!(shape, [3, 2, 1, 2]);
    assert_eq!(
        found,
        [[2, 0, 0, 1], [0, 1, 0, 0], [0, 0, 2, 0]].concat().iter().map(|&n| f64::from(n) * 1e3).collect::<Vec<_>>()
    );
}

#[test]
fn a_runs_sheet_is_pictured_at_its_neurons_exact_rates() {
    let desk = desk();
    desk.json(&words("run sheets.toml --out run"));
    assert_eq!(rates(&desk, "run --population quick --method tfp --window 250us").1, [0.0, 20e3, 0.0, 20e3]);
    assert_eq!(rates(&desk, "run --population slow --method tfi --window 500us"), (vec![1, 1, 2], vec![8e3, 0.0]));
}

/// Stripes from 10% to 90% of white, which move by a quarter of their width from one picture to the next.
fn stripes(picture: usize, x: usize, y: usize) -> u8 {
    (128.0 + 102.0 * ((x + 4 * picture) as f64 * std::f64::consts::TAU / 16.0 + y as f64 / 5.0).sin()) as u8
}

#[test]
fn both_methods_give_back_the_moving_scene_that_the_camera_model_watched() {
    const FULL_HZ: f64 = 5e3;
    const FRAME_HZ: f64 = 20e3;
    let (desk, pixels) = (Desk::new(), 64 * 40);
    let scene = |picture| (0..pixels).map(move |pixel| stripes(picture, pixel % 64, pixel / 64));
    fs::create_dir(desk.path("scene")).unwrap();
    for picture in 0..4 {
        desk.write(
            &format!("scene/{picture}.pgm"),
            Vec::from_iter(b"P5 64 40 255\n".iter().copied().chain(scene(picture))),
        );
    }
    let settings = "sensor = [64, 40]\nduration = \"20 ms\"\nthreshold = \"200 us\"\npicture_rate = \"200 Hz\"";
    desk.write("scene.toml", format!("format = 1\n{settings}\npictures = \"scene\""));
    desk.json(&words("record scene.toml -o seen.dat"));
    let truth: Vec<f64> = (0..4).flat_map(scene).map(|level| f64::from(level) / 255.0 * FULL_HZ).collect();
    let rms = |found: &[f64], truth: &[f64]| {
        let squares: f64 = found.iter().zip(truth).map(|(found, truth)| (found - truth).powi(2)).sum();
        (squares / truth.len() as f64).sqrt() / FULL_HZ
    };
    for method in ["tfp", "tfi"] {
        let (shape, found) = rates(&desk, &format!("seen.dat --size 64x40 --method {method} --window 5ms"));
        assert_eq!(shape, [4, 40, 64]);
        // A count is off by less than one spike, and an interval by less than one frame.
        let is_near = |(&found, &truth): (&f64, &f64)| match method {
            "tfp" => (found - truth).abs() * 5e-3 < 1.001,
            _ => (FRAME_HZ / found - FRAME_HZ / truth).abs() < 1.001,
        };
        assert!(found.iter().zip(&truth).all(is_near), "{method}");
        let (error, stale) = (rms(&found, &truth), rms(&found, &truth[pixels..]));
        println!("{method}: RMS error {error:.4} of white, and {stale:.4} against the scene 5 ms later");
        assert!(stale > 5.0 * error, "{method}");
    }
}

/// Compares `tfp.npy` and `tfi.npy` with the definitions, for windows of 41 frames that start every 3 frames.
const NUMPY: &str = r#"
import sys, numpy as np
bits = np.unpackbits(np.fromfile(sys.argv[1], np.uint8), bitorder="little")
spikes = bits.reshape(-1, 250, 400)[:, ::-1].astype(bool)
windows = [spikes[start : start + 41] for start in range(0, len(spikes) - 40, 3)]

def tfi(window):
    before, after = window[20::-1], window[21:]
    interval = before.argmax(0) + after.argmax(0) + 1
    return np.where(before.any(0) & after.any(0), 20e3 / interval, 0)

for name, method in [("tfp", lambda window: window.sum(0) * 20e3 / 41), ("tfi", tfi)]:
    expected, found = np.array([method(window) for window in windows], np.float32), np.load(f"{name}.npy")
    print(name, found.shape, np.count_nonzero(found != expected))
"#;

#[test]
#[ignore = "needs ../shared and Python with NumPy"]
fn both_methods_equal_numpy_on_the_real_car() {
    let (desk, car) = (Desk::new(), shared("recordings/real_car_400x250_200f.dat"));
    for method in ["tfp", "tfi"] {
        let flags = format!("{method}.npy --method {method} --window 2.05ms --every 150us");
        desk.json(&[vec!["convert", &car], words(&flags)].concat());
    }
    let mut python = Command::new(std::env::var_os("SPIKEWRIGHT_PYTHON").unwrap_or("python3".into()));
    let output = python.args(["-c", NUMPY, &car]).current_dir(desk.path("")).output().expect("Python is missing");
    let [printed, errors] = [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes));
    assert_eq!(printed.lines().collect::<Vec<_>>(), ["tfp (54, 250, 400) 0", "tfi (54, 250, 400) 0"], "{errors}");
}

#[test]
fn a_sheets_channels_stay_apart_in_an_array_and_are_tiled_in_a_picture() {
    let desk = desk();
    let channels = "--set populations.quick.shape=[1,1,2]";
    desk.json(&words(&format!("run sheets.toml {channels} --out run")));
    assert_eq!(rates(&desk, "run --population quick --method tfp --window 500us"), (vec![1, 2, 1, 1], vec![0.0, 20e3]));
    let tiled = desk.json(&words("convert run a.gif --population quick"));
    assert_eq!([&tiled["width"], &tiled["height"]], [3, 1]);
}
