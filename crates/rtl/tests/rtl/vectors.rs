//! Exported vectors, and the testbench that runs them.

use std::fs;
use std::path::Path;

use spikewright_cases::Case;
use spikewright_chip::TickInput;
use spikewright_rtl::{Capacities, Options, Random, export};
use tempfile::TempDir;

use crate::chips::{DELAY_STAGES, TINY, case, run, tour};

fn exported(case: &Case) -> TempDir {
    let directory = tempfile::tempdir().unwrap();
    export(
        &case.image,
        &case.inputs,
        Capacities { frames: 2, host_events: 32, ..Capacities::SMALLEST },
        directory.path(),
    )
    .unwrap();
    directory
}

fn text(directory: &Path, name: &str) -> String {
    fs::read_to_string(directory.join(name)).unwrap()
}

fn icarus(directory: &Path) -> (bool, String) {
    let (compiled, log) = run(directory, "iverilog", &["-g2012", "-o", "bench", "-c", "files.f"]);
    assert!(compiled, "{log}");
    run(directory, "vvp", &["bench"])
}

#[test]
fn the_tour_exports_as_the_kept_sample_of_format_1() {
    let (directory, sample) = (exported(&tour()), Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/format-1"));
    for name in ["image.hex", "stimulus.hex", "expected.hex", "parameters.svh"] {
        assert_eq!(text(directory.path(), name), text(&sample, name), "{name}");
    }
    // The tour's spike on cycle 200, and its weight of 6 on cycle 217.
    let expected = text(&sample, "expected.hex");
    assert!(expected.contains("00000000000000c8_0003_0003_00000000_0000000000000001"));
    assert!(expected.contains("00000000000000d9_0006_0000_00000000_0000000000000006"));
}

#[test]
fn every_register_that_the_rtl_names_is_in_the_exported_map() {
    let directory = exported(&tour());
    let (map, package) = (text(directory.path(), "register-map.csv"), text(directory.path(), "rtl/map_pkg.sv"));
    let registers: Vec<_> = package
        .lines()
        .filter_map(|line| line.strip_prefix("  localparam logic [7:0] ")?.split_once(" = 8'h"))
        .collect();
    assert!(registers.len() > 30);
    for (name, number) in registers {
        assert!(map.contains(&format!("\n0x{},{name},", &number[..2])), "{name}");
    }
}

#[test]
fn vectors_that_would_check_nothing_are_refused() {
    let (directory, none) = (tempfile::tempdir().unwrap(), Vec::<TickInput>::new());
    let error = export(&tour().image, none, Capacities::SMALLEST, directory.path()).unwrap_err();
    assert!(error.to_string().contains("at least one tick"));
}

#[test]
#[ignore = "needs Icarus Verilog"]
fn the_testbench_passes_right_vectors() {
    let random = Random { chips: vec![(TINY, DELAY_STAGES)], seed: 0 };
    let with_modes = [0, 3].map(|place| random.case(place, &Options::default()).0);
    let shortened = |case: Case| Case { inputs: case.inputs[..10].to_vec(), ..case };
    for case in (0..8).map(|seed| case(seed, TINY, 300)).chain([tour()]).chain(with_modes.map(shortened)) {
        let (passed, log) = icarus(exported(&case).path());
        let cycles = case.inputs.len() as u32 * case.image.tick_cycles;
        assert!(passed && log.contains(&format!("PASS: {cycles} cycles")), "{log}");
    }
}

#[test]
#[ignore = "needs Icarus Verilog"]
fn the_testbench_fails_on_a_wrong_vector() {
    let edits = [
        (
            "expected.hex",
            "d9_0006_0000_00000000_0000000000000006",
            "d9_0006_0000_00000000_0000000000000007",
            "cycle 217",
        ),
        ("stimulus.hex", "02_00_0000_00000000_00000008", "02_00_0000_00000000_00000000", "cycle 100"),
        ("stimulus.hex", "07_00_0003_00000000_00000000", "02_00_0000_00000000_00000000", "never gave"),
        ("image.hex", "01_34_0000_00000000_00000005\n", "", "cut short"),
        ("parameters.svh", "FORMAT_VERSION = 1", "FORMAT_VERSION = 2", "format 2"),
    ];
    for (name, right, wrong, message) in edits {
        let directory = exported(&tour());
        fs::write(directory.path().join(name), text(directory.path(), name).replace(right, wrong)).unwrap();
        let (passed, log) = icarus(directory.path());
        assert!(!passed && log.contains(message) && !log.contains("PASS"), "{name}: {log}");
    }
}
