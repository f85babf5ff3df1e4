//! Each kind of node, on the chip and in the float model, spike for spike.

use std::collections::BTreeSet;

use spikewright::{Emulator, ImportOptions, Reset, RunOptions, Setup, import_nir, run};

use super::graphs::{DT, Draw, Graph, Node, neurons};
use super::model::simulate;
use crate::program::Desk;

const STEPS: usize = 80;

/// The imported firmware with random spikes as its input, those spikes, and the firmware's text.
fn imported(graph: &Graph, shape: &[usize], reset: Reset) -> (Setup, Vec<u32>, String) {
    let (desk, mut options) = (Desk::new(), ImportOptions::default());
    graph.save(&desk.path("net.nir"));
    (options.dt_s, options.reset) = (Some(DT), Some(reset));
    let setup = import_nir(&desk.path("net.nir"), options.clone()).unwrap().setup();
    options.out = Some(desk.path("out"));
    import_nir(&desk.path("net.nir"), options).unwrap();
    let size = shape.iter().product();
    let raster = Draw(7).spikes(STEPS * size);
    let mut setup = setup.with_raster("", &[STEPS, size], raster.clone());
    setup.duration_s = Some((STEPS + 10) as f64 * DT);
    (setup, raster, desk.read("out/firmware.toml"))
}

/// A population's spikes as the trainer's step and the neuron, given the ticks by which it lags.
pub fn spikes_on_chip(setup: &Setup, population: &str, lag: u64, steps: usize) -> BTreeSet<(usize, usize)> {
    let mut options = RunOptions::default();
    options.keep_traces = true;
    let run = run(setup, options).unwrap();
    let place = run.populations.iter().position(|it| it.name == population).unwrap();
    let own = run.spikes.iter().filter(|spike| usize::from(spike.population) == place);
    let spikes = own.map(|spike| ((spike.cycle * run.ticks / run.cycles - lag) as usize, spike.neuron as usize));
    spikes.filter(|&(step, _)| step < steps).collect()
}

fn spikes_in_model(graph: &Graph, raster: &[u32], reset: Reset, node: &str) -> BTreeSet<(usize, usize)> {
    let trace = simulate(graph, raster, reset == Reset::Subtract).remove(node).unwrap();
    let fired = |(step, row): (_, Vec<f64>)| (0..row.len()).filter(move |&it| row[it] > 0.0).map(move |it| (step, it));
    let spikes: BTreeSet<_> = trace.clone().into_iter().enumerate().flat_map(fired).collect();
    let share = spikes.len() as f64 / (STEPS * trace[0].len()) as f64;
    assert!((0.01..0.8).contains(&share), "the model's neurons fire on {share} of the steps, which shows little");
    spikes
}

/// Checks the node `last` with both resets, and gives the firmware.
fn assert_agrees(graph: &Graph, lag: u64) -> String {
    let shape = Vec::from_iter(graph.nodes[0].1.get("shape").unwrap().1.iter().map(|&length| length as usize));
    let [_, firmware] = [Reset::Value, Reset::Subtract].map(|reset| {
        let (setup, raster, firmware) = imported(graph, &shape, reset);
        let (found, wanted) =
            (spikes_on_chip(&setup, "last", lag, STEPS), spikes_in_model(graph, &raster, reset, "last"));
        assert_eq!(found.symmetric_difference(&wanted).next(), None, "with {reset:?}:\n{firmware}");
        firmware
    });
    firmware
}

fn affine(draw: &mut Draw, shape: [usize; 2]) -> Node {
    let bias = draw.between(shape[0], -2.0, 4.0).into_iter().map(|steps| steps.floor() / 16.0);
    draw.weights("Affine", &shape).list("bias", &bias.collect::<Vec<_>>())
}

fn pool(kind: &'static str, side: f64) -> Node {
    Node::new(kind).list("kernel_size", &[side; 2]).list("stride", &[side; 2]).list("padding", &[0.0; 2])
}

#[test]
fn two_layers_of_each_spiking_kind_with_biases_fire_as_in_training() {
    for kind in ["IF", "LIF", "CubaLIF"] {
        let draw = &mut Draw(1);
        let layers = [
            ("a", affine(draw, [9, 12])),
            ("first", neurons(kind)),
            ("b", affine(draw, [5, 9])),
            ("last", neurons(kind)),
        ];
        assert_agrees(&Graph::chain(&[12], layers), 2);
    }
}

#[test]
fn every_neuron_can_have_parameters_of_its_own() {
    let draw = &mut Draw(2);
    let tau = draw.between(20, 1.0 * DT, 12.0 * DT);
    let own = neurons("CubaLIF").list("tau_mem", &tau).list("r", &Vec::from_iter(tau.iter().map(|tau| tau / DT)));
    let ranges = [("tau_syn", DT, 6.0 * DT), ("v_threshold", 0.7, 1.6), ("v_reset", -0.5, 0.3), ("v_leak", -0.4, 0.4)];
    let own = ranges.into_iter().fold(own, |node, (key, low, high)| node.list(key, &draw.between(20, low, high)));
    assert_agrees(&Graph::chain(&[10], [("w", draw.weights("Linear", &[20, 10])), ("last", own)]), 1);
}

#[test]
fn a_time_constant_of_one_step_forgets_everything() {
    let forgetful =
        neurons("CubaLIF").scalar("tau_mem", DT).scalar("tau_syn", DT).scalar("r", 1.0).scalar("v_threshold", 0.51);
    assert_agrees(&Graph::chain(&[10], [("w", affine(&mut Draw(3), [8, 10])), ("last", forgetful)]), 1);
}

#[test]
fn a_recurrent_link_takes_one_step_and_its_delay() {
    let draw = &mut Draw(4);
    let forward = Graph::chain(&[10], [("w", affine(draw, [16, 10])), ("last", neurons("CubaLIF"))]);
    let back = draw.weights("Linear", &[16, 16]);
    let back = Node::new("Linear").array("weight", &[16, 16], back.arrays[0].2.iter().map(|weight| -weight).collect());
    let graph = forward.beside("last", ("back", back), "last");
    assert_agrees(&graph, 1);
    let mut delayed = graph.beside("back", ("wait", Node::new("Delay").scalar("delay", 3.0 * DT)), "last");
    delayed.edges.retain(|&edge| edge != ["back", "last"]);
    assert!(assert_agrees(&delayed, 1).contains("delay = \"3 ms\""));
}

#[test]
fn a_link_that_skips_a_layer_is_delayed_to_arrive_with_the_others() {
    let draw = &mut Draw(5);
    let (a, b) = (draw.weights("Linear", &[9, 12]), draw.weights("Linear", &[5, 9]));
    let graph = Graph::chain(&[12], [("a", a), ("first", neurons("LIF")), ("b", b), ("last", neurons("LIF"))]);
    assert_agrees(&graph.beside("input", ("skip", draw.weights("Linear", &[5, 12])), "last"), 2);
}

#[test]
fn scales_and_delays_of_single_values_fold_into_the_weights() {
    let draw = &mut Draw(6);
    let delay = |steps: &[f64]| Node::new("Delay").list("delay", &Vec::from_iter(steps.iter().map(|steps| steps * DT)));
    let nodes = [
        ("early", delay(&[0.0, 1.0, 2.0, 5.0, 5.0, 9.0])),
        ("scale", Node::new("Scale").list("scale", &[1.0, 2.0, -1.0, 3.0, 2.0, 1.0])),
        ("w", affine(draw, [4, 6])),
        ("late", delay(&[0.0, 4.0, 4.0, 7.0])),
        ("last", neurons("CubaLIF")),
    ];
    assert_agrees(&Graph::chain(&[6], nodes), 1);
}

#[test]
fn convolutions_stay_convolutions_with_any_stride_padding_dilation_and_groups() {
    let draw = &mut Draw(8);
    let first = draw.weights("Conv2d", &[4, 2, 3, 2]).list("stride", &[2.0, 1.0]).list("padding", &[1.0, 2.0]);
    let second = draw.weights("Conv2d", &[6, 2, 2, 3]).list("dilation", &[1.0, 2.0]).scalar("groups", 2.0);
    let second = second.list("bias", &[0.0, 0.125, -0.125, 0.0625, 0.0, 0.25]);
    let nodes = [("a", first), ("first", neurons("IF")), ("b", second), ("last", neurons("LIF"))];
    let firmware = assert_agrees(&Graph::chain(&[2, 7, 9], nodes), 2);
    assert_eq!((firmware.matches("\"convolution\"").count(), firmware.contains("explicit")), (3, false));
}

#[test]
fn conv1d_slides_along_its_one_axis() {
    let slide =
        Draw(9).weights("Conv1d", &[4, 3, 3]).scalar("stride", 2.0).scalar("padding", 1.0).scalar("dilation", 2.0);
    assert!(
        assert_agrees(&Graph::chain(&[3, 11], [("a", slide), ("last", neurons("LIF"))]), 1).contains("convolution")
    );
}

#[test]
fn the_padding_same_keeps_the_size_with_odd_and_even_kernels() {
    for kernel in [[3, 3], [2, 4]] {
        let same = Node { padding: Some("same"), ..Draw(10).weights("Conv2d", &[2, 3, kernel[0], kernel[1]]) };
        assert_agrees(&Graph::chain(&[3, 5, 6], [("a", same), ("last", neurons("IF"))]), 1);
    }
}

#[test]
fn pools_fold_into_the_convolution_before_or_after_them() {
    // On 9 rows the pool leaves one over, which the convolution's padding must not pick up.
    for (kind, rows, is_one_kernel) in [("SumPool2d", 8, true), ("AvgPool2d", 8, true), ("SumPool2d", 9, false)] {
        let slide = Draw(11).weights("Conv2d", &[4, 3, 3, 3]).scalar("padding", 1.0);
        let after =
            [("pool", pool(kind, 2.0)), ("a", slide.clone()), ("last", neurons("IF").scalar("v_threshold", 3.0))];
        assert_eq!(!assert_agrees(&Graph::chain(&[3, rows, 6], after), 1).contains("explicit"), is_one_kernel);
        let before = [("a", slide), ("pool", pool(kind, 2.0)), ("last", neurons("IF").scalar("v_threshold", 3.0))];
        assert!(!assert_agrees(&Graph::chain(&[3, rows, 6], before), 1).contains("explicit"));
    }
}

#[test]
fn a_pool_and_a_flatten_fold_into_a_matrix_with_the_channels_first() {
    let overlapping = pool("SumPool2d", 3.0).list("stride", &[2.0, 2.0]).list("padding", &[1.0, 1.0]);
    let last = neurons("LIF").scalar("v_threshold", 8.0);
    let nodes = [
        ("pool", overlapping),
        ("flat", Node::new("Flatten")),
        ("w", Draw(12).weights("Linear", &[7, 24])),
        ("last", last),
    ];
    assert_agrees(&Graph::chain(&[2, 6, 8], nodes), 1);
}

#[test]
fn read_outs_of_each_kind_follow_the_trainers_membranes() {
    for kind in ["I", "LI", "CubaLI"] {
        let draw = &mut Draw(13);
        let layers = [
            ("a", affine(draw, [9, 12])),
            ("first", neurons("LIF")),
            ("b", affine(draw, [3, 9])),
            ("last", neurons(kind)),
        ];
        let graph = Graph::chain(&[12], layers);
        let (setup, raster, _) = imported(&graph, &[12], Reset::Value);
        let mut chip = Emulator::new(&setup).unwrap();
        (0..2).for_each(|_| chip.step().unwrap());
        for wanted in &simulate(&graph, &raster, false)["last"] {
            chip.step().unwrap();
            let found = chip.read("last", "potential").unwrap();
            assert!(found.iter().zip(wanted).all(|(a, b)| (a - b).abs() < 0.005), "{kind}: {found:?} and {wanted:?}");
        }
    }
}

#[test]
fn nested_graphs_are_opened_by_their_names_or_their_nodes() {
    let draw = &mut Draw(14);
    let (forward, back) = (affine(draw, [8, 10]), draw.weights("Linear", &[8, 8]));
    let recurrent = |nodes: Vec<_>| Graph::chain(&[10], nodes).beside("last", ("back", back.clone()), "last");
    let flat = recurrent(vec![("w", forward.clone()), ("last", neurons("LIF").scalar("v_threshold", 2.0))]);
    let nest = |inner| Node { inner: Some(inner), ..Node::default() };
    let middle = Graph::chain(&[8], [("cell", nest(recurrent(vec![flat.nodes[3].clone()])))]);
    let mut nested = Graph::chain(&[10], [("w", forward), ("block", nest(middle))]);
    for edges in [None, Some(vec![["input", "w"], ["w", "block.input"], ["block.cell.last", "output"]])] {
        nested.edges = edges.unwrap_or(nested.edges);
        let (setup, raster, _) = imported(&nested, &[10], Reset::Value);
        assert_eq!(
            spikes_on_chip(&setup, "block_cell_last", 1, STEPS),
            spikes_in_model(&flat, &raster, Reset::Value, "last")
        );
    }
}

#[test]
fn an_outlier_gets_a_bank_of_its_own_and_the_other_weights_survive() {
    for outlier in [-40.0, -1e4] {
        let mut weights = Draw(15).weights("Linear", &[10, 12]);
        weights.arrays[0].2[5] = outlier;
        assert!(assert_agrees(&Graph::chain(&[12], [("w", weights), ("last", neurons("LIF"))]), 1).contains("_coarse"));
    }
}
