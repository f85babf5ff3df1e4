//! Units as people spell them, and advice that never leads to another value.

use spikewright::{parse_duration, parse_frequency};

use crate::program::{Desk, PAIR};

#[test]
fn plain_spellings_of_a_unit_are_accepted() {
    for (text, seconds) in [
        ("2sec", 2.0),
        ("2 Seconds", 2.0),
        ("1.5 min", 90.0),
        ("3msec", 3e-3),
        ("3 mS", 3e-3),
        ("3 milliseconds", 3e-3),
        ("4 usecs", 4e-6),
        ("4\u{a0}US", 4e-6),
        ("5 Ms", 5e6),
    ] {
        assert_eq!(parse_duration("it", text).expect(text), seconds);
    }
    for (text, hertz) in [
        ("100Mhz", 1e8),
        ("100 MHZ", 1e8),
        ("20khz", 2e4),
        ("20 KHz", 2e4),
        ("1 ghz", 1e9),
        ("5 hertz", 5.0),
        ("2 mHz", 2e-3),
        ("3 /msec", 3e3),
    ] {
        assert_eq!(parse_frequency("it", text).expect(text), hertz);
    }
}

#[test]
fn advice_on_a_unit_holds_no_other_value() {
    let times =
        ["2 MS", "2 MSEC", "2 kV", "2 hours", "2 m", "1,500 ms", "two ms"].map(|text| parse_duration("it", text));
    let rates = ["100 mhz", "100 ms", "100 rpm", "2,5 kHz"].map(|text| parse_frequency("it", text));
    for result in times.into_iter().chain(rates) {
        let message = result.unwrap_err().to_string();
        assert!(!message.split_once("try:").unwrap().1.contains(|c: char| c.is_ascii_digit()), "{message}");
    }
    assert!(parse_frequency("it", "100 mhz").unwrap_err().to_string().contains("M is mega and m is milli"));
}

#[test]
fn what_a_word_processor_or_a_windows_path_does_to_toml_is_named() {
    for (from, to, words) in [
        ("\"100 us\"", "“100 us”", "curly quote"),
        ("\"100 us\"", "\"100 us”", "curly quote"),
        ("tick = ", "tick\u{a0}= ", "no-break space"),
        ("tick = ", "\u{200b}tick = ", "invisible space"),
        ("weight = 0.25", "weight = –0.25", "a dash in place of a minus sign"),
        ("\"mesh-1x1\"", r#""C:\Users\me\chip.toml""#, "a backslash"),
        ("\"mesh-1x1\"", r#""chips\""#, "a backslash"),
        ("\"100 us\"", "100 us # the “usual” one", "needs quotes"),
    ] {
        Desk::new()
            .write("pair.toml", PAIR.replace(from, to))
            .assert_refused(&["run", "pair.toml"], &["syntax", words]);
    }
}

#[test]
fn firmware_in_windows_1252_runs_as_it_does_in_utf_8() {
    let (desk, (before, after)) = (Desk::new(), PAIR.split_once("us\"").unwrap());
    desk.write("plain.toml", PAIR).write("ansi.toml", [before.as_bytes(), b"\xb5s\"", after.as_bytes()].concat());
    assert_eq!(
        desk.json(&["run", "ansi.toml"])["digest"].as_str().unwrap(),
        desk.json(&["run", "plain.toml"])["digest"]
    );
}
