//! Images: what `compile --out` writes, and runs of it without the firmware.

mod package;

use std::fs;

use serde_json::Value;
use spikewright::{Emulator, Setup};

use crate::program::{Desk, PAIR, shared, shipped};

/// Compiles into `image` with `flags`, and holds a run of that to a run of the firmware.
fn assert_runs_alike(desk: &Desk, firmware: &str, flags: &[&str]) -> Value {
    desk.json(&[&["compile", firmware, "--out", "image", "--force"], flags].concat());
    let (own, loaded) = (desk.json(&[&["run", firmware], flags].concat()), desk.json(&["run", "image"]));
    for key in ["digest", "populations", "ticks", "clock_hz", "chip", "seed", "chip_seed", "corner"] {
        assert_eq!(loaded[key], own[key], "{firmware}: {key}");
    }
    loaded
}

fn busy() -> String {
    shipped("tests/samples/busy.toml")
}

#[test]
fn the_images_of_the_shipped_firmware_give_the_firmwares_spikes() {
    let (desk, mut count) = (Desk::new(), 0);
    for entry in fs::read_dir(shipped("firmware-configs")).unwrap() {
        let path = entry.unwrap().path();
        // These have millions of synapses, and so images of 100 MB and more.
        let name = path.file_name().unwrap().to_str().unwrap();
        let is_large = ["balanced", "multilayer"].iter().any(|start| name.starts_with(start));
        if path.extension().is_some_and(|ending| ending == "toml") && !is_large {
            assert_runs_alike(&desk, path.to_str().unwrap(), &["--duration", "2ms"]);
            count += 1;
        }
    }
    assert!(count >= 12);
}

#[test]
fn an_image_has_binary_neurons_delays_channels_and_read_outs() {
    let firmware = r#"format = 1
        chip = "mesh-2x2"
        tick = "100 us"
        duration = "30 ms"
        populations.units = { input = "binary", size = 20, update = "1 ms", activity = 0.5 }
        populations.gates = { mode = "binary", size = 4, update = "1 ms", threshold = 10 }
        populations.noise = { input = "poisson", size = 4, rate = "500 Hz" }
        populations.stack = { shape = [2, 2, 3], threshold = 1 }
        populations.sum = { size = 2, threshold = "none" }
        projections.gating = { from = "units", to = "gates", pattern = "all-to-all", weight = 1 }
        projections.late = { from = "noise", to = "stack", pattern = "all-to-all", weight = 0.2, delay = "300 us" }
        projections.summing = { from = "stack", to = "sum", pattern = "all-to-all", weight = 1 }
    "#;
    let run = assert_runs_alike(Desk::new().write("modes.toml", firmware), "modes.toml", &[]);
    assert!(["gates", "stack"].iter().all(|name| run["populations"][name]["spikes"] != 0));
}

#[test]
#[ignore = "needs ../shared"]
fn the_image_of_a_mismatched_analog_network_gives_the_firmwares_spikes() {
    let flags = ["--duration", "150ms", "--chip-seed", "3"];
    let run = assert_runs_alike(&Desk::new(), &shared("cases/analog/network.toml"), &flags);
    assert!(run["populations"]["exc"]["spikes"] != 0 && run["weight_updates"] != 0);
}

#[test]
fn the_file_alone_gives_the_same_spikes_for_any_length_and_after_a_stop() {
    let desk = Desk::new();
    assert_runs_alike(&desk, &busy(), &["--duration", "3ms", "--chip-seed", "2"]);
    fs::rename(desk.path("image/image.bin"), desk.path("alone")).unwrap();
    let own = desk.json(&["run", &busy(), "--duration", "2ms", "--chip-seed", "2", "--out", "own"]);
    let run = ["run", "alone", "--duration", "2ms", "--out", "loaded"];
    assert_eq!(desk.run(&[&run[..], &["--stop-at", "1ms"]].concat()).status, 130);
    assert_eq!(desk.json(&[&run[..], &["--resume"]].concat())["digest"], own["digest"]);
    assert_eq!(fs::read(desk.path("loaded/spikes.npy")).unwrap(), fs::read(desk.path("own/spikes.npy")).unwrap());
    assert!(desk.run(&["run", "alone", "--duration", "4ms"]).stderr.contains("timed writes end at 3 ms"));
}

#[test]
fn an_image_holds_a_recording_and_takes_another() {
    let desk = Desk::new();
    let (frames, events) = (shipped("tests/samples/format-1/scene.dat"), shipped("tests/samples/format-1/events.csv"));
    for input in [&["--input", &frames][..], &["--input", &events, "--size", "16x8"]] {
        assert_ne!(assert_runs_alike(&desk, &busy(), input)["input"]["events"], 0);
    }
    desk.json(&["compile", &busy(), "--duration", "50ms", "--out", "scene"]);
    let inputs = [&["--input", &frames, "--loop", "2"][..], &["--input", &events, "--size", "40x20"]];
    for (input, is_refitted) in inputs.into_iter().zip([false, true]) {
        let [own, loaded] = [&busy(), "scene"].map(|name| desk.json(&[&["run", name], input].concat()));
        assert_eq!(loaded["digest"], own["digest"]);
        assert_eq!(loaded["warnings"].to_string().contains("bins were rewritten"), is_refitted);
    }
}

#[test]
fn a_damaged_image_is_refused() {
    let desk = Desk::new();
    desk.write("pair.toml", PAIR).json(&["compile", "pair.toml", "--out", "image"]);
    let (hex, package) = (desk.read("image/image.hex"), fs::read(desk.path("image/image.bin")).unwrap());
    let digest = desk.json(&["run", "pair.toml"])["digest"].clone();
    assert_eq!(
        desk.write("image/image.hex", hex.replace('\n', "\r\n")).json(&["run", "image/image.hex"])["digest"],
        digest
    );

    // The last line is a synapse whose weight is two steps.
    let heavier = hex.strip_suffix("2\n").unwrap().to_owned() + "3\n";
    let last_line = format!("line {} of image.hex", hex.lines().count());
    let texts = [(&heavier[..], &last_line[..]), (&hex[..hex.len() - 29], "is missing"), (&hex.repeat(2), "goes on")];
    for (text, cause) in texts {
        desk.write("image/image.hex", text).assert_refused(&["run", "image"], &["damaged", cause]);
    }
    assert_eq!(desk.json(&["run", "image/image.bin"])["digest"], digest);

    desk.write("image/image.hex", &hex);
    let mut flipped = package.clone();
    flipped[package.len() / 2] ^= 4;
    for bytes in [&flipped[..], &package[..package.len() - 1], &package[1..], &[]] {
        desk.write("image/image.bin", bytes);
        for name in ["image", "image/image.bin", "image/image.hex"] {
            desk.assert_refused(&["run", name], &["damaged"]);
        }
    }
    fs::remove_file(desk.path("image/image.bin")).unwrap();
    desk.assert_refused(&["run", "image"], &["no image.bin", "compile FIRMWARE"]);
}

#[test]
fn what_needs_the_firmware_is_refused_by_name_and_an_image_is_never_replaced_by_its_own_results() {
    let desk = Desk::new();
    desk.write("pair.toml", PAIR).json(&["compile", "pair.toml", "--out", "image"]);
    for flag in [["--seed", "1"], ["--chip-seed", "1"], ["--corner", "ss-85"], ["--set", "tick=1ms"]] {
        desk.assert_refused(&[&["run", "image"], &flag[..]].concat(), &["is an image", flag[0]]);
    }
    desk.assert_refused(&["check", "image"], &["is an image", "needs the firmware"]);
    desk.assert_refused(&["run", "image", "--duration", "1ns"], &["--duration of 100 us"]);
    desk.assert_refused(&["run", "image", "--packets", "image/image.hex", "--force"], &["it is the input"]);
    desk.assert_refused(&["compile", "image", "--out", "image", "--force"], &["it is the input"]);

    let mut chip = Emulator::new(&Setup::new(desk.path("image"))).unwrap();
    chip.step().unwrap();
    assert!(chip.write("pacer", "threshold", &[(0, 2.0)]).unwrap_err().to_string().contains("an image"));
}

#[test]
fn the_kept_image_of_format_1_gives_the_digest_that_its_firmware_gave() {
    let run = Desk::new().json(&["run", &shipped("tests/samples/image-1/image.bin")]);
    assert_eq!(run["digest"], fs::read_to_string(shipped("tests/samples/image-1/digest.txt")).unwrap().trim());
}
