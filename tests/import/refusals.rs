//! What the chip cannot do, and damaged files.

use spikewright::{ImportOptions, import_nir};

use super::graphs::{DT, Draw, Graph, Node, neurons};
use crate::program::{Desk, shipped};

fn assert_refused(graph: &Graph, flags: &[&str], words: &[&str]) {
    let desk = Desk::new();
    graph.save(&desk.path("net.nir"));
    desk.assert_refused(&[&["import", "net.nir", "--out", "out"], flags].concat(), words);
    assert!(!desk.path("out").exists());
}

fn dense(shape: [usize; 2]) -> Node {
    Draw(1).weights("Linear", &shape)
}

#[test]
fn a_node_that_the_chip_cannot_do_is_refused_by_name() {
    let threshold = Graph::chain(&[2], [("step", Node::new("Threshold").scalar("threshold", 1.0))]);
    assert_refused(&threshold, &[], &["net.nir", "Threshold node `step`", "CubaLIF"]);
    let analog = Graph::chain(&[2], [("filter", neurons("LI")), ("w", dense([2, 2])), ("cells", neurons("LIF"))]);
    assert_refused(&analog, &[], &["LI node `filter`", "only spikes"]);
    let looped =
        Graph::chain(&[2], [("w", dense([2, 2])), ("cells", neurons("IF"))]).beside("w", ("back", dense([2, 2])), "w");
    assert_refused(&looped, &[], &["`w`", "loop without neurons"]);
    let slow = Graph::chain(&[2], [("wait", Node::new("Delay").scalar("delay", 64.0 * DT)), ("cells", neurons("IF"))]);
    assert_refused(&slow, &["--dt", "1ms"], &["`cells`", "Delay of 64 ticks", "can do 63"]);
}

#[test]
fn parameters_that_make_no_sense_are_refused_with_their_node() {
    let with = |weights, cells| Graph::chain(&[3], [("w", weights), ("cells", cells)]);
    assert_refused(&with(dense([2, 4]), neurons("IF")), &[], &["Linear node `w`", "[2, 4]", "[3]"]);
    assert_refused(&with(dense([2, 3]), neurons("IF").list("r", &[1.0; 5])), &[], &["`cells`", "`r`", "[5]"]);
    assert_refused(&with(dense([2, 3]), neurons("LIF")), &["--dt", "10ms"], &["`cells`", "`tau`", "--dt"]);
    assert_refused(&with(dense([2, 3]), neurons("IF").scalar("v_threshold", f64::NAN)), &[], &["`cells`", "NaN"]);
    assert_refused(&with(Node::new("Affine"), neurons("IF")), &[], &["Affine node `w` has no `weight`"]);
    let mut dangling = with(dense([2, 3]), neurons("IF"));
    dangling.edges.push(["cells", "nowhere"]);
    assert_refused(&dangling, &[], &["`nowhere`", "no such node"]);
}

#[test]
fn a_small_file_that_describes_a_huge_network_is_refused_before_it_is_built() {
    assert_refused(&Graph::chain(&[1 << 20, 1 << 20], [("cells", neurons("IF"))]), &[], &["`input`", "16777216"]);
    let wide = Draw(1).weights("Conv2d", &[1, 1, 63, 63]);
    assert_refused(
        &Graph::chain(&[1, 400, 400], [("a", wide), ("cells", neurons("IF"))]),
        &[],
        &["`cells`", "too large"],
    );
    let crowded = Graph::chain(&[2], [("w", dense([300, 2])), ("cells", neurons("IF"))]);
    assert_refused(&crowded, &["--chip", "mesh-1x1"], &["does-not-fit", "leave out --chip"]);
}

#[test]
fn files_that_are_not_nir_are_refused() {
    let (desk, whole) = (Desk::new(), std::fs::read(shipped("examples/trained/shapes.nir")).unwrap());
    desk.write("text.nir", "weights").write("cut.nir", &whole[..whole.len() / 2]);
    rust_hdf5::H5File::create(desk.path("empty.nir")).unwrap().close_no_sync().unwrap();
    for (name, word) in
        [("text.nir", "HDF5"), ("cut.nir", "cut.nir"), ("empty.nir", "not NIR"), ("none.nir", "no file")]
    {
        desk.assert_refused(&["import", name, "--out", "out"], &[name, word]);
    }
}

#[test]
fn no_damage_to_a_file_makes_the_import_panic() {
    let (desk, whole) = (Desk::new(), std::fs::read(shipped("tests/import/every-kind.nir")).unwrap());
    let (mut draw, mut refused) = (Draw(1), 0);
    for _ in 0..80 {
        let mut bytes = whole.clone();
        for _ in 0..12 {
            bytes[(draw.share() * whole.len() as f64) as usize] = (draw.share() * 256.0) as u8;
        }
        desk.write("net.nir", bytes);
        refused += usize::from(import_nir(&desk.path("net.nir"), ImportOptions::default()).is_err());
    }
    assert!((10..80).contains(&refused), "{refused} were refused");
}

#[test]
fn no_odd_parameter_makes_the_import_panic() {
    let (desk, mut draw, mut refused) = (Desk::new(), Draw(2), 0);
    let slide = draw.weights("Conv2d", &[2, 1, 3, 3]).list("bias", &[0.5, 0.0]);
    let slide = ["stride", "padding", "dilation", "groups"].into_iter().fold(slide, |node, key| node.scalar(key, 1.0));
    let pool =
        Node::new("AvgPool2d").list("kernel_size", &[2.0; 2]).list("stride", &[2.0; 2]).list("padding", &[0.0; 2]);
    let flatten = Node::new("Flatten").scalar("start_dim", 0.0).scalar("end_dim", -1.0);
    let wait = Node::new("Delay").scalar("delay", DT);
    let nodes =
        [("a", slide), ("p", pool), ("n", neurons("CubaLIF")), ("f", flatten), ("d", wait), ("w", dense([2, 8]))];
    let whole = Graph::chain(&[1, 4, 4], nodes.into_iter().chain([("o", neurons("LI"))]));
    let odd = [0.0, -1.0, 0.5, 2.0, 3.0, 7.0, 1e-300, 1e-9, 16_777_216.0, 1e18, 1e300, -1e300];
    for _ in 0..200 {
        let (mut graph, mut pick) = (whole.clone(), |count: usize| (draw.share() * count as f64) as usize);
        for _ in 0..2 {
            let arrays = &mut graph.nodes[pick(8)].1.arrays;
            let which = pick(arrays.len());
            let values = &mut arrays[which].2;
            let place = pick(values.len());
            values[place] = odd[pick(odd.len())];
        }
        graph.save(&desk.path("net.nir"));
        refused += usize::from(import_nir(&desk.path("net.nir"), ImportOptions::default()).is_err());
    }
    assert!((20..190).contains(&refused), "{refused} were refused");
}
