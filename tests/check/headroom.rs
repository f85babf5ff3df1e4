//! What `--margins` says of the fabric's load, the input's rate and the greatest latency.

use serde_json::{Value, json};

use super::{arguments, check, desk};
use crate::program::assert_near;

#[test]
fn the_peak_load_stands_beside_the_mean_and_each_link_has_its_count() {
    // On every tenth tick, four packets take the reader two cycles each.
    let result =
        check(&["--margins", "chip=mesh-4x4", "populations.b.place={ at = [1, 0] }", "populations.a.place={}"]);
    assert_near(&result["margins"]["peak_load"], 8.0 / 10_000.0, 1e-9);
    assert_near(&result["margins"]["mean_load"], 0.8 / 10_000.0, 1e-9);
    assert_eq!(result["margins"]["peak_block"], "the reader of core (1, 0)");
    assert_eq!(result["margins"]["input_rate_factor"], Value::Null);

    let links = result["fabric"]["links"].as_array().unwrap();
    let used: Vec<_> = links.iter().filter(|link| link["packets"] != 0).collect();
    let [east, local] =
        [([0, 0], "east"), ([1, 0], "local")].map(|(from, to)| json!({"from": from, "to": to, "packets": 80}));
    assert_eq!((used, links.len()), (vec![&east, &local], 48 + 16 + 4));
}

#[test]
fn the_inputs_rate_can_rise_until_the_reader_is_full() {
    // An event every 50 cycles takes the reader 1 + 4 cycles, and it has 99 of every 100. So it is full at 9.9 times the rate.
    let steady = [
        "--margins",
        "chip.clock=1MHz",
        "chip.core.synapses_per_cycle=1",
        "projections.ab.enabled=false",
        r#"populations.in={ input = "spikes", size = 1, times = ["7 us"], repeat = "50 us" }"#,
        r#"projections.in={ from = "in", to = "b", pattern = "all-to-all", weight = 0.125 }"#,
    ];
    let margins = &check(&steady)["margins"];
    assert_near(&margins["input_rate_factor"], 2_f64.powf(3.25), 1e-9);
    assert_near(&margins["failing_input_rate_factor"], 2_f64.powf(3.5), 1e-9);
}

#[test]
fn an_input_just_before_a_tick_does_not_ask_for_a_faster_clock() {
    let event = r#"populations.in={ input = "spikes", size = 1, times = ["5099.99 us"] }"#;
    let link = r#"projections.in={ from = "in", to = "b", pattern = "all-to-all", weight = 0.125 }"#;
    let slowest = |changes: &[&str]| check(&[changes, &["--margins"]].concat())["margins"]["slowest_clock_hz"].clone();
    assert_eq!(slowest(&[event, link]), slowest(&[]));
}

#[test]
fn no_run_in_which_every_neuron_fires_at_its_highest_rate_exceeds_the_bound() {
    let (desk, mut closest) = (desk(), 0.0_f64);
    for (size, refractory, latency, depth, cores) in
        [(1, 0, 1, 4, 1), (4, 0, 3, 1, 2), (30, 1, 1, 1, 4), (60, 4, 2, 2, 3), (200, 40, 5, 1, 2)]
    {
        let chip = [
            "chip=mesh-4x4".to_owned(),
            format!("chip.mesh.link_latency={latency}"),
            format!("chip.mesh.fifo_depth={depth}"),
            format!("chip.core.fifo_depth={depth}"),
            format!(
                "populations.a={{ size = {size}, threshold = 1, bias = \"1.05 /ms\", refractory = \"{refractory}00 us\" }}"
            ),
            format!("populations.b={{ size = 64, threshold = 1, place = {{ at = [0, 1], cores = [{cores}, 2] }} }}"),
            format!(
                "projections.ab={{ from = \"a\", to = \"b\", pattern = \"all-to-all\", weight = {} }}",
                0.75 / f64::from(size)
            ),
        ];
        let chip: Vec<_> = chip.iter().map(String::as_str).collect();
        let result = check(&[&chip[..], &["--margins"]].concat());
        let bound = result["margins"]["latency_bound"]["cycles"].as_f64().unwrap_or_else(|| panic!("{result:#}"));
        let all_fire = desk.json(&arguments("run", "chain.toml", &[&chip[..], &["populations.a.bias=20/ms"]].concat()));
        assert_near(&all_fire["populations"]["a"]["rate_hz"], 1e4 / f64::from(refractory + 1), 0.03);
        let worst = all_fire["latency_cycles"]["worst"].as_f64().unwrap();
        assert!(worst <= bound, "{worst} cycles, and the bound is {bound}");
        closest = closest.max(worst / bound);
    }
    assert!(closest > 0.5, "a bound that no run comes near could be any number");
}

#[test]
fn there_is_no_bound_where_the_highest_rates_overload_a_block() {
    // Four neurons ask the reader for 8 cycles a tick, and they fire in turn, so 6 are enough until they all race.
    let slow = ["chip.clock=60kHz", "populations.a.initial=[0, 0.25, 0.5, 0.75]"];
    let bound = &check(&[&slow[..], &["--margins"]].concat())["margins"]["latency_bound"];
    assert_eq!((&bound["cycles"], &bound["overloaded"]), (&Value::Null, &json!("the reader of core (0, 0)")));
    assert_near(&bound["load"], 8.0 / 6.0, 1e-9);
    let all_fire = desk().json(&arguments("run", "chain.toml", &[&slow[..], &["populations.a.bias=20/ms"]].concat()));
    assert!(all_fire["packets"]["dropped"].as_u64().unwrap() > 0);
}
