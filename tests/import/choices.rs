//! What the import settles where the file is silent, and what it writes.

use serde_json::{Value, json};
use spikewright::{ImportOptions, import_nir};

use super::agreement::spikes_on_chip;
use super::graphs::{Draw, Graph, Node, neurons};
use crate::program::{Desk, shipped};

fn import(graph: &Graph, flags: &[&str]) -> (Desk, Value) {
    let desk = Desk::new();
    graph.save(&desk.path("net.nir"));
    let summary = desk.json(&[&["import", "net.nir", "--out", "out"], flags].concat());
    (desk, summary)
}

fn layer(cells: Node) -> Graph {
    Graph::chain(&[8], [("w", Draw(1).weights("Linear", &[3, 8])), ("cells", cells)])
}

#[test]
fn the_time_step_comes_from_the_time_constants_and_a_guess_is_warned_of() {
    let lif = |tau, r| layer(neurons("LIF").scalar("tau", tau).scalar("r", r));
    let cases = [
        (lif(2e-3, 10.0), 2e-4, "tau / r", 0),
        (lif(0.01, 1.0), 1e-3, "guess", 1),
        (lif(20.0, 1.0), 1e-3, "counting steps", 0),
    ];
    for (graph, tick_s, why, warnings) in cases {
        let (_, summary) = import(&graph, &[]);
        assert_eq!((&summary["tick_s"], summary["warnings"].as_array().unwrap().len()), (&json!(tick_s), warnings));
        let assumptions = summary["assumptions"].to_string();
        assert!(assumptions.contains(why) && assumptions.contains("--reset"), "{assumptions}");
    }
    assert_eq!(import(&lif(0.01, 1.0), &["--dt", "2ms", "--reset", "value"]).1["assumptions"], json!([]));
}

#[test]
fn a_delay_is_rounded_with_a_warning_and_may_count_steps() {
    let delayed =
        |delay| Graph::chain(&[2], [("wait", Node::new("Delay").scalar("delay", delay)), ("cells", neurons("IF"))]);
    let (_, rounded) = import(&delayed(2.6e-3), &["--dt", "1ms"]);
    assert_eq!(rounded["layers"][0]["delay_ticks"], 3);
    assert_eq!(rounded["warnings"], json!(["the delays of `wait` are rounded to whole ticks, by up to 0.40 of one"]));
    assert_eq!(import(&delayed(5.0), &[]).1["layers"][0]["delay_ticks"], 5);
}

#[test]
fn an_integrator_takes_the_same_weights_whether_r_is_1_or_1_over_dt() {
    let steps = |r| import(&layer(neurons("IF").scalar("r", r)), &["--dt", "1ms"]).1["layers"][0]["steps"].clone();
    assert_eq!(steps(1.0), steps(1000.0));
    assert_eq!(steps(2.0)[0].as_f64(), steps(1.0)[0].as_f64().map(|step| 2.0 * step));
}

#[test]
fn rounding_is_reported_for_each_layer() {
    // The step is 1/63, so the errors are 0, 0.3 of a step, and the whole of the smallest weight.
    let weights = Node::new("Linear").array("weight", &[1, 3], vec![1.0, 40.3 / 63.0, 0.001]);
    let layer = &import(&Graph::chain(&[3], [("w", weights), ("cells", neurons("IF"))]), &[]).1["layers"][0];
    assert_eq!([&layer["weights"], &layer["zeroed"], &layer["synapses"]], [3, 1, 2]);
    crate::program::assert_near(&layer["worst_error"], 0.3 / 63.0, 0.02);
}

#[test]
fn names_are_made_legal_and_distinct() {
    let nodes =
        [("0", neurons("IF")), ("a.b", neurons("IF")), ("A b", neurons("IF")), ("x\"]\nformat = 2", neurons("IF"))];
    let (desk, summary) = import(&Graph::chain(&[2], nodes), &[]);
    let names: Vec<_> = summary["populations"].as_object().unwrap().keys().collect();
    assert_eq!(names, ["input", "if_0", "a_b", "A_b-2", "x___format___2"]);
    desk.json(&["run", "out/firmware.toml"]);
}

#[test]
fn ports_in_the_middle_of_a_graph_only_pass_their_input_on() {
    let ports = [("a.input", Node::new("Input")), ("a.cells", neurons("IF")), ("a.output", Node::new("Output"))];
    let (_, summary) = import(&Graph::chain(&[2], ports.into_iter().chain([("cells", neurons("IF"))])), &[]);
    assert_eq!([&summary["input"], &summary["output"]], ["input", "cells"]);
    assert_eq!(summary["neurons"], 4);
}

#[test]
fn an_output_after_weights_becomes_a_read_out() {
    let (desk, summary) =
        import(&Graph::chain(&[8], [("cells", neurons("IF")), ("w", Draw(1).weights("Linear", &[3, 8]))]), &[]);
    assert_eq!((&summary["output"], &summary["populations"]["output"]["neurons"]), (&json!("output"), &json!(3)));
    assert!(desk.read("out/firmware.toml").contains("final-membrane"));
}

#[test]
fn a_sensor_makes_a_flat_input_a_camera_with_off_events_first() {
    // Only the ON event of the pixel in column 1 and row 0 has a weight.
    let weights =
        Node::new("Linear").array("weight", &[1, 12], (0..12).map(|place| f64::from(place == 7) * 2.0).collect());
    let (desk, _) = import(&Graph::chain(&[12], [("w", weights), ("cells", neurons("IF"))]), &["--sensor", "3x2"]);
    for (event, spikes) in [("1,0,1", 1), ("1,0,0", 0), ("0,1,1", 0)] {
        desk.write("events.csv", format!("t_us,x,y,p\n0,{event}\n5000,2,1,1\n"));
        let run = desk.json(&["run", "out/firmware.toml", "--input", "events.csv"]);
        assert_eq!(run["populations"]["cells"]["spikes"], spikes, "{event}");
    }
    desk.assert_refused(&["import", "net.nir", "--out", "other", "--sensor", "5x5"], &["5x5", "[12]"]);
}

#[test]
fn a_given_chip_is_named_and_not_copied() {
    let desk = Desk::new();
    layer(neurons("LIF")).save(&desk.path("net.nir"));
    desk.write("mine.toml", std::fs::read(shipped("hw-models/chips/mesh-2x2.toml")).unwrap());
    for (chip, out) in [("mine.toml", "a"), ("sky130-6x6", "deep/b")] {
        desk.json(&["import", "net.nir", "--out", out, "--chip", chip]);
        assert!(desk.json(&["run", &format!("{out}/firmware.toml")])["chip"].as_str().unwrap().ends_with(chip));
        assert!(!desk.path(out).join("chip.toml").exists());
    }
}

#[test]
fn an_earlier_import_is_replaced_only_with_force_and_the_network_never() {
    let (desk, _) = import(&layer(neurons("LIF")), &[]);
    desk.assert_refused(&["import", "net.nir", "--out", "out"], &["already exists"]);
    desk.json(&["import", "net.nir", "--out", "out", "--force"]);
    std::fs::copy(desk.path("net.nir"), desk.path("out/chip.toml")).unwrap();
    desk.assert_refused(&["import", "out/chip.toml", "--out", "out", "--force"], &["it is the input"]);
}

/// The `nir` package 1.0.8 wrote the network. Its spikes are from NIR's equations, stepped in NumPy.
#[test]
fn a_file_from_the_nir_package_with_nearly_every_kind_of_node_fires_as_numpy_does() {
    let wanted: Value =
        serde_json::from_slice(&std::fs::read(shipped("tests/import/every-kind.json")).unwrap()).unwrap();
    let setup = import_nir(shipped("tests/import/every-kind.nir").as_ref(), ImportOptions::default()).unwrap().setup();
    let mut setup = setup.with_raster("", &[60, 2, 8, 8], Draw(7).spikes(60 * 128));
    setup.duration_s = Some(0.07);
    assert_eq!(json!(spikes_on_chip(&setup, "block_cells", 3, 60)), wanted);
}
