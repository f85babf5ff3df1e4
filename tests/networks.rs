//! Firmware with convolutions, delays and read-outs.

use crate::program::{Desk, shipped};

const FAST_CAMERA: [&str; 2] = ["--set", "camera.frame_rate=40kHz"];

/// Each sheet of the motion detector, the opposite one, and the way that a disc takes in its direction.
const DIRECTIONS: [(&str, &str, &str); 4] = [
    ("right", "left", "from = [0.3, 0.5], to = [0.7, 0.5]"),
    ("left", "right", "from = [0.7, 0.5], to = [0.3, 0.5]"),
    ("down", "up", "from = [0.5, 0.2], to = [0.5, 0.8]"),
    ("up", "down", "from = [0.5, 0.8], to = [0.5, 0.2]"),
];

/// The spikes of the preferred and of the opposite sheet, for a disc that moves in each direction.
fn responses(flags: &[&str]) -> [[f64; 2]; 4] {
    let firmware = shipped("firmware-configs/motion.toml");
    DIRECTIONS.map(|(preferred, opposite, way)| {
        let disc = format!("{{ radius = 0.12, brightness = 1, position = {{ {way}, duration = \"50 ms\" }} }}");
        let scene = format!("camera.scene={{ threshold = \"100 us\", background = 0.03, objects.disc = {disc} }}");
        let run = Desk::new().json(&[&["run", &firmware, "--duration", "50ms", "--set", &scene], flags].concat());
        [preferred, opposite].map(|sheet| run["populations"][sheet]["spikes"].as_f64().unwrap())
    })
}

#[test]
fn the_motion_detector_prefers_its_direction_five_times_at_both_frame_rates() {
    for [preferred, opposite] in [responses(&[]), responses(&FAST_CAMERA)].concat() {
        assert!(preferred >= 100.0 && preferred >= 5.0 * opposite, "{preferred} spikes against {opposite}");
    }
}

#[test]
fn the_vision_firmware_passes_sign_off_at_40_000_frames_a_second() {
    for name in ["reconstruction", "motion"] {
        let firmware = shipped(&format!("firmware-configs/{name}.toml"));
        let result = Desk::new().json(&[&["check", &firmware], &FAST_CAMERA[..]].concat());
        assert!(result["expectations"].as_array().unwrap().iter().all(|it| it["judged"] == true), "{result:#}");
    }
}
