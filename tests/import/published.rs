//! The networks of the NIR paper (Pedersen et al., 2024), against what their trainers recorded.

use serde_json::Value;
use spikewright::Setup;
use spikewright_formats::table::Table;

use super::agreement::spikes_on_chip;
use crate::evaluate::first_of;
use crate::program::{Desk, shared};

fn import(desk: &Desk, name: &str, flags: &[&str]) {
    desk.json(&[&["import", &shared(&format!("networks/{name}")), "--out", "net", "--force"], flags].concat());
}

#[test]
#[ignore = "needs ../shared"]
fn norses_neuron_fires_on_the_same_steps() {
    let (desk, trace) = (Desk::new(), Table::read(shared("networks/lif_norse.csv").as_ref()).unwrap());
    import(&desk, "lif_norse.nir", &["--dt", "0.1ms"]);
    let input: Vec<_> = (0..trace.rows()).map(|step| trace.row(step)[0] as u32).collect();
    let setup = Setup::new(desk.path("net/firmware.toml")).with_raster("", &[input.len(), 1], input);
    assert_eq!(Vec::from_iter(spikes_on_chip(&setup, "lif_1", 1, 1000)), [(460, 0), (510, 0), (710, 0), (760, 0)]);
}

#[test]
#[ignore = "needs ../shared"]
fn both_braille_networks_read_the_letter_with_snntorchs_hidden_counts() {
    let (desk, sample) = (Desk::new(), shared("networks/braille_sample.npy"));
    let recorded: Value =
        serde_json::from_slice(&std::fs::read(shared("networks/braille_hidden_counts.json")).unwrap()).unwrap();
    desk.write("labels.csv", format!("file,label\n{sample},1\n"));
    for (name, reset) in
        [("braille_noDelay_bias_zero.nir", "value"), ("braille_noDelay_noBias_subtract.nir", "subtract")]
    {
        import(&desk, name, &["--reset", reset]);
        assert_eq!(desk.json(&["evaluate", "net/firmware.toml", "--dataset", "labels.csv"])["predictions"][0], 1);
        desk.json(&["run", "net/firmware.toml", "--input", &sample, "--out", "run", "--force"]);
        let (found, wanted): (_, Vec<f64>) =
            (desk.table("run/counts/lif1_lif.npy").values, serde_json::from_value(recorded[name].clone()).unwrap());
        let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
        let cosine = dot(&found, &wanted) / (dot(&found, &found) * dot(&wanted, &wanted)).sqrt();
        println!("{name}: cosine {cosine:.4}");
        assert!(cosine >= 0.98);
    }
}

#[test]
#[ignore = "needs ../shared"]
fn the_cnn_reads_n_mnist_and_trimming_saves_a_mismatched_chip() {
    let (desk, labels) = (Desk::new(), shared("networks/nmnist/labels.csv"));
    import(&desk, "cnn_sinabs.nir", &["--reset", "subtract"]);
    let nominal = desk.json(&["evaluate", "net/firmware.toml", "--dataset", &labels]);
    assert!(nominal["accuracy"].as_f64().unwrap() >= 0.97 && nominal["dropped"] == 0, "{}", nominal["accuracy"]);
    desk.write("few.csv", first_of(&labels, 10));
    let chip = desk.json(&["evaluate", "net/firmware.toml", "--dataset", "few.csv", "--chip-seed", "3", "--trim"]);
    let [untrimmed, trimmed] = ["accuracy", "trimmed_accuracy"].map(|key| chip[key].as_f64().unwrap());
    assert!(untrimmed < 0.9 && trimmed >= 0.9, "{untrimmed} and {trimmed}");
}
