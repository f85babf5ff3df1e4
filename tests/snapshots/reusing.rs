//! Many samples on one compiled chip.

use spikewright::{Emulator, Engine, RunOptions, Setup, Spike};

use super::{busy, counter, refusal, step};
use crate::program::Desk;

fn whole_run(setup: &Setup) -> Vec<Spike> {
    let mut options = RunOptions::default();
    options.keep_traces = true;
    spikewright::run(setup, options).unwrap().spikes
}

fn to_the_end(chip: &mut Emulator) -> Vec<Spike> {
    step(chip, chip.ticks())
}

#[test]
fn a_sample_run_three_times_with_reset_gives_the_spikes_and_weights_of_a_new_chip_each_time() {
    let mut setup = busy();
    setup.chip_seed = Some(2);
    let (expected, mut chip) = (whole_run(&setup), Emulator::new(&setup).unwrap());
    let (initial, mut learned) = (chip.weights("learned").unwrap(), Vec::new());
    for _ in 0..3 {
        assert_eq!(to_the_end(&mut chip), expected);
        learned.push(chip.weights("learned").unwrap());
        chip.write("background", "rate", &[(0, 90_000.0)]).unwrap();
        chip.inject("background", &[(1, chip.cycle() + 500)]).unwrap();
        chip.feed_events([(20_000, 1, 1, true)]).unwrap();
        chip.reset().unwrap();
    }
    assert!(learned.iter().all(|weights| *weights == learned[0] && *weights != initial));
}

#[test]
fn a_reset_with_another_length_or_sensor_equals_compiling_for_it() {
    let frames = |count: usize, [height, width]: [usize; 2]| {
        let spikes = Vec::from_iter((0..count * height * width).map(|place| u8::from(place % 7 < 2)));
        busy().with_frames([count, height, width], spikes)
    };
    let mut longer = busy();
    longer.duration_s = Some(0.02);
    let mut chip = Emulator::new(&frames(10, [8, 16])).unwrap();
    for (sample, ticks) in [(frames(30, [16, 24]), 40), (longer, 400), (frames(90, [8, 16]), 120), (busy(), 200)] {
        chip.reset_with(&sample).unwrap();
        assert_eq!(chip.ticks(), ticks);
        assert_eq!(to_the_end(&mut chip), whole_run(&sample));
    }
}

#[test]
fn a_reset_that_would_need_compiling_is_refused_and_changes_nothing() {
    let (mut chip, mut other_chip) = (Emulator::new(&busy()).unwrap(), busy());
    other_chip.chip_seed = Some(1);
    step(&mut chip, 5);
    for (sample, cause) in [(counter(), "firmware"), (busy().with("seed", 4), "setting"), (other_chip, "seed")] {
        assert!(refusal(chip.reset_with(&sample)).contains(&format!("another {cause}")));
    }
    assert_eq!(chip.tick(), 5);
}

#[test]
fn each_count_of_a_raster_delivers_one_weight_in_place_of_the_inputs_own_spikes() {
    for engine in [Engine::Fast, Engine::Reference] {
        let mut setup = counter().with_raster("host", &[3, 3], [4, 0, 1, 0, 0, 20, 0, 0, 0]);
        (setup.engine, setup.loops) = (engine, 2);
        let mut chip = Emulator::new(&setup).unwrap();
        assert_eq!(chip.ticks(), 6);
        step(&mut chip, 2);
        assert_eq!(chip.read("cells", "potential").unwrap(), [4.0, 0.0, 1.0]);
        step(&mut chip, 50);
        assert_eq!(chip.read("cells", "potential").unwrap(), [8.0, 0.0, 42.0]);

        chip.reset_with(&counter()).unwrap();
        assert_eq!(to_the_end(&mut chip), whole_run(&counter()));
    }
}

#[test]
fn a_rasters_steps_follow_the_frame_rate_and_listed_spikes_their_times() {
    let mut slow = counter().with_raster("host", &[2, 3], [1, 0, 0, 0, 1, 0]);
    slow.recording.frame_rate_hz = Some(1000.0);
    let listed = counter().with_spikes("host", [(250e-6, 2), (10e-6, 1)]);
    let sent = |setup| Vec::from_iter(whole_run(setup).iter().map(|spike| (spike.cycle / 10_000, spike.neuron)));
    assert_eq!((sent(&slow), sent(&listed)), (vec![(0, 0), (10, 1)], vec![(0, 1), (2, 2)]));
    let late = Emulator::new(&counter().with_spikes("host", [(0.5, 0)])).unwrap();
    assert_eq!(late.warnings(), ["1 of the spikes for `host` come after the run's end"]);
}

#[test]
fn spikes_that_would_be_misread_are_refused() {
    let cases = [
        (counter().with_raster("host", &[3, 2], [0; 6]), "the shape [3, 2]"),
        (counter().with_raster("host", &[0, 3], []), "one step or more"),
        (counter().with_raster("host", &[2, 3], [0; 3]), "with 3 counts"),
        (counter().with_raster("host", &[1, 3], [60, 0, 0]), "pulse"),
        (counter().with_raster("host", &[1, 3], [u32::MAX; 3]), "at most"),
        (counter().with_raster("hots", &[1, 3], [0; 3]), "`host`"),
        (counter().with_raster("cells", &[1, 3], [0; 3]), "`cells`"),
        (counter().with_raster("", &[1, 3], [0; 3]), "names no population"),
        (counter().with_spikes("host", [(f64::NAN, 0)]), "the time NaN"),
        (counter().with_spikes("host", [(0.0, 3)]), "no neuron 3"),
        (busy().with_raster("camera", &[1, 4, 2], [0; 8]), "[2, 4]"),
        (busy().with_raster("camera", &[1, 8], [0; 8]).with_events([(0, 0, 0, true)]), "both"),
    ];
    for (setup, cause) in cases {
        let message = refusal(Emulator::new(&setup));
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn a_classifier_takes_a_raster_file_or_events_and_splits_a_raster_over_the_cameras_planes() {
    let desk = Desk::new();
    let mut setup = counter().with("classifier.output", "cells");
    setup.input = Some(desk.write("raster.csv", "2,0,0\n1,0,3\n").path("raster.csv"));
    let run = spikewright::run(&setup, RunOptions::default()).unwrap();
    assert_eq!((run.ticks, &run.populations[0].counts), (2, &vec![3, 0, 3]));
    desk.write("raster.csv", "2,0,0\n1,0.5,3\n");
    assert!(refusal(Emulator::new(&setup)).contains("step 1 has the count 0.5"));

    setup.input = None;
    let setup = setup.with_events([(7000, 2, 0, true), (7099, 2, 0, true), (7100, 0, 0, true)]);
    let ticks = Vec::from_iter(whole_run(&setup).iter().map(|spike| (spike.cycle / 10_000, spike.neuron)));
    assert_eq!(ticks, [(0, 2), (0, 2), (1, 0)]);

    let camera = counter().with("camera", "{ sensor = [2, 1], off_population = \"dark\" }");
    let setup = camera.with("classifier.output", "cells").with_raster("", &[2, 2, 1, 2], [1, 2, 3, 4, 1, 0, 0, 1]);
    let run = spikewright::run(&setup, RunOptions::default()).unwrap();
    assert_eq!(["dark", "camera"].map(|name| run.population(name).unwrap().counts.clone()), [[2, 2], [3, 5]]);
    assert_eq!(spikewright::Outcome::warnings(&run), [""; 0]);
}

#[test]
fn events_keep_their_own_times_on_request() {
    let camera = counter().with("camera.sensor", "[2, 1]").with("populations.host.rate", "\"0 Hz\"");
    let mut setup = camera.clone().with_events([(250, 0, 0, true), (399, 1, 0, true)]);
    setup.loops = 2;
    let times_us = |setup: &Setup| Vec::from_iter(whole_run(setup).iter().map(|spike| spike.cycle / 100));
    assert_eq!(times_us(&setup), [0, 149, 150, 299]);
    setup.keep_origin = true;
    assert_eq!(times_us(&setup), [250, 399, 650, 799]);
    for time_us in [-5, 1_700_000_000_000_000] {
        assert!(
            refusal(Emulator::new(&setup.clone().with_events([(time_us, 0, 0, true)]))).contains("keep the origin")
        );
    }
}

#[test]
fn loaded_weights_act_from_that_tick_on_and_outlast_a_reset() {
    let mut chip = Emulator::new(&counter().with_raster("host", &[4, 3], [1; 12])).unwrap();
    step(&mut chip, 1);
    chip.load_weights("feed", &[(0, 0, 5), (2, 2, -3)]).unwrap();
    assert!(refusal(chip.load_weights("feed", &[(1, 1, 9), (0, 1, 1)])).contains("no synapse"));
    assert!(refusal(chip.load_weights("feed", &[(1, 1, 64)])).contains("63"));
    step(&mut chip, 5);
    assert_eq!(chip.read("cells", "potential").unwrap(), [16.0, 4.0, -8.0]);
    chip.reset().unwrap();
    step(&mut chip, 6);
    assert_eq!(chip.read("cells", "potential").unwrap(), [20.0, 4.0, -12.0]);
}

#[test]
fn loading_one_weight_keeps_what_the_others_have_learned_and_the_packets_in_flight() {
    let [mut chip, mut twin] = [busy(), busy()].map(|setup| Emulator::new(&setup).unwrap());
    assert_eq!(step(&mut chip, 100), step(&mut twin, 100));
    let mut learned = chip.weights("learned").unwrap();
    chip.load_weights("learned", &[]).unwrap();
    assert_eq!(step(&mut chip, 50), step(&mut twin, 50));
    chip.reset().unwrap();
    assert_eq!(chip.weights("learned").unwrap(), learned);
    chip.load_weights("learned", &[(0, 1, -40)]).unwrap();
    learned.synapses[1].code = -40;
    assert_eq!(chip.weights("learned").unwrap(), learned);
}
