//! The player in a run's report.

use std::fs;

use super::support::words;
use crate::checkpoints::{assert_same_results, busy_desk, files};
use crate::program::{Desk, PAIR, shipped};

/// A light on the left for the first half of the run, and on the right for the second.
const SWITCH: &str = r#"format = 1
chip = "mesh-1x1"
tick = "100 us"
duration = "100 ms"

[camera]
sensor = [16, 8]
bin = [8, 8]
divider = 64

[camera.scene]
threshold = "500 us"
objects.left = { size = [0.5, 1], position = [0.25, 0.5], brightness = { before = 1, level = 0, at = "50 ms" } }
objects.right = { size = [0.5, 1], position = [0.75, 0.5], brightness = { before = 0, level = 1, at = "50 ms" } }

[populations.sheet]
shape = [2, 1]
threshold = 1

[projections.seen]
from = "camera"
to = "sheet"
pattern = "one-to-one"
weight = 0.6
"#;

/// The text of each element of a page that has this tag and lies within one of this class.
fn texts(html: &str, class: &str, tag: &str) -> Vec<String> {
    let options = roxmltree::ParsingOptions { allow_dtd: true, ..Default::default() };
    let document = roxmltree::Document::parse_with_options(html, options).unwrap();
    let is_within = |node: &roxmltree::Node| node.ancestors().any(|outer| outer.attribute("class") == Some(class));
    let found = document.descendants().filter(|node| node.has_tag_name(tag)).filter(is_within);
    found.map(|node| node.text().unwrap_or_default().to_owned()).collect()
}

#[test]
fn the_player_has_the_sensor_the_port_and_each_sheet_and_does_not_grow_with_the_run() {
    let desk = Desk::new();
    desk.write("switch.toml", SWITCH);
    let sizes = ["300ms", "6s"].map(|duration| {
        desk.json(&["run", "switch.toml", "--duration", duration, "--out", duration]);
        let report = desk.read(&format!("{duration}/report.html"));
        assert_eq!(texts(&report, "screen", "b"), ["sensor", "camera", "sheet"]);
        assert_eq!(texts(&report, "wide player", "data").len(), 50);
        report.len()
    });
    assert!(sizes[1] < 2 * sizes[0], "{sizes:?}");
    desk.write("pair.toml", PAIR).json(&words("run pair.toml --out lists"));
    assert!(!desk.read("lists/report.html").contains("script"), "a run with no sheet has no player");
}

/// The samples' firmware, with a folder of samples beside it.
fn stored_desk(folder: &str) -> Desk {
    let desk = busy_desk();
    for (name, bytes) in files(shipped(&format!("tests/samples/{folder}")).as_ref()) {
        fs::create_dir_all(desk.path(&name).parent().unwrap()).unwrap();
        desk.write(&name, bytes);
    }
    desk
}

#[test]
fn a_stored_checkpoint_with_a_player_losses_and_a_sheets_probe_resumes_to_the_same_results() {
    let desk = stored_desk("format-2");
    let probe = r#"--set probes.v={population="sheet",neuron="all",every="200us"}"#;
    let run = format!("run busy.toml --duration 3ms --set camera.divider=1 {probe} --leave-out camera --resume --out");
    let resumed = desk.json(&words(&format!("{run} played")));
    assert!(resumed["resumed_at_tick"] == 30 && resumed["populations"]["camera"]["dropped"].as_u64() > Some(0));
    desk.json(&words(&format!("{run} whole")));
    assert_same_results(&desk, ["whole", "played"]);
}

#[test]
fn a_released_checkpoint_resumes_to_the_report_of_an_unbroken_run() {
    let desk = stored_desk("format-1");
    for (out, flags) in
        [("stopped", "--duration 3ms"), ("stopped-events", "--input events.csv --size 16x8 --chip-seed 2")]
    {
        assert_eq!(desk.json(&words(&format!("run busy.toml {flags} --out {out} --resume")))["resumed_at_tick"], 30);
        desk.json(&words(&format!("run busy.toml {flags} --out whole --force")));
        assert_eq!(texts(&desk.read("whole/report.html"), "screen", "b").len(), 3);
        assert_same_results(&desk, ["whole", out]);
    }
}

#[cfg(unix)]
#[test]
#[ignore = "needs Chromium"]
fn in_a_real_browser_the_slider_moves_every_picture_and_the_cursor() {
    use super::browser::Browser;

    /// Whether each screen is brighter on its left, and where the cursor's middle is on the time axis, from 0 to 1.
    fn look(browser: &mut Browser) -> ([bool; 3], f64) {
        let is_left_brighter = [1, 2, 3].map(|screen| {
            let [left, right] =
                [0.25, 0.75].map(|at| browser.brightness(&format!(".screen:nth-child({screen}) svg"), at));
            assert!(left.abs_diff(right) > 150, "screen {screen}: {left} and {right}");
            left > right
        });
        let place = "{
            const middle = it => it.getBoundingClientRect().x + it.getBoundingClientRect().width / 2;
            const labels = [...document.querySelectorAll('.player text[text-anchor=middle]')];
            const [start, half] = ['0', '50'].map(time => middle(labels.find(it => it.textContent == time)));
            (middle(document.querySelector('.cursor')) - start) / (half - start) / 2
        }";
        (is_left_brighter, browser.evaluate(place).as_f64().unwrap())
    }

    let desk = Desk::new();
    desk.write("switch.toml", SWITCH).json(&words("run switch.toml --out out"));
    let mut browser = Browser::showing(&desk.path("out/report.html"));
    for (share, time, middle) in [(0.005, "0 s to 6 ms", 0.03), (0.995, "94 ms to 100 ms", 0.97)] {
        browser.click(".controls input", share);
        let (is_left_brighter, cursor) = look(&mut browser);
        assert_eq!(is_left_brighter, [share < 0.5; 3]);
        assert!((cursor - middle).abs() < 0.005, "{cursor}");
        assert_eq!(browser.evaluate("document.querySelector('output').value"), time);
    }

    browser.click(".controls button", 0.5);
    browser.wait_until("document.querySelector('input').valueAsNumber < 20");
    browser.click(".controls input", 0.8);
    assert_eq!(browser.evaluate("document.querySelector('button').textContent"), "Play");
    assert_eq!(look(&mut browser).0, [false; 3]);

    let of_kind = |method: &'static str| browser.events.iter().filter(move |event| event["method"] == method);
    let urls = of_kind("Network.requestWillBeSent").map(|event| event["params"]["request"]["url"].as_str().unwrap());
    let loaded: Vec<_> = urls.filter(|url| !url.starts_with("data:")).collect();
    assert!(loaded.len() == 1 && loaded[0].ends_with("report.html"), "{loaded:?}");
    let complaints: Vec<_> = of_kind("Log.entryAdded").chain(of_kind("Runtime.exceptionThrown")).collect();
    assert!(complaints.is_empty(), "{complaints:?}");
}
