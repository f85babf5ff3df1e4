//! The manual's way from a netlist to sign-off, run as it is written.

use crate::program::{Desk, shipped};

/// The text of each block that is fenced as `language`.
fn blocks<'a>(manual: &'a str, language: &'a str) -> impl Iterator<Item = &'a str> {
    manual.split("```").skip(1).step_by(2).filter_map(move |block| block.strip_prefix(language)?.strip_prefix('\n'))
}

#[test]
fn the_manuals_commands_pass_and_fail_as_it_says() {
    let (manual, desk) = (std::fs::read_to_string(shipped("docs/circuits.md")).unwrap(), Desk::new());
    for file in blocks(&manual, "toml") {
        desk.write(file.lines().next().unwrap().strip_prefix("# ").unwrap(), file);
    }
    let commands: Vec<_> = blocks(&manual, "sh").flat_map(str::lines).collect();
    assert_eq!(commands.len(), 5);
    for line in commands {
        let (command, status) = line.strip_suffix("# fails").map_or((line, 0), |command| (command, 1));
        let is_shipped = |word: &str| word.starts_with("traces/") || word.starts_with("firmware-configs/");
        let located = |word: &str| if is_shipped(word) { shipped(word) } else { word.to_owned() };
        let words: Vec<_> = command.split_whitespace().skip(1).map(located).collect();
        let output = desk.run(&words.iter().map(String::as_str).collect::<Vec<_>>());
        assert_eq!(output.status, status, "{line}\n{}{}", output.stdout, output.stderr);
    }
}
