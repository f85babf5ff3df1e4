//! Snapshots and their files.

use std::fs;
use std::process::Command;

use spikewright::{Emulator, Engine, ErrorKind, Setup, Snapshot};

use super::{busy, counter, refusal, step};
use crate::checkpoints::busy_desk;
use crate::program::{Desk, shipped};

/// Names the folder in which a child process restores a snapshot.
const CHILD_FOLDER: &str = "SPIKEWRIGHT_TEST_SNAPSHOT_FOLDER";

/// Does everything that a host can do to a chip, so that some of each still waits at tick 70.
fn steer(chip: &mut Emulator, feeds_camera: bool) {
    step(chip, 60);
    chip.write("background", "rate", &[(2, 9000.0)]).unwrap();
    chip.load_weights("driven", &[(0, 0, 3), (1, 2, -2)]).unwrap();
    if feeds_camera {
        chip.feed_frames([20, 8, 16], &[1; 20 * 8 * 16]).unwrap();
        chip.feed_events((0..300).map(|k| (3000 + 5 * i64::from(k), k % 16, 3, true))).unwrap();
    }
    step(chip, 10);
    chip.set_pulse("learned", 300e-6).unwrap();
    chip.write("sheet", "threshold", &[(3, 0.5)]).unwrap();
    chip.write("sheet", "bias", &[(4, 900.0)]).unwrap();
    chip.inject("background", &[(0, chip.cycle() + 777)]).unwrap();
}

/// The spikes of the next 130 ticks, and where the weights, the membranes and the packets then stand.
fn future(chip: &mut Emulator) -> String {
    let spikes = step(chip, 130);
    let weights = ["learned", "driven"].map(|name| chip.weights(name).unwrap());
    format!("{:?}", (spikes, weights, chip.read("readout", "potential").unwrap(), chip.packets()))
}

#[test]
fn a_snapshot_restored_in_another_process_continues_to_the_same_spikes() {
    let mut setup = busy();
    setup.chip_seed = Some(2);
    if let Some(folder) = std::env::var_os(CHILD_FOLDER).map(std::path::PathBuf::from) {
        setup.engine = Engine::Reference;
        let mut chip = Emulator::new(&setup).unwrap();
        chip.restore(&Snapshot::load(folder.join("chip.snapshot")).unwrap()).unwrap();
        return fs::write(folder.join("future.txt"), future(&mut chip)).unwrap();
    }
    for feeds_camera in [false, true] {
        let (desk, mut chip) = (Desk::new(), Emulator::new(&setup).unwrap());
        steer(&mut chip, feeds_camera);
        assert!(chip.packets().in_flight > 0);
        chip.snapshot().save(desk.path("chip.snapshot"), false).unwrap();
        let mut child = Command::new(std::env::current_exe().unwrap());
        let child =
            child.arg("a_snapshot_restored_in_another_process").env(CHILD_FOLDER, desk.path("")).output().unwrap();
        assert!(child.status.success(), "{}", String::from_utf8_lossy(&child.stdout));
        assert_eq!(fs::read_to_string(desk.path("future.txt")).unwrap(), future(&mut chip));
    }
}

#[test]
fn a_chip_goes_back_and_forth_between_snapshots_of_any_tick() {
    let setup = busy().with("projections.seen.delay", "\"200 us\"").with("chip.core.max_delay_ticks", 4);
    let (mut chip, mut snapshots, mut spikes) = (Emulator::new(&setup).unwrap(), Vec::new(), Vec::new());
    for _ in 0..20 {
        snapshots.push(chip.snapshot());
        spikes.push(step(&mut chip, 11));
    }
    for place in (0..20).map(|turn| turn * 7 % 19) {
        chip.load_weights("driven", &[(0, 0, 63)]).unwrap();
        chip.restore(&snapshots[place]).unwrap();
        assert_eq!((chip.tick(), snapshots[place].tick()), (11 * place as u64, 11 * place as u64));
        assert_eq!(step(&mut chip, 11), spikes[place]);
        assert_eq!(chip.snapshot().as_bytes(), snapshots[place + 1].as_bytes());
    }
}

#[test]
fn a_snapshot_of_other_firmware_or_input_is_refused_and_changes_nothing() {
    let mut chip = Emulator::new(&busy()).unwrap();
    step(&mut chip, 30);
    let (snapshot, mut mismatched) = (chip.snapshot(), busy());
    mismatched.chip_seed = Some(1);
    let others = [
        (counter().with("seed", 3), "the network"),
        (busy().with("projections.seen.weight", 0.2), "the network"),
        (busy().with("seed", 4), "its seed is 3, and this chip's is 4"),
        (mismatched, "the nominal chip, and this is chip seed 1"),
        (busy().with("populations.background.rate", "\"5 kHz\""), "a stimulus"),
        (busy().with("stimuli.swell.period", "\"4 ms\""), "a stimulus"),
        (busy().with_raster("background", &[1, 4], [1; 4]), "a stimulus"),
        (busy().with_frames([60, 8, 16], [0; 60 * 8 * 16]), "the recording or the scene differs within its 30 ticks"),
    ];
    for (setup, cause) in others {
        let mut other = Emulator::new(&setup).unwrap();
        step(&mut other, 3);
        let before = other.snapshot();
        let message = refusal(other.restore(&snapshot));
        assert!(message.contains("the snapshot of `busy`") && message.contains(cause), "{message}");
        assert_eq!(other.snapshot().as_bytes(), before.as_bytes());
    }
    let mut longer = Emulator::new(&busy().with("duration", "\"20 ms\"")).unwrap();
    longer.restore(&snapshot).unwrap();
    assert_eq!(step(&mut longer, 50), step(&mut chip, 50));
}

#[test]
fn every_cut_and_every_changed_byte_of_a_snapshot_is_refused() {
    let bytes = Emulator::new(&counter()).unwrap().snapshot().as_bytes().to_vec();
    for place in 0..bytes.len() {
        let mut changed = bytes.clone();
        changed[place] ^= 0x10;
        for damaged in [changed, bytes[..place].to_vec()] {
            let error = Snapshot::from_bytes(damaged).unwrap_err();
            assert!(error.kind() == ErrorKind::Input && error.to_string().contains("damaged"), "{error}");
        }
    }
    let checkpoint = shipped("tests/samples/format-1/stopped/checkpoint.bin");
    assert!(refusal(Snapshot::load(checkpoint)).contains("checkpoint.bin`: it is damaged, or not a snapshot"));
    assert!(refusal(Snapshot::load(shipped("tests"))).contains("not a plain file"));
}

#[test]
fn saving_replaces_an_earlier_file_only_by_force_and_never_the_firmware() {
    let desk = busy_desk();
    let mut chip = Emulator::new(&Setup::new(desk.path("busy.toml"))).unwrap();
    chip.reset().unwrap();
    let snapshot = chip.snapshot();
    snapshot.save(desk.path("saved"), false).unwrap();
    assert!(refusal(snapshot.save(desk.path("saved"), false)).contains("already exists"));
    snapshot.save(desk.path("saved"), true).unwrap();
    assert_eq!(snapshot.save(desk.path("chip.toml"), true).unwrap_err().kind(), ErrorKind::Output);
}

#[test]
fn the_samples_of_format_1_carry_on_as_the_chips_that_they_were_taken_of() {
    for (name, feeds_camera) in [("scene.snapshot", false), ("fed.snapshot", true)] {
        let [mut restored, mut steered] = [busy(), busy()].map(|setup| Emulator::new(&setup).unwrap());
        steer(&mut steered, feeds_camera);
        restored.restore(&Snapshot::load(shipped(&format!("tests/samples/snapshot-1/{name}"))).unwrap()).unwrap();
        assert_eq!(future(&mut restored), future(&mut steered));
    }
}

#[test]
fn a_snapshot_of_an_image_knows_the_input_that_the_image_holds() {
    let desk = busy_desk();
    desk.json(&["compile", "busy.toml", "--out", "slow"]);
    desk.json(&["compile", "busy.toml", "--out", "fast", "--set", "populations.background.rate=9kHz"]);
    let [mut chip, mut twin, mut other] =
        ["slow", "slow", "fast"].map(|name| Emulator::new(&Setup::new(desk.path(name))).unwrap());
    step(&mut chip, 40);
    twin.restore(&chip.snapshot()).unwrap();
    assert!(refusal(other.restore(&chip.snapshot())).contains("differs within its 40 ticks"));
    assert_eq!(step(&mut twin, 100), step(&mut chip, 100));
}
