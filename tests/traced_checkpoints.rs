//! Stopping a run that writes a waveform and a packet trace, and carrying on.

use std::fs;

use crate::checkpoints::{assert_same_results, busy_desk};
use crate::program::Desk;

/// The window's ends fall within ticks.
fn traced(desk: &Desk, status: i32, out: &str, more: &str) {
    let files = format!("--vcd {out}/a.vcd --signals * --packets {out}/a.csv --from 2.02ms --until 7.03ms");
    let command = format!("run busy.toml --resume --out {out} {files} {more}");
    desk.json_with(status, &command.split_whitespace().collect::<Vec<_>>());
}

#[test]
fn stops_before_within_and_after_the_window_leave_the_same_traces() {
    let desk = busy_desk();
    traced(&desk, 0, "whole", "");
    assert!(desk.read("whole/a.csv").lines().count() > 100 && desk.read("whole/a.vcd").lines().count() > 1000);
    for stop in ["1ms", "2ms", "2.05ms", "4ms", "4.05ms", "7ms", "7.05ms", "9ms"] {
        traced(&desk, 130, "out", &format!("--stop-at {stop}"));
        // A killed run leaves more than its checkpoint counts.
        desk.write("out/a.csv", desk.read("out/a.csv") + "1,on,0");
    }
    traced(&desk, 0, "out", "--engine reference");
    assert_same_results(&desk, ["whole", "out"]);
}

#[test]
fn a_plain_run_can_be_resumed_with_a_window_that_is_still_to_come() {
    let desk = busy_desk();
    traced(&desk, 0, "whole", "");
    desk.json_with(130, &["run", "busy.toml", "--out", "out", "--stop-at", "2ms"]);
    let resume = ["run", "busy.toml", "--out", "out", "--resume", "--packets"];
    desk.assert_refused(&[&resume[..], &["a.csv", "--from", "1ms"]].concat(), &["has reached 2000"]);
    desk.write("mine.csv", "").assert_refused(&[&resume[..], &["mine.csv", "--from", "3ms"]].concat(), &["exists"]);
    traced(&desk, 0, "out", "");
    assert_same_results(&desk, ["whole", "out"]);
}

#[test]
fn a_trace_that_was_changed_or_left_out_is_refused() {
    let desk = busy_desk();
    let run = ["run", "busy.toml", "--out", "out", "--resume", "--packets", "a.csv"];
    desk.json_with(130, &[&run[..], &["--stop-at", "5ms"]].concat());
    desk.assert_refused(&run[..5], &["packet trace"]);
    desk.assert_refused(&[&run[..], &["--until", "8ms"]].concat(), &["packet trace"]);
    let changed = desk.read("a.csv").replacen("on", "no", 1);
    desk.write("a.csv", &changed).assert_refused(&run, &["a.csv", "have changed"]);
    assert_eq!(desk.read("a.csv"), changed);
    fs::remove_file(desk.path("a.csv")).unwrap();
    desk.assert_refused(&run, &["a.csv", "restore"]);
}
