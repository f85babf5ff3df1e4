//! Cut and mutated configuration is refused or sound, and never a panic.

use rand_xoshiro::SplitMix64;
use rand_xoshiro::rand_core::{RngCore, SeedableRng};
use spikewright_chip::{Engine, Reference, TickInput};
use spikewright_compiler::{Firmware, Options, SHIPPED_SCENES, compile, parse_scene};
use spikewright_formats::camera::CameraModel;
use spikewright_formats::{Frame, FrameSource};

use crate::in_memory;

const FIRMWARE: &str = include_str!("../../../../tests/samples/busy.toml");
const CHIP: &str = include_str!("../../../../tests/samples/chip.toml");
const SCENE: &str = include_str!("../../../../tests/samples/scene.toml");

const PIECES: [&str; 14] = ["\n", "[", "]", "{", "\"", "=", ".", "#", "-", "µ", "\0", "0", "999", "e30"];
const NUMBERS: [&str; 12] =
    ["0", "-1", "1", "3", "64", "65536", "4294967296", "1000000000000", "1e-30", "1e300", "nan", "inf"];

/// Runs a check on mutants of a text. It tells whether the mutant was accepted, and both outcomes must occur.
/// `SPIKEWRIGHT_MUTANTS` multiplies the count, for a longer search.
fn for_mutants(sample: &str, count: usize, check: impl Fn(&str) -> bool) {
    let count = count * std::env::var("SPIKEWRIGHT_MUTANTS").map_or(1, |factor| factor.parse().unwrap());
    let mut random = SplitMix64::seed_from_u64(7);
    let mut below = |limit: usize| random.next_u32() as usize % limit;
    let mut accepted = 0;
    for _ in 0..count {
        let mut text: Vec<char> = sample.chars().collect();
        for _ in 0..1 + below(2) {
            let start = below(text.len() + 1);
            let next = |from: usize, is_end: fn(&char) -> bool| {
                from + text[from..].iter().take_while(|it| !is_end(it)).count()
            };
            let (line, digit) = (next(start, |&it| it == '\n'), next(start, char::is_ascii_digit));
            let (range, piece) = match below(8) {
                0 => (start..text.len(), ""),
                1 => (line..next(text.len().min(line + 1), |&it| it == '\n'), ""),
                2 => (start..text.len().min(start + below(4)), PIECES[below(PIECES.len())]),
                _ => (digit..next(digit, |&it| !it.is_ascii_digit() && it != '.'), NUMBERS[below(NUMBERS.len())]),
            };
            text.splice(range, piece.chars());
        }
        let text: String = text.into_iter().collect();
        let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| check(&text)));
        accepted += usize::from(outcome.unwrap_or_else(|_| panic!("on\n{text}")));
    }
    assert!((1..count).contains(&accepted), "{accepted} of {count} were accepted");
}

/// Whether it compiles. What does must make a valid image that takes its stimuli.
fn compiles(firmware: &str, chip: &str) -> bool {
    let files = in_memory(&[("chip.toml", chip), ("scene.toml", SCENE)]);
    let loaded = Firmware::parse(firmware, "busy.toml".as_ref(), &files, &[]);
    let compiled = loaded.and_then(|firmware| compile(&firmware, &Options::default()));
    let Ok(program) = compiled.inspect_err(|refusal| assert!(refusal.to_string().contains("try: "))) else {
        return false;
    };
    program.image.validate().unwrap();
    let mut input = TickInput::default();
    program.stimuli().fill(0, &mut input);
    if program.image.tick_cycles as usize * program.image.cores.len() < 10_000 {
        Reference::new(program.image.clone()).step(&input, &mut Vec::new());
    }
    true
}

#[test]
fn a_mutated_firmware_is_refused_or_sound() {
    for_mutants(FIRMWARE, 3000, |firmware| compiles(firmware, CHIP));
}

#[test]
fn a_mutated_chip_model_is_refused_or_sound() {
    for_mutants(CHIP, 1500, |chip| compiles(FIRMWARE, chip));
}

#[test]
fn a_mutated_scene_is_refused_or_gives_a_frame() {
    for (sample, count) in [(SCENE, 2000), (SHIPPED_SCENES[0].1, 300)] {
        for_mutants(sample, count, |text| {
            let scene = parse_scene(text, "scene.toml".as_ref(), &[]).ok();
            let Some(mut model) = scene.and_then(|scene| CameraModel::new(&scene).ok()) else { return false };
            assert!(model.next_into(&mut Frame::default()).unwrap());
            true
        });
    }
}
