//! Input that arrives in parts, between ticks.

use spikewright::Emulator;

use super::{busy, counter, refusal, step};

const PIXELS: usize = 8 * 16;

#[test]
fn frames_that_are_fed_in_parts_play_as_the_whole_recording_does() {
    let frames = Vec::from_iter((0..150 * PIXELS).map(|place| u8::from(place % 11 < 3)));
    let expected = step(&mut Emulator::new(&busy().with_frames([150, 8, 16], frames.clone())).unwrap(), 200);
    let (mut chip, mut spikes) = (Emulator::new(&busy()).unwrap(), Vec::new());
    // Ten frames last a little over 13 ticks, so some always wait.
    for part in frames.chunks(10 * PIXELS) {
        chip.feed_frames([10, 8, 16], part).unwrap();
        spikes.extend(step(&mut chip, 13));
    }
    spikes.extend(step(&mut chip, 5));
    assert_eq!(spikes, expected);
    assert_ne!(spikes, step(&mut Emulator::new(&busy()).unwrap(), 200));
}

#[test]
fn a_frame_that_is_fed_after_a_pause_comes_at_the_next_frame_time() {
    let camera = "{ sensor = [1, 1], frame_rate = \"4 kHz\" }";
    let mut chip = Emulator::new(&counter().with("camera", camera)).unwrap();
    assert_eq!(chip.warnings().len(), 1);
    step(&mut chip, 3);
    chip.feed_frames([2, 1, 1], &[1, 1]).unwrap();
    let seen = step(&mut chip, 10).into_iter().filter(|spike| spike.population == 0);
    assert_eq!(Vec::from_iter(seen.map(|spike| spike.cycle / 100)), [500, 750]);
    assert_eq!(chip.warnings().len(), 0);
}

#[test]
fn events_and_rasters_that_are_fed_in_parts_play_as_the_whole_ones_do() {
    let events = Vec::from_iter((0..4000_u16).map(|k| (i64::from(k) * 2, k % 16, k / 3 % 8, k % 2 == 0)));
    let counts = Vec::from_iter((0..160 * 4).map(|place| u32::from(place % 9 == 0)));
    let quiet = busy().with("populations.background.rate", "\"0 Hz\"");
    let whole = quiet.clone().with_events(events.clone()).with_raster("background", &[160, 4], counts.clone());
    let (mut chip, mut spikes) = (Emulator::new(&quiet).unwrap(), Vec::new());
    for (events, counts) in events.chunks(500).zip(counts.chunks(20 * 4)) {
        chip.feed_events(events.iter().rev().copied()).unwrap();
        chip.feed_raster("background", &[20, 4], counts).unwrap();
        spikes.extend(step(&mut chip, 20));
    }
    assert_eq!(spikes, step(&mut Emulator::new(&whole).unwrap(), 160));
    assert!([0, 1].iter().all(|&input| spikes.iter().any(|spike| spike.population == input)));
}

#[test]
fn what_the_camera_port_cannot_take_is_refused_and_leaves_the_scene_playing() {
    let [mut chip, mut twin] = [busy(), busy()].map(|setup| Emulator::new(&setup).unwrap());
    assert_eq!(step(&mut chip, 2), step(&mut twin, 2));
    assert!(refusal(chip.feed_frames([1, 16, 8], &[0; PIXELS])).contains("(frames, 8, 16)"));
    assert!(refusal(chip.feed_frames([1, 8, 16], &[2; PIXELS])).contains("0 or 1"));
    assert!(refusal(chip.feed_frames([2, 8, 16], &[0; PIXELS])).contains("don't make frames"));
    assert!(refusal(chip.feed_events([(100, 0, 0, true), (99, 0, 0, true)])).contains("99 us, has passed"));
    assert!(refusal(chip.feed_events([(100, 16, 0, true)])).contains("outside the sensor of 16x8"));
    assert_eq!(step(&mut chip, 50), step(&mut twin, 50));
    assert!(refusal(Emulator::new(&counter()).unwrap().feed_events([])).contains("no camera port"));
}
