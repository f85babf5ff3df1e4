//! A spike camera's frames in arrays, in folders, and in `.dat` files whose layout has to be worked out.

use std::fs;

use spikewright_formats::Result;
use spikewright_formats::recording::{Axes, Picture, ReadOptions, Recording, Source, open};

use crate::npy::npy;
use crate::samples::*;
use crate::support::{all_frames, assert_refused, encodings, fired};

type Spikes = Vec<Vec<(u32, u32)>>;

/// The pixels that fire in each frame. A second pass must give the same.
pub fn spikes(recording: &mut Recording) -> Spikes {
    let Source::Frames(source) = &mut recording.source else { panic!("these are events") };
    source.rewind().unwrap();
    let frames = all_frames(&mut **source);
    source.rewind().unwrap();
    assert!(all_frames(&mut **source) == frames && source.frames() == Some(frames.len() as u64));
    frames.iter().map(fired).collect()
}

fn read_frames(bytes: &[u8], options: &ReadOptions) -> Result<Spikes> {
    open_named("a.dat", bytes, options).map(|(mut recording, _folder)| spikes(&mut recording))
}

/// Two frames of 9x3, with (8, 0) firing in the first and (1, 2) in the second.
fn array(steps: [usize; 3]) -> Vec<u8> {
    let mut values = vec![0; 54];
    [[0, 0, 8], [1, 2, 1]].iter().for_each(|[t, y, x]| values[t * steps[0] + y * steps[1] + x * steps[2]] = 1);
    values
}

#[test]
fn both_axis_orders_read_alike_in_both_storage_orders_and_containers() {
    for (axes, shape, fortran, steps) in [
        (Axes::TimeFirst, "(2, 3, 9)", "False", [27, 9, 1]),
        (Axes::TimeFirst, "(2, 3, 9)", "True", [1, 2, 6]),
        (Axes::TimeLast, "(3, 9, 2)", "False", [1, 18, 2]),
        (Axes::TimeLast, "(3, 9, 2)", "True", [27, 1, 3]),
    ] {
        let floats: Vec<u8> = array(steps).into_iter().flat_map(|value| f32::from(value).to_be_bytes()).collect();
        let plain = npy("'|b1'", fortran, shape, &array(steps));
        for bytes in
            [npz(true, &[("arr_0", plain.clone())]), npz(false, &[("a", npy("'>f4'", fortran, shape, &floats))]), plain]
        {
            for options in [with(|options| options.axes = Some(axes)), with(|options| options.sensor = Some((9, 3)))] {
                assert_eq!(read_frames(&bytes, &options).unwrap(), [[(8, 0)], [(1, 2)]]);
            }
        }
    }
    let mut held = Recording::from_spikes([2, 3, 9], &array([27, 9, 1]), &with(|_| {})).unwrap();
    assert_eq!(spikes(&mut held), [[(8, 0)], [(1, 2)]]);
    assert_refused(Recording::from_spikes([2, 3, 8], &array([27, 9, 1]), &with(|_| {})), "don't make frames");
}

#[test]
fn the_axis_order_is_assumed_with_its_reason() {
    for (shape, values, size, why) in [
        ("(250, 400, 2)", 200_000, (400, 250), "(row, column, time), as that gives a spike camera's usual size"),
        ("(4, 4, 3)", 48, (4, 4), "square"),
        ("(2, 3, 9)", 54, (9, 3), "(time, row, column), as that is the usual order"),
    ] {
        let (recording, _folder) =
            open_named("a", &npy("'|u1'", "False", shape, &vec![0; values]), &with(|_| {})).unwrap();
        assert_eq!(recording.source.size(), size);
        assert_says(&recording.notes.assumptions, why);
    }
}

#[test]
fn frames_packed_along_time_come_lowest_bit_first() {
    let packed = npy("'|u1'", "False", "(2, 1, 2)", &[0b1000_0001, 0, 0, 0b1]);
    let found =
        read_frames(&npz(true, &[("spSeq", packed), ("length", npy("'|u1'", "False", "()", &[9]))]), &with(|_| {}))
            .unwrap();
    assert_eq!(found.iter().map(Vec::len).collect::<Vec<_>>(), [1, 0, 0, 0, 0, 0, 0, 1, 1]);
    assert_eq!(found[8], [(1, 0)]);
}

#[test]
fn arrays_that_are_not_spikes_or_not_whole_are_refused() {
    let (plain, sound) = (with(|_| {}), npy("'|u1'", "False", "(2, 3, 9)", &array([27, 9, 1])));
    assert_refused(read_frames(&npy("'|u1'", "False", "(1, 2, 1)", &[0, 255]), &plain), "holds 255 at pixel (0, 1)");
    assert_refused(read_frames(&npy("'|u1'", "False", "(1099511627776, 250, 400)", &[0; 9]), &plain), "claims shape");
    assert_refused(read_frames(&sound[..150], &plain), "cut off");
    assert_refused(
        read_frames(&npz(true, &[("a", sound.clone()), ("b", sound.clone())]), &plain),
        "`a`, `b`; choose one",
    );
    let mut archive = npz(false, &[("a", sound)]);
    assert_refused(read_frames(&archive[..200], &plain), "cut off or damaged");
    archive[170] ^= 1;
    assert_refused(read_frames(&archive, &plain), "checksum");
}

/// Frames whose brightness varies irregularly from one column of bytes to the next.
fn striped(row_bytes: usize, rows: usize) -> Vec<u8> {
    (0..row_bytes).map(|at| (1u16 << (at * at % 101 % 8)) as u8 - 1).collect::<Vec<_>>().repeat(rows)
}

#[test]
fn a_length_that_fits_several_layouts_is_settled_by_the_rows() {
    for (row_bytes, rows, size, frames) in [
        (50, 6500, (400, 250), 26),
        (52, 6250, (400, 250), 25),
        (125, 2000, (1000, 1000), 2),
        (100, 500, (800, 500), 1),
    ] {
        let (recording, _folder) = open_named("a.dat", &striped(row_bytes, rows), &with(|_| {})).unwrap();
        let Source::Frames(source) = &recording.source else { panic!() };
        assert_eq!((source.size(), source.frames()), (size, Some(frames)));
        assert_says(&recording.notes.assumptions, &format!("frames of {}x{}", size.0, size.1));
    }
}

#[test]
fn a_sidecar_above_the_recording_gives_its_size_unless_the_user_does() {
    let folder = tempfile::tempdir().unwrap();
    let (sidecar, path) = (folder.path().join("config.yaml"), folder.path().join("scene/a.dat"));
    fs::create_dir(folder.path().join("scene")).unwrap();
    fs::write(&path, [1; 32]).unwrap();
    let texts = ["# sizes\nspike_h: 4\nspike_w: '16' # px\nlabeled_data_type: [1, 2]\n", "{spike_w: 16, spike_h: 4}\n"];
    for bytes in texts.into_iter().flat_map(encodings) {
        fs::write(&sidecar, bytes).unwrap();
        let recording = open(&path, &with(|_| {})).unwrap();
        assert_eq!(recording.source.size(), (16, 4));
        assert_says(&recording.notes.assumptions, "config.yaml says");
    }
    for (text, words) in [("spike_w: 16\n", "both"), ("spike_h: 4\nspike_w: 1,000\n", "line 2: `spike_w` is `1,000`")] {
        fs::write(&sidecar, text).unwrap();
        assert_refused(open(&path, &with(|_| {})), words);
    }
    assert_eq!(open(&path, &with(|options| options.sensor = Some((8, 8)))).unwrap().source.size(), (8, 8));
}

#[test]
fn a_folder_plays_its_files_by_number_and_tells_of_gaps() {
    let (folder, options) = (tempfile::tempdir().unwrap(), with(|options| options.sensor = Some((8, 1))));
    assert_refused(open(folder.path(), &options), "no .dat file");
    for (name, bytes) in
        [("s10.dat", &[8][..]), ("s8.dat", &[1, 2]), ("s9.dat", &[4]), ("._s9.dat", &[0]), ("notes.txt", &[0])]
    {
        fs::write(folder.path().join(name), bytes).unwrap();
    }
    let mut recording = open(folder.path(), &options).unwrap();
    assert_eq!(spikes(&mut recording), [[(0, 0)], [(1, 0)], [(2, 0)], [(3, 0)]]);
    assert!(recording.notes.warnings.is_empty());
    fs::write(folder.path().join("s12.dat"), [1]).unwrap();
    assert_says(&open(folder.path(), &options).unwrap().notes.warnings, "between s10.dat and s12.dat");
    fs::write(folder.path().join("other1.dat"), [1]).unwrap();
    assert_refused(open(folder.path(), &options), "not numbered parts of one recording");
}

#[test]
fn a_picture_is_as_bright_as_its_pixels_fire() {
    let mut recording = Recording::from_spikes([2, 2, 2], &[1, 1, 0, 0, 1, 0, 0, 0], &with(|_| {})).unwrap();
    let mut png = Vec::new();
    Picture::of(&mut recording.source).unwrap().write_png(&mut png).unwrap();
    assert_eq!(image::load_from_memory(&png).unwrap().into_luma8().into_raw(), [255, 127, 0, 0]);
}
