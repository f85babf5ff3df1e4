//! Each experiment misses its marks when its mechanism is taken out of the firmware.

use crate::program::Desk;

/// The tracker's sheets on their own, with a drive that gives about their usual rates.
const NO_RECURRENCE: [&str; 6] = [
    "projections.exc_to_exc.enabled=false",
    "projections.inh_to_exc.enabled=false",
    "projections.exc_to_inh.enabled=false",
    "projections.inh_to_inh.enabled=false",
    "projections.camera_to_exc.weight=0.1416",
    "projections.camera_to_inh.weight=0.1",
];

/// Runs an experiment with `changes`, and checks that it misses each of `marks`.
fn assert_misses(name: &str, changes: &[&str], marks: &[&str]) {
    let settings = changes.iter().flat_map(|&change| ["--set", change]);
    let result = Desk::new().json_with(1, &["reproduce", name].into_iter().chain(settings).collect::<Vec<_>>());
    for mark in marks {
        assert_eq!(result["marks"][mark]["passed"], false, "{mark} of {:#}", result["measures"]);
    }
}

#[test]
fn fusi_mattia_needs_noise() {
    assert_misses("fusi-mattia", &["populations.*.noise=0/s", "populations.*.size=16"], &["worst_rate_error"]);
}

#[test]
fn noise_structure_needs_noise_that_grows_with_the_input() {
    let constant = ["stimuli.*.variance_to_mean=0", "populations.constant_vmr.noise=1/ms"];
    assert_misses("noise-structure", &constant, &["early_rate_constant_vmr"]);
}

#[test]
fn balanced_tracking_needs_its_synapses() {
    assert_misses("balanced-tracking", &["projections.*.enabled=false"], &["strong_rate_error"]);
}

#[test]
#[ignore = "needs a minute"]
fn camera_tracking_needs_its_recurrence() {
    let cut = ["exc_to_exc", "inh_to_exc"].map(|name| format!("projections.{name}.enabled=false"));
    let changes = [&cut[0], &cut[1], "projections.camera_to_exc.weight=0.1416"];
    assert_misses("camera-tracking", &changes, &["worst_lag_tau", "least_gain_over_control"]);
}

#[test]
fn coba_needs_its_synapses() {
    let marks = ["rate_hz", "isi_cv", "fano_100ms", "slope_hz_per_mv", "response_time_ms"];
    assert_misses("coba", &["projections.*.enabled=false"], &marks);
}

#[test]
#[ignore = "needs a minute"]
fn multilayer_needs_fast_inhibition() {
    let slow = [1, 2, 3].map(|layer| format!("populations.inh{layer}.update=20ms"));
    assert_misses("multilayer", &slow.each_ref().map(String::as_str), &["correlation_on"]);
}

#[test]
fn winner_take_all_needs_inhibition() {
    let marks = ["single_winner_share", "strongest_wins_share", "phase_agreement"];
    assert_misses("winner-take-all", &["projections.inhibition.enabled=false"], &marks);
}

#[test]
#[ignore = "needs a minute"]
fn ebn_learning_needs_learning() {
    let marks = ["nmse_after", "rate_ratio", "weight_correlation"];
    assert_misses("ebn-learning", &["projections.recurrent.plastic.learning=false"], &marks);
}

#[test]
fn plastic_synapse_needs_learning() {
    let marks = ["final_weight_alone", "final_weight_paired", "rest_error_na"];
    assert_misses("plastic-synapse", &["projections.learned.plastic.learning=false"], &marks);
}

#[test]
fn synaptic_scaling_needs_its_loop_and_room_to_narrow_the_pulse() {
    let measures = Desk::new().json(&["reproduce", "synaptic-scaling"])["measures"].take();
    let off_target = |key: &str| (measures[key].as_f64().unwrap() / 30.0 - 1.0).abs();
    assert!(off_target("final_rate_hz") <= 0.1 && off_target("control_rate_hz") > 1.0, "{measures:#}");
    // With twenty times the current, even the narrowest pulse gives too much.
    assert_misses("synaptic-scaling", &["projections.drive.code=40"], &["rate_error"]);
}

#[test]
fn weight_resolution_needs_learning() {
    let frozen = ["projections.recurrent.plastic.learning=false", "duration=1s"];
    assert_misses("weight-resolution", &frozen, &["least_bits", "weight_error_growth"]);
}

#[test]
#[ignore = "needs a minute"]
fn tracking_delay_needs_its_recurrence() {
    assert_misses("tracking-delay", &NO_RECURRENCE, &["lag_ms"]);
}

#[test]
fn winner_delay_needs_inhibition() {
    let marks = ["wrong_share", "wrong_share_100us_delay", "wrong_share_100us_latency"];
    assert_misses("winner-delay", &["projections.inhibition.enabled=false", "duration=40ms"], &marks);
}

#[test]
#[ignore = "needs a minute"]
fn spatial_balance_needs_its_recurrence() {
    let marks = ["worst_blur_error", "wide_recurrence_peak_ratio", "wide_inhibition_unevenness_ratio"];
    assert_misses("spatial-balance", &NO_RECURRENCE, &marks);
}

#[test]
#[ignore = "needs a minute"]
fn fan_in_needs_its_recurrence() {
    let cut = [
        "projections.exc1_to_exc1.enabled=false",
        "projections.inh1_to_exc1.enabled=false",
        "populations.exc1.threshold=1800",
    ];
    assert_misses("fan-in", &cut, &["lag_400_inputs_ms", "gain_exponent"]);
}
