//! Waveforms as columns of text, and finding signals in them.

use spikewright_formats::Result;
use spikewright_formats::waveform::{Format, Waveform, is_waveform};

use crate::support::{assert_refused, encodings, file_with};

/// Each holds a last signal that is 0.5 at time 0 and -0.002 at 1 ms.
pub const SAMPLES: [(Format, &str, &str); 13] = [
    (Format::Csv, "V(a)", "TIME,V(a)\n0,0.5\n1e-3,-2e-3\n"),
    (Format::Csv, "out", "Title: bench 4\n\nout [mV];Time (ms)\n500,0;0\n;\n-2;1\n"),
    (Format::Csv, "out", "t,out\n0 s,500 mV\n1000 µs,-2m\n"),
    (Format::Csv, "out", "time_us,out (mA)\n0,0.5A\n1000μs,-2\n"),
    (Format::Csv, "out", "time,out\nms,uV\n0,500000\n1,-2000\n"),
    (Format::Csv, "T", ",time,T\n0,0,0.5\n1,1m,-2m\n"),
    (Format::Wrdata, "column4", " 0.0e+00  7.0e+00  0.0e+00  5.0e-01 \n 1.0e-03  8.0e+00  1.0e-03 -2.0e-03 \n"),
    (Format::Wrdata, "column4", "0 7.0 8.0 0.5\n0.001 7.0 8.0 -0.002\n"),
    (Format::Wrdata, "v(b)", " time v(a) time v(b)\n 0 7 0 0.5\n 1e-3 8 1e-3 -2e-3\n"),
    (Format::XycePrn, "V(1)", "Index TIME V(1)\n0 0 0.5\n1 1e-3 -2e-3\nEnd of Xyce(TM) Simulation\n"),
    (Format::VivaCsv, "/b", "/a X,/a Y,/b X,/b Y\n0,7,0,0.5\n2e-4,8,1e-3,-2e-3\n1e-3,9, , \n"),
    (Format::VivaCsv, "b (p=1,q=2)", "a X,a Y,b (p=1,q=2) X,b (p=1,q=2) Y\n0,7,0,0.5\n,,1e-3,-2e-3\n"),
    (
        Format::Vcsv,
        "b (p=1|q=2)",
        ";Version, 1, 0\n;a,;b (p=1|q=2)\n;X, Y,;X, Y\n;Re, Re,;Re, Re\n;time, V,;time, I\n;s, V,;s, A\n\
         0,7,0,0.5\n2e-3,8,1e-3,-2e-3\n",
    ),
];

fn read(text: &str) -> Result<Waveform> {
    Waveform::from_bytes(text.as_bytes())
}

#[test]
fn every_layout_gives_the_same_signal_in_every_encoding() {
    for (format, name, text) in SAMPLES {
        for bytes in encodings(text) {
            let waveform = Waveform::from_bytes(&bytes).expect(text);
            let trace = waveform.trace(name, None).expect(text);
            assert_eq!((waveform.format, waveform.signals.last().unwrap().name.as_str()), (format, name));
            assert_eq!((&trace.times_s[..], &trace.values[..]), (&[0.0, 1e-3][..], &[0.5, -2e-3][..]), "{text}");
        }
    }
}

#[test]
fn waveforms_are_told_from_recordings() {
    let texts = SAMPLES.iter().flat_map(|sample| encodings(sample.2));
    for bytes in texts.chain(crate::waveform_raw::samples().into_iter().map(|sample| sample.1)) {
        assert!(is_waveform(file_with(&bytes).path()).unwrap(), "{}", String::from_utf8_lossy(&bytes));
    }
    for bytes in [&b""[..], &[0; 500], b"0.001 30 134 0\n0.002 31 9 1\n", b"t,x,y,p\n1,2,3,1\n", b"% evt 3.0\n\0\x80"] {
        assert!(!is_waveform(file_with(bytes).path()).unwrap());
    }
}

#[test]
fn xyces_steps_are_kept_apart() {
    let text = "Index TIME V(1)\n0 0 1\n1 2 3\n0 0 4\n1 1 6\nEnd of Xyce(TM) Parameter Sweep\n";
    for text in [text, "TIME,V(1)\n0,1\n2,3\n0,4\n2,6\n"] {
        let waveform = read(text).unwrap();
        assert_refused(waveform.trace("V(1)", None), "stepped run");
        assert_eq!(waveform.trace("V(1)", Some(2)).unwrap().values, [4.0, 6.0]);
        assert_eq!((waveform.signals[0].min(), waveform.signals[0].max()), (1.0, 6.0));
    }
}

#[test]
fn an_unknown_name_gets_the_nearest_names() {
    let waveform = read("time,v(clk),v(in),V(in),v(syn),i(vout)\n0,1,2,3,4,5\n").unwrap();
    assert_refused(waveform.signal("v(sny)"), "no signal is named `v(sny)`; nearest: `v(syn)`");
    assert_refused(waveform.signal("vout"), "nearest: `i(vout)`");
    assert_refused(waveform.signal("V(IN)"), "nearest: `v(in)`, `V(in)`");
    assert_eq!(["V(SYN)", "V(in)", "v(clk) Y"].map(|name| waveform.signal(name).unwrap().max()), [4.0, 3.0, 1.0]);
}

#[test]
fn assumptions_come_as_warnings() {
    assert_eq!(read("time,v\n0,1\n").unwrap().warnings.len(), 0);
    for (text, words) in [("0,1\n", "no header"), ("time,v\n0,1", "no line break"), ("time,v,v\n0,1,2\n", "#2")] {
        assert!(read(text).unwrap().warnings[0].contains(words));
    }
    assert_eq!(read("time,v,v\n0,1,2\n").unwrap().signal("v#2").unwrap().max(), 2.0);
}

#[test]
fn values_between_samples_lie_on_a_line() {
    let waveform = read("time,v\n1,0\n3,4\n3,9\n").unwrap();
    let values = [0.5, 1.0, 1.5, 3.0, 3.5].map(|time| waveform.trace("v", None).unwrap().value_at(time));
    assert_eq!(values, [None, Some(0.0), Some(1.0), Some(9.0), None]);
}

#[test]
fn a_bad_or_doubtful_table_is_refused_with_its_cause() {
    for (text, words) in [
        ("time,v\n0,1\n1,NaN\n", "line 3: `v` is NaN at 1e0 s"),
        ("time,v\n0,1\n2,1\n1,1\n", "line 4: time goes backward"),
        ("time,v,w\n0,1,2\n1,1\n", "line 3: this row is cut off"),
        ("time,v\n0,1.5e-09\n1,1.5e-0", "line 3: the file is cut off at `1.5e-0`"),
        ("a X,a Y,b X,b Y\n0,1,0,1\n1,1", "line 3: the file is cut off"),
        ("a X,a Y,b X,b Y\n0,1,0,1\n1,1,2\n", "line 3: `b` has 1 values and 2 times"),
        ("a X,a Y,b X,b Y\n0,1,0,1\n1,,1,1\n2,1,2,1\n", "line 3: `a` has no value here"),
        ("a X,a Y\nms\n0,1\n", "must name the 2 columns"),
        ("v,time,w,time\n1,0,2,0\n", "put each time column before its signals"),
        ("a Y,a X\n0,1\n", "expected the columns `NAME X`, `NAME Y`"),
        ("Index TIME V(1)\n0 0 1\n", "lacks Xyce's closing line"),
        ("FREQ,V(1)\n1,1\n", "no column is named `time`"),
        ("time (min),v\n0,1\n", "the time axis is in `min`"),
        ("time (ms) v w\n0 1\n", "must name the 2 columns"),
        ("time,v\n0,1M\n", "`1M` means one thing in SPICE and another in SI"),
        ("time,v (MV)\n0,1\n", "means one thing in SPICE"),
        ("time,v (mV)\n0,1u\n", "has a prefix, and so has"),
        ("time,v\n0,1 V\n1,1 A\n", "line 3: `1 A` in column `v` is not in V"),
        ("time\n0\n", "no samples of any signal"),
        (";Version, 1, 0\n;a\n;X, Y\n;Re, Re\n;freq, V\n;Hz, V\n1,1\n", "the time axis is in `Hz`"),
    ] {
        assert_refused(read(text), words);
    }
}
