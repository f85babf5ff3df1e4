//! SPICE raw files in each dialect, all holding the same three points.

use spikewright_formats::waveform::{Format, Waveform};

use crate::support::{assert_refused, encodings, utf16};

const TIMES: [f64; 3] = [0.0, 1e-3, 3e-3];
const VOLTS: [f64; 3] = [0.5, -1.25, 2.0];
const LTSPICE: &str = "Command: Linear Technology Corporation LTspice\n";
const VALUES: &str = "Values:\n 0\t0.0e+00\n\t5.0e-01\n\n 1\t1.0e-03\n\t-1.25e+00\n\n 2\t3.0e-03\n\t2.0e+00\n";

fn header(flags: &str, points: u64, more: &str) -> String {
    let counts = format!("No. Variables: 2\nNo. Points: {points}\n");
    let variables = "Variables:\n\t0\ttime\ttime\n\t1\tv(out)\tvoltage\n";
    format!("Title: rc\nDate: today\nPlotname: Transient Analysis\nFlags: {flags}\n{counts}{more}{variables}")
}

fn spectre_header() -> String {
    header("real", 3, "").replace("Variables:\n\t0", "Variables:\t0").replace("voltage", "V plot=0 grid=0")
}

fn doubles(header: &str, times: &[f64], bytes: fn(f64) -> [u8; 8]) -> Vec<u8> {
    let points = times.iter().zip(VOLTS.iter().cycle()).flat_map(|(&time, &volts)| [bytes(time), bytes(volts)]);
    [header.as_bytes(), b"Binary:\n", &points.flatten().collect::<Vec<_>>()].concat()
}

fn ngspice(times: &[f64]) -> Vec<u8> {
    doubles(&header("real", times.len() as u64, ""), times, f64::to_le_bytes)
}

fn ltspice(flags: &str, times: &[f64], more: &str) -> Vec<u8> {
    let mut bytes = utf16(&(header(flags, times.len() as u64, &format!("{more}{LTSPICE}")) + "Binary:\n"));
    let volts = VOLTS.iter().cycle().take(times.len()).map(|&volts| (volts as f32).to_le_bytes());
    let times = times.iter().map(|time| time.to_le_bytes());
    if flags.contains("FastAccess") {
        bytes.extend(times.flatten().chain(volts.flatten()));
    } else {
        bytes.extend(times.zip(volts).flat_map(|(time, volts)| time.into_iter().chain(volts)));
    }
    bytes
}

fn ac_plot(values: &[u8]) -> Vec<u8> {
    [header("complex", 1, "").replace("time", "frequency").replace("Transient", "AC").as_bytes(), values].concat()
}

pub fn samples() -> Vec<(Format, Vec<u8>)> {
    let ac_binary = ac_plot(&[&b"Binary:\n"[..], &[b' '; 32]].concat());
    let ac_text = ac_plot(b"Values:\n0\t1.0, 0.0\n\t2.0,3.0\n");
    vec![
        (Format::SpiceBinary, ngspice(&TIMES)),
        (Format::SpiceBinary, [&ac_binary[..], &ngspice(&TIMES), &ac_binary].concat()),
        (Format::SpiceText, [&ac_text[..], header("real", 3, "").as_bytes(), VALUES.as_bytes(), &ac_text].concat()),
        (Format::LtspiceBinary, ltspice("real forward", &[0.0, -1e-3, 3e-3], "")),
        (Format::LtspiceBinary, ltspice("real forward FastAccess", &TIMES, "")),
        (Format::LtspiceBinary, doubles(&header("real forward double", 3, LTSPICE), &TIMES, f64::to_le_bytes)),
        (Format::LtspiceText, (header("real forward", 3, LTSPICE) + VALUES).into()),
        (Format::Nutbin, doubles(&spectre_header(), &TIMES, f64::to_be_bytes)),
        (Format::Nutbin, doubles(&spectre_header(), &TIMES, f64::to_le_bytes)),
        (Format::Nutascii, (spectre_header() + "Values:\n 0\t0\t0.5\n 1\t0.001\t-1.25\n 2\t0.003\t2\n").into()),
    ]
}

#[test]
fn every_dialect_gives_the_same_transient() {
    let encoded = encodings(&(header("real", 3, "") + VALUES)).into_iter().map(|bytes| (Format::SpiceText, bytes));
    for (format, bytes) in samples().into_iter().chain(encoded) {
        let waveform = Waveform::from_bytes(&bytes).unwrap();
        let trace = waveform.trace("v(out)", None).unwrap();
        assert_eq!((waveform.format, &trace.times_s[..], &trace.values[..]), (format, &TIMES[..], &VOLTS[..]));
        assert_eq!((waveform.signals.len(), waveform.signals[0].unit, waveform.warnings.len()), (1, Some("V"), 0));
    }
}

#[test]
fn a_stepped_run_gives_no_trace_until_a_step_is_chosen() {
    let plots = [ngspice(&TIMES), ngspice(&[0.0, 2e-3])].concat();
    for bytes in [ltspice("real forward stepped", &[0.0, 1e-3, 3e-3, 0.0, 2e-3], ""), plots] {
        let waveform = Waveform::from_bytes(&bytes).unwrap();
        assert_refused(waveform.trace("v(out)", None), "choose a step from 1 to 2");
        assert_refused(waveform.trace("v(out)", Some(3)), "no step 3");
        assert_eq!(waveform.trace("v(out)", Some(2)).unwrap().times_s[..], [0.0, 2e-3]);
        assert_eq!((waveform.steps(), waveform.signals[0].points()), (2, 5));
    }
}

#[test]
fn ltspices_offset_is_added_to_its_times() {
    let waveform = Waveform::from_bytes(&ltspice("real", &[0.0, 0.5], "Offset: 2.0e+000\n")).unwrap();
    assert_eq!(waveform.trace("v(out)", None).unwrap().span_s(), (2.0, 2.5));
}

#[test]
fn a_damaged_raw_file_is_refused_with_its_cause() {
    let text = |points, values: &str| (header("real", points, "") + values).into_bytes();
    let claiming = |points| doubles(&header("real", points, ""), &TIMES, f64::to_le_bytes);
    for (bytes, words) in [
        (claiming(1 << 40), "cut off: the header claims 1099511627776 points, and 3 follow"),
        (claiming(u64::MAX), "cut off"),
        (claiming(0), "did the simulator finish?"),
        (text(1 << 40, VALUES), "cut off"),
        (text(3, VALUES.trim_end_matches("0e+00\n")), "cut off at `2.`"),
        (text(3, &VALUES.replace("\t5.0e-01\n", "")), "expected the index of point 1"),
        (text(3, &VALUES.replace("-1.25e+00", "nan")), "point 1: `v(out)` is NaN at 1e-3 s"),
        (text(3, &VALUES.replace("-1.25e+00", "x")), "line 15: `x` is not a number"),
        (text(3, ""), "cut off in a header"),
        (
            header("real", 3, "").replace("Variables: 2", "Variables: 99999999999").into(),
            "claims 99999999999 variables",
        ),
        (ngspice(&[0.0, 2.0, 1.0]), "point 2: time goes backward, from 2e0 s to 1e0 s"),
        (ngspice(&[0.0, 1.0, 0.0, 3.0]), "time goes backward"),
        (ngspice(&[0.0, f64::NAN]), "the time is NaN"),
        (ngspice(&[]), "no samples"),
        (ac_plot(b"Values:\n0\t1,0\n\t2,3\n"), "no transient analysis; found `AC Analysis`"),
    ] {
        assert_refused(Waveform::from_bytes(&bytes), words);
    }
}

#[test]
fn a_binary_file_cut_anywhere_is_refused() {
    for bytes in [ngspice(&TIMES), ltspice("real", &TIMES, "")] {
        assert_eq!((0..bytes.len()).find(|&length| Waveform::from_bytes(&bytes[..length]).is_ok()), None);
    }
}

/// Files whose headers count no points, or that go on after their plot, with their numbers of steps.
pub fn odd_samples() -> Vec<(Vec<u8>, usize)> {
    let step = |points| header("real", points, "").replace("Plotname: ", "Plotname: Step Analysis: Step 1 of 2 ");
    let binary = |header: &str| doubles(header, &TIMES, f64::to_le_bytes);
    let uncounted = spectre_header().replace("Points: 3", "Points: 0");
    let operating_point = doubles(&uncounted.replace("time", "dummy"), &[0.0], f64::to_be_bytes);
    vec![
        ((step(0) + VALUES + &step(3) + VALUES).into(), 2),
        ([binary(&step(0)), binary(&step(0)), binary(&step(3))].concat(), 3),
        ([&ngspice(&TIMES)[..], b"TIME,{V(out)}\n0,1\n"].concat(), 1),
        ((header("real", 3, "") + VALUES + "TIME,{V(out)}\n0,1\n").into(), 1),
        ([doubles(&spectre_header(), &TIMES, f64::to_be_bytes), operating_point].concat(), 1),
        (doubles(&uncounted, &TIMES, f64::to_be_bytes), 1),
        (format!("My run\n{}{VALUES}", header("real", 3, "")).to_uppercase().replace(".0E", ",0E").into(), 1),
    ]
}

#[test]
fn uncounted_points_and_text_after_a_plot_lose_no_point() {
    for (bytes, steps) in odd_samples() {
        let waveform = Waveform::from_bytes(&bytes).unwrap();
        let traces = &waveform.signal("v(out)").unwrap().traces;
        assert!(traces.len() == steps && traces.iter().all(|trace| trace.values == VOLTS), "{waveform:?}");
    }
}

#[test]
fn a_name_may_have_spaces_inside_brackets() {
    let text = header("real", 3, "").replace("\t1\tv(out)\tvoltage", " 1 V(a, b) voltage") + VALUES;
    assert_eq!(Waveform::from_bytes(text.as_bytes()).unwrap().signal("V(a, b)").unwrap().unit, Some("V"));
}
