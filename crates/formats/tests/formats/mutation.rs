//! Cut and mutated files give an error or a sound result, and never a panic.

use std::io::Cursor;
use std::path::Path;

use image::{GrayImage, ImageFormat};
use rand_xoshiro::SplitMix64;
use rand_xoshiro::rand_core::{RngCore, SeedableRng};
use spikewright_formats::dat::{DatOptions, DatReader};
use spikewright_formats::pictures::Pictures;
use spikewright_formats::recording::{ClockSteps, Picture, ReadOptions, Source, open};
use spikewright_formats::table::Table;
use spikewright_formats::waveform::Waveform;

use crate::npy::npy;
use crate::samples::{evt2_event, le32, one_of_each, rows, with};
use crate::support::{all_frames, assert_refused, file_with, utf16};
use crate::{hdf5, waveform_columns, waveform_instruments, waveform_raw, waveform_simulators};

const PIECES: [&str; 16] =
    ["\n", ",", ";", "\"", " ", "\t", "#", "-", "µ", "e999", "nan", "0", "18446744073709551615", "(", " X", "\0"];

/// `SPIKEWRIGHT_MUTANTS` multiplies a count of mutants, for a longer search.
fn scaled(count: usize) -> usize {
    count * std::env::var("SPIKEWRIGHT_MUTANTS").map_or(1, |factor| factor.parse().unwrap())
}

/// Runs a check on mutants of the samples. It tells whether the mutant was read, and both outcomes must occur.
fn for_mutants(samples: &[Vec<u8>], count: usize, check: impl Fn(&[u8]) -> bool) {
    let count = scaled(count);
    let mut random = SplitMix64::seed_from_u64(7);
    let mut below = |limit: usize| random.next_u32() as usize % limit;
    let mut accepted = 0;
    for sample in samples.iter().cycle().take(count) {
        let mut bytes = sample.clone();
        for _ in 0..1 + below(4) {
            let start = below(bytes.len() + 1);
            let end = bytes.len().min(start + below(8));
            let (range, piece) = match below(5) {
                0 => (start..bytes.len(), Vec::new()),
                1 => (start..end, Vec::new()),
                2 => (start..bytes.len().min(start + 1), vec![below(256) as u8]),
                3 => (start..start, sample[below(sample.len())..].iter().take(below(40)).copied().collect()),
                _ => (start..end, PIECES[below(PIECES.len())].into()),
            };
            bytes.splice(range, piece);
        }
        let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| check(&bytes)));
        accepted += usize::from(outcome.unwrap_or_else(|_| panic!("on b\"{}\"", bytes.escape_ascii())));
    }
    assert!((1..count).contains(&accepted), "{accepted} of {count} were read");
}

#[test]
fn a_mutated_waveform_is_refused_or_sound() {
    let texts = waveform_columns::SAMPLES.iter().map(|sample| sample.2.into());
    let simulated = waveform_raw::samples().into_iter().chain(waveform_simulators::samples()).map(|sample| sample.1);
    let odd = waveform_raw::odd_samples().into_iter().map(|sample| sample.0);
    let measured = waveform_instruments::samples().into_iter().map(|sample| sample.0.into());
    let samples: Vec<_> = simulated.chain(odd).chain(texts).chain(measured).collect();
    for_mutants(&samples, 40_000, |bytes| {
        let Ok(waveform) = Waveform::from_bytes(bytes) else { return false };
        for trace in waveform.signals.iter().flat_map(|signal| &signal.traces) {
            assert!(!trace.values.is_empty() && trace.values.len() == trace.times_s.len() && trace.times_s.is_sorted());
            assert!(trace.values.iter().chain(&*trace.times_s).all(|value| value.is_finite()));
        }
        true
    });
}

#[test]
fn a_mutated_table_is_refused_or_sound() {
    let samples = [
        b"Title\npre;post;\"w\"\n0;1;0,5\n2;3;-1,25\n".to_vec(),
        b"\"pre\" \"post\" \"w (\xb5A)\" \"kind\"\n\"1\" 0 1 0.5 a\n\"2\" 2 3 1 b\n".to_vec(),
        b",t,i,note\n,ms,,\n0,1.5,3,\n1,2,4,x\n".to_vec(),
        utf16("# a b\n1 2\n3 4\n"),
        npy("'<i2'", "True", "(2, 3)", &[1; 12]),
        npy("[('a', '|u1'), ('b', '>f4')]", "False", "(2,)", &[1; 10]),
    ];
    for_mutants(&samples, 40_000, |bytes| {
        let Ok(table) = Table::from_bytes(bytes) else { return false };
        assert_eq!(table.values.len(), table.rows() * table.columns());
        assert!(table.values.iter().all(|value| value.is_finite()));
        true
    });
}

#[test]
fn a_mutated_recording_is_refused_or_gives_its_whole_frames() {
    let samples = [vec![0x21; 40], b"% evt 3.0\n\x01\x02".to_vec(), utf16("\u{feff}0.001 10 20 1\n0.002 11 21 0\n")];
    for_mutants(&samples, 1000, |bytes| {
        let options = DatOptions { width: 7, height: 5, ..DatOptions::default() };
        let Ok(mut reader) = DatReader::open(file_with(bytes).path(), options) else { return false };
        assert_eq!(all_frames(&mut reader).len(), bytes.len() / 5);
        true
    });
}

/// Whether a recording opens and reads to its end. Events that open must all replay, in order and on the sensor.
fn replays(path: &Path, options: &ReadOptions) -> bool {
    let Ok(mut recording) = open(path, options) else { return false };
    let Source::Events(source) = &recording.source else { return Picture::of(&mut recording.source).is_ok() };
    let (rows, (width, height)) = (rows(source.in_order().unwrap()), source.size());
    assert!(rows.len() as u64 == source.events() && rows.is_sorted_by_key(|row| row.0));
    assert!(rows.iter().all(|row| u32::from(row.1) < width && u32::from(row.2) < height));
    true
}

#[test]
fn a_mutated_recording_of_any_format_is_refused_or_replays_whole() {
    let options = with(|options| options.clock_steps = Some(ClockSteps::Sort));
    let evt21 = [&b"% evt 2.1\n"[..], &le32(&[0, 8 << 28, 5, evt2_event(1, 5, 32, 4)])].concat();
    let bare_dat = le32(&(0..40).flat_map(|n| [9 * n, n << 14 | n]).collect::<Vec<_>>());
    let commented = b"%geometry:64,48\n# x y p t\npx,px,,ms\n3,4,1,0.5\n5,6,0,1\n".to_vec();
    for sample in one_of_each().into_iter().map(|sample| sample.1).chain([evt21, bare_dat, commented]) {
        for_mutants(&[sample], 600, |bytes| replays(file_with(bytes).path(), &options));
    }
}

#[test]
fn a_mutated_sidecar_is_refused_or_gives_a_size_that_reads() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("1.dat"), [1; 64]).unwrap();
    for_mutants(&[b"spike_w: 16 # px\nspike_h: '4'\n".to_vec(), utf16("{spike_w: 8, spike_h: 2}")], 600, |bytes| {
        std::fs::write(folder.path().join("config.yaml"), bytes).unwrap();
        replays(&folder.path().join("1.dat"), &ReadOptions::default())
    });
}

/// HDF5 is full of offsets, so bytes are changed in place: anything else would only move the file's end.
#[test]
fn a_mutated_hdf5_file_is_refused_or_replays_whole() {
    let (mut random, samples, mut accepted) = (SplitMix64::seed_from_u64(7), hdf5::samples(), 0);
    let count = scaled(600);
    for sample in samples.iter().cycle().take(count) {
        let (mut bytes, used): (_, Vec<usize>) =
            (sample.clone(), (0..sample.len() - 8).filter(|&at| sample[at] != 0).collect());
        for _ in 0..1 + random.next_u32() % 3 {
            let at = used[random.next_u32() as usize % used.len()] + [0, 0, 1, 3, 7][random.next_u32() as usize % 5];
            bytes[at] = [0, 1, 0x7F, 0xFF, random.next_u32() as u8][random.next_u32() as usize % 5];
        }
        accepted += usize::from(replays(file_with(&bytes).path(), &ReadOptions::default()));
    }
    assert!((1..count).contains(&accepted), "{accepted} of {count} were read");
}

fn picture(format: ImageFormat) -> Vec<u8> {
    let mut bytes = Cursor::new(Vec::new());
    GrayImage::from_fn(24, 16, |x, y| [(x * y * 7) as u8].into()).write_to(&mut bytes, format).unwrap();
    bytes.into_inner()
}

/// The grey levels of a folder's one picture, whose format is told by its content.
fn grey_levels(folder: &Path, bytes: &[u8]) -> spikewright_formats::Result<Vec<u16>> {
    std::fs::write(folder.join("1.png"), bytes).unwrap();
    Pictures::open(folder)?.grey(0, 6, 4)
}

#[test]
fn a_mutated_picture_is_refused_or_gives_every_pixel() {
    let folder = tempfile::tempdir().unwrap();
    let samples = [picture(ImageFormat::Png), picture(ImageFormat::Jpeg), [&b"P5 3 2 255\n"[..], &[9; 6]].concat()];
    for_mutants(&samples, 900, |bytes| {
        grey_levels(folder.path(), bytes).inspect(|grey| assert_eq!(grey.len(), 24)).is_ok()
    });
}

#[test]
fn a_jpeg_cut_anywhere_is_refused_even_after_a_whole_thumbnail() {
    let (folder, plain) = (tempfile::tempdir().unwrap(), picture(ImageFormat::Jpeg));
    let bytes = [&plain[..2], &[0xFF, 0xEF, 0, 6, 0xFF, 0xD8, 0xFF, 0xD9], &plain[2..]].concat();
    assert!(grey_levels(folder.path(), &[&bytes[..], b"trailer"].concat()).is_ok());
    (2..bytes.len()).for_each(|length| assert_refused(grey_levels(folder.path(), &bytes[..length]), "cut off"));
}
