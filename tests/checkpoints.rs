//! Stopping a run in every way, and carrying on.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use serde_json::Value;
use spikewright::{Engine, ErrorKind, Run, RunOptions, Setup};

use crate::program::{Desk, shipped};

const TICK_S: f64 = 50e-6;
const RESUME: [&str; 5] = ["run", "busy.toml", "--out", "out", "--resume"];

/// A folder with `busy.toml`, which runs for 200 ticks, and the files that it names.
pub fn busy_desk() -> Desk {
    let desk = Desk::new();
    for name in ["busy.toml", "chip.toml", "scene.toml"] {
        fs::copy(shipped(&format!("tests/samples/{name}")), desk.path(name)).unwrap();
    }
    desk
}

/// The same, with a run stopped halfway in `out`.
fn stopped_desk() -> Desk {
    let desk = busy_desk();
    let stop = desk.json_with(130, &["run", "busy.toml", "--out", "out", "--stop-at", "5ms"]);
    assert!(["tick 100 of 200", "--resume"].iter().all(|words| stop["error"].as_str().unwrap().contains(words)));
    desk
}

/// Every file under `folder`, by its path from there.
pub fn files(folder: &Path) -> BTreeMap<String, Vec<u8>> {
    let mut found = BTreeMap::new();
    for entry in fs::read_dir(folder).unwrap().map(Result::unwrap) {
        let name = entry.file_name().into_string().unwrap();
        if entry.file_type().unwrap().is_symlink() {
            found.insert(name, fs::read_link(entry.path()).unwrap().into_os_string().into_encoded_bytes());
        } else if entry.path().is_dir() {
            found.extend(files(&entry.path()).into_iter().map(|(inner, bytes)| (format!("{name}/{inner}"), bytes)));
        } else {
            found.insert(name, fs::read(entry.path()).unwrap());
        }
    }
    found
}

/// Checks that two finished runs left the same bytes, apart from how long they took and where they resumed.
#[track_caller]
pub fn assert_same_results(desk: &Desk, folders: [&str; 2]) {
    let [mut first, mut second] = folders.map(|folder| files(&desk.path(folder)));
    // A kill while the last files are written can leave a hidden draft.
    second.retain(|name, _| !name.contains(".part-"));
    let summaries = [&mut first, &mut second].map(|files| {
        let mut summary: Value = serde_json::from_slice(&files.remove("summary.json").unwrap()).unwrap();
        (summary["run_seconds"], summary["resumed_at_tick"]) = (Value::Null, Value::Null);
        summary
    });
    assert_eq!(summaries[0], summaries[1]);
    assert_eq!(first.keys().collect::<Vec<_>>(), second.keys().collect::<Vec<_>>());
    first.iter().for_each(|(name, bytes)| assert!(*bytes == second[name], "{name} differs"));
}

fn resume(setup: &Setup, out: &Path, stop_tick: Option<u64>) -> spikewright::Result<Run> {
    let mut options = RunOptions::default();
    (options.out, options.resume) = (Some(out.to_owned()), true);
    options.stop_at_s = stop_tick.map(|tick| tick as f64 * TICK_S);
    spikewright::run(setup, options)
}

fn engine() -> impl Strategy<Value = (Engine, usize)> {
    (prop_oneof![Just(Engine::Fast), Just(Engine::Reference)], 1..=4_usize)
}

proptest! {
    #![proptest_config(Config { cases: 40, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Config::default() })]

    #[test]
    fn stopping_at_any_ticks_on_any_engines_gives_the_uninterrupted_results(
        seed in 0..1000_u64,
        frames in prop::option::weighted(0.7, prop::collection::vec(any::<u8>(), 16 * 37)),
        stops in prop::collection::btree_map(0..200_u64, engine(), 1..4),
        last in engine(),
    ) {
        let desk = busy_desk();
        let mut setup = Setup::new(desk.path("busy.toml"));
        (setup.seed, setup.duration_s) = (Some(seed), Some(200.0 * TICK_S));
        if let Some(frames) = frames {
            (setup.input, setup.loops) = (Some(desk.write("seen.dat", frames).path("seen.dat")), 3);
        }
        resume(&setup, &desk.path("whole"), None).unwrap();
        for (&tick, &(engine, threads)) in &stops {
            (setup.engine, setup.threads) = (engine, Some(threads));
            let stop = resume(&setup, &desk.path("out"), Some(tick)).err().unwrap();
            prop_assert_eq!(stop.kind(), ErrorKind::Interrupted, "{}", stop);
        }
        (setup.engine, setup.threads) = (last.0, Some(last.1));
        resume(&setup, &desk.path("out"), None).unwrap();
        assert_same_results(&desk, ["whole", "out"]);
        let summary: Value = serde_json::from_str(&desk.read("out/summary.json")).unwrap();
        prop_assert_eq!(summary["resumed_at_tick"].as_u64(), stops.keys().last().copied());
    }
}

#[test]
fn the_busy_firmware_has_packets_in_flight_open_pulses_and_learning_at_many_ticks() {
    let desk = busy_desk();
    let mut setup = Setup::new(desk.path("busy.toml"));
    let in_flight = (10..200).step_by(10).filter(|&ticks| {
        setup.duration_s = Some(f64::from(ticks) * TICK_S);
        spikewright::run(&setup, RunOptions::default()).unwrap().packets.in_flight > 0
    });
    assert!(in_flight.count() >= 10);
    assert!(desk.json(&["run", "busy.toml", "--out", "out"])["weight_updates"].as_u64().unwrap() > 100);
    let synapse = desk.table("out/probes/synapse.npy");
    assert!((0..200).filter(|&tick| synapse.row(tick)[1] == 1.0).count() >= 40);
}

/// The busy firmware is too small for the fast engine to share among threads.
#[test]
fn a_large_network_resumes_on_other_thread_counts() {
    let (desk, tracker) = (Desk::new(), shipped("firmware-configs/tracker.toml"));
    let run = |status, more: &[&str]| desk.json_with(status, &[&["run", &tracker, "--duration", "6ms"], more].concat());
    run(0, &["--out", "whole", "--threads", "1"]);
    run(130, &["--out", "out", "--threads", "3", "--stop-at", "2ms"]);
    run(130, &["--out", "out", "--engine", "reference", "--stop-at", "2.1ms", "--resume"]);
    run(0, &["--out", "out", "--threads", "2", "--resume"]);
    assert_same_results(&desk, ["whole", "out"]);
}

#[test]
fn an_event_recording_resumes_in_its_place_and_another_is_refused() {
    let desk = busy_desk();
    let events: String = (0..2000).map(|n| format!("{},{},{},{}\n", 2 * n, n % 16, n % 7, n % 2)).collect();
    let events = format!("t_us,x,y,p\n{events}");
    let run = ["run", "busy.toml", "--input", "seen.csv", "--size", "16x8", "--loop", "2", "--resume", "--out"];
    assert_eq!(desk.write("seen.csv", &events).json(&[&run[..], &["whole"]].concat())["input"]["events"], 4000);
    desk.json_with(130, &[&run[..], &["out", "--stop-at", "5ms"]].concat());
    let resume = [&run[..], &["out"]].concat();
    desk.write("seen.csv", events.replace("\n20,10,3,0", "\n20,11,3,0")).assert_refused(&resume, &["the recording"]);
    desk.write("seen.csv", events).json(&resume);
    assert_same_results(&desk, ["whole", "out"]);
}

/// A loop lasts 4 ms, so the stops fall within the first, between the two, and within the second.
#[test]
fn an_aedat_recording_gives_the_unbroken_digest_after_stops_in_each_loop() {
    let desk = busy_desk();
    let event = |n: u32| format!("{},{},{},{}\n", 1_000_000 + n / 3 * 2, n % 16, n % 7, n % 2);
    desk.write("seen.csv", format!("t_us,x,y,p\n{}", (0..6000).map(event).collect::<String>()));
    desk.json(&["convert", "seen.csv", "seen.aedat4", "--size", "16x8"]);
    let run = |status, more: &[&str]| {
        desk.json_with(status, &[&["run", "busy.toml", "--input", "seen.aedat4", "--loop", "2"], more].concat())
    };
    let whole = run(0, &[]);
    assert_eq!([&whole["ticks"], &whole["input"]["events"]], [160, 12_000]);
    assert!(whole["input"]["address_events"].as_u64().unwrap() > 0);
    for stop in ["1.25ms", "4ms", "6.5ms"] {
        run(130, &["--out", "out", "--resume", "--stop-at", stop]);
    }
    let resumed = run(0, &["--out", "out", "--resume"]);
    assert_eq!(resumed["resumed_at_tick"], 130);
    assert_eq!(resumed["digest"].as_str().unwrap(), whole["digest"]);
}

#[test]
fn a_checkpoint_of_other_firmware_or_input_is_refused_and_kept() {
    let desk = stopped_desk();
    let before = files(&desk.path("out"));
    for (flags, words) in [
        (["--seed", "4"], "its seed is 3"),
        (["--chip-seed", "1"], "other firmware"),
        (["--duration", "20ms"], "its duration is 200 ticks"),
        (["--set", "projections.seen.weight=0.2"], "other firmware"),
        (["--set", "chip.mesh.link_latency=5"], "other firmware"),
        (["--set", "probes.cell.neuron=0"], "a probe"),
        (["--set", "populations.background.rate=2kHz"], "the stimuli differ"),
        (["--set", "stimuli.swell.period=4ms"], "the stimuli differ"),
    ] {
        desk.assert_refused(&[&RESUME[..], &flags].concat(), &["checkpoint.bin", words, "try:"]);
    }
    desk.write("scene.toml", desk.read("scene.toml").replace("radius = 0.3", "radius = 0.4"));
    desk.assert_refused(&RESUME, &["the recording"]);
    assert!(files(&desk.path("out")) == before);
}

#[test]
fn a_cut_or_mutated_checkpoint_is_refused_as_damaged() {
    let desk = stopped_desk();
    let (whole, setup) = (fs::read(desk.path("out/checkpoint.bin")).unwrap(), Setup::new(desk.path("busy.toml")));
    let places = (0..40).chain((40..whole.len()).step_by(97)).chain(whole.len() - 17..whole.len());
    for place in places {
        let (mut flipped, mut longer) = (whole.clone(), whole.clone());
        flipped[place] ^= 1 << (place % 8);
        longer.insert(place, 0xff);
        for mutant in [&whole[..place], &flipped, &longer] {
            let refusal = resume(&setup, &desk.write("out/checkpoint.bin", mutant).path("out"), None).err().unwrap();
            assert!(refusal.to_string().contains("it is damaged"), "at {place}: {refusal}");
        }
    }
    desk.assert_refused(&RESUME, &["checkpoint.bin", "damaged", "--force"]);
    assert_eq!(desk.write("out/checkpoint.bin", whole).json(&RESUME)["resumed_at_tick"], 100);
}

#[test]
fn a_growing_file_that_was_changed_is_refused() {
    let desk = stopped_desk();
    for name in ["out/spikes.npy", "out/probes/cell.npy"] {
        let whole = fs::read(desk.path(name)).unwrap();
        let cut = &whole[..whole.len() - 1];
        desk.write(name, cut).assert_refused(&RESUME, &[name, "no longer has"]);
        desk.write(name, [cut, &[0x55]].concat()).assert_refused(&RESUME, &[name, "have changed"]);
        desk.write(name, [&whole[..], &[0x55; 100_000]].concat());
    }
    desk.json(&RESUME);
    desk.json(&["run", "busy.toml", "--out", "whole"]);
    assert_same_results(&desk, ["whole", "out"]);
}

#[test]
fn neither_an_unfinished_run_nor_a_finished_one_is_replaced_unasked() {
    let desk = stopped_desk();
    desk.assert_refused(&RESUME[..4], &["unfinished run", "--resume", "--force"]);
    desk.assert_refused(&[&RESUME[..], &["--force"]].concat(), &["one of them"]);
    desk.assert_refused(&["run", "busy.toml", "--resume"], &["--out"]);
    desk.write("other.toml", desk.read("busy.toml").replace("probes.cell", "probes.other"));
    desk.json(&["run", "other.toml", "--out", "out", "--force"]);
    assert!(!desk.path("out/probes/cell.npy").exists() && !desk.path("out/checkpoint.bin").exists());
    desk.assert_refused(&RESUME, &["finished run"]);
}

#[cfg(unix)]
pub mod signals {
    use std::process::{Child, Command, Stdio};
    use std::thread::sleep;
    use std::time::{Duration, Instant};

    use proptest::strategy::ValueTree;
    use proptest::test_runner::TestRunner;

    use super::*;
    use crate::program::Output;

    /// It would take days, so only a signal ends it.
    const ENDLESS: [&str; 4] = ["--duration", "1000000s", "--checkpoint-every", "1ms"];

    /// A program in the background, killed when dropped.
    pub struct Job(Child);

    impl Job {
        pub fn start(desk: &Desk, arguments: &[&str]) -> Self {
            Self(desk.command(arguments).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap())
        }

        /// Waits until `is_ready`, which must come before the program's end.
        pub fn wait_until(&mut self, mut is_ready: impl FnMut() -> bool) {
            let start = Instant::now();
            while !is_ready() {
                assert!(self.0.try_wait().unwrap().is_none() && start.elapsed().as_secs() < 120, "it ended or hangs");
                sleep(Duration::from_millis(1));
            }
        }

        /// Sends a signal, and gives the exit status.
        pub fn stop(mut self, signal: &str) -> Option<i32> {
            let kill = format!("kill -s {signal} {}", self.0.id());
            assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
            self.0.wait().unwrap().code()
        }
    }

    impl Drop for Job {
        fn drop(&mut self) {
            _ = self.0.kill().and_then(|()| self.0.wait());
        }
    }

    /// Runs the program under a `ulimit`.
    pub fn run_limited(desk: &Desk, limit: &str, arguments: &[&str]) -> Output {
        let script = format!("ulimit {limit} && exec \"$0\" \"$@\"");
        let mut command = Command::new("sh");
        command.args(["-c", &script, env!("CARGO_BIN_EXE_spikewright")]).args(arguments).current_dir(desk.path(""));
        let output = command.output().unwrap();
        let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Output { status: output.status.code().unwrap(), stdout, stderr }
    }

    /// Starts or resumes the endless run, and waits until it has saved some work.
    fn saving(desk: &Desk) -> Job {
        let read = || fs::read(desk.path("out/checkpoint.bin")).ok().filter(|bytes| bytes.len() > 1000);
        let (before, mut job) = (read(), Job::start(desk, &[&RESUME[..], &ENDLESS].concat()));
        job.wait_until(|| read() != before);
        job
    }

    /// Loads the endless run's checkpoint, and gives its tick.
    fn saved_tick(desk: &Desk) -> u64 {
        let stop = desk.json_with(130, &[&RESUME[..], &ENDLESS, &["--stop-at", "1us"]].concat());
        stop["error"].as_str().unwrap().split(' ').nth(3).unwrap().parse().unwrap()
    }

    /// Checks that `out` holds what the endless run gives without a break, a little past its checkpoint.
    fn assert_unharmed(desk: &Desk) {
        let stop = format!("{}us", (saved_tick(desk) + 100) * 50);
        for out in ["whole", "out"] {
            let arguments = ["run", "busy.toml", "--out", out, "--resume", "--stop-at", &stop];
            desk.json_with(130, &[&arguments[..], &ENDLESS[..2]].concat());
        }
        let [whole, out] = ["whole", "out"].map(|folder| files(&desk.path(folder)));
        for name in ["spikes.npy", "probes/cell.npy", "probes/synapse.npy"] {
            assert!(whole[name] == out[name], "{name} differs");
        }
    }

    #[test]
    fn ctrl_c_and_sigterm_save_the_tick_that_the_run_has_reached() {
        let desk = busy_desk();
        for signal in ["INT", "TERM"] {
            assert_eq!(saving(&desk).stop(signal), Some(130));
            let rows = desk.table("out/probes/cell.npy").rows();
            assert_eq!(saved_tick(&desk), rows as u64);
        }
        assert_unharmed(&desk);
    }

    #[test]
    fn after_a_kill_at_any_moment_the_last_checkpoint_loads() {
        let (desk, mut random, mut last) = (busy_desk(), TestRunner::deterministic(), 0);
        for round in 0..12 {
            let job = if round < 3 { Job::start(&desk, &[&RESUME[..], &ENDLESS].concat()) } else { saving(&desk) };
            if round % 2 == 0 {
                sleep(Duration::from_micros((0..60_000_u64).new_tree(&mut random).unwrap().current()));
            } else {
                // Chance alone would seldom meet the moment when a checkpoint is half written.
                let start = Instant::now();
                while !desk.path("out/checkpoint.part").exists() && start.elapsed().as_millis() < 200 {}
            }
            drop(job);
            let tick = saved_tick(&desk);
            assert!(tick >= last + u64::from(round >= 3));
            last = tick;
        }
        assert_unharmed(&desk);
    }

    #[test]
    fn a_second_run_in_the_same_folder_is_refused() {
        let desk = busy_desk();
        let _job = saving(&desk);
        desk.assert_refused(&["run", "busy.toml", "--out", "out", "--force"], &["another run"]);
    }

    #[test]
    fn a_full_disk_gets_an_error_and_leaves_the_last_checkpoint() {
        let desk = busy_desk();
        desk.json(&["run", "busy.toml", "--out", "whole"]);
        desk.json_with(130, &[&RESUME[..], &["--stop-at", "100us"]].concat());
        // A shell's blocks have 512 or 1024 bytes.
        for (limit, stop, file) in
            [("-f 4", "200us", "checkpoint.bin"), ("-f 4", "9ms", "spikes.npy"), ("-f 40", "1s", "report.html")]
        {
            let output = run_limited(&desk, limit, &[&RESUME[..], &["--stop-at", stop]].concat());
            assert_eq!(output.status, 2);
            for words in ["cannot write", file, "disk is full", "holds tick 2"] {
                assert!(output.stderr.contains(words), "{}", output.stderr);
            }
        }
        assert_eq!(desk.json(&RESUME)["resumed_at_tick"], 2);
        assert_same_results(&desk, ["whole", "out"]);
    }
}
