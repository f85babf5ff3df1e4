//! The files of pictures, as their decoders read them.

use std::fs::{self, File};
use std::io::BufReader;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use spikewright_command::{ErrorKind, Listener, Result};
use spikewright_emulator::input::RecordingOptions;
use spikewright_emulator::{RunOptions, Setup};
use spikewright_video::{Film, Filmed, Medium, ViewOptions};
use tempfile::TempDir;

/// A picture's red, green and blue, pixel by pixel.
type Picture = Vec<[u8; 3]>;

fn film(input: &Path, out: &Path, view: &ViewOptions, listener: Option<Listener<'_>>) -> Result<Filmed> {
    let mut recording = RecordingOptions::default();
    recording.size = (!input.is_dir() || view.beside.is_some()).then_some((8, 1));
    Film { input, recording: &recording, view, is_still: false }.write(
        out,
        Medium::of(out, false).unwrap(),
        false,
        listener,
    )
}

fn view(change: impl FnOnce(&mut ViewOptions)) -> ViewOptions {
    let mut view = ViewOptions::default();
    view.window_s = Some(200e-6);
    change(&mut view);
    view
}

fn file(folder: &TempDir, name: &str, bytes: impl AsRef<[u8]>) -> PathBuf {
    fs::write(folder.path().join(name), bytes).unwrap();
    folder.path().join(name)
}

/// Two windows of four frames. Pixels 0 to 3 fire 4, 3, 2 and 1 times in the first, and pixel 7 once in the second.
const FRAMES: [u8; 8] = [0b1111, 0b111, 0b11, 0b1, 0x80, 0, 0, 0];

/// The width, the pictures and the seconds for which each shows.
fn read_gif(path: &Path) -> (usize, Vec<Picture>, f64) {
    let mut decoder = gif::DecodeOptions::new().read_info(File::open(path).unwrap()).unwrap();
    let palette = decoder.global_palette().unwrap().as_chunks::<3>().0.to_vec();
    let (mut pictures, mut delay_s) = (Vec::new(), 0.0);
    while let Some(frame) = decoder.read_next_frame().unwrap() {
        pictures.push(frame.buffer.iter().map(|&entry| palette[usize::from(entry)]).collect());
        delay_s = f64::from(frame.delay) / 100.0;
    }
    assert_eq!(decoder.repeat(), gif::Repeat::Infinite);
    (decoder.width().into(), pictures, delay_s)
}

fn read_png(path: &Path) -> (usize, Vec<Picture>, f64) {
    let mut decoder = png::Decoder::new(BufReader::new(File::open(path).unwrap()));
    decoder.set_transformations(png::Transformations::EXPAND);
    let mut reader = decoder.read_info().unwrap();
    let (count, mut bytes) =
        (reader.info().animation_control.map_or(1, |it| it.num_frames), vec![0; reader.output_buffer_size().unwrap()]);
    let picture = |_| match reader.next_frame(&mut bytes).unwrap().color_type {
        png::ColorType::Grayscale => bytes.iter().map(|&level| [level; 3]).collect(),
        _ => bytes.as_chunks::<3>().0.to_vec(),
    };
    let pictures = (0..count).map(picture).collect();
    let delay_s = reader.info().frame_control.map_or(0.0, |it| f64::from(it.delay_num) / f64::from(it.delay_den));
    (reader.info().width as usize, pictures, delay_s)
}

fn grey(levels: &[u8]) -> Picture {
    levels.iter().map(|&level| [level; 3]).collect()
}

#[test]
fn every_medium_holds_the_same_grey_levels_with_white_at_a_spike_in_each_frame() {
    let folder = TempDir::new().unwrap();
    let (input, at) = (file(&folder, "in.dat", FRAMES), |name| folder.path().join(name));
    for out in ["a.gif", "a.png", "a"] {
        film(&input, &at(out), &view(|view| view.fps = Some(10.0)), None).unwrap();
    }
    let expected = vec![grey(&[255, 191, 128, 64, 0, 0, 0, 0]), grey(&[0, 0, 0, 0, 0, 0, 0, 64])];
    assert_eq!(read_gif(&at("a.gif")), (8, expected.clone(), 0.1));
    assert_eq!(read_png(&at("a.png")), (8, expected.clone(), 0.1));
    assert_eq!(["a/picture-000000.png", "a/picture-000001.png"].map(|name| read_png(&at(name)).1).concat(), expected);
}

#[test]
fn white_gamma_and_scale_change_the_look() {
    let folder = TempDir::new().unwrap();
    let (input, out) = (file(&folder, "in.dat", FRAMES), folder.path().join("a.png"));
    film(&input, &out, &view(|it| (it.white_hz, it.gamma, it.scale) = (Some(15e3), Some(2.0), Some(2))), None).unwrap();
    let (width, pictures, _) = read_png(&out);
    let row = grey(&[255, 255, 255, 255, 208, 208, 147, 147, 0, 0, 0, 0, 0, 0, 0, 0]);
    assert_eq!((width, &pictures[0]), (16, &row.repeat(2)));
}

#[test]
fn on_events_are_orange_and_off_events_blue() {
    let folder = TempDir::new().unwrap();
    let (input, out) = (file(&folder, "in.csv", "t_us,x,y,p\n0,0,0,1\n199,2,0,0\n"), folder.path().join("a.gif"));
    film(&input, &out, &view(|_| {}), None).unwrap();
    assert_eq!(read_gif(&out).1[0][..3], [[255, 140, 30], [0, 0, 0], [30, 130, 255]]);
}

#[test]
fn a_run_shows_its_sheets_to_the_right_of_its_recording() {
    let firmware = r#"format = 1
        chip = "mesh-1x1"
        tick = "50 us"
        duration = "400 us"
        populations.sheet = { shape = [2, 1], threshold = 1, bias = ["0 /ms", "11 /ms"] }
        populations.list = { size = 1, threshold = 1, bias = "11 /ms" }"#;
    let folder = TempDir::new().unwrap();
    let (run, out, mut options) = (folder.path().join("run"), folder.path().join("a.png"), RunOptions::default());
    options.out = Some(run.clone());
    spikewright_emulator::run(&Setup::from_text("a.toml", firmware), options).unwrap();
    film(&run, &out, &view(|view| view.beside = Some(file(&folder, "in.dat", FRAMES))), None).unwrap();

    // Each member is 25 pixels wide. The panels start at x = 10 and x = 220.
    let (width, pictures, _) = read_png(&out);
    let seen = |picture: &Picture| [20, 195, 230, 255].map(|x| picture[40 * width + x]);
    let (black, viridis_low, viridis_high) = ([0; 3], [68, 1, 84], [253, 231, 37]);
    assert_eq!(seen(&pictures[0]), [[255; 3], black, viridis_low, viridis_high]);
    assert!(seen(&pictures[1])[0] == black && seen(&pictures[1])[1] != black);
    assert!(width < 400, "a list is not shown beside sheets");
}

#[test]
fn a_stopped_film_leaves_no_file() {
    let folder = TempDir::new().unwrap();
    let input = file(&folder, "in.csv", "t_us,x,y,p\n0,0,0,1\n199000000,0,0,1\n");
    let stopped = film(&input, &folder.path().join("a.gif"), &view(|_| {}), Some(&mut |_| ControlFlow::Break(())));
    assert_eq!(stopped.err().map(|error| error.kind()), Some(ErrorKind::Interrupted));
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}
