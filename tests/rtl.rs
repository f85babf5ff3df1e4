//! Co-simulation, waveforms, packet traces and test vectors.

mod random;

use std::fs;
use std::process::Command;

use serde_json::Value;

use crate::program::{Desk, PAIR, shipped};

fn example() -> String {
    shipped("firmware-configs/cosim.toml")
}

fn names_in(desk: &Desk, folder: &str) -> Vec<String> {
    let entries = fs::read_dir(desk.path(folder)).unwrap();
    let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

/// Co-simulates the example, with builds kept among the test's own files.
fn cosim(desk: &Desk, status: i32, more: &[&str]) -> Value {
    let mut command = desk.command(&[&["cosim", &example(), "--json"], more].concat());
    let output = command.env("SPIKEWRIGHT_CACHE", env!("CARGO_TARGET_TMPDIR")).output().unwrap();
    assert_eq!(output.status.code(), Some(status), "{}", String::from_utf8_lossy(&output.stderr));
    serde_json::from_slice(&output.stdout).unwrap()
}

#[test]
#[ignore = "needs Verilator"]
fn the_example_learns_on_the_rtl_as_it_does_in_a_run() {
    let desk = Desk::new();
    let (verdict, run) = (cosim(&desk, 0, &["--out", "out"]), desk.json(&["run", &example()]));
    assert_eq!((&verdict["passed"], &verdict["difference"]), (&true.into(), &Value::Null));
    assert_eq!(verdict["coverage"]["cycles"], 200_000);
    assert_eq!(verdict["coverage"]["weight_updates"], run["weight_updates"]);
    for count in ["spikes", "stalls", "forks", "weight_updates"] {
        assert!(verdict["coverage"][count].as_u64().unwrap() > 0, "{count}");
    }
    assert_eq!(names_in(&desk, "out"), ["cosim.json"]);
    desk.assert_refused(&["cosim", &example(), "--out", "out"], &["cosim.json", "--force"]);
}

#[test]
#[ignore = "needs Verilator"]
fn faulty_rtl_fails_and_each_waveform_is_kept() {
    let desk = Desk::new();
    desk.json(&["compile", &example(), "--duration", "1ms", "--vectors", "--out", "."]);
    desk.write("rtl/dpi_pkg.sv", desk.read("rtl/dpi_pkg.sv").replace("64'(keep))", "64'(keep) + 64'hffff_ffff)"));
    let places = [(&[][..], "difference.vcd"), (&[], "difference-2.vcd"), (&["--out", "out"], "out/difference.vcd")];
    for (more, waveform) in places {
        let verdict = cosim(&desk, 1, &[&["--rtl", "rtl"], more].concat());
        let difference = &verdict["difference"];
        assert_eq!((&verdict["passed"], &difference["model"]), (&false.into(), &"rtl".into()));
        let [expected, found] = ["expected", "found"].map(|key| difference[key].as_str().unwrap().parse::<i64>());
        assert_eq!(expected.unwrap().abs_diff(found.unwrap()), 1, "rounding up is one LSB off");
        assert_eq!(difference["waveform"], waveform);
        assert!(desk.read(waveform).contains(&format!("\n#{}\n", difference["cycle"])));
    }
}

#[test]
fn a_missing_verilator_gets_the_install_command() {
    let desk = Desk::new();
    let output = desk.command(&["cosim", &example()]).env("PATH", desk.path("")).output().unwrap();
    assert_eq!(output.status.code(), Some(2));
    assert!(String::from_utf8_lossy(&output.stderr).contains("apt install verilator"));
}

#[test]
fn what_the_rtl_lacks_is_refused_by_name() {
    let (desk, example) = (Desk::new(), example());
    desk.assert_refused(&["cosim", &shipped("firmware-configs/coba.toml")], &["conductance"]);
    desk.assert_refused(
        &["compile", &shipped("firmware-configs/coba.toml"), "--duration", "1ms", "--vectors", "--out", "out"],
        &["conductance"],
    );
    assert_eq!(names_in(&desk, ""), [""; 0]);
    desk.assert_refused(&["cosim", &example, "--rtl", "."], &["no .sv or .v file"]);
}

#[test]
fn a_traced_run_has_the_digest_of_a_plain_one() {
    let (desk, example) = (Desk::new(), example());
    let run = ["run", &example, "--duration", "30ms"];
    let traced = [&run[..], &["--vcd", "a.vcd", "--signals", "*.router.*", "--packets", "a.csv", "--force"]].concat();
    let plain = desk.json(&[&run[..], &["--out", "plain"]].concat());
    for window in [&["--from", "0ms"][..], &["--from", "10.05ms", "--until", "20.01ms"], &["--until", "1s"]] {
        assert_eq!(desk.json(&[&traced, window, &["--out", "traced"]].concat())["digest"], plain["digest"]);
        let [plain, traced] = ["plain", "traced"].map(|out| fs::read(desk.path(out).join("probes/cell.npy")).unwrap());
        assert_eq!(plain, traced);
    }
    let served = desk.read("a.csv").lines().skip(1).filter(|row| !row.ends_with(',')).count();
    assert_eq!(plain["packets"]["delivered"], served);
}

#[test]
fn a_window_shows_its_own_spikes_and_the_membrane_in_the_firmwares_unit() {
    // The pacer gains 0.105 on each tick of 10,000 cycles, and so fires on ticks 9, 19, 29 and 39.
    let desk = Desk::new();
    desk.write("pair.toml", PAIR);
    let traces = ["--vcd", "v.vcd", "--signals", "*.neurons.v[0]", "--packets", "p.csv"];
    desk.json(&[&["run", "pair.toml", "--from", "1ms", "--until", "3ms"][..], &traces].concat());

    let packets = desk.read("p.csv");
    let born: Vec<_> = packets.lines().map(|row| row.split(',').nth(5).unwrap()).collect();
    assert_eq!(born, ["born", "190000", "290000"]);
    let waveform = desk.read("v.vcd");
    let times: Vec<_> = waveform.lines().filter(|line| line.starts_with('#')).collect();
    assert_eq!([times[0], times[times.len() - 1]], ["#1000000000", "#3000000000"]);
    let reals = waveform.lines().filter_map(|line| line.strip_prefix('r')?.split(' ').next()?.parse::<f64>().ok());
    let thousandths: Vec<_> = reals.take(3).map(|value| (1000.0 * value).round()).collect();
    assert_eq!(thousandths, [0.0, 105.0, 210.0]);
}

#[test]
fn traces_that_cannot_be_made_are_refused_and_leave_no_file() {
    let desk = Desk::new();
    desk.write("pair.toml", PAIR).write("mine.csv", "mine");
    let cases: [(&[&str], &str); 8] = [
        (&["--vcd", "a.vcd"], "--signals"),
        (&["--vcd", "a.vcd", "--signals", "volts"], "no signal matches"),
        (&["--vcd", "a", "--signals", "tick", "--packets", "./a"], "a file of their own"),
        (&["--packets", "mine.csv"], "--force"),
        (&["--packets", "a.csv", "--from", "10ms"], "holds no cycle"),
        (&["--packets", "a.csv", "--from", "2ms", "--until", "1ms"], "holds no cycle"),
        (&["--packets", "out/spikes.npy", "--out", "out"], "also writes"),
        (&["--from", "1ms"], "--packets"),
    ];
    for (more, words) in cases {
        desk.assert_refused(&[&["run", "pair.toml"], more].concat(), &[words]);
    }
    assert_eq!(names_in(&desk, ""), ["mine.csv", "pair.toml"]);
    assert_eq!(desk.read("mine.csv"), "mine");
}

#[test]
fn an_image_replaces_another_only_by_force_and_takes_the_old_vectors_away() {
    let (desk, example) = (Desk::new(), example());
    let compile = ["compile", &example, "--out", "out"];
    assert_eq!(desk.json(&[&compile[..], &["--vectors", "--duration", "1ms"]].concat())["vector_cycles"], 1000);
    let image = desk.read("out/image.hex");
    desk.assert_refused(&[&compile[..], &["--seed", "1"]].concat(), &["image.hex", "--force"]);
    desk.assert_refused(&[&compile[..], &["--vectors", "--force", "--duration", "100s"]].concat(), &["--duration"]);
    desk.assert_refused(&["compile", &example, "--vectors"], &["--out"]);
    assert_eq!(desk.read("out/image.hex"), image);

    desk.json(&[&compile[..], &["--force"]].concat());
    assert_eq!(desk.read("out/image.hex"), image);
    assert_eq!(
        names_in(&desk, "out").join(" "),
        "biases.csv chip.svh image.bin image.hex memories.csv parameters.svh register-map.csv register-sizes.csv rtl"
    );
}

#[test]
#[ignore = "needs Icarus Verilog"]
fn the_examples_vectors_pass_under_icarus() {
    let desk = Desk::new();
    desk.json(&["compile", &example(), "--duration", "2ms", "--vectors", "--out", "."]);
    let script = "iverilog -g2012 -o bench -c files.f && vvp bench";
    let output = Command::new("sh").args(["-c", script]).current_dir(desk.path("")).output().unwrap();
    assert!(output.status.success() && String::from_utf8_lossy(&output.stdout).contains("PASS"), "{output:?}");
}
