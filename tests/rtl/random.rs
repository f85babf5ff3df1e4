//! `cosim --random`, on RTL with planted faults.

use std::fs;
use std::process::Command;

use serde_json::Value;

use crate::program::{Desk, shipped};

/// A small chip with delay lines, and a firmware for it that uses leak toward rest and a delay.
const FIRMWARE: &str = r#"format = 1
chip = "chip.toml"
tick = "1 us"
duration = "200 us"
populations.pacer = { size = 2, threshold = 1, bias = "0.11 /us" }
populations.cells = { size = 6, threshold = 1, tau = "30 us" }
projections.link = { from = "pacer", to = "cells", pattern = "all-to-all", weight = 0.3, delay = "3 us" }
"#;

const CHIP: &str = r#"format = 1
clock = "20 MHz"
mesh = { width = 2, height = 2, fifo_depth = 2, link_latency = 1, routes_per_source = 4 }
port = { inputs = 32, fifo_depth = 8 }
dpi = { capacitance = "2 pF", thermal_voltage = "25 mV", kappa = 0.7 }
[core]
neurons = 4
synapses = 64
rows = 16
banks = 2
fifo_depth = 2
synapses_per_cycle = 4
membrane_bits = 24
max_delay_ticks = 3
"#;

/// Each fault's file, the right text, and the wrong one. The first three pass the stimulus of `cosim.toml`.
const FAULTS: [(&str, &str, &str); 9] = [
    ("router.sv", "{5{3'd4}}", "{5{3'd0}}"),
    ("learning_pkg.sv", "u > band", "u >= band"),
    ("noise_pkg.sv", "64'sd512", "64'sd511"),
    ("neuron_array.sv", "v[n] >= threshold[n]", "v[n] > threshold[n]"),
    ("neuron_array.sv", "readout[n]", "1'b0"),
    ("neuron_pkg.sv", "64'sh4000_0000", "64'sh3fff_ffff"),
    ("synapse_array.sv", "STAGE'(delay - 6'd1)", "STAGE'(delay)"),
    ("synapse_array.sv", "{bank, weight[5:0]}", "{BANK'(0), weight[5:0]}"),
    ("dac_pkg.sv", "32'd2048", "32'd0"),
];

/// Writes our RTL into `rtl` with every fault, so that one build serves all. The variable `FAULT` turns one on.
fn plant_faults(desk: &Desk) {
    fs::create_dir(desk.path("rtl")).unwrap();
    for entry in fs::read_dir(shipped("hw-models/rtl")).unwrap().map(Result::unwrap).filter(|it| it.path().is_file()) {
        fs::copy(entry.path(), desk.path("rtl").join(entry.file_name())).unwrap();
    }
    for (number, (file, right, wrong)) in (1..).zip(FAULTS) {
        let (file, is_on) = (format!("rtl/{file}"), format!(r#"$c32("atoi(getenv(\"FAULT\"))") == {number}"#));
        let text = desk.read(&file);
        assert_eq!(text.matches(right).count(), 1, "{file} must have `{right}` once");
        desk.write(&file, text.replace(right, &format!("({is_on} ? {wrong} : {right})")));
    }
    // The folder's name is new each time, so the cache never has this design.
    desk.write("rtl/unique.svh", format!("// {}", desk.path("").display()));
}

/// Builds a library which, once preloaded, refuses every lock as some network file systems do.
fn refuse_locks(desk: &Desk) {
    desk.write("locks.cpp", "#include <cerrno>\nextern \"C\" int flock(int, int) { errno = ENOLCK; return -1; }");
    let mut build = Command::new("g++");
    build.args(["-shared", "-fPIC", "-o", "locks.so", "locks.cpp"]).current_dir(desk.path(""));
    assert!(build.status().unwrap().success());
}

fn cosim(desk: &Desk, fault: usize, arguments: &[&str]) -> Value {
    let mut command = desk.command(&[&["cosim", "--rtl", "rtl", "--json"], arguments].concat());
    command.env("FAULT", fault.to_string()).env("SPIKEWRIGHT_CACHE", env!("CARGO_TARGET_TMPDIR"));
    let output = command.env("TMPDIR", desk.path("a space")).env("LD_PRELOAD", desk.path("locks.so")).output().unwrap();
    let printed = String::from_utf8_lossy(&output.stderr);
    assert_eq!(output.status.code(), Some(i32::from(fault > 0)), "fault {fault}: {printed}");
    serde_json::from_slice(&output.stdout).unwrap()
}

#[test]
#[ignore = "needs Verilator"]
fn each_planted_fault_is_caught_and_replayed_without_locks_and_with_a_space_in_tmpdir() {
    let desk = Desk::new();
    desk.write("small.toml", FIRMWARE).write("chip.toml", CHIP);
    fs::create_dir(desk.path("a space")).unwrap();
    plant_faults(&desk);
    refuse_locks(&desk);

    let firmware = cosim(&desk, 0, &["small.toml"]);
    assert!(["delayed_rows", "leaky_updates"].iter().all(|count| firmware["coverage"][count] != 0));
    let random = ["small.toml", "--random", "12", "--out", "out", "--force"];
    for fault in 1..=FAULTS.len() {
        let verdict = cosim(&desk, fault, &random);
        // The firmware's own run comes first, and shows only a gross fault.
        let Some(case) = verdict["difference"]["case"].as_str() else {
            assert!(fault > 3 && verdict["cases"] == 0, "fault {fault}");
            continue;
        };
        let replayed = cosim(&desk, fault, &[case, "--out", "out", "--force"]);
        for key in ["cycle", "signal", "expected", "found"] {
            assert_eq!(replayed["difference"][key], verdict["difference"][key], "fault {fault}");
        }
        assert_eq!(cosim(&desk, 0, &[case])["passed"], true);
    }

    let right = cosim(&desk, 0, &random);
    assert_eq!((&right["cases"], &right["warnings"]), (&12.into(), &Value::Array(Vec::new())));
    for (name, count) in right["coverage"].as_object().unwrap() {
        assert_ne!(count, 0, "no case had any {name}");
    }
    assert!(!desk.path("out/case.bin").exists() && !desk.path("out/difference.vcd").exists());
    assert_eq!(cosim(&desk, 0, &[&random[..], &["--threads", "1"]].concat()), right);
    assert_ne!(cosim(&desk, 0, &[&random[..], &["--seed", "1"]].concat())["coverage"], right["coverage"]);
}

#[test]
fn random_cases_need_no_firmware_but_the_options_of_a_firmware_do() {
    let desk = Desk::new();
    desk.assert_refused(&["cosim"], &["<FIRMWARE>"]);
    desk.assert_refused(&["cosim", "--random", "0"], &["--random with 1 to"]);
    desk.assert_refused(&["cosim", "--random", "4", "--duration", "1ms"], &["<FIRMWARE>"]);
    let output = desk.command(&["cosim", "--random", "4", "--seed", "3"]).env("PATH", desk.path("")).output().unwrap();
    assert!(String::from_utf8_lossy(&output.stderr).contains("apt install verilator"));
}
