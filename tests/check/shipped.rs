//! The shipped firmware passes, unless it says that it is meant to fail.

use std::fs;
use std::path::{Path, PathBuf};

use super::{check_file, rules_with};
use crate::program::{Desk, shipped};

/// The names of the firmware that takes more than a second or two.
const SLOW: [&str; 6] =
    ["balanced", "balanced-tracking", "camera-tracking", "ebn-mismatch", "fusi-mattia", "multilayer"];

fn firmware_in(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let all = paths.flat_map(|path| if path.is_dir() { firmware_in(&path) } else { vec![path] });
    all.filter(|path| path.extension().is_some_and(|ending| ending == "toml")).collect()
}

fn assert_as_stated(is_slow: bool, flags: &[&str]) {
    let mut paths = firmware_in(Path::new(&shipped("firmware-configs")));
    paths.retain(|path| SLOW.iter().any(|name| path.file_stem().unwrap() == *name) == is_slow);
    assert!(paths.len() >= SLOW.len());
    for path in paths {
        let text = fs::read_to_string(&path).unwrap();
        let stated = text.lines().next().unwrap().strip_prefix("# Meant to fail sign-off: ");
        let result = check_file(&Desk::new(), path.to_str().unwrap(), flags);
        let broken = rules_with(&result, "error").join(", ");
        assert_eq!(broken, stated.unwrap_or(""), "{}: {:#}", path.display(), result["findings"]);
    }
}

#[test]
fn shipped_firmware_breaks_only_the_rules_that_it_says_it_does() {
    assert_as_stated(false, &[]);
}

#[test]
#[ignore = "needs two minutes"]
fn shipped_firmware_of_any_size_catches_its_mutants() {
    assert_as_stated(false, &["--mutants"]);
    assert_as_stated(true, &["--mutants"]);
}

#[test]
fn shipped_firmware_without_its_mechanism_fails_a_plain_check() {
    let at_random = r#"projections.camera_to_exc={ from = "camera", to = "exc", pattern = "random", probability = 0.05, weight = 2.38514 }"#;
    for (firmware, changes) in [
        ("tracker", &[at_random, "--duration 20ms"][..]),
        ("winner-take-all", &["projections.inhibition.enabled=false"]),
        ("plastic-synapse", &["projections.learned.plastic.learning=false"]),
    ] {
        let result = check_file(&Desk::new(), &shipped(&format!("firmware-configs/{firmware}.toml")), changes);
        assert!(rules_with(&result, "error").contains(&"expectation"), "{firmware}: {:#}", result["findings"]);
    }
}
