//! Tables from oscilloscopes, scripts and simulators, all with the same last signal.

use spikewright_formats::Result;
use spikewright_formats::waveform::{Waveform, is_waveform};

use crate::support::{assert_refused, encodings, file_with};

const TIMES: [f64; 5] = [-0.5, -0.25, 0.0, 0.25, 0.5];
const VOLTS: [f64; 5] = [2.0, -1.5, 0.25, 3.0, 1.0];

/// A line for each sample, in which `N`, `T` and `V` stand for its number, time and value, after any of `beside`.
fn rows(pattern: &str, beside: &[&str]) -> String {
    let row = |n: usize| {
        let cells = pattern.replace('N', &n.to_string()).replace('T', &format!("{:e}", TIMES[n]));
        format!("{}{}\n", beside.get(n).or(beside.last()).unwrap_or(&""), cells.replace('V', &VOLTS[n].to_string()))
    };
    (0..5).map(row).collect()
}

/// Each table, with the name and the unit of its last signal.
pub fn samples() -> Vec<(String, &'static str, Option<&'static str>)> {
    let under = |header: &str, pattern: &str| header.to_owned() + &rows(pattern, &[]);
    let tektronix = ["Record Length,5,,", "Sample Interval,0.25,,", "Source,CH2,,", "Vertical Units,V,,", ",,,"];
    let siglent = "Length,5,,Source,CH1\nInterval,CH1:0.25,,Second,Volt\n";
    let with_units = ["\"Record Length\",5,\"Points\",", "\"Sample Interval\",0.25,s,", "\"Trigger Time\",0,s,"];
    vec![
        (under("x-axis,1,4\nsecond,Volt,Volt\n", "T,7,V"), "4", Some("V")),
        (under("x-axis,1,4\nsecond,Volt,Ampere\n-0.75,,\n", "T,7,V") + "0.75,,\n", "4", Some("A")),
        (under("x-axis,3\n", "T,V"), "3", None),
        (under(",1,2\nSecond,Volt,Volt\n", "T,7,V"), "2", Some("V")),
        (under("Revision:,0\nPoints:,5\nXInc:,0.25\nXOrg:,-0.5\nY Units:,Volt\nData:,\n", "T,V"), "column2", Some("V")),
        (under("Points:,5\nXInc:,0.25\nXOrg:,-0.5\nData:\n", "V"), "column1", None),
        (rows("  T, V,", &tektronix), "CH2", Some("V")),
        (rows("T,V", &with_units), "column5", None),
        (
            under("Model,MSO\nRecord Length,5\n,\nVertical Units,V,A\nLabel,,\nTIME,CH1,CH2\n", "T,7,V"),
            "CH2",
            Some("A"),
        ),
        (under("Record Length,5\nHorizontal Units,us\nSource,CH3\nSecond,Value\n", "T,V"), "CH3", None),
        (siglent.to_owned() + &rows("T,V", &["Scale,CH1:1,,", ",,,"]), "CH1", Some("V")),
        (under("X,CH1,Start,Increment,\nSequence,VOLT,-5.0e-01,2.5e-01\n", "N,V,"), "CH1", Some("V")),
        (under("CH1V,CH2V,t0 =-5e-01, tInc = 2.5e-01,\n", "7,V,,"), "CH2V", None),
        (under("X,CH1,\nSecond,Volt,\n", "T,V,"), "CH1", Some("V")),
        (
            under("Scope,123,Waveform\nSegments,1,SegmentSize,5\n#1,01-Jan-2020 10:00:00,0\nTime,Ampl\n", "T,V"),
            "Ampl",
            None,
        ),
        (under("Time,Channel A\n(s),(V)\n\n", "T,V"), "Channel A", Some("V")),
        (under("in s,C1\n", "T,V"), "C1", None),
        (under("% probe 3\n# time v\n", "T,V"), "v", None),
        (under("corner,run,time,state,out,note\n", "ss,a,T,low,V,"), "out", None),
        (under("TIME,I(R1),V(A,B)\n", "T,7,V"), "V(A,B)", None),
        (under("time {V(a) * 2} V(a, b)\n", "T 7 V"), "V(a, b)", None),
        (under("time (s) out [V]\n---------\n", "T V"), "out", Some("V")),
        (under(" time @m1[ps] time @m1[as]\n", " T 7 T V"), "@m1[as]", None),
        (under("time,n,out\n,-,\ns,,V\n", "T,7,V"), "out", Some("V")),
        (under("time（s）,out（V）\n", "T,V"), "out", Some("V")),
        (under("time,n,out\ns,,V\n", "T,7,V"), "out", Some("V")),
        ("-0.5,-0.25,0,0.25,0.5\n7,7,7,7,7\n2,-1.5,0.25,3,1\n".to_owned(), "column3", None),
        ("Time (ms),-500,-250,0,250,500\nout [V],2,-1.5,0.25,3,1\n".to_owned(), "out", Some("V")),
    ]
}

fn read(text: &str) -> Result<Waveform> {
    Waveform::from_bytes(text.as_bytes())
}

#[track_caller]
fn assert_last_signal(bytes: &[u8], name: &str, unit: Option<&str>) {
    let text = String::from_utf8_lossy(bytes);
    let waveform = Waveform::from_bytes(bytes).expect(&text);
    let signal = waveform.signals.last().unwrap();
    assert!(signal.name.eq_ignore_ascii_case(name) && signal.unit == unit, "{signal:?} of\n{text}");
    assert_eq!((&signal.traces[0].times_s[..], &signal.traces[0].values[..]), (&TIMES[..], &VOLTS[..]), "{text}");
    assert!(is_waveform(file_with(bytes).path()).unwrap(), "{text}");
}

#[test]
fn every_layout_gives_the_same_samples_in_every_encoding() {
    for (text, name, unit) in samples() {
        encodings(&text).iter().for_each(|bytes| assert_last_signal(bytes, name, unit));
    }
}

#[test]
fn every_layout_gives_the_same_samples_however_it_is_saved() {
    for (text, name, unit) in samples().into_iter().filter(|sample| !sample.1.contains(',')) {
        for saved in [
            text.replace(',', ";").replace('.', ","),
            text.replace(',', "\t"),
            text.to_uppercase(),
            text.to_lowercase(),
            text.replace('\n', "\n\n"),
            format!("Bench 4, second run\n\n{text}"),
        ] {
            assert_last_signal(saved.as_bytes(), name, unit);
        }
    }
}

#[test]
fn a_header_in_windows_1252_keeps_its_micro_sign() {
    let waveform = Waveform::from_bytes(b"time (\xb5s);i (\xb5A)\r\n0;1,5\r\n10;2,5\r\n").unwrap();
    let trace = waveform.trace("i", None).unwrap();
    assert_eq!((&trace.times_s[..], &trace.values[..]), (&[0.0, 1e-5][..], &[1.5e-6, 2.5e-6][..]));
}

#[test]
fn a_repeated_header_starts_a_step_only_if_time_starts_again() {
    assert_eq!(read("time v\n0 1\n2 2\ntime v\n0 3\n1 4\n").unwrap().trace("v", Some(2)).unwrap().values, [3.0, 4.0]);
    assert_eq!(read("time v\n0 1\ntime v\n1 4\n").unwrap().trace("v", None).unwrap().values, [1.0, 4.0]);
    assert_refused(read("time v\n0 1\ntime w\n0 4\n"), "line 3: `time` is not a number");
}

#[test]
fn what_is_passed_over_or_assumed_gets_a_warning() {
    for (text, words) in [
        ("time,state,v\n0,low,1\n", "passed over: `state`"),
        ("time,v\n0,\n1,2\n", "only a time: 1"),
        ("0,1,2,3,4\n5,5,5,5,5\n", "one signal in each row"),
        ("X,CH1\n0.5,1\n0.7,1\n", "the first is taken as time in seconds"),
    ] {
        assert!(read(text).unwrap().warnings[0].contains(words), "{text}");
    }
}

#[test]
fn samples_whose_times_are_unknown_are_refused() {
    for (text, words) in [
        ("X,CH1\n0,1\n1,1\n2,1\n", "no column is named `time`"),
        (",v\n0,1\n1,1\n2,1\n", "no column is named `time`"),
        ("Horizontal Units,Hz,,0,1\nSource,MATH,,5,1\n", "the horizontal axis is in `Hz`"),
        ("time,v\n0,1\n1,\n2,1\n", "line 3: this row has a time and no values"),
        ("time,v\n0,overload\n1,2\n2,1\n", "line 2: `overload` is not a number"),
        ("time,0,1,2\nv,5,6\n", "line 2: this signal's row has 3 values"),
        (&format!("{0}\n{0}\n", "1,3,2,4,".repeat(5)), "the first holds no rising times"),
    ] {
        assert_refused(read(text), words);
    }
}
