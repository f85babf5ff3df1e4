//! Event cameras' binary files, and the faults that other readers have had with them.

use rand_xoshiro::SplitMix64;
use rand_xoshiro::rand_core::{RngCore, SeedableRng};
use spikewright_formats::events::Event;
use spikewright_formats::recording::{ClockSteps, Format, Recording};

use crate::samples::*;
use crate::support::assert_refused;

const EVT3: &str = "% evt 3.0\n";

fn times(bytes: &[u8]) -> Vec<i64> {
    read(bytes).unwrap().rows.iter().map(|row| row.0).collect()
}

/// Reads AEDAT 1.0 or 2.0 with its addresses as stored.
fn read_raw(bytes: &[u8]) -> Read {
    read_with(bytes, &with(|options| options.raw_addresses = true)).unwrap()
}

fn noise(bytes: usize) -> Vec<u8> {
    let mut random = SplitMix64::seed_from_u64(1);
    (0..bytes).map(|_| random.next_u32() as u8).collect()
}

#[test]
fn each_format_is_told_by_its_content_under_one_file_name() {
    let formats =
        one_of_each().into_iter().map(|(_, bytes)| open_named("a.dat", &bytes, &with(|_| {})).unwrap().0.format);
    let mut names: Vec<_> = formats.map(|format| format.to_string()).collect();
    names.dedup();
    let expected = "aedat1 aedat2-davis aedat2-dvs128 aedat3 aedat3-dynapse aedat4 evt2 evt3 prophesee-dat nmnist text \
                    npy-frames npy-events npz-frames npz-events";
    assert_eq!(names.join(" "), expected);
}

#[test]
fn evt3_masks_advance_their_base_and_keep_its_polarity() {
    let found = read(&evt3(EVT3, &[0x8001, 0x6005, 4, 0x2803, 0x3008, 0x4801, 0x5081])).unwrap();
    assert_eq!(found.rows, [(4101, 3, 4, 1), (4101, 8, 4, 0), (4101, 19, 4, 0), (4101, 20, 4, 0), (4101, 27, 4, 0)]);
}

#[test]
fn wrapping_time_stamps_keep_rising() {
    let (pixel, top) = (davis(1, 1, 1), u32::MAX);
    assert_eq!(times(&aedat2("DAVIS240C", &[(pixel, top), (pixel, 3)])), [(1 << 32) - 1, (1 << 32) + 3]);
    assert_eq!(times(&prophesee_dat(0, &[top, 0, 3, 0])), [(1 << 32) - 1, (1 << 32) + 3]);
    assert_eq!(
        times(&evt2(&[0x8FFF_FFFF, evt2_event(0, 63, 0, 0), 8 << 28, evt2_event(0, 3, 0, 0)])),
        [(1 << 34) - 1, (1 << 34) + 3]
    );
    assert_eq!(
        times(&evt3(EVT3, &[0x8FFF, 0x6FFF, 0, 0x2000, 0x8000, 0x6003, 0x2000])),
        [(1 << 24) - 1, (1 << 24) + 3]
    );
    assert_eq!(times(&evt3(EVT3, &[0x8F00, 0, 0x2000, 0x8100, 0x2000])), [0xF0_0000, 0x110_0000], "a wrap in a gap");
    let packets = [aedat3_packet(1, 1, 0, &[1, (1 << 31) - 1]), aedat3_packet(1, 1, 1, &[1, 3])];
    assert_eq!(times(&aedat3(&packets)), [(1 << 31) - 1, (1 << 31) + 3]);
    let marked = times(&[&nmnist()[..], &[0, 240, 0, 0, 0], &[1, 1, 0, 0, 3]].concat());
    assert_eq!(marked[39..], [3900, 8195]);
}

#[test]
fn a_small_step_back_is_no_wrap() {
    assert_eq!(times(&evt3(EVT3, &[0x8001, 0x6009, 0, 0x2000, 0x6005, 0x2000, 0x8001, 0x2000])), [4105, 4101, 4101]);
    assert_eq!(times(&evt3(EVT3, &[0x8002, 0, 0x2000, 0x8001, 0x2000])), [8192, 4096]);
    let (pixel, wrap) = (davis(1, 1, 1), 1 << 32);
    let across = aedat2("DAVIS240C", &[(pixel, u32::MAX), (pixel, 1), (pixel, u32::MAX), (pixel, 2)]);
    assert_eq!(times(&across), [wrap - 1, wrap + 1, wrap - 1, wrap + 2]);
}

#[test]
fn unknown_words_and_newer_headers_do_not_stop_a_read() {
    for size in ["% format EVT3;height=48;width=64\n", "% evt 3.0\n% geometry 64x48\n"] {
        // The first data byte is a `%`.
        let found =
            read(&evt3(&format!("% some new key\n{size}% end\n"), &[0x8025, 0x9123, 2, 0xA101, 0x2001])).unwrap();
        assert_eq!((found.size, found.rows), ((64, 48), vec![(0x25 << 12, 1, 2, 0)]));
        assert_says(&found.notes.warnings, "unknown type left out: 1");
    }
    assert_eq!(read(&evt2(&[8 << 28, 5 << 28, 10 << 28, evt2_event(1, 5, 3, 4)])).unwrap().rows, [(5, 3, 4, 1)]);
    assert_refused(read(&evt3("% evt 4.0\n", &[0x8000])), "encoding `4.0` is not read");
    assert_refused(read(&evt3("% Date 2020-01-01\n", &[0x8000])), "--format evt3");
}

#[test]
fn data_that_starts_like_a_header_line_is_data() {
    // Its bytes are `#`, a line feed, and two zeros.
    assert_eq!(read_raw(&aedat2("DAVIS240C", &[(davis(160, 140, 0), 5)])).rows, [(5, 160, 140, 0)]);
    assert_eq!(times(&evt2(&[0x800A_2025, evt2_event(0, 0, 1, 1)])), [0xA_2025 << 6]);
}

#[test]
fn events_with_no_time_before_them_are_counted_and_left_out() {
    let found = read(&evt3(EVT3, &[1, 0x2001, 0x8000, 0x4003, 0x2002])).unwrap();
    assert_eq!(found.rows, [(0, 2, 1, 0)]);
    assert_says(&found.notes.warnings, "comes before them: 3");
}

#[test]
fn frame_imu_and_trigger_records_are_not_events() {
    let found = read_raw(&aedat2("Davis346B", &[(1 << 31 | 77, 1), (1 << 10, 2), (davis(345, 259, 1), 3)]));
    assert_eq!((found.size, found.rows), ((346, 260), vec![(3, 345, 259, 1)]));
    assert_eq!(read_raw(&aedat2("DVS128", &[(0x8000, 1), (0xFFFF_8000, 1), (0x0207, 2)])).rows, [(2, 3, 2, 1)]);
    let packets = [aedat3_packet(3, 1, 0, &[1, 1]), aedat3_packet(1, 1, 0, &[2, 2, 5 << 17 | 6 << 2 | 3, 3])];
    let found = read(&aedat3(&packets)).unwrap();
    assert_eq!((found.size, found.rows), ((128, 128), vec![(3, 5, 6, 1)]));
    assert_refused(read(&prophesee_dat(14, &[1, 1])), "type 0 or 12");
}

#[test]
fn an_unknown_stream_is_passed_over_under_every_compression() {
    let events = [(1_600_000_000_000_000, 63, 47, 1), (1_600_000_000_000_001, 0, 1, 0)];
    let plain = aedat4_events(&events);
    for (compression, payload) in
        [(0, plain.clone()), (1, lz4(&plain)), (2, lz4(&plain)), (3, zstd(&plain)), (4, zstd(&plain))]
    {
        let found =
            read(&aedat4(compression, &["WHAT", "EVTS"], &[(0, vec![7; 9]), (9, vec![1]), (1, payload)])).unwrap();
        assert_eq!((found.size, &found.rows[..]), ((64, 48), &events[..]));
    }
}

#[test]
fn two_cameras_in_one_file_are_never_mixed() {
    let packets = [(0, aedat4_events(&[(1, 1, 1, 1)])), (1, aedat4_events(&[(2, 1, 1, 1)]))];
    let stereo = [
        aedat4(0, &["EVTS"; 2], &packets),
        aedat3(&[aedat3_packet(1, 2, 0, &[1, 1]), aedat3_packet(1, 1, 0, &[1, 2])]),
    ];
    for bytes in stereo {
        assert_refused(read(&bytes), "--stream");
        let found = read_with(&bytes, &with(|options| options.stream = Some("1".into()))).unwrap();
        assert_eq!(found.rows.iter().map(|row| row.0).collect::<Vec<_>>(), [2]);
    }
}

#[test]
fn the_wrong_bit_layout_is_refused_and_an_unknown_one_asked_for() {
    assert_refused(read(&aedat2("DVS128", &[(davis(100, 100, 1), 1)])), "don't fit that layout");
    assert_refused(read(&aedat2("DAVIS240C", &[(0x0207, 1)])), "don't fit that layout");
    let unknown = aedat2("Cochlea", &[(0x0207, 1)]);
    assert_refused(read(&unknown), "`Cochlea`, so the address layout is unknown");
    let given = with(|options| options.format = Some(Format::Aedat2Dvs128));
    assert_eq!(read_with(&unknown, &given).unwrap().rows, [(1, 124, 125, 0)]);
}

#[test]
fn coordinates_outside_the_sensor_are_refused_until_its_size_is_given() {
    let bytes = aedat2("DAVIS240C", &[(davis(240, 3, 1), 1)]);
    assert_refused(read(&bytes), "outside the 240x180 sensor");
    assert_eq!(read_with(&bytes, &with(|options| options.sensor = Some((241, 4)))).unwrap().size, (241, 4));
    assert_refused(read(&aedat4(0, &["EVTS"], &[(0, aedat4_events(&[(1, -1i16 as u16, 0, 1)]))])), "outside the 64x48");
    let runaway = [&[0x8000, 0, 0x3000][..], &[0x4000; 6000], &[0x4001]].concat();
    assert_refused(read(&evt3(EVT3, &runaway)), "outside the limits");
}

#[test]
fn a_missing_sensor_size_is_assumed_with_its_reason() {
    for (x, y, size, why) in [(600, 400, (640, 480), "smallest usual"), (99, 9, (100, 10), "just enough")] {
        let found = read(&evt2(&[8 << 28, evt2_event(1, 0, x, y)])).unwrap();
        assert_eq!(found.size, size);
        assert_says(&found.notes.assumptions, why);
    }
    let firmware =
        with(|options| (options.defaults.width, options.defaults.height, options.flip) = (120, 100, Some(true)));
    let found = read_with(&evt2(&[8 << 28, evt2_event(1, 0, 99, 9)]), &firmware).unwrap();
    assert_eq!((found.size, found.rows), ((120, 100), vec![(0, 99, 90, 1)]));
}

#[test]
fn one_version_of_aedat_never_reaches_anothers_reader() {
    let as_second = with(|options| options.format = Some(Format::Aedat2Davis));
    assert_refused(read_with(&aedat3(&[aedat3_packet(1, 1, 0, &[1, 1])]), &as_second), "this is aedat3, not");
    assert_refused(read(b"#!AER-DAT3.0\r\n\0\0\0\0"), "version `3.0` is not read");
    assert_refused(read(&[b"#!AER-DAT4.0\r\n", &aedat2("DVS128", &[(1, 1)])[14..]].concat()), "AEDAT 4 header");
}

#[test]
fn a_headerless_aedat_1_file_shows_in_its_times() {
    let bytes: Vec<u8> = (0..50u32).flat_map(|n| [&[2, 7], &(n * 77).to_be_bytes()[..]].concat()).collect();
    let found = read(&bytes).unwrap();
    assert_eq!((found.format.as_str(), found.rows[49]), ("aedat1", (49 * 77, 124, 125, 0)));
}

#[test]
fn arbitrary_bytes_are_no_recording() {
    for name in ["a.dat", "a.bin", "a.raw", "a.aedat", "a.csv"] {
        assert_refused(open_named(name, &noise(30_005), &with(|_| {})), "no known format");
    }
    for header in [evt2(&[]), evt3(EVT3, &[]), aedat2("DAVIS240C", &[]), aedat2("DVS128", &[]), prophesee_dat(0, &[])] {
        assert_refused(read(&[header, noise(8000)].concat()), "doesn't read as");
    }
    assert_says(&open_named("a.dat", &noise(25_000), &with(|_| {})).unwrap().0.notes.warnings, "random");
    assert_refused(read(b""), "empty");
}

#[test]
fn a_cut_off_file_gives_its_whole_events_and_a_warning() {
    let packet = (0, aedat4_events(&[(1, 1, 1, 1)]));
    for (bytes, cut) in [
        (aedat2("DVS128", &[(1, 1), (1, 2)]), 3),
        (aedat3(&[aedat3_packet(1, 1, 0, &[1, 1, 1, 2])]), 11),
        (aedat4(0, &["EVTS"], &[packet.clone(), packet]), 1),
        (evt2(&[8 << 28, 1, 1]), 2),
        (evt3(EVT3, &[0x8000, 0, 0x2000, 0x2000]), 1),
        (prophesee_dat(0, &[1, 1, 2, 1]), 7),
    ] {
        let found = read(&bytes[..bytes.len() - cut]).unwrap();
        assert_eq!(found.rows.len(), 1, "{}", found.format);
        assert_says(&found.notes.warnings, "cut off");
    }
}

#[test]
fn huge_claims_are_refused_before_anything_is_allocated() {
    assert_refused(read(&aedat3(&[le32(&[1, 8, 4, 0, u32::MAX, u32::MAX, u32::MAX])])), "the limit is");
    assert_refused(read(&[aedat4(0, &["EVTS"], &[]), le32(&[0, u32::MAX])].concat()), "the limit is");
    assert_refused(read(b"#!AER-DAT4.0\r\n\xFF\xFF\xFF\x7F"), "the limit is");
    assert_refused(read(&aedat4(0, &[&"<a>".repeat(100_000)], &[])), "description of streams");
    assert_refused(read(&evt3("% evt 3.0\n% geometry 99999x99999\n", &[0x8000])), "outside the limits");
    assert_refused(read(&aedat4(0, &["EVTS"], &[(0, aedat4_events(&[(i64::MIN, 1, 1, 1)]))])), "past the limit");
}

#[test]
fn a_clock_that_is_reset_needs_an_answer_before_it_replays() {
    let bytes = aedat2("DVS128", &[(2, 900_000), (4, 900_010), (6, 5), (8, 25)]);
    let replay = |steps| {
        let (recording, _folder) = open_named("a", &bytes, &with(|options| options.clock_steps = steps)).unwrap();
        event_source(&recording)
            .in_order()
            .map(|events| rows(events).iter().map(|row| (row.0, 127 - row.1)).collect::<Vec<_>>())
    };
    assert_refused(replay(None), "--clock-steps splice");
    assert_eq!(replay(Some(ClockSteps::Sort)).unwrap(), [(5, 3), (25, 4), (900_000, 1), (900_010, 2)]);
    assert_eq!(replay(Some(ClockSteps::Splice)).unwrap(), [(900_000, 1), (900_010, 2), (900_010, 3), (900_030, 4)]);
}

#[test]
fn events_out_of_order_replay_as_a_stable_sort_gives_them() {
    let mut random = SplitMix64::seed_from_u64(3);
    for jitter in [2, 30_000, 1 << 30] {
        let event = |n: i64| Event {
            time_us: n / 3 - i64::from(random.next_u32()) % jitter,
            x: (n % 999) as u16,
            y: 0,
            on: true,
        };
        let list: Vec<_> = (0..100_000).map(event).collect();
        let recording = Recording::from_events(list.into(), &with(|_| {})).unwrap();
        let mut expected = rows(event_source(&recording).as_stored().unwrap());
        expected.sort_by_key(|row| row.0);
        assert!(expected.len() == 100_000 && rows(event_source(&recording).in_order().unwrap()) == expected);
        assert_says(&recording.notes.warnings, "out of order");
    }
}

#[test]
fn disorder_too_deep_to_hold_is_refused_before_the_replay() {
    let backward = || Ok((0..9_000_000).map(|n| Ok(Event { time_us: -n, x: 0, y: 0, on: true })));
    let recording = Recording::from_stream(backward, &with(|_| {})).unwrap();
    assert_refused(event_source(&recording).in_order(), "sort them by time first");
}

#[test]
fn a_file_that_shrinks_after_it_was_opened_is_an_error() {
    let (recording, folder) = open_named("a", &evt2(&[8 << 28, 1, 1]), &with(|_| {})).unwrap();
    std::fs::write(folder.path().join("a"), evt2(&[8 << 28, 1, 10 << 28])).unwrap();
    assert_refused(event_source(&recording).as_stored().unwrap().for_each(drop), "the file changed");
}
