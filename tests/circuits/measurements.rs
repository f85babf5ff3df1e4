//! What a test chip's measurements need: rates and intervals, a current as input, a gate's voltage, and intervals of confidence.

use serde_json::Value;

use crate::program::{Desk, assert_near};

/// 1 nA brings the membrane to its threshold in 1 ms. The filter has a time constant of 5 ms.
const FIRMWARE: &str = r#"format = 1
chip = "mesh-1x1"
tick = "10 us"
duration = "20 ms"
populations.pre = { input = "spikes", size = 1, times = ["0 ms"] }
populations.cell = { size = 1, threshold = "0.999 V", coupling = "1 pF" }
populations.filter = { size = 1, threshold = "2 V", coupling = "1 pF", excitatory = { tau = "5 ms" } }
projections.link = { from = "pre", to = "filter", pattern = "one-to-one", weight = "1 V" }
probes = { cell = { population = "cell" }, filter = { population = "filter" } }
"#;

const BENCH: &str = r#"format = 1
firmware = "cell.toml"
threshold = "0.9 V"
runs.one = { files = "cell.csv" }
inputs.current = { signal = "input", probe = "cell.i_in" }
signals.spikes = { signal = "spike", probe = "cell.spikes", rate = "6%", interval = "3%" }
"#;

/// The filter's current is 1 pC over 5 ms at first. A pFET that carries 1 pA at 0.3 V below the supply would have this gate.
const GATE: &str = "bench.signals={ gate = { signal = 'gate', offset = '-1.5 V', exponential = { i_0 = '1 pA', e_fold = '-35 mV' }, probe = 'filter.i_exc', nrmse = '0.5%' } }";

/// A circuit that fires every `interval_us` until `stop_us`, under a current of `input_na`.
fn desk(interval_us: u32, stop_us: u32, input_na: impl Fn(u32) -> f64) -> Desk {
    let row = |us: u32| {
        let spike = if us > 0 && us <= stop_us && us.is_multiple_of(interval_us) { 1.8 } else { 0.0 };
        format!("{us},{},{spike}\n", input_na(us))
    };
    let gate = |ms: f64| format!("{ms},{}\n", 1.5 - 0.035 * (200f64.ln() - ms / 5.0));
    let desk = Desk::new();
    desk.write("cell.toml", FIRMWARE).write("bench.toml", BENCH);
    desk.write("cell.csv", format!("time (us),input (nA),spike (V)\n{}", (0..=20_000).map(row).collect::<String>()));
    desk.write("gate.csv", format!("time (ms),gate (V)\n{}", [0.0, 7.0, 14.0, 20.0].map(gate).concat()));
    desk
}

fn with<'a>(command: &'a str, settings: &[&'a str]) -> Vec<&'a str> {
    [command, "bench.toml"].into_iter().chain(settings.iter().flat_map(|setting| ["--set", setting])).collect()
}

fn signal(desk: &Desk, status: i32, settings: &[&str]) -> Value {
    desk.json_with(status, &with("compare", settings))["signals"][0].clone()
}

#[test]
fn spikes_that_drift_apart_agree_in_rate_and_interval() {
    let desk = desk(1020, 20_000, |_| 1.0);
    let spikes = signal(&desk, 0, &[]);
    assert_eq!([&spikes["points"], &spikes["chip_spikes"]], [19, 20]);
    assert_near(&spikes["interval_error"], 20.0 / 1020.0, 1e-6);
    signal(&desk, 1, &["bench.signals.spikes.interval=1.9%"]);
    signal(&desk, 1, &["bench.signals.spikes.rate=5%"]);
    signal(&desk, 1, &["bench.signals.spikes={ signal = 'spike', probe = 'cell.spikes', timing = '200 us' }"]);
    desk.json(&[&with("compare", &[])[..], &["--out", "out"]].concat());
    assert!(desk.read("out/report.html").contains("Interval (ms)"));
}

#[test]
fn a_chip_that_stops_or_never_fires_has_the_wrong_interval() {
    let only_interval = "bench.signals.spikes={ signal = 'spike', probe = 'cell.spikes', interval = '3%' }";
    let stopped = signal(&desk(1000, 20_000, |us| f64::from(us < 10_000)), 1, &[only_interval]);
    assert_near(&stopped["first_divergence_s"], 11e-3, 0.001);
    assert_eq!(signal(&desk(1000, 20_000, |_| 0.0), 1, &[only_interval])["chip_spikes"], 0);
    let once = signal(&desk(1000, 1000, |_| 1.0), 1, &[only_interval]);
    assert!(once["message"].as_str().unwrap().contains("fires once"), "{once}");
}

#[test]
fn an_input_keeps_the_charge_of_pulses_between_ticks_and_adds_to_the_bias() {
    // Each triangle, 2 us wide and 5 nA high, is half of a tick's 10 fC.
    let desk = desk(1000, 20_000, |us| if us % 10 == 3 { 5.0 } else { 0.0 });
    assert_eq!(signal(&desk, 1, &[])["chip_spikes"], 10);
    assert_eq!(signal(&desk, 0, &["populations.cell.bias=0.5 V/ms"])["chip_spikes"], 20);
}

const FROM_GATE: [&str; 4] = [GATE, "bench.inputs={}", "bench.runs.one.files=gate.csv", "bench.from=0.1ms"];

#[test]
fn a_gate_voltage_becomes_a_current_even_between_its_rows() {
    let desk = desk(1000, 0, |_| 0.0);
    assert!(signal(&desk, 0, &FROM_GATE)["nrmse"].as_f64().unwrap() < 0.001);
    signal(&desk, 1, &[&FROM_GATE[..], &["bench.signals.gate.offset=-1.498V"]].concat());
    for (setting, words) in [
        ("bench.signals.gate.offset=1nA", "its `offset` is not"),
        ("bench.signals.gate.exponential.e_fold=0V", "other than 0"),
        ("bench.signals.gate.exponential.e_fold=-1uV", "beyond 1e100"),
        ("bench.signals.gate.probe=filter.membrane", "volts into amperes"),
        ("bench.signals.gate.probe=filter.i_in", "[inputs]"),
    ] {
        desk.assert_refused(&with("compare", &[&FROM_GATE[..], &[setting]].concat()), &[words]);
    }
}

#[test]
fn a_bench_that_mixes_up_its_kinds_is_refused() {
    let desk = desk(1000, 20_000, |_| 1.0);
    let fit = "bench.fit.bias={ key = 'populations.cell.threshold', between = ['0.5 V', '2 V'] }";
    let cases: [(&[&str], &str); 6] = [
        (&["bench.signals.spikes.timing=1us"], "rate or interval"),
        (&["bench.signals.spikes.rate=0.05"], "a percentage"),
        (&["bench.inputs.current.signal=spike"], "is in V, and its probe in A"),
        (&["bench.inputs.current.scale=1e9"], "more in one tick"),
        (&["populations.cell={ size = 1, threshold = 1 }"], "`coupling`"),
        (
            &["bench.search=local", "bench.signals.spikes={ signal = 'spike', probe = 'cell.spikes', rate = '5%' }"],
            "in steps",
        ),
    ];
    for (settings, words) in cases {
        desk.assert_refused(&with("calibrate", &[&[fit], settings].concat()), &[words]);
    }
}

#[test]
fn a_fit_gives_intervals_and_warns_of_what_is_unsettled_or_far_from_the_netlist() {
    let desk = desk(1000, 0, |_| 0.0);
    let calibrate = |fit: &str| desk.json(&with("calibrate", &[&FROM_GATE[..], &["bench.search=local", fit]].concat()));
    let tau = "tau = { key = 'populations.filter.excitatory.tau', between = ['1 ms', '20 ms'], nominal = '2 ms' }";
    let result = calibrate(&format!("bench.fit={{ {tau} }}"));
    let ms =
        |end: usize| result["parameters"][0]["interval"][end].as_str().unwrap().replace(" ms", "").parse().unwrap();
    let [low, high]: [f64; 2] = [ms(0), ms(1)];
    assert!(4.95 < low && low < high && high < 5.05 && result["parameters"][0]["settled"] == true, "{result}");
    assert!(result["warnings"].to_string().contains("far from the netlist's 2 ms"), "{result}");

    // A linear DPI sees only the product of these two.
    let ratio = |key| format!("{key} = {{ key = 'chip.silicon.excitatory.{key}', between = [0.2, 5] }}");
    let result = calibrate(&format!("bench.fit={{ {}, {} }}", ratio("input"), ratio("i_gain")));
    assert_eq!(result["warnings"].to_string().matches("is not settled").count(), 2, "{result}");
}
