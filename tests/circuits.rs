//! `compare` and `calibrate`.

mod measurements;
mod silicon;
mod walk_through;

use serde_json::Value;

use crate::program::{Desk, assert_near, shared, shipped};

fn bench(name: &str) -> String {
    shipped(&format!("hw-models/benches/{name}.toml"))
}

/// One key of every signal.
fn each(result: &Value, key: &str) -> Vec<f64> {
    result["signals"].as_array().unwrap().iter().filter_map(|signal| signal[key].as_f64()).collect()
}

#[test]
fn both_dpis_follow_ngspice_on_trains_that_were_not_fitted() {
    for name in ["dpi-exc", "dpi-inh"] {
        let errors = each(&Desk::new().json(&["compare", &bench(name)]), "nrmse");
        assert!(errors.len() == 4 && errors.iter().all(|&nrmse| nrmse < 0.005), "{name}: {errors:?}");
    }
}

#[test]
fn the_dac_the_comparators_and_the_pulse_extender_follow_ngspice() {
    let signal = |name| Desk::new().json(&["compare", &bench(name)])["signals"][0].clone();
    let (dac, grid, pulse) = (signal("dac"), signal("comparator-grid"), signal("pulse-extender"));
    assert_eq!([&dac["points"], &grid["points"], &pulse["matched"]], [127, 11 * 41, 2 * (15 - 7)]);
    assert!(dac["worst"].as_f64().unwrap() < 30e-12);
    assert_eq!(grid["matched"].as_u64().unwrap() + grid["within_offset"].as_u64().unwrap(), 451);
    assert_eq!(signal("comparator-offset")["points"], 30_000);
}

#[test]
fn an_offset_excuses_no_more_than_its_own_width() {
    let result = Desk::new()
        .json_with(1, &["compare", &bench("comparator-grid"), "--set", "projections.learned.plastic.stop_band=0.45nA"]);
    assert!(result["first_divergence"]["message"].as_str().unwrap().contains("the chip holds"), "{result}");
}

#[test]
fn the_closed_loop_follows_ngspice_and_gets_a_report() {
    let desk = Desk::new();
    let result = desk.json(&["compare", &bench("closed-loop"), "--out", "out"]);
    assert_eq!(each(&result, "points"), [15_001.0, 60.0, 60.0, 120.0]);
    assert_eq!(desk.read("out/report.html").matches("<figure").count(), 8);
    assert_eq!(serde_json::from_str::<Value>(&desk.read("out/summary.json")).unwrap(), result);
    desk.assert_refused(&["compare", &bench("closed-loop"), "--out", "out"], &["--force"]);
}

#[test]
fn both_engines_give_the_same_comparison_with_a_driven_weight() {
    for name in ["dac", "comparator-grid"] {
        let [fast, reference] = ["fast", "reference"].map(|engine| {
            let settings = ["--set", "chip.clock=1MHz", "--set", "bench.until=100ms", "--engine", engine];
            Desk::new().json(&[&["compare", &bench(name)], &settings[..]].concat())["signals"].clone()
        });
        assert_eq!(fast, reference);
    }
}

#[test]
fn a_doubled_time_constant_or_a_flipped_sign_fails_with_the_signal_and_the_time() {
    // A leak acts from the start, and a weight from the first pulse at 4 ms.
    for (setting, span_s) in [
        ("populations.cell.tau=60ms", 0.0..0.004),
        ("projections.learned.code=-8", 0.004..0.005),
        ("bench.signals.membrane.scale=-1", 0.0..1e-9),
    ] {
        let arguments = ["compare", &bench("closed-loop"), "--set", setting];
        let result = Desk::new().json_with(1, &arguments);
        assert_eq!([&result["passed"], &result["signals"][0]["passed"]], [false, false]);
        assert!(span_s.contains(&result["first_divergence"]["time_s"].as_f64().unwrap()), "{result}");
        let text = Desk::new().run(&arguments).stdout;
        assert!(text.contains("loop/membrane: at ") && text.contains(" ms, the circuit's `i_mem`"), "{text}");
    }
}

/// A membrane that decays from 100 mV with a time constant of 5 ms, and a neuron that fires every 4 ms.
const FIRMWARE: &str = r#"format = 1
chip = "mesh-1x1"
tick = "100 us"
duration = "10 ms"
populations.cell = { size = 1, threshold = "1 V", initial = "100 mV", tau = "5 ms" }
populations.pacer = { size = 1, threshold = 1, bias = "0.253 /ms" }
probes = { cell = { population = "cell" }, pacer = { population = "pacer" } }
"#;

const BENCH: &str = r#"format = 1
firmware = "cell.toml"
threshold = "0.9 V"
runs.one = { files = "cell.csv", fit_until = "5 ms" }
signals.v = { signal = "vmem", probe = "cell.membrane", worst = "1 uV" }
signals.spikes = { signal = "vspike", probe = "pacer.spikes", timing = "60 us" }
fit.tau = { key = "populations.cell.tau", between = ["0.1 ms", "1 s"] }
"#;

/// The formula's values every 100 us, `shift_ms` later, with spikes that cross 0.9 V at 3.95 and 7.95 ms.
fn rows(tau_ms: f64, shift_ms: f64) -> String {
    let row = |tick: i32| {
        let (time_ms, spike) = (f64::from(tick) / 10.0, if tick == 40 || tick == 80 { 1.8 } else { 0.0 });
        format!("{},{},{spike}\n", time_ms + shift_ms, 100.0 * (-time_ms / tau_ms).exp())
    };
    (0..=100).map(row).collect()
}

fn desk_with(rows: &str) -> Desk {
    let desk = Desk::new();
    desk.write("cell.toml", FIRMWARE).write("bench.toml", BENCH);
    desk.write("cell.csv", format!("time (ms),vmem (mV),vspike (V)\n{rows}"));
    desk
}

#[test]
fn errors_are_those_of_a_hand_calculation() {
    let desk = desk_with(&rows(5.0, 0.0));
    assert_near(&desk.json(&["compare", "bench.toml"])["signals"][1]["worst"], 50e-6, 1e-6);

    let result = desk.json_with(1, &["compare", "bench.toml", "--set", "populations.cell.initial=110mV"]);
    let mean_square = (0..=100).map(|tick| (-f64::from(tick) / 25.0).exp()).sum::<f64>() / 101.0;
    assert_near(&result["signals"][0]["nrmse"], 0.1 * mean_square.sqrt() / (1.0 - (-2f64).exp()), 1e-4);
    assert_near(&result["signals"][0]["worst"], 0.01, 1e-4);

    let result = desk.json_with(1, &["compare", "bench.toml", "--set", "populations.pacer.bias=0.13/ms"]);
    assert_eq!(result["signals"][1]["missing"], 1);
    assert_near(&result["first_divergence"]["time_s"], 3.95e-3, 1e-6);
}

#[test]
fn a_comparison_of_nothing_does_not_pass() {
    let desk = desk_with(&rows(5.0, 0.0));
    let silent = ["--set", "bench.threshold=5V", "--set", "populations.pacer.bias=0/ms"];
    let output = desk.run(&[&["compare", "bench.toml"], &silent[..]].concat());
    assert!(output.status == 1 && output.stdout.contains("nothing to compare"), "{}", output.stdout);

    let flat = "bench.signals.v={ signal = 'vmem', scale = 0, probe = 'cell.membrane', nrmse = '1%' }";
    let output = desk.run(&["compare", "bench.toml", "--set", flat, "--set", "populations.cell.initial=0V"]);
    assert!(output.status == 1 && output.stdout.contains("flat"), "{}", output.stdout);

    for (setting, word) in [
        ("bench.signals={}", "empty"),
        ("bench.runs.one={ files = 'cell.csv', from = '20 ms' }", "a span of time to compare"),
        ("bench.signals.v={ signal = 'vmem', probe = 'cell.membrane' }", "`nrmse` or `worst`"),
        ("bench.inputs.v={ signal = 'vmem', probe = 'cell.membrane' }", "an input dictates it"),
    ] {
        desk.assert_refused(&["compare", "bench.toml", "--set", setting], &[word]);
    }
}

#[test]
fn a_bad_bench_is_refused_with_its_cause() {
    let desk = desk_with(&rows(5.0, 0.0));
    for (setting, word) in [
        ("bench.signals.v.signal=vmen", "nearest: `vmem`"),
        ("bench.signals.v.probe=cel.membrane", "did you mean `cell`?"),
        ("bench.signals.v.probe=cell.weight", "a probe on a neuron"),
        ("bench.signals.v.probe=cell.i_exc", "`coupling`"),
        ("bench.signals.v.worst=1nA", "a voltage"),
        ("bench.signals.v.nrmse=0.5", "a percentage"),
        ("bench.runs.one.files=['cell.csv', 'cell.csv']", "both"),
        ("bench.runs.one.files=absent.csv", "--data"),
        ("bench.inputs.x={ signal = 'vspike', population = 'cell' }", "input = \"spikes\""),
        ("bench.until=1e6s", "ticks"),
        ("bench.fit.tau.between=['1 s', '1 ms']", "their order"),
    ] {
        desk.assert_refused(&["compare", "bench.toml", "--set", setting], &[word]);
    }
    desk.assert_refused(&["calibrate", "bench.toml", "--set", "bench.fit={}"], &["nothing to fit"]);
    desk.write("bench.toml", BENCH.replace("cell.tau", "cell.tua"));
    desk.assert_refused(&["calibrate", "bench.toml"], &["bench.toml:7", "did you mean `tau`?"]);
    desk.write("cell.csv", format!("time (ms),vmem (nA),vspike (V)\n{}", rows(5.0, 0.0)));
    desk.assert_refused(&["compare", "bench.toml"], &["`vmem` is in A, and its probe in V"]);
}

#[test]
fn waveforms_that_are_elsewhere_in_time_cut_off_or_not_numbers_are_refused() {
    let good = rows(5.0, 0.0);
    let half: String = good.split_inclusive('\n').take(51).collect();
    for (rows, words) in [
        (rows(5.0, 1000.0), ["1 s to 1.01 s", "does not overlap"]),
        (half.clone(), ["0 s to 5 ms", "cut off"]),
        (half + "5.1,", ["cell.csv", "line 53"]),
        (good.replace("0,100,0", "0,NaN,0"), ["vmem", "NaN"]),
    ] {
        desk_with(&rows).assert_refused(&["compare", "bench.toml"], &words);
    }
    let shifted = ["--set", "bench.start=1s", "--set", "bench.runs.one={ files = 'cell.csv' }"];
    let result = desk_with(&rows(5.0, 1000.0)).json(&[&["compare", "bench.toml"], &shifted[..]].concat());
    assert_eq!(result["signals"][1]["matched"], 2);
}

#[test]
fn a_stepped_file_needs_a_step_and_gives_that_one() {
    let desk = desk_with(&(rows(2.0, 0.0) + &rows(5.0, 0.0)));
    desk.assert_refused(&["compare", "bench.toml"], &["from 1 to 2", "`step`"]);
    let status = |step| desk.run(&["compare", "bench.toml", "--set", step]).status;
    assert_eq!(["bench.runs.one.step=1", "bench.runs.one.step=2", "bench.runs.one.step=3"].map(status), [1, 0, 2]);
}

fn fitted_tau_ms(result: &Value) -> Value {
    let text = result["settings"]["populations.cell.tau"].as_str().unwrap();
    text.strip_suffix(" ms").unwrap().parse().unwrap()
}

#[test]
fn calibration_recovers_a_time_constant_on_any_threads_and_a_firmware_can_use_it() {
    let desk = desk_with(&rows(3.21, 0.0));
    desk.json_with(1, &["compare", "bench.toml"]);
    let [one, three] = ["1", "3"].map(|it| desk.json(&["calibrate", "bench.toml", "--threads", it, "--out", it]));
    assert_near(&fitted_tau_ms(&one), 3.21, 1e-4);
    assert_eq!(
        (desk.read("1/calibration.toml"), &one["held_out"]),
        (desk.read("3/calibration.toml"), &three["held_out"])
    );
    assert_eq!([&one["fitted"][0]["points"], &one["held_out"][0]["points"]], [51, 50]);

    desk.write("cell.toml", format!("{FIRMWARE}calibration = \"1/calibration.toml\""));
    assert_eq!(desk.json(&["compare", "bench.toml"])["signals"], one["signals"]);
}

#[test]
fn held_out_data_does_not_sway_the_fit_and_can_fail_it() {
    let (early, late) = (rows(3.21, 0.0), rows(50.0, 0.0));
    let spliced: String = early.split_inclusive('\n').take(51).chain(late.split_inclusive('\n').skip(51)).collect();
    let result = desk_with(&spliced).json_with(1, &["calibrate", "bench.toml"]);
    assert_near(&fitted_tau_ms(&result), 3.21, 1e-4);
    assert_eq!([&result["fitted"][0]["passed"], &result["held_out"][0]["passed"]], [true, false]);
}

#[test]
fn calibration_warns_of_a_bound_an_idle_parameter_and_no_held_out_data() {
    let settings = [
        "bench.fit.tau.between=['1 ms', '2 ms']",
        "bench.fit.idle={ key = 'chip.dpi.kappa', between = [0.5, 0.9] }",
        "bench.runs.one={ files = 'cell.csv' }",
    ];
    let arguments = [&["calibrate", "bench.toml"][..], &settings.map(|setting| ["--set", setting]).concat()].concat();
    let warnings = desk_with(&rows(5.0, 0.0)).run(&arguments).stderr;
    for words in ["`tau` ended at one of its bounds", "`idle` changes nothing", "all the data was fitted"] {
        assert!(warnings.contains(words), "{warnings}");
    }
}

#[test]
#[ignore = "needs ../shared"]
fn the_comparators_make_the_decisions_of_the_authors_cadence_runs() {
    let result = Desk::new().json(&["compare", &bench("cadence-open-loop"), "--data", &shared("learning-circuit")]);
    assert_eq!(each(&result, "points"), [100.0, 100.0]);
    assert!(each(&result, "matched").iter().sum::<f64>() >= 198.0);
}

#[test]
#[ignore = "needs ../shared"]
fn a_fresh_fit_of_the_authors_first_run_predicts_their_second() {
    let (desk, data) = (Desk::new(), shared("learning-circuit"));
    for (name, earlier, nrmse, steps) in
        [("cadence-run1", "[]", 0.015, 1.0), ("cadence-run2", "cadence-run1/calibration.toml", 0.03, 3.0)]
    {
        let earlier = format!("bench.calibration={earlier}");
        let fresh = desk.json(&["calibrate", &bench(name), "--data", &data, "--set", &earlier, "--out", name]);
        assert!(each(&fresh, "nrmse")[0] <= nrmse && each(&fresh, "worst")[1] <= steps, "{fresh}");
        assert_eq!(desk.json(&["compare", &bench(name), "--data", &data])["signals"], fresh["signals"]);
    }
}

#[test]
#[ignore = "needs ../shared"]
fn one_set_of_parameters_meets_all_three_of_the_authors_benches() {
    let (desk, data) = (Desk::new(), shared("learning-circuit"));
    let compare = |status, name, fit: &str, code: &str| {
        let fit = format!("bench.calibration={}", bench(&format!("fitted/{fit}")));
        desk.json_with(status, &["compare", &bench(name), "--data", &data, "--set", &fit, "--set", code])
    };
    let (off, on) = ("projections.fixed.code=0", "projections.fixed.code=22");
    assert_eq!(each(&compare(0, "cadence-open-loop", "cadence-joint", off), "matched"), [100.0, 100.0]);
    compare(0, "cadence-run1", "cadence-joint", off);
    compare(0, "cadence-run2", "cadence-joint", on);
    compare(1, "cadence-open-loop", "cadence-run1", off);
    desk.json(&["compare", &bench("cadence-joint"), "--data", &data]);
}
