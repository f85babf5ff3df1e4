//! Spectre's PSF ASCII and HSPICE's `.tr0`, all holding the same three points.

use spikewright_formats::waveform::{Format, Waveform, is_waveform};

use crate::support::{assert_refused, encodings, file_with};

const TIMES: [f64; 3] = [0.0, 0.25, 0.75];
const VOLTS: [f64; 3] = [0.5, -1.25, 2.0];

const PSF_START: &str = r#"HEADER
"PSFversion" "1.00"
"design" "the \"END\" of (it"
TYPE
"sweep" FLOAT DOUBLE PROP(
"key" "sweep"
)
"V" FLOAT DOUBLE PROP(
"units" "V"
"tolerance" 1.0e-06
)
"pair" STRUCT(
"gm" FLOAT DOUBLE PROP(
"units" "S"
)
)
SWEEP
"time" "sweep" PROP(
"units" "s"
)
TRACE
"#;

/// `point` has `V` for the last signal's value.
fn psf(traces: &str, point: &str) -> String {
    let point = |(time, volts): (&f64, f64)| format!("\"time\" {time:e}\n{}", point.replace('V', &volts.to_string()));
    format!("{PSF_START}{traces}VALUE\n{}END\n", TIMES.iter().zip(VOLTS).map(point).collect::<String>())
}

fn plain_psf() -> String {
    psf("\"m1\" \"pair\"\n\"v\\(out\\)\" \"V\"\n", "\"m1\" (\n1.0\n)\n\"v\\(out\\)\" V\n")
}

/// The header of a file with a current and a voltage, and with `sweeps` swept parameters.
fn tr0_header(version: &str, sweeps: usize) -> String {
    let names = ["TIME", "i(vdd", "v(out", "r1"].map(|name| format!("{name:16}"));
    format!(
        "{:256}1       8       1       {}$&%#    ",
        format!("00020001000{sweeps}0000{version} * rc"),
        names[..3 + sweeps].concat()
    )
}

fn tr0_run() -> Vec<f64> {
    TIMES.iter().zip(VOLTS).flat_map(|(&time, volts)| [time, 7.0, volts]).chain([1e30]).collect()
}

/// Blocks are short, so that they break inside names and points.
fn tr0(header: &str, values: &[f64], value: fn(f64) -> Vec<u8>, length: fn(u32) -> [u8; 4]) -> Vec<u8> {
    let data: Vec<u8> = values.iter().copied().flat_map(value).collect();
    let framed = |block: &[u8]| {
        let bytes = block.len() as u32;
        [[4, bytes / 4, 4, bytes].map(length).as_flattened(), block, &length(bytes)].concat()
    };
    header.as_bytes().chunks(110).chain(data.chunks(16)).flat_map(framed).collect()
}

fn tr0_9601(header: &str, values: &[f64]) -> Vec<u8> {
    tr0(header, values, |value| (value as f32).to_le_bytes().into(), u32::to_le_bytes)
}

fn tr0_text() -> String {
    let lines: String =
        tr0_header("9601", 0).as_bytes().chunks(70).map(|line| format!("{}\n", line.escape_ascii())).collect();
    lines
        + "0.00000E+000.70000E+010.50000E+000.25000E+000.70000E+01-.12500E+01\n0.75000E+000.70000E+010.20000E+010.10000E+31\n"
}

pub fn samples() -> Vec<(Format, Vec<u8>)> {
    let grouped = psf("\" 1\" GROUP 2\n\"i\" \"I\" PROP(\n\"units\" \"A\"\n)\n\"v(out)\" \"V\"\n", "\" 1\"\n7\nV\n");
    let big_endian = |value: f64| (value as f32).to_be_bytes().into();
    vec![
        (Format::PsfAscii, plain_psf().into()),
        (Format::PsfAscii, grouped.into()),
        (Format::HspiceBinary, tr0_9601(&tr0_header("9601", 0), &tr0_run())),
        (Format::HspiceBinary, tr0(&tr0_header("9007", 0), &tr0_run(), big_endian, u32::to_be_bytes)),
        (
            Format::HspiceBinary,
            tr0(&tr0_header("00002001", 0), &tr0_run(), |value| value.to_le_bytes().into(), u32::to_le_bytes),
        ),
        (Format::HspiceText, tr0_text().into()),
    ]
}

#[test]
fn every_form_gives_the_same_transient() {
    let psf_texts =
        [plain_psf(), plain_psf().to_lowercase(), format!("A title\n\n{}", plain_psf().replace('\n', "\n\n"))];
    let psf = psf_texts.iter().flat_map(|text| encodings(text)).map(|bytes| (Format::PsfAscii, bytes));
    let tr0 = encodings(&tr0_text()).into_iter().map(|bytes| (Format::HspiceText, bytes));
    for (format, bytes) in samples().into_iter().chain(psf).chain(tr0) {
        let waveform = Waveform::from_bytes(&bytes).unwrap();
        let trace = waveform.trace("v(out)", None).unwrap();
        assert_eq!((waveform.format, &trace.times_s[..], &trace.values[..]), (format, &TIMES[..], &VOLTS[..]));
        assert!(waveform.signal("v(out)").unwrap().unit == Some("V") && is_waveform(file_with(&bytes).path()).unwrap());
    }
}

#[test]
fn each_value_of_a_swept_parameter_is_a_step() {
    let values = [&[1000.0], &tr0_run()[..], &[2000.0], &tr0_run()[3..]].concat();
    let waveform = Waveform::from_bytes(&tr0_9601(&tr0_header("9601", 1), &values)).unwrap();
    assert_eq!((waveform.signals.len(), &waveform.trace("v(out)", Some(2)).unwrap().values[..]), (2, &VOLTS[1..]));
}

#[test]
fn a_file_cut_anywhere_is_refused() {
    for (_, bytes) in samples() {
        let end = bytes.strip_suffix(b"\n").unwrap_or(&bytes).len();
        assert_eq!((0..end).find(|&length| Waveform::from_bytes(&bytes[..length]).is_ok()), None);
    }
}

#[test]
fn other_analyses_versions_and_formats_are_named() {
    let binary_psf = [&[0, 0, 4, 0][..], &[1; 40], b"Clarissa\0\0\0\x2c"].concat();
    for (bytes, words) in [
        (plain_psf().replace("\"time\"", "\"freq\"").into(), "a sweep of `freq`"),
        (plain_psf().replacen("\"m1\" (", "\"m2\" (", 1).into(), "line 26: expected the value of `m1`, and found `m2`"),
        (psf("\"g\" GROUP 9999999\n", "").into(), "the limit of 1000000 traces"),
        (tr0_9601(&tr0_header("9601", 0).replace("TIME ", "HERTZ"), &tr0_run()), "a sweep of `HERTZ`"),
        (tr0_9601(&tr0_header("00002013", 0), &tr0_run()), "post_version=9601"),
        (binary_psf, "binary PSF, which is not read as a waveform; run Spectre with `-format psfascii`"),
        (b"#H\nSOURCE='HSPICE' VERSION='1'\n#N 'v(1)'\n#C 0.0 1\n 0.5\n#;\n".into(), "CSDF"),
    ] {
        assert_refused(Waveform::from_bytes(&bytes), words);
        assert!(is_waveform(file_with(&bytes).path()).unwrap(), "{words}");
    }
}
