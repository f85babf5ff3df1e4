//! `check`: its rules, expectations, outputs, margins and yield.

mod accuracy;
mod analog;
mod chips;
mod corners;
mod delays;
mod expectations;
mod faults;
mod headroom;
mod margins;
mod mutants;
mod outputs;
mod patterns;
mod rules;
mod shipped;
mod spatial;

use serde_json::Value;

use crate::program::Desk;

/// It keeps every rule. Each of `a` fires on every tenth tick, from tick 9, and a tick is 10,000 cycles.
const CHAIN: &str = r#"format = 1
chip = "mesh-1x1"
tick = "100 us"
duration = "20 ms"

[populations]
a = { size = 4, threshold = 1, bias = "1.05 /ms" }
b = { size = 4, threshold = 1 }

[projections]
ab = { from = "a", to = "b", pattern = "one-to-one", weight = 0.5 }
"#;

/// The neurons of `a` are all alike, so it makes no difference which of them reaches which of `b`.
const SCRAMBLED: &str =
    r#"waive=[{ rule = "mutant", only = "ab", fault = "scrambled", reason = "All of `a` are alike." }]"#;

/// Corners that leave every threshold alone, halve it and double it.
const CORNERS: &str =
    "chip.corners={ usual.silicon.threshold = 1, quick.silicon.threshold = 0.5, slow.silicon.threshold = 2 }";

/// A desk with [`CHAIN`] as `chain.toml`.
fn desk() -> Desk {
    let desk = Desk::new();
    // Code 32 of these DACs gives a step less than code 31, or as much.
    let dac = |middle| (0..64).map(|code| format!("{}\n", if code == 32 { middle } else { code })).collect::<String>();
    desk.write("chain.toml", CHAIN).write("falling.csv", dac(30)).write("level.csv", dac(31));
    desk
}

/// The arguments of `command` on `firmware`. Each change is a flag with its value, or else a `--set`.
fn arguments<'a>(command: &'a str, firmware: &'a str, changes: &[&'a str]) -> Vec<&'a str> {
    let words =
        |change: &&'a str| if change.starts_with("--") { change.split(' ').collect() } else { vec!["--set", change] };
    [command, firmware].into_iter().chain(changes.iter().flat_map(words)).collect()
}

/// The JSON of a check, whose exit status must agree with it.
fn check_file(desk: &Desk, firmware: &str, changes: &[&str]) -> Value {
    let output = desk.run(&arguments("check", firmware, &[changes, &["--json"]].concat()));
    let result: Value = serde_json::from_str(&output.stdout).unwrap();
    let passed = result["passed"].as_bool().unwrap_or_else(|| panic!("{changes:?}: {}", output.stderr));
    assert_eq!(output.status, i32::from(!passed));
    assert_eq!(passed, rules_with(&result, "error").is_empty());
    result
}

fn check(changes: &[&str]) -> Value {
    check_file(&desk(), "chain.toml", changes)
}

/// The rules that have a finding of this severity.
fn rules_with<'a>(result: &'a Value, severity: &str) -> Vec<&'a str> {
    let findings = result["findings"].as_array().unwrap().iter().filter(|finding| finding["severity"] == severity);
    let mut rules: Vec<_> = findings.map(|finding| finding["rule"].as_str().unwrap()).collect();
    rules.dedup();
    rules
}

/// One field of a rule's first finding.
fn said<'a>(result: &'a Value, rule: &str, field: &str) -> &'a str {
    let finding = result["findings"].as_array().unwrap().iter().find(|finding| finding["rule"] == rule);
    finding.unwrap_or_else(|| panic!("no {rule} in {:#}", result["findings"]))[field].as_str().unwrap()
}
