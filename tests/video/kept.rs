//! What a run keeps: frames of a sheet's membranes, and the spikes of only some populations.

use spikewright::{RunOptions, Setup};

use super::support::{SHEETS, desk, words};
use crate::checkpoints::assert_same_results;
use crate::program::assert_near;

const PROBES: &str = r#"
[probes.all]
population = "slow"
neuron = "all"
every = "50 us"

[probes.one]
population = "slow"
neuron = 0
"#;

#[test]
fn a_sheets_probe_has_a_frame_of_every_membrane_at_each_of_its_times() {
    let (desk, firmware) = (desk(), format!("{SHEETS}{PROBES}"));
    let run = desk.write("probed.toml", &firmware).json(&words("run probed.toml --out out"));
    assert_eq!(run["sheet_probes"]["all"]["frames"], 10);
    assert_near(&run["sheet_probes"]["all"]["every_s"], 50e-6, 1e-9);
    let (frames, one) = (desk.table("out/probes/all.npy"), desk.table("out/probes/one.npy"));
    assert_eq!(frames.shape, [10, 1, 2]);
    assert_eq!(frames.values, Vec::from_iter((1..=10).flat_map(|frame| [one.row(4 * frame - 1)[1], 0.0])));
    assert!((frames.values[0] - 8.4 * 0.05).abs() < 1e-4, "{}", frames.values[0]);
    assert!(desk.read("out/report.html").contains("all: membranes of slow"));

    let mut options = RunOptions::default();
    options.keep_traces = true;
    let kept = spikewright::run(&Setup::from_text("probed.toml", &firmware), options).unwrap();
    assert_eq!((&kept.sheet_probes[0].values, kept.digest.as_str()), (&frames.values, run["digest"].as_str().unwrap()));

    desk.json(&words("run sheets.toml --out out --force"));
    assert!(!desk.path("out/probes/all.npy").exists());
}

#[test]
fn a_population_that_is_left_out_is_still_counted_and_is_missed_by_name() {
    let desk = desk();
    let [whole, part] =
        ["whole", "part --leave-out quick"].map(|out| desk.json(&words(&format!("run sheets.toml --out {out}"))));
    let slow: Vec<_> =
        desk.table("whole/spikes.npy").values.chunks(4).filter(|spike| spike[1] == 0.0).flatten().copied().collect();
    assert_eq!((slow.len() / 4, desk.table("part/spikes.npy").values), (4, slow));
    assert!(part["digest"] == whole["digest"] && desk.read("part/report.html") == desk.read("whole/report.html"));
    assert!(part["populations"]["quick"]["spikes"] == 10 && part["populations"]["quick"]["left_out"] == true);

    assert_eq!(desk.json(&words("inspect part"))["height"], 1);
    desk.assert_refused(&words("convert part a.gif --population quick"), &["left `quick` out", "--leave-out"]);
    desk.assert_refused(&words("run sheets.toml --out typo --leave-out quik"), &["quik", "quick"]);
    assert!(!desk.path("typo").exists());
}

#[test]
fn a_run_with_both_resumes_only_with_the_same_choices_and_to_the_same_results() {
    let desk = desk();
    desk.write("probed.toml", format!("{SHEETS}{PROBES}"))
        .json(&words("run probed.toml --leave-out quick --out whole"));
    let resume = "run probed.toml --out out --resume";
    desk.json_with(130, &words(&format!("{resume} --leave-out quick --stop-at 230us")));
    desk.assert_refused(&words(resume), &["leaves quick out"]);
    desk.assert_refused(&words(&format!("{resume} --leave-out quick --set probes.all.every=25us")), &["a probe"]);
    desk.json(&words(&format!("{resume} --leave-out quick")));
    assert_same_results(&desk, ["whole", "out"]);
}
