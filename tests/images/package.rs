//! The files that go with an image.

use crate::program::{Desk, PAIR, shipped};

fn rows(desk: &Desk, file: &str) -> Vec<Vec<String>> {
    desk.read(file).lines().skip(1).map(|line| line.split(',').map(str::to_owned).collect()).collect()
}

#[test]
fn the_map_is_sized_by_the_chip_model_whatever_the_firmware_uses() {
    let desk = Desk::new();
    desk.write("pair.toml", PAIR).json(&["compile", "pair.toml", "--out", "a"]);
    desk.json(&["compile", &shipped("firmware-configs/plastic-synapse.toml"), "--duration", "1ms", "--out", "b"]);
    for file in ["register-map.csv", "register-sizes.csv", "chip.svh"] {
        assert_eq!(desk.read(&format!("a/{file}")), desk.read(&format!("b/{file}")), "{file}");
    }
    let sizes =
        ["chip.core.rows=300", "chip.core.neurons=20", "chip.core.synapses=1000", "chip.core.max_delay_ticks=5"];
    let sizes = sizes.map(|size| ["--set", size]);
    let compiled = desk.json(&[&["compile", "pair.toml", "--out", "c"], sizes.as_flattened()].concat());
    let map = desk.read("c/register-sizes.csv");
    for row in ["ROW_LENGTH,core,rows,300,5\n", "SYNAPSE,core,synapses,1000,12\n", "KNEE,core,nonlinear DPIs,40,32\n"] {
        assert!(map.contains(row), "{row}");
    }
    assert!(desk.read("c/chip.svh").contains("ROWS = 512;"));

    // The firmware has two synapses in one row, each with 5 bits of target and 7 of weight.
    let bits = [("synapses", 2 * 12, 1000 * 12), ("pulse extenders", 33, 300 * 33), ("delay lines", 0, 40 * 5 * 32)];
    for (memory, used, built) in bits {
        let entry = &compiled["memories"][memory];
        assert_eq!((&entry["used_bits"], &entry["built_bits"]), (&used.into(), &built.into()), "{memory}");
        assert!(desk.read("c/memories.csv").contains(&format!("\n{memory},stored,{used},{built}\n")));
    }
}

#[test]
fn each_bias_code_makes_its_current() {
    const RANGES_A: [f64; 6] = [72e-12, 573e-12, 4.6e-9, 36e-9, 290e-9, 2.3e-6];
    let desk = Desk::new();
    let firmware = shipped("firmware-configs/synaptic-scaling.toml");
    let compiled = desk.json(&["compile", &firmware, "--duration", "1ms", "--out", "out"]);
    let coded: Vec<_> = rows(&desk, "out/biases.csv").into_iter().filter(|row| !row[7].is_empty()).collect();
    for row in &coded {
        let [range, code, amperes] = [5, 6, 7].map(|column| row[column].parse::<f64>().unwrap());
        assert!((RANGES_A[range as usize] * code / 255.0 / amperes - 1.0).abs() < 1e-9, "{row:?}");
    }
    let biases = compiled["cores"].as_array().unwrap().iter().flat_map(|core| core["biases"].as_array().unwrap());
    assert_eq!(coded.len(), biases.map(|bias| bias["amperes"].as_array().unwrap().len()).sum::<usize>());
    assert!(coded.len() > 3);
}

#[test]
fn the_hash_follows_the_bits_and_an_image_compiles_to_itself() {
    let desk = Desk::new();
    let hash = |arguments: &[&str]| desk.json(&[&["compile"], arguments].concat())["image_hash"].clone();
    desk.write("pair.toml", PAIR);
    let own = hash(&["pair.toml", "--out", "first"]);
    assert_eq!(hash(&["pair.toml", "--duration", "1s"]), own);
    assert_ne!(hash(&["pair.toml", "--set", "projections.link.weight=0.375"]), own);
    assert_eq!(hash(&["first", "--out", "second"]), own);
    assert_eq!(desk.read("first/image.hex"), desk.read("second/image.hex"));
}
