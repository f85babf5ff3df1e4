//! Dropped events: the warning names the limit and a cure that works, and the report shows who lost them.

use serde_json::Value;

use super::support::words;
use crate::checkpoints::assert_same_results;
use crate::program::Desk;

/// All 128 pixels fire in every frame.
const GLARE: &str = r#"format = 1
chip = "mesh-1x1"
tick = "100 us"
duration = "10 ms"

[camera]
sensor = [16, 8]
frame_rate = "10 kHz"
scene = { threshold = "100 us", background = 1 }

[populations.sheet]
shape = [16, 8]
threshold = 1000

[projections.seen]
from = "camera"
to = "sheet"
pattern = "one-to-one"
weight = 0.01
"#;

fn run(desk: &Desk, settings: &str, flags: &str) -> Value {
    let settings: String = settings.split_whitespace().map(|setting| format!(" --set {setting}")).collect();
    desk.write("glare.toml", GLARE).json(&words(&format!("run glare.toml {settings} {flags}")))
}

/// Checks that the warning has `cause`, and that each cure that it names, a value for each of some keys, ends the losses.
#[track_caller]
fn assert_explained(settings: &str, cause: &str, cures: &[&[&str]]) {
    let desk = Desk::new();
    let warnings = run(&desk, settings, "")["warnings"].take();
    let warning =
        warnings.as_array().unwrap().iter().filter_map(Value::as_str).find(|it| it.contains("dropped")).unwrap();
    assert!(warning.contains(&format!("because {cause}")), "{warning}");
    for keys in cures {
        let advised = |key: &&str| {
            let (_, rest) =
                warning.split_once(&format!("`{key}` = ")).unwrap_or_else(|| panic!("no {key} in: {warning}"));
            let mut parts = rest.split(' ').map(|part| part.trim_end_matches(','));
            format!(
                " {key}={}{}",
                parts.next().unwrap(),
                parts.next().filter(|unit| unit.ends_with("Hz")).unwrap_or("")
            )
        };
        let is_replaced = |setting: &str| keys.iter().any(|key| setting.starts_with(key));
        let kept: Vec<_> = settings.split(' ').filter(|setting| !is_replaced(setting)).collect();
        let cured = kept.join(" ") + &keys.iter().map(advised).collect::<String>();
        assert_eq!(run(&desk, &cured, "")["packets"]["dropped"], 0, "{cured}");
    }
}

#[test]
fn more_than_an_event_a_cycle_is_blamed_on_the_ports_rate_however_deep_its_fifo() {
    let cause = "the port passes at most one event a cycle, and the input asked for 2.56 a cycle over 9.9 ms. Also, core (0, 0)";
    let (divider, faster) = (&["camera.divider"][..], ["chip.clock", "chip.port.fifo_depth"]);
    assert_explained("chip.clock=500kHz chip.port.fifo_depth=32", cause, &[divider, &faster]);
    assert_explained("chip.clock=500kHz chip.port.fifo_depth=4096", cause, &[divider, &faster[..1]]);
}

#[test]
fn a_burst_that_the_port_has_time_for_is_blamed_on_the_fifo() {
    let cause = "up to 128 came on one cycle, and the port's FIFO holds 32. Try";
    assert_explained("chip.port.fifo_depth=32", cause, &[&["camera.divider"], &["chip.port.fifo_depth"]]);
}

#[test]
fn a_slow_core_behind_the_port_is_named() {
    let slow =
        "chip.clock=10MHz chip.port.fifo_depth=256 chip.core.synapses_per_cycle=4 projections.seen.pattern=all-to-all";
    let cause = "core (0, 0) served packets more slowly than they came, which held the port back. Try";
    assert_explained(slow, cause, &[&["camera.divider"], &["chip.clock"]]);
}

#[test]
fn the_report_places_the_losses_on_any_engine_across_a_checkpoint_and_a_waveform() {
    let (desk, small) = (Desk::new(), "chip.clock=2MHz chip.port.fifo_depth=32");
    let whole = run(&desk, small, "--out whole");
    // The FIFO takes the top two rows of each of the 100 frames.
    assert_eq!([&whole["packets"]["dropped"], &whole["populations"]["camera"]["dropped"]], [9600; 2]);
    let report = desk.read("whole/report.html");
    assert!(report.contains("camera: lost events") && report.contains("rows 2 to 7, columns 0 to 15"));

    let stop = "run glare.toml --set chip.clock=2MHz --set chip.port.fifo_depth=32 --out out --stop-at 3ms";
    desk.json_with(130, &words(&format!("{stop} --engine reference")));
    run(&desk, small, "--out out --resume --packets packets.csv --from 5ms --until 6ms");
    assert_same_results(&desk, ["whole", "out"]);
}
