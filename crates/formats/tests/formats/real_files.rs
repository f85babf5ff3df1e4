//! Files from real cameras and simulators, against values that other readers got from them.

use std::path::{Path, PathBuf};

use serde_json::{Value, json};
use spikewright_formats::Summary;
use spikewright_formats::dat::{DatOptions, DatReader};
use spikewright_formats::recording::{ReadOptions, Source, open};
use spikewright_formats::waveform::{Waveform, is_waveform};

use crate::samples::{Row, event_source, rows};
use crate::support::{all_frames, assert_refused, fired};

fn shared(folder: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared").join(folder)
}

/// Each file's path and entry.
fn manifest(folder: &str) -> Vec<(PathBuf, Value)> {
    let text = std::fs::read(shared(folder).join("manifest.json")).expect("../shared is missing");
    let entries: Vec<Value> = serde_json::from_slice(&text).unwrap();
    assert!(!entries.is_empty());
    entries.into_iter().map(|entry| (shared(folder).join(entry["file"].as_str().unwrap()), entry)).collect()
}

#[test]
#[ignore = "needs ../shared/recordings"]
fn spike_camera_recordings_give_their_manifests_values() {
    let mut recordings = manifest("recordings");
    recordings.retain(|(_, entry)| entry["expected"]["frames"].is_number());
    assert!(!recordings.is_empty());
    for (path, entry) in recordings {
        let Source::Frames(mut reader) = open(&path, &ReadOptions::default()).unwrap().source else {
            panic!("{path:?}")
        };
        let frames = all_frames(&mut *reader);
        let (mut sum_frame, mut sum_x, mut sum_y) = (0u64, 0u64, 0u64);
        for (index, frame) in (0..).zip(&frames) {
            for (x, y) in fired(frame) {
                (sum_frame, sum_x, sum_y) = (sum_frame + index, sum_x + u64::from(x), sum_y + u64::from(y));
            }
        }
        let pixels: Vec<[u32; 3]> = serde_json::from_value(entry["expected"]["pixel_counts_x_y_n"].clone()).unwrap();
        let count = |&[x, y, _]: &[u32; 3]| [x, y, frames.iter().filter(|frame| frame.get(x, y)).count() as u32];
        let summary = Summary::of(&mut *reader).unwrap();
        let found = json!({
            "events": summary.events, "width": summary.width, "height": summary.height, "frames": summary.frames,
            "sum_frame": sum_frame, "sum_x": sum_x, "sum_y": sum_y,
            "pixel_counts_x_y_n": pixels.iter().map(count).collect::<Vec<_>>(),
        });
        assert_eq!(found, entry["expected"]);
    }
}

#[test]
#[ignore = "needs ../shared/recordings"]
fn event_recordings_give_their_manifests_values() {
    let mut recordings = manifest("recordings");
    recordings.retain(|(_, entry)| entry["expected"]["frames"].is_null());
    assert!(!recordings.is_empty());
    // Some sums pass 64 bits, which a JSON value would round, so they are looked up in the text.
    let text: String =
        std::fs::read_to_string(shared("recordings/manifest.json")).unwrap().split_whitespace().collect();
    for (path, entry) in recordings {
        // The manifest has AEDAT's addresses as they are stored.
        let options = ReadOptions { raw_addresses: true, ..ReadOptions::default() };
        let (recording, expected) = (open(&path, &options).unwrap(), &entry["expected"]);
        let fields = |&(t, x, y, p): &Row| match expected["fields"][1].as_str() {
            Some("chip") => [t, (y / 4).into(), (y % 4).into(), x.into()],
            _ => [t, x.into(), y.into(), p.into()],
        };
        let found: Vec<_> = rows(event_source(&recording).as_stored().unwrap()).iter().map(fields).collect();
        let ends = json!([found.len(), found.first(), found.last()]);
        assert_eq!(ends, json!([expected["events"], expected["first"], expected["last"]]), "{path:?}");
        let sums = [0, 1, 2, 3].map(|at| found.iter().map(|event| i128::from(event[at])).sum::<i128>().to_string());
        let stated = text.split_once(&entry["file"].to_string()).unwrap().1.split_once("\"sums\":[").unwrap().1;
        assert_eq!(sums.join(","), stated.split_once(']').unwrap().0, "{path:?}");
        assert!(entry["sensor"].is_null() || entry["sensor"] == json!(recording.source.size()), "{path:?}");
    }
}

#[test]
#[ignore = "needs ../shared/recordings"]
fn no_other_recording_passes_as_a_spike_camera_file_or_a_waveform() {
    for (path, entry) in manifest("recordings") {
        assert!(!is_waveform(&path).unwrap(), "{path:?}");
        if entry["format"] != "spike-camera dat" {
            assert_refused(DatReader::open(&path, DatOptions::default()), "not a spike-camera .dat");
        }
    }
}

/// A column of the manifest, through all steps. The manifest counts time axes as columns.
fn column(waveform: &Waveform, name: &str) -> Vec<f64> {
    let name = match (waveform.signals[0].name.as_str(), name) {
        ("column2", "i(vo)") => "column2",
        ("column2", "v(syn)") => "column4",
        _ => name,
    };
    let last = waveform.signals.last().unwrap().name.as_str();
    let timed = name.strip_suffix(" X").or(name.to_lowercase().starts_with("time").then_some(last));
    let traces = &waveform.signal(timed.unwrap_or(name)).unwrap().traces;
    traces.iter().flat_map(|trace| if timed.is_some() { &trace.times_s[..] } else { &trace.values }).copied().collect()
}

#[test]
#[ignore = "needs ../shared/waveforms"]
fn waveforms_give_their_manifests_values() {
    for (path, entry) in manifest("waveforms") {
        assert!(is_waveform(&path).unwrap(), "{path:?}");
        assert_refused(DatReader::open(&path, DatOptions::default()), "not a spike-camera .dat");
        let waveform = Waveform::read(&path).unwrap();
        let columns = entry["expected"]["values"].as_object().unwrap();
        let is_axis = |name: &str| name == "Index" || name.ends_with(" X") || name.to_lowercase().starts_with("time");
        assert_eq!(waveform.signals.len(), columns.keys().filter(|name| !is_axis(name)).count(), "{path:?}");
        assert_eq!(waveform.steps() > 1, entry["format"].as_str().unwrap().contains("stepped"), "{path:?}");
        for (name, expected) in columns.iter().filter(|column| column.0 != "Index") {
            let values = column(&waveform, name);
            let check = |found: f64, expected: &Value| {
                let expected = expected.as_f64().unwrap();
                // LTspice's text values went through single precision on their way into the manifest.
                let rounded = entry["format"] == "LTspice ASCII" && found as f32 == expected as f32;
                assert!(
                    rounded || (found - expected).abs() <= 1e-12 * expected.abs(),
                    "{path:?} {name}: {found} {expected}"
                );
            };
            check(values.len() as f64, &expected["n"]);
            check(values.iter().copied().fold(f64::INFINITY, f64::min), &expected["min"]);
            check(values.iter().copied().fold(f64::NEG_INFINITY, f64::max), &expected["max"]);
            for (point, value) in expected["at"].as_object().unwrap() {
                check(values[point.parse::<usize>().unwrap()], value);
            }
        }
    }
}

#[test]
#[ignore = "needs ../shared/learning-circuit"]
fn the_learning_circuits_runs_last_half_a_second_and_end_at_the_published_weights() {
    let folder = shared("learning-circuit");
    for entry in folder.read_dir().expect("../shared is missing") {
        let waveform = Waveform::read(&entry.unwrap().path()).unwrap();
        assert_eq!((waveform.signals.len(), waveform.warnings.len()), (1, 0));
        assert_eq!(waveform.signals[0].traces[0].span_s(), (0.0, 0.5));
    }
    for (file, weight) in [("Sim1_BitValue.csv", 0.0), ("Sim2_BitValue.csv", -26.0)] {
        let waveform = Waveform::read(&folder.join(file)).unwrap();
        assert_eq!(waveform.trace("BitValue", None).unwrap().value_at(0.5).map(f64::round), Some(weight));
    }
}
