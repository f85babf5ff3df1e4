//! `evaluate`: a trained network's accuracy on each chip.

mod answers;
mod chips;
mod lists;

use serde_json::Value;

use crate::program::Desk;

/// Each of three inputs makes its own output neuron fire.
const VOTE: &str = r#"format = 1
chip = "mesh-1x1"
tick = "1 ms"
duration = "1 s"
classifier.output = "out"
populations.in = { input = "spikes", size = 3, times = [] }
populations.out = { size = 3, threshold = 1 }
projections.vote = { from = "in", to = "out", pattern = "one-to-one", weight = 1.5 }
"#;

const EVALUATE: [&str; 4] = ["evaluate", "net.toml", "--dataset", "labels.csv"];

/// A desk with a firmware and a data set. Each sample is a label, and a raster whose steps are parted by spaces.
fn desk_with(firmware: &str, samples: &[(u32, &str)]) -> Desk {
    let (desk, mut list) = (Desk::new(), "file,label\n".to_owned());
    for (index, (label, raster)) in samples.iter().enumerate() {
        desk.write(&format!("{index}.csv"), raster.replace(' ', "\n"));
        list += &format!("{index}.csv,{label}\n");
    }
    desk.write("net.toml", firmware).write("labels.csv", list);
    desk
}

fn evaluate(desk: &Desk, flags: &[&str]) -> Value {
    desk.json(&[&EVALUATE, flags].concat())
}

/// A list of the first `count` samples of another, for a quicker test.
pub fn first_of(list: &str, count: usize) -> String {
    let (text, folder) = (std::fs::read_to_string(list).unwrap(), list.trim_end_matches("labels.csv"));
    text.lines().skip(1).take(count).fold("file,label\n".to_owned(), |rows, row| rows + folder + row + "\n")
}
