//! Event files as cameras and their tools really write them.

use spikewright_formats::events::write::EventFormat;
use spikewright_formats::export::{Target, export};
use spikewright_formats::recording::{ClockSteps, Format, TimeUnit};
use spikewright_formats::waveform::is_waveform;

use crate::npy::npy;
use crate::samples::*;
use crate::support::{assert_refused, file_with};

fn dvs128(x: u32, y: u32, bit: u32) -> u32 {
    y << 8 | x << 1 | bit
}

fn doubles(values: impl IntoIterator<Item = f64>) -> Vec<u8> {
    values.into_iter().flat_map(f64::to_le_bytes).collect()
}

#[test]
fn aedat_is_read_as_jaer_shows_it_and_as_stored_on_request() {
    let first_version = [&b"#!AER-DAT1.0\r\n"[..], &(dvs128(7, 27, 0) as u16).to_be_bytes(), &[0, 0, 0, 5]].concat();
    for (bytes, shown, stored) in [
        (aedat2("DVS128", &[(dvs128(7, 27, 0), 5)]), (5, 120, 100, 1), (5, 7, 27, 0)),
        (first_version, (5, 120, 100, 1), (5, 7, 27, 0)),
        (aedat2("DAVIS240C", &[(davis(9, 79, 1), 5)]), (5, 230, 100, 1), (5, 9, 79, 1)),
        (aedat2("chips.davis.DVS240", &[(davis(9, 79, 0), 5)]), (5, 230, 100, 0), (5, 9, 79, 0)),
        (aedat2("chips.davis.Unheard", &[(davis(339, 250, 0), 5)]), (5, 6, 9, 0), (5, 339, 250, 0)),
    ] {
        let (turned, raw) = (read(&bytes).unwrap(), read_with(&bytes, &with(|it| it.raw_addresses = true)).unwrap());
        assert_eq!((turned.rows, raw.rows), (vec![shown], vec![stored]));
        assert_eq!((turned.notes.is_turned, raw.notes.is_turned), (true, false));
    }
}

#[test]
fn a_given_size_turns_the_picture_only_if_the_named_camera_is_too_small() {
    let larger = with(|options| options.sensor = Some((346, 260)));
    assert_eq!(read_with(&aedat2("DAVIS240C", &[(davis(9, 79, 1), 5)]), &larger).unwrap().rows, [(5, 230, 100, 1)]);
    assert_eq!(read_with(&aedat2("DAVIS240C", &[(davis(300, 9, 1), 5)]), &larger).unwrap().rows, [(5, 45, 250, 1)]);
}

#[test]
fn aedat_is_written_as_jaer_shows_it_and_the_first_releases_files_keep_their_pixels() {
    let (mut recording, _folder) = open_named("a", b"64 48\n5 9 29 1\n", &with(|_| {})).unwrap();
    let mut bytes = Vec::new();
    export(&mut recording.source, Target::List(EventFormat::Aedat2), &mut bytes).unwrap();
    assert!(bytes.ends_with(&[davis(230, 150, 1).to_be_bytes(), 5u32.to_be_bytes()].concat()));
    let header = "#!AER-DAT2.0\r\n# Written by Spikewright: big-endian 32-bit addresses and times in microseconds\r\n\
                  # AEChip: eu.seebetter.ini.chips.davis.DAVIS240C\r\n# Sensor: 64x48\r\n#End Of ASCII Header\r\n";
    let earlier = [header.as_bytes(), &davis(9, 29, 1).to_be_bytes(), &5u32.to_be_bytes()].concat();
    for bytes in [bytes, earlier] {
        let found = read(&bytes).unwrap();
        assert_eq!((found.size, found.rows), ((64, 48), vec![(5, 9, 29, 1)]));
    }
}

#[test]
fn a_control_byte_in_jaers_header_does_not_end_it() {
    let bytes =
        [&aedat2("DVS128", &[])[..], b"#<entry value=\"D:\\\x01\x9e\x1b\"/>\r\n# last\r\n\0\0\x7f\xfe\0\0\0\x09"]
            .concat();
    assert_eq!(read(&bytes).unwrap().rows, [(9, 0, 0, 1)]);
}

#[test]
fn a_few_events_outside_the_sensor_are_left_out_and_many_are_refused() {
    let with_strays = |strays: u32| {
        let event = |n: u32| evt2_event(1, 0, if n < strays { 64 } else { n % 64 }, 3);
        [&b"% evt 2.0\n% geometry 64x48\n"[..], &le32(&[8 << 28]), &le32(&(0..2000).map(event).collect::<Vec<_>>())]
            .concat()
    };
    let found = read(&with_strays(20)).unwrap();
    assert_eq!((found.rows.len(), found.rows[0]), (1980, (0, 20, 3, 1)));
    assert_says(&found.notes.warnings, "outside the 64x48 sensor that the file states (x reaches 64 and y 3): 20");
    assert_refused(read(&with_strays(21)), "21 of 2000 events lie outside");
}

#[test]
fn evt21_has_a_mask_of_32_columns_in_either_order_of_halves() {
    let words = [[0, 8 << 28 | 2], [1 << 31 | 5, evt2_event(1, 7, 64, 9)], [9, 10 << 28]];
    let (little, legacy) = (le32(words.as_flattened()), le32(words.map(|[low, high]| [high, low]).as_flattened()));
    for (header, data) in [
        ("% format EVT21;height=320;width=320\n", &little),
        ("% evt 2.1\n% system_ID 64\n", &little),
        ("% format EVT21;endianness=legacy\n", &legacy),
        ("% evt 2.1\n% endianness legacy\n", &legacy),
        ("% evt 2.1\n% system_ID 49\n", &legacy),
    ] {
        let found = read(&[header.as_bytes(), b"% end\n", data].concat()).unwrap();
        assert_eq!((found.format.as_str(), found.rows), ("evt21", [64, 66, 95].map(|x| (135, x, 9, 1)).to_vec()));
    }
}

#[test]
fn a_system_id_gives_the_encoding_and_the_sensor() {
    let found = read(&evt3("% Date 2021\n% system_ID 48\n", &[0x8000, 4, 0x2803])).unwrap();
    assert_eq!((found.format.as_str(), found.size, found.rows), ("evt3", (1280, 720), vec![(0, 3, 4, 1)]));
    assert_refused(read(&evt3("% integrator_name Other\n% system_ID 48\n", &[0x8000])), "names no encoding");
}

#[test]
fn exposure_measurements_are_no_events() {
    let found = read(&evt3("% evt 3.0\n", &[0x8000, 0x1004, 0x2001, 0x3000, 0x4003, 5, 0x5001])).unwrap();
    assert_eq!((found.rows, found.notes.warnings), (vec![(0, 12, 5, 0)], vec![]));
}

#[test]
fn a_cameras_file_that_is_nearly_all_out_of_order_is_refused() {
    let words: Vec<u16> = [0x8000, 1].into_iter().chain((0..200).flat_map(|n| [0x6FFF - n, 0x2001])).collect();
    let bytes = evt3("% evt 3.0\n", &words);
    assert_refused(read(&bytes), "199 of its 200 events are out of order");
    assert_eq!(read_with(&bytes, &with(|it| it.clock_steps = Some(ClockSteps::Sort))).unwrap().rows.len(), 200);
}

#[test]
fn a_prophesee_dat_file_with_no_header_shows_in_its_records() {
    // 3,125 records are as long as two spike frames.
    for (count, start) in [(3125, &[][..]), (3, &[]), (100, &[0, 8])] {
        let words: Vec<u32> = (0..count).flat_map(|n| [10 * n, (n & 1) << 28 | (n % 240) << 14 | (n % 304)]).collect();
        let found = read(&[start, &le32(&words)].concat()).unwrap();
        assert_eq!(
            (found.format.as_str(), found.rows.len() as u32, found.rows[2]),
            ("prophesee-dat", count, (20, 2, 2, 0))
        );
    }
    let first_version: Vec<u32> = (0..100).flat_map(|n| [10 * n, (n + 20) << 9 | n]).collect();
    assert_refused(read(&le32(&first_version)), "Prophesee DAT version 1");
}

#[test]
fn a_spike_cameras_device_stream_is_refused_by_name_wherever_it_starts() {
    let half = |n: u16| [&[0x11; 62][..], &((n % 4) << 14 | (500 - n / 4 % 500) << 4).to_le_bytes()].concat();
    let stream: Vec<u8> = (0..4000).flat_map(half).collect();
    for start in [0, 48, 6416] {
        assert_refused(read(&stream[start..]), "raw device stream of a 1000x1000 spike camera");
    }
    let plain = with(|options| options.format = Some(Format::SpikeDat));
    assert_eq!(open_named("a.dat", &stream, &plain).unwrap().0.format, Format::SpikeDat);
}

#[test]
fn formats_that_are_not_read_are_named_with_a_way_to_convert_them() {
    for (start, name, way) in [
        (&b"#ROSBAG V2.0\n"[..], "ROS bag", "rosbags"),
        (b"\x89MCAP0\r\n", "MCAP", "rosbags"),
        (b"Event Stream\x02\0\0\x01", "Event Stream (.es)", "faery"),
    ] {
        let bytes = [start, &vec![0; 12_500 - start.len()]].concat();
        [name, way].iter().for_each(|words| assert_refused(read(&bytes), words));
    }
}

#[test]
fn times_with_fractions_are_seconds_only_if_they_cannot_well_be_milliseconds() {
    let table = |count: u32, time: &dyn Fn(f64) -> f64| {
        npy(
            "'<f8'",
            "False",
            &format!("({count}, 4)"),
            &doubles((0..count).flat_map(|n| [9.0, 7.0, 1.0, time(n.into())])),
        )
    };
    let in_ms = [
        table(300, &|n| n * 1201.0 / 1e3),
        table(300, &|n| f64::from((n * 1.201) as f32)),
        table(300, &|n| n * std::f64::consts::SQRT_2),
        table(20_000, &|n| n / 1e3),
    ];
    for bytes in &in_ms {
        assert_refused(read(bytes), "--time-unit");
    }
    assert_eq!(read_with(&in_ms[0], &with(|it| it.time_unit = Some(TimeUnit::Milliseconds))).unwrap().rows[2].0, 2402);
    for (bytes, second_us) in [
        (table(300, &|n| n * 201_001.0 / 1e6), 201_001),
        (table(300, &|n| n / 1e3), 1000),
        (table(300, &|n| 1.6e9 + n / 4.0), 1_600_000_000_250_000),
    ] {
        let found = read(&bytes).unwrap();
        assert_eq!((found.rows[1].0, found.notes.warnings), (second_us, vec![]));
    }
    assert_says(&read(&table(300, &|n| n / 100.0)).unwrap().notes.warnings, "may be milliseconds");
}

#[test]
fn comments_units_sizes_and_other_columns_leave_a_table_as_it_is() {
    for (text, size) in [
        ("% made by a script\n% x,y,p,t\n30,13,0,1500\n% gap\n15,59,1,2250\n", None),
        ("%geometry:64,60\n30,13,0,1500\n15,59,1,2250\n", Some((64, 60))),
        ("My events\n\n64;60\n0,0015;30;13;0\n0,00225;15;59;1\n", Some((64, 60))),
        ("64 60\n1500 30 13 0\n2250 15 59 1\n", Some((64, 60))),
        ("# t_ms x y p\n# second try\n1.5,30,13,0\n2.25,15,59,1\n", None),
        ("x,y,t,p\npx,px,(ms),\n30,13,1.5,0\n15,59,2.25,1\n", None),
        ("\"t\" \"x\" \"y\" \"p\"\n\"1\" 1500 30 13 FALSE\n\"2\" 2250 15 59 TRUE\n", None),
        ("a,b,c,d,t,x,y,p,note\nu,v,w,z,1500,30,13,off,\nu,v,w,z,2250,15,59,on,hot pixel\n", None),
        ("t,x,y,p\n1500,30,13,0\nt,x,y,p\n2250,15,59,1\n", None),
    ] {
        let found = read(text.as_bytes()).expect(text);
        assert_eq!(found.rows, [(1500, 30, 13, 0), (2250, 15, 59, 1)], "{text}");
        assert!(size.is_none_or(|size| size == found.size), "{text}");
        assert!(!is_waveform(file_with(text.as_bytes()).path()).unwrap(), "{text}");
    }
    assert_eq!(read(b"t (\xb5s);x;y\n5;1;2\n").unwrap().rows, [(5, 1, 2, 1)]);
    assert_refused(read(b"t x y p\nms -\n1 2 3 1\n"), "line 2: `ms` is not a number");
}

#[test]
fn five_columns_with_no_header_are_events_that_need_their_names() {
    let text: String =
        (0..20).map(|n| format!("{},{},{},{},{}\n", n * 37 % 50, n * 11 % 60, n * 7, n % 2, n * 100)).collect();
    assert!(!is_waveform(file_with(text.as_bytes()).path()).unwrap());
    assert_refused(read(text.as_bytes()), "--columns");
    let named = with(|options| options.columns = Some("y,x,brightness,p,t".into()));
    assert_eq!(read_with(text.as_bytes(), &named).unwrap().rows[1], (100, 11, 37, 1));
}

#[test]
fn numpy_fields_may_have_titles_latin_1_names_and_text() {
    let fields =
        "[(('When', 't_~s'), '|u1'), (('x', 'c0'), '|u1'), ('y', '|u1'), ('label', '<U1'), (('p', 'on'), '|b1')]";
    let mut bytes = npy(fields, "False", "(1,)", &[5, 3, 4, b'a', 0, 0, 0, 1]);
    *bytes.iter_mut().find(|byte| **byte == b'~').unwrap() = 0xB5;
    let found = read(&bytes).unwrap();
    assert_eq!(found.rows, [(5, 3, 4, 1)]);
    assert!(!found.notes.assumptions.iter().any(|note| note.contains("times in")));
}

#[test]
fn an_archive_may_pair_its_coordinates_and_hold_settings_and_an_offset() {
    let array = |shape, values: &[f64]| npy("'<f8'", "False", shape, &doubles(values.iter().copied()));
    let bytes = npz(
        true,
        &[
            ("t", array("(3,)", &[1.0, 2.0, 3.0])),
            ("xy", array("(3, 2)", &[4.0, 5.0, 6.0, 7.0, 8.0, 9.0])),
            ("p", array("(3, 1)", &[1.0, 0.0, 1.0])),
            ("t_offset", array("()", &[1000.0])),
            ("time_window", array("(1,)", &[50.0])),
        ],
    );
    assert_eq!(read(&bytes).unwrap().rows, [(1001, 4, 5, 1), (1002, 6, 7, 0), (1003, 8, 9, 1)]);
}
