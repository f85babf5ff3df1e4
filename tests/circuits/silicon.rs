//! The chip sky130-6x6 against its transistors, and calibrations that belong to a chip.

use serde_json::Value;

use crate::program::{Desk, shared, shipped};

/// Takes away all that the chip model knows of its circuits' departures.
const IDEAL: [&str; 2] = ["--set", "chip.silicon={}"];

fn compare(status: i32, bench: &str, more: &[&str]) -> Vec<Value> {
    let bench = shipped(&format!("hw-models/benches/{bench}.toml"));
    Desk::new().json_with(status, &[&["compare", &bench], more].concat())["signals"].as_array().unwrap().clone()
}

fn worst_held_out(signals: &[Value]) -> f64 {
    let held_out = signals.iter().filter(|signal| signal["run"].as_str().unwrap().starts_with("held-out"));
    held_out.map(|signal| signal["nrmse"].as_f64().unwrap()).reduce(f64::max).unwrap()
}

#[test]
fn both_dpis_follow_ngspice_at_operating_points_that_were_not_fitted() {
    assert!(worst_held_out(&compare(0, "synapse", &[])) < 0.02);
    assert!(worst_held_out(&compare(1, "synapse", &IDEAL)) > 0.02);
}

#[test]
fn each_extreme_corner_needs_its_own_calibration() {
    for corner in ["ff-85", "ss-0"] {
        let (data, chosen) = (shipped(&format!("traces/spice/{corner}")), format!("chip.corner={corner}"));
        // The strongest of the fitted runs is 4% off at the slow corner.
        let arguments = ["--data", &data, "--set", "bench.signals.*.nrmse=4%", "--set", &chosen];
        assert!(worst_held_out(&compare(0, "synapse", &arguments)) < 0.03);
        assert!(worst_held_out(&compare(1, "synapse", &arguments[..4])) > 0.03);
    }
}

#[test]
fn the_neuron_follows_ngspice_over_a_decade_of_current() {
    assert_eq!(compare(0, "neuron", &[]).len(), 5);
    compare(1, "neuron", &["--set", "populations.cell.leak=0V/s"]);
    compare(1, "neuron", &["--set", "populations.cell.refractory=0ms"]);
}

#[test]
fn the_whole_chain_fires_as_often_as_in_ngspice() {
    assert!(compare(0, "chain", &[]).iter().all(|signal| signal["points"].as_u64().unwrap() >= 20));
    compare(1, "chain", &["--set", "bench.calibration=[]"]);
    compare(1, "chain", &["--set", "projections.inh.code=0"]);
    compare(1, "chain", &["--set", "populations.cell.barrier=-10V"]);
}

/// The digests of a firmware without and with a calibration made from the hot corner's waveforms.
fn digests(firmware: &str) -> [Value; 2] {
    let (desk, bench, data) = (Desk::new(), shipped("hw-models/benches/synapse.toml"), shipped("traces/spice/ff-85"));
    let fit = desk.json(&["calibrate", &bench, "--data", &data, "--set", "bench.signals.*.nrmse=4%", "--out", "fit"]);
    assert!(fit["settings"].as_object().unwrap().keys().all(|key| key.starts_with("chip.")));
    ["calibration=[]", "calibration=fit/calibration.toml"]
        .map(|setting| desk.json(&["run", firmware, "--duration", "50ms", "--set", setting])["digest"].clone())
}

#[test]
fn a_calibration_from_the_bench_changes_the_tracker() {
    let [without, with] = digests(&shipped("firmware-configs/tracker-sky130.toml"));
    assert_ne!(without, with);
}

#[test]
#[ignore = "needs ../shared"]
fn it_changes_a_network_on_another_chip_model_too() {
    let [without, with] = digests(&shared("cases/analog/network.toml"));
    assert_ne!(without, with);
}

#[test]
fn an_i_tau_that_the_dpis_leakage_would_swamp_fails_sign_off() {
    let relay = shipped("firmware-configs/failing/relay.toml");
    let result = Desk::new().json_with(1, &["check", &relay, "--set", "populations.relay.excitatory.i_tau=4.5176pA"]);
    assert!(result["findings"].to_string().contains("a DPI works from 10 pA"), "{result}");
}

#[test]
#[ignore = "needs half a minute"]
fn the_tracker_passes_at_all_fifteen_corners() {
    let result = Desk::new().json(&["check", &shipped("firmware-configs/tracker-sky130.toml"), "--corners"]);
    assert_eq!(result["corners"].as_array().unwrap().len(), 15);
}
