//! No command destroys what it reads, or another command's work.

use std::fs;

use crate::checkpoints::{assert_same_results, busy_desk, files};
use crate::program::{Desk, shipped};

fn words(command: &str) -> Vec<&str> {
    command.split(' ').collect()
}

/// Checks that a command is refused for this `cause`, and that every file is as it was.
#[track_caller]
fn assert_harmless(desk: &Desk, command: &str, cause: &str) {
    let before = files(&desk.path(""));
    desk.assert_refused(&words(command), &[cause]);
    assert!(files(&desk.path("")) == before, "`{command}` changed a file");
}

/// The busy firmware, a finished run of it in `done`, and a recording of its scene.
fn used_desk() -> Desk {
    let desk = busy_desk();
    desk.json(&words("run busy.toml --out done"));
    desk.json(&words("record scene.toml -o seen.dat"));
    desk
}

#[test]
fn a_run_never_replaces_the_weights_or_the_spikes_that_it_starts_from() {
    let desk = used_desk();
    let drawn = "pattern = \"all-to-all\"\nstep = 0.005\ncode = 8";
    let read = "pattern = \"explicit\"\nstep = 0.005\ncodes = \"done/weights/learned.csv\"";
    let again = desk.read("busy.toml").replace(drawn, read);
    desk.write("again.toml", &again)
        .write("renamed.toml", again.replace("learned]", "other]").replace("\"learned\"", "\"other\""));
    for firmware in ["again.toml", "renamed.toml", "busy.toml --input done", "busy.toml --input done/spikes.npy"] {
        for out in ["done", "./done/"] {
            assert_harmless(&desk, &format!("run {firmware} --out {out} --force"), "it is the input");
        }
    }
    assert_harmless(&desk, "run renamed.toml --out new/../done --force", "doesn't exist");
    assert!(!desk.path("new").exists());

    // A file in the folder that the run neither writes nor removes may be read.
    fs::rename(desk.path("done/weights/learned.csv"), desk.path("done/weights/start.csv")).unwrap();
    let start = desk.write("again.toml", again.replace("learned.csv", "start.csv")).read("done/weights/start.csv");
    desk.json(&words("run again.toml --out done --force"));
    assert_eq!(desk.read("done/weights/start.csv"), start);
}

#[test]
fn no_flag_writes_over_the_firmware_the_chip_the_scene_or_the_recording() {
    let desk = used_desk();
    for input in ["busy.toml", "chip.toml", "scene.toml", "seen.dat"] {
        for command in [
            format!("run busy.toml --packets {input}"),
            format!("run busy.toml --signals tick --vcd {input} --out fresh"),
            format!("check busy.toml --junit {input}"),
            format!("check busy.toml --set populations.sheet.shape=[900,900] --junit {input}"),
        ] {
            assert_harmless(&desk, &format!("{command} --input seen.dat --force"), "it is the input");
        }
    }
    for command in [
        "record scene.toml -o scene.toml",
        "convert seen.dat seen.dat --size 16x8",
        "convert done done/spikes.npy",
        "run busy.toml --input done --packets done/summary.json",
    ] {
        assert_harmless(&desk, &format!("{command} --force"), "it is the input");
    }
    desk.json(&words("convert done done/events.csv"));
    desk.json(&words("convert done done/events.csv --force"));
}

#[test]
fn an_input_with_the_name_of_a_result_is_spared_by_every_command() {
    let desk = busy_desk();
    for (command, name) in [
        ("run", "report.html"),
        ("run", "checkpoint.part"),
        ("check", "junit.xml"),
        ("sweep --seeds 2", "table.csv"),
        ("sweep --seeds 2", "sweep.journal"),
        ("compile", "image.hex"),
        ("cosim", "cosim.json"),
    ] {
        desk.write(name, desk.read("busy.toml"));
        assert_harmless(&desk, &format!("{command} {name} --out . --force"), "it is the input");
        fs::remove_file(desk.path(name)).unwrap();
    }
    desk.write("summary.json", desk.read("chip.toml"));
    let settings = format!("--set chip={} --out . --force", desk.path("summary.json").display());
    assert_harmless(&desk, &format!("reproduce plastic-synapse {settings}"), "it is the input");

    let bench = shipped("hw-models/benches/dpi-exc.toml");
    desk.write("report.html", fs::read(shipped("hw-models/benches/firmware/dpi.toml")).unwrap());
    let settings = format!("--set bench.firmware={} --out . --force", desk.path("report.html").display());
    for command in ["compare", "calibrate"] {
        assert_harmless(&desk, &format!("{command} {bench} {settings}"), "it is the input");
    }
}

#[cfg(unix)]
#[test]
fn a_link_does_not_hide_an_input() {
    use std::os::unix::fs::symlink;
    let desk = used_desk();
    symlink("busy.toml", desk.path("soft.toml")).unwrap();
    fs::hard_link(desk.path("busy.toml"), desk.path("hard.toml")).unwrap();
    symlink("done", desk.path("alias")).unwrap();
    fs::create_dir(desk.path("out")).unwrap();
    symlink("../seen.dat", desk.path("out/spikes.npy")).unwrap();
    for command in [
        "run busy.toml --packets soft.toml",
        "run soft.toml --packets busy.toml",
        "check hard.toml --junit busy.toml",
        "run busy.toml --input alias --out done",
        "run busy.toml --input done --out alias",
        "run busy.toml --input seen.dat --out out",
    ] {
        assert_harmless(&desk, &format!("{command} --force"), "it is the input");
    }

    // A link that is no input is replaced, and the file behind it is not.
    let recording = fs::read(desk.path("seen.dat")).unwrap();
    desk.json(&words("run busy.toml --out out --force"));
    assert!(fs::read(desk.path("seen.dat")).unwrap() == recording);
}

#[test]
fn one_output_never_spoils_another() {
    let desk = busy_desk();
    for file in ["c/spikes.npy", "c/./checkpoint.bin", "c/probes/cell.npy", "c/counts", "c/checkpoint.part"] {
        assert_harmless(&desk, &format!("run busy.toml --packets {file} --out c --force"), "also writes");
    }
    assert_harmless(&desk, "run busy.toml --packets c --out c", "not a plain file");
    assert_harmless(&desk, "check busy.toml --junit c/summary.json --out c", "also writes");
    assert!(!desk.path("c").exists());
    desk.json(&words("run busy.toml --packets c/packets.csv --out c"));
    assert_eq!(desk.run(&words("check busy.toml --junit d/junit.xml --out d")).status, 1);
}

/// Every other way of writing into the folder `out`.
fn intruders() -> Vec<String> {
    let bench = shipped("hw-models/benches/dpi-exc.toml");
    let commands = ["check busy.toml", "compile busy.toml", "reproduce plastic-synapse", &format!("compare {bench}")];
    let commands = commands.iter().map(|command| format!("{command} --out out"));
    commands.chain(["init out".to_owned()]).flat_map(|command| [format!("{command} --force"), command]).collect()
}

#[test]
fn a_stopped_run_keeps_its_folder_to_itself() {
    let desk = used_desk();
    desk.json_with(130, &words("run busy.toml --out out --stop-at 5ms"));
    let more = [
        "sweep busy.toml --seeds 2 --out out",
        "sweep busy.toml --seeds 2 --out out --force",
        "check busy.toml --junit out/summary.json",
        "convert done out/spikes.npy --force",
        "record scene.toml -o out/probes/cell.npy --force",
    ];
    for command in intruders().iter().map(String::as_str).chain(more) {
        assert_harmless(&desk, command, "unfinished run");
    }
    desk.json(&words("run busy.toml --out out --resume"));
    assert_same_results(&desk, ["done", "out"]);
}

#[test]
fn a_stopped_sweep_keeps_its_folder_to_itself() {
    let desk = busy_desk();
    desk.json(&words("sweep busy.toml --seeds 2 --out out"));
    ["table.csv", "table.json", "report.html"]
        .iter()
        .for_each(|name| fs::remove_file(desk.path("out").join(name)).unwrap());
    for command in intruders().iter().map(String::as_str).chain(["run busy.toml --out out --force"]) {
        assert_harmless(&desk, command, "unfinished sweep");
    }
}

#[test]
fn resuming_never_replaces_another_commands_results() {
    let desk = busy_desk();
    desk.json_with(130, &words("run busy.toml --out run --stop-at 5ms"));
    desk.json(&words("sweep busy.toml --seeds 2 --out sweep"));
    desk.run(&words("check busy.toml --out sweep --force"));
    desk.write("run/summary.json", desk.read("sweep/summary.json"));
    assert_harmless(&desk, "run busy.toml --out run --resume", "another command's results");
    assert_harmless(&desk, "sweep busy.toml --seeds 2 --out sweep --resume", "another command's results");
}

#[cfg(unix)]
mod processes {
    use super::*;
    use crate::checkpoints::signals::{Job, run_limited};

    fn drafts(desk: &Desk) -> Vec<String> {
        let names = ["", "out"].into_iter().flat_map(|folder| fs::read_dir(desk.path(folder)).into_iter().flatten());
        let names = names.flatten().map(|entry| entry.file_name().into_string().unwrap());
        names.filter(|name| name.contains(".part")).collect()
    }

    #[test]
    fn a_live_command_keeps_its_folder_to_itself() {
        for live in ["run", "check", "sweep --seeds 2"] {
            let desk = busy_desk();
            let mut job = Job::start(&desk, &words(&format!("{live} busy.toml --duration 1000000s --out out")));
            let is_locked = || fs::File::open(desk.path("out")).is_ok_and(|folder| folder.try_lock_shared().is_err());
            // Looking for the lock takes it for a moment, so the first look waits until the program has it.
            job.wait_until(|| desk.path("out").exists());
            std::thread::sleep(std::time::Duration::from_millis(300));
            job.wait_until(is_locked);
            let more = ["run busy.toml --out out --force", "sweep busy.toml --seeds 2 --shard 1/2 --out out"];
            for command in intruders().iter().map(String::as_str).chain(more) {
                desk.assert_refused(&words(command), &["is using it"]);
            }
        }
    }

    #[test]
    fn ctrl_c_leaves_no_part_file() {
        let cosim = shipped("firmware-configs/cosim.toml");
        for command in [
            "record scene.toml --set duration=100000s -o long.dat",
            "run busy.toml --duration 1000000s --packets long.csv",
            &format!("compile {cosim} --duration 5s --vectors --out out"),
        ] {
            for signal in ["INT", "TERM"] {
                let desk = busy_desk();
                let (before, mut job) = (files(&desk.path("")), Job::start(&desk, &words(command)));
                job.wait_until(|| !drafts(&desk).is_empty());
                assert_eq!(job.stop(signal), Some(130), "{command}");
                assert!(drafts(&desk).is_empty() && files(&desk.path("")) == before, "{command}");
            }
        }
    }

    #[test]
    fn two_thousand_probes_are_written_and_resumed_with_256_open_files() {
        let desk = busy_desk();
        let probe = |n| format!("[probes.p{n}]\npopulation = \"sheet\"\nneuron = {}\n", n % 8);
        desk.write("busy.toml", desk.read("busy.toml") + &(0..2000).map(probe).collect::<String>());
        for (more, status) in [("--stop-at 0.5ms", 130), ("--threads 1", 0)] {
            let command = format!("run busy.toml --duration 1ms --out out --resume {more}");
            let output = run_limited(&desk, "-n 256", &words(&command));
            assert_eq!(output.status, status, "{}", output.stderr);
        }
        let [first, twin, other] =
            [3, 1995, 1996].map(|n| fs::read(desk.path(&format!("out/probes/p{n}.npy"))).unwrap());
        assert!(first == twin && first != other && desk.table("out/probes/p1999.npy").rows() == 20);
    }
}
