//! Names that a page, a spreadsheet or a file system would act on, and sizes that no host has.

use crate::checkpoints::files;
use crate::program::{Desk, PAIR};

const NAMES: [&str; 3] = ["<script>", "=1+1", "../x"];

/// No page has a script but the player's, and no cell starts a formula.
#[track_caller]
fn assert_inert(desk: &Desk, folder: &str) {
    for (name, bytes) in files(&desk.path(folder)) {
        let text = String::from_utf8_lossy(&bytes).replacen("<script id=\"player\">", "", 1);
        if name.ends_with(".html") || name.ends_with(".xml") {
            assert!(!text.contains("<script") && !text.contains("<img src=x"), "{name}");
        } else if name.ends_with(".csv") {
            let mut cells = text.split([',', ';', '\n']).map(|cell| cell.trim_start_matches(['"', ' ']));
            assert!(!cells.any(|cell| cell.starts_with(['=', '+', '@'])), "{name}: {text}");
        } else if name.ends_with(".json") {
            serde_json::from_str::<serde_json::Value>(&text).unwrap();
        }
    }
}

#[test]
fn a_hostile_name_of_any_part_is_refused_by_every_command() {
    for name in NAMES {
        let desk = Desk::new();
        for part in [
            format!("[populations.\"{name}\"]\nsize = 1\nthreshold = 1"),
            format!(
                "[projections.\"{name}\"]\nfrom = \"pacer\"\nto = \"follower\"\npattern = \"all-to-all\"\nweight = 1"
            ),
            format!("[stimuli.\"{name}\"]\nto = \"pacer\"\nlevel = \"1 /ms\""),
            format!("[probes.\"{name}\"]\npopulation = \"pacer\""),
            format!("[camera]\npopulation = \"{name}\"\nbin = [100, 50]"),
        ] {
            desk.write("pair.toml", format!("{PAIR}{part}"));
            for command in
                [&["run", "--out", "out"][..], &["sweep", "--out", "out"], &["check", "--out", "out"], &["compile"]]
            {
                desk.assert_refused(&[command, &["pair.toml"]].concat(), &["bad-name", name]);
            }
        }
        assert_eq!(files(&desk.path("")).into_keys().collect::<Vec<_>>(), ["pair.toml"]);
    }
}

#[test]
fn a_hostile_value_in_a_sweep_stays_text() {
    let desk = Desk::new();
    let values = format!("projections.link.from=pacer,{},@a,a;=2+2,\"b,c\"", NAMES.join(","));
    let table = desk.write("pair.toml", PAIR).json(&["sweep", "pair.toml", "--set", &values, "--out", "out"]);
    assert_eq!((&table["errors"], &table["rows"][2]["projections.link.from"]), (&6.into(), &"=1+1".into()));
    assert_inert(&desk, "out");
    let csv = desk.read("out/table.csv");
    assert!(csv.lines().count() == 8 && csv.contains("\n2,'=1+1,") && csv.contains("\n6,\"\"\"b,c\"\"\","), "{csv}");
    assert!(desk.read("out/report.html").contains("&lt;script&gt;"));
}

#[cfg(unix)]
#[test]
fn hostile_file_names_stay_text_in_every_output() {
    for stem in ["<script>alert(1)", "=1+1", "\"><img src=x>", "a\nb\u{1b}[2J", ".."] {
        let desk = crate::checkpoints::busy_desk();
        let [firmware, chip, input] = ["toml", "chip", "dat"].map(|ending| format!("{stem}.{ending}"));
        desk.write(&firmware, desk.read("busy.toml")).write(&chip, desk.read("chip.toml")).write(&input, [0x11; 160]);
        let before = files(&desk.path("")).len();
        let setup = [&firmware, "--input", &input, "--set", &format!("chip=./{chip}")];
        for command in [&["run", "--out", "out/run"][..], &["sweep", "--out", "out/sweep", "--set", "tick=50us,0us"]] {
            let output = desk.run(&[command, &setup].concat());
            assert_eq!(output.status, 0, "{}", output.stderr);
            assert!(!(output.stdout + &output.stderr).contains('\u{1b}'), "the terminal would act on it");
        }
        desk.json_with(1, &[&["check", "--out", "out/check"][..], &setup].concat());
        assert_inert(&desk, "out");
        let summary: serde_json::Value = serde_json::from_str(&desk.read("out/run/summary.json")).unwrap();
        assert_eq!(summary["firmware"], stem);
        assert_eq!(files(&desk.path("")).len(), before + files(&desk.path("out")).len());
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_trillion_neurons_are_refused_within_a_gigabyte() {
    let desk = Desk::new();
    let many: String =
        (0..1000).map(|n| format!("[populations.p{n}]\nsize = 1_000_000_000\nthreshold = 1\n")).collect();
    for firmware in [
        PAIR.replace("size = 2", "size = 1_000_000_000_000"),
        PAIR.replace("size = 2", "shape = [1_000_000, 1_000_000]"),
        PAIR.replace("size = 2", "size = 1_000_000_000_000\ninitial = { uniform = [0, 1] }"),
        format!("{PAIR}[populations.host]\ninput = \"poisson\"\nsize = 1_000_000_000_000\n"),
        format!("{PAIR}{many}"),
    ] {
        for command in ["run", "compile"] {
            let output = crate::checkpoints::signals::run_limited(
                desk.write("huge.toml", &firmware),
                "-v 1000000",
                &[command, "huge.toml"],
            );
            assert_eq!(output.status, 2, "{}", output.stderr);
            assert!(output.stderr.contains("huge.toml:") && output.stderr.contains("allowed:"), "{}", output.stderr);
        }
    }
}
