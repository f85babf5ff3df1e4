//! The conditions on spread that belong to `balance-condition`.

use serde_json::Value;

use super::{check_file, said};
use crate::program::{Desk, shipped};

/// `camera-tracking` in small, whose drive has a spread of 0.05 and whose recurrence one of 0.025.
fn check(changes: &[&str]) -> Value {
    let small = ["populations.exc.shape=[16,16]", "populations.inh.shape=[8,8]", "duration=1ms"];
    check_file(&Desk::new(), &shipped("firmware-configs/camera-tracking.toml"), &[&small, changes].concat())
}

#[test]
fn the_drive_must_be_wider_than_the_recurrence_and_excitation_no_narrower_than_inhibition() {
    assert_eq!(check(&[])["rules"]["balance-condition"], "passed");
    assert_eq!(check(&["projections.exc_to_inh.spread=0.049"])["rules"]["balance-condition"], "passed");
    let everywhere = r#"projections.inh_to_exc={ from = "inh", to = "exc", pattern = "random", probability = 0.08, weight = -1.78885 }"#;
    let breaches = [
        (
            "projections.camera_to_inh.spread=0.024",
            "error",
            "`camera_to_inh`, with a spread of 0.024, must be wider than",
        ),
        ("projections.exc_to_exc.spread=0.051", "error", "wider than `exc_to_exc`"),
        ("projections.exc_to_exc.spread=0.05", "warning", "wider than `exc_to_exc`"),
        ("projections.inh_to_inh.spread=0.026", "error", "at least as wide as `inh_to_inh`"),
        (everywhere, "warning", "`inh_to_exc`, which reaches everywhere"),
    ];
    for (change, severity, words) in breaches {
        let result = check(&[change]);
        assert_eq!(result["rules"]["balance-condition"], severity, "{change}");
        assert!(said(&result, "balance-condition", "message").contains(words), "{:#}", result["findings"]);
    }
}
