//! A new user's first steps.

use crate::program::Desk;

#[test]
fn init_gives_files_that_run_and_that_the_run_really_reads() {
    let desk = Desk::new();
    desk.json(&["init", "start"]);
    let run = desk.json(&["run", "start/firmware.toml"]);
    assert_eq!(run["input"]["events"], desk.json(&["inspect", "start/recording.dat"])["events"]);
    assert!(run["populations"]["exc"]["spikes"].as_u64().unwrap() > 1000);
    assert_eq!(run["warnings"], serde_json::json!([]));

    desk.write("start/chip.toml", desk.read("start/chip.toml").replace("100 MHz", "200 MHz"));
    assert_eq!(desk.json(&["compile", "start/firmware.toml"])["tick_cycles"], 10_000);
}

#[test]
fn init_and_record_keep_what_is_there() {
    let desk = Desk::new();
    desk.write("chip.toml", "mine").assert_refused(&["init", "."], &["chip.toml", "--force"]);
    assert!(desk.read("chip.toml") == "mine" && !desk.path("firmware.toml").exists());
    desk.json(&["init", ".", "--force"]);
    desk.assert_refused(&["record", "scene.toml", "-o", "recording.dat"], &["recording.dat", "--force"]);
}

/// Each `toml` block adds to the firmware. Each `console` block has a command, and words that it must print.
#[test]
fn the_first_firmware_page_does_what_it_says() {
    let (desk, mut firmware, mut commands) = (Desk::new(), String::new(), 0);
    let squeezed = |text: &str| text.split_whitespace().collect::<Vec<_>>().join(" ");
    for block in include_str!("../docs/first-firmware.md").split("```").skip(1).step_by(2) {
        if let Some(part) = block.strip_prefix("toml") {
            firmware += part;
            continue;
        }
        let (command, shown) = block.strip_prefix("console\n$ spikewright ").unwrap().split_once('\n').unwrap();
        let output = desk.write("first.toml", &firmware).run(&command.split(' ').collect::<Vec<_>>());
        assert_eq!(output.status, i32::from(shown.contains("fails")), "{command}: {}{}", output.stdout, output.stderr);
        assert!(squeezed(&output.stdout).contains(&squeezed(shown)), "{command}: {}", output.stdout);
        commands += 1;
    }
    assert_eq!(commands, 5);
}
