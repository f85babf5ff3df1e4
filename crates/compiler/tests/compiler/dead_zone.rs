//! The DAC's dead zone against ngspice, and against hand counts.

use std::path::Path;

use spikewright_compiler::document::Node;
use spikewright_compiler::{DeadZone, Problem, Result};

fn dead_zone(table: &str) -> Result<DeadZone> {
    let root = Node::parse(&format!("format = 1\ndead_zone = {table}"), Path::new("chip.toml"))?;
    DeadZone::read(root.table(&["dead_zone"])?.require("dead_zone", "{}")?)
}

fn read(path: &str) -> String {
    std::fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(path)).unwrap()
}

/// For each current and width that the fit never saw, the worst code's error over the charge of code 63.
fn errors(model: &DeadZone) -> Vec<f64> {
    let table = read("traces/spice/dac-charge.csv");
    let rows: Vec<Vec<f64>> =
        table.lines().skip(1).map(|line| line.split(',').map(|field| field.parse().unwrap()).collect()).collect();
    assert_eq!(rows.len(), 8 * 63);
    let worst = |codes: &[Vec<f64>]| {
        let (current_a, pulse_s, full_scale) = (codes[0][0], codes[0][1], codes[62][3]);
        let levels = model.levels(current_a * 1e9, pulse_s);
        let error = |row: &Vec<f64>| (levels[row[2] as usize] * current_a * pulse_s - row[3]).abs() / full_scale;
        codes.iter().map(error).fold(0.0, f64::max)
    };
    rows.chunks(63).map(worst).collect()
}

#[test]
fn the_sky130_dac_is_within_five_percent_of_ngspice_where_it_was_not_fitted() {
    let chip = read("hw-models/chips/sky130-6x6.toml");
    let table = chip.lines().find_map(|line| line.strip_prefix("dead_zone = ")).unwrap();
    let (modelled, ideal) = (errors(&dead_zone(table).unwrap()), errors(&dead_zone("{}").unwrap()));
    println!("with the model {modelled:.4?}, and without {ideal:.4?}");
    assert!(modelled.iter().all(|&error| error < 0.05), "{modelled:?}");
    assert!(ideal.iter().filter(|&&error| error > 0.05).count() >= 4, "{ideal:?}");
}

#[test]
fn a_lost_charge_silences_the_small_codes() {
    // A step of 200 pA for 100 us is 20 fC.
    let levels = dead_zone("{ lost = \"50 fA/Hz\" }").unwrap().levels(0.2, 100e-6);
    for (code, level) in [(0, 0.0), (1, 0.0), (2, 0.0), (3, 0.5), (63, 60.5)] {
        assert!((levels[code] - level).abs() < 1e-9, "code {code}: {}", levels[code]);
    }
}

#[test]
fn levels_stay_within_a_table_whatever_the_step() {
    let model = dead_zone("{ lost = \"-10 fA/Hz\" }").unwrap();
    assert_eq!(model.levels(1e-9, 1e-9)[..2], [0.0, 255.0]);
    assert_eq!(model.levels(0.0, 1e-3), [0.0; 64]);
}

#[test]
fn a_dead_zone_in_the_wrong_unit_or_size_is_refused() {
    for (table, problem) in [
        ("{ lost = \"50 fF\" }", Problem::WrongUnit),
        ("{ lost = \"1 A/Hz\" }", Problem::OutOfRange),
        ("{ i_0 = \"0 pA\" }", Problem::OutOfRange),
    ] {
        assert_eq!(dead_zone(table).unwrap_err().problem, problem, "{table}");
    }
}
