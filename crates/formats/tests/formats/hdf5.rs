//! Recordings and plain data sets in HDF5 files.

use rust_hdf5::{CompoundType, Filter, FilterPipeline, H5File, H5Group, H5Type, LibverBound};
use spikewright_formats::hdf5::Hdf5File;
use spikewright_formats::recording::Format;

use crate::frame_files::spikes;
use crate::samples::*;
use crate::support::{assert_refused, file_with};

/// A file in the layout that h5py writes by default, which has no checksums.
fn hdf5(fill: impl FnOnce(&H5Group)) -> Vec<u8> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.h5");
    let file = H5File::options().no_locking().libver(LibverBound::Earliest).create(&path).unwrap();
    fill(&file.root_group());
    file.close_no_sync().unwrap();
    std::fs::read(path).unwrap()
}

fn put<T: H5Type>(group: &H5Group, name: &str, shape: &[u64], values: &[T]) {
    group.new_dataset::<T>().shape(shape).create(name).unwrap().write_raw(values).unwrap();
}

fn put_packed<T: H5Type>(
    group: &H5Group,
    name: &str,
    [shape, chunk]: [&[u64]; 2],
    filters: &FilterPipeline,
    values: &[T],
) {
    let data = group.new_dataset::<T>().shape(shape).chunk(chunk).filter_pipeline(filters.clone());
    data.create(name).unwrap().write_raw(values).unwrap();
}

fn filter(id: u16, settings: &[u32]) -> FilterPipeline {
    FilterPipeline { filters: vec![Filter { id, flags: 1, cd_values: settings.to_vec(), name: None }] }
}

fn events(count: usize) -> Vec<Row> {
    (0..count).map(|n| (7 * n as i64, (n % 61) as u16, (n % 47) as u16, (n % 3 == 0).into())).collect()
}

/// An array for each column, in chunks that differ from one to the next.
fn put_columns(group: &H5Group, events: &[Row], filters: &FilterPipeline) {
    let length = events.len() as u64;
    let column = |pick: fn(&Row) -> i64| events.iter().map(pick).collect::<Vec<_>>();
    put_packed(group, "t", [&[length], &[length.div_ceil(2)]], filters, &column(|row| row.0));
    put_packed(group, "x", [&[length], &[length.div_ceil(7)]], filters, &column(|row| row.1.into()));
    put(group, "y", &[length], &events.iter().map(|row| row.2).collect::<Vec<_>>());
    put(group, "p", &[length, 1], &events.iter().map(|row| row.3).collect::<Vec<_>>());
}

/// Prophesee's record, which has two bytes of padding.
fn put_records(group: &H5Group, events: &[Row]) {
    let members = [
        ("x", u16::hdf5_type(), 0),
        ("y", u16::hdf5_type(), 2),
        ("p", i16::hdf5_type(), 4),
        ("t", i64::hdf5_type(), 8),
    ];
    let record =
        CompoundType { members: members.map(|(name, kind, at)| (name.to_owned(), kind, at)).into(), total_size: 16 };
    let bytes =
        |&(t, x, y, p): &Row| [&x.to_le_bytes()[..], &y.to_le_bytes(), &[p, 0, 9, 9], &t.to_le_bytes()].concat();
    let data = group.new_dataset::<u8>().datatype(record.to_datatype()).shape([events.len() as u64]).create("events");
    data.unwrap().write_raw_bytes(&events.iter().flat_map(bytes).collect::<Vec<_>>()).unwrap();
}

/// Small sound files of each kind.
pub fn samples() -> Vec<Vec<u8>> {
    vec![
        hdf5(|root| put_columns(&root.create_group("events").unwrap(), &events(40), &FilterPipeline::deflate(4))),
        hdf5(|root| put_records(root, &events(9))),
        hdf5(|root| {
            put_packed(root, "raw_spike", [&[4, 3, 5], &[3, 2, 5]], &filter(32000, &[]), &[0u8, 1, 1].repeat(20))
        }),
    ]
}

#[test]
fn columns_in_any_group_stream_whole_under_gzip_lzf_and_blosc() {
    let expected = events(100_000);
    for filters in [FilterPipeline::deflate(1), filter(32000, &[]), filter(32001, &[0, 0, 0, 0, 5, 1, 1])] {
        let bytes = hdf5(|root| {
            put_columns(&root.create_group("camera").unwrap().create_group("left").unwrap(), &expected, &filters);
            put(root, "ms_to_idx", &[2], &[0u64, 143]);
        });
        assert!(bytes.len() < 15 * expected.len(), "the filter is not applied");
        let found = read(&bytes).unwrap();
        assert!(found.format == "hdf5-events" && found.rows == expected);
    }
}

#[test]
fn records_rows_and_a_row_for_each_column_read_alike() {
    let expected = events(40_000);
    let by_row: Vec<f64> = expected.iter().flat_map(|&(t, x, y, p)| [x.into(), y.into(), t as f64, p.into()]).collect();
    let by_column: Vec<f64> = (0..4).flat_map(|column| by_row.iter().skip(column).step_by(4).copied()).collect();
    for bytes in [
        hdf5(|root| put_records(&root.create_group("CD").unwrap(), &expected)),
        hdf5(|root| {
            put(root, "events", &[40_000, 4], &by_row);
            put(root, "image_raw", &[1, 2, 2], &[7u8; 4]);
        }),
        hdf5(|root| put_packed(root, "events", [&[40_000, 4], &[9000, 3]], &FilterPipeline::deflate(1), &by_row)),
        hdf5(|root| put(root, "data", &[4, 40_000], &by_column)),
    ] {
        assert!(read(&bytes).unwrap().rows == expected);
    }
}

#[test]
fn an_offset_a_unit_and_a_sensor_are_taken_from_the_file() {
    let bytes = hdf5(|root| {
        let group = root.create_group("events").unwrap();
        ["xs", "ys"].iter().for_each(|name| put(&group, name, &[2], &[3u16, 4]));
        let times = group.new_dataset::<f64>().shape([2u64]).create("ts").unwrap();
        times.write_raw(&[0.5, 250.25]).unwrap();
        times.new_attr::<rust_hdf5::VarLenUnicode>().shape(()).create("units").unwrap().write_string("ms").unwrap();
        root.new_dataset::<i64>().scalar().create("t_offset").unwrap().write_raw(&[1000i64]).unwrap();
        root.set_attr_string("geometry", "64x48").unwrap();
    });
    let in_attribute = hdf5(|root| {
        put_records(root, &events(1));
        root.set_attr_numeric("t_offset", &9i64).unwrap();
    });
    assert_eq!(read(&in_attribute).unwrap().rows, [(9, 0, 0, 1)]);
    let found = read(&bytes).unwrap();
    assert_eq!((found.size, found.rows), ((64, 48), vec![(1_000_500, 3, 3, 1), (1_250_250, 4, 4, 1)]));
}

#[test]
fn two_cameras_are_never_mixed() {
    let bytes = hdf5(|root| {
        put_records(&root.create_group("left").unwrap(), &events(2));
        put_columns(&root.create_group("right").unwrap(), &events(3), &FilterPipeline::deflate(1));
    });
    assert_refused(read(&bytes), "several recordings, `right`, `left/events`; choose one with `--stream`");
    for (stream, count) in [("left", 2), ("/left/events", 2), ("right", 3)] {
        assert_eq!(read_with(&bytes, &with(|it| it.stream = Some(stream.into()))).unwrap().rows, events(count));
    }
    assert_refused(
        read(&hdf5(|root| ["a", "b"].iter().for_each(|name| put(root, name, &[1], &[1u8])))),
        "arrays are `a`, `b`",
    );
}

#[test]
fn frames_stream_across_blocks_and_chunks() {
    let fired = |frame: u32| (frame * 7 % 400, frame * 3 % 250);
    let mut values = vec![0u8; 90 * 100_000];
    (0..90).for_each(|frame| values[(frame * 100_000 + fired(frame).1 * 400 + fired(frame).0) as usize] = 1);
    let bytes = hdf5(|root| {
        put_packed(root, "raw_spike", [&[90, 250, 400], &[64, 32, 50]], &FilterPipeline::deflate(1), &values)
    });
    let (mut recording, _folder) = open_named("a", &bytes, &with(|_| {})).unwrap();
    assert_eq!(recording.format, Format::Hdf5Frames);
    assert_eq!(spikes(&mut recording), (0..90).map(|frame| vec![fired(frame)]).collect::<Vec<_>>());
}

#[test]
fn data_sets_are_listed_once_and_read_as_numbers_or_strings() {
    let file = file_with(&hdf5(|root| {
        let group = root.create_group("node").unwrap();
        put(&group, "size", &[1, 2], &[3i16, -4]);
        group.write_vlen_strings("type", &["LIF"]).unwrap();
        group.link("again", "/node").unwrap();
        group.create_soft_link("round", "/node/round").unwrap();
    }));
    let file = Hdf5File::open(file.path()).unwrap();
    assert_eq!(file.datasets(), ["node/size", "node/type"]);
    assert_eq!((file.shape("node/size").unwrap(), file.numbers("node/size").unwrap()), (vec![1, 2], vec![3.0, -4.0]));
    assert!(file.is_text("node/type").unwrap() && file.strings("node/type").unwrap() == ["LIF"]);
    assert_refused(file.numbers("node/round"), "has no data set `node/round`");
}

#[test]
fn sizes_past_the_limits_are_refused_before_anything_is_read() {
    let unwritten = |shape: u64, chunk: u64| {
        hdf5(|root| drop(root.new_dataset::<f64>().shape([shape, 4]).chunk(&[chunk, 4]).create("events").unwrap()))
    };
    assert_refused(read(&unwritten(1 << 34, 1024)), "it is damaged, or they were never written");
    assert_refused(read(&unwritten(1 << 24, 1 << 24)), "chunks of 536870912 bytes, and the limit is");
    let whole = &samples()[0];
    assert_refused(read(&whole[..whole.len() / 2]), "HDF5");
}
