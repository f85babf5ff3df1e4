//! Weights and spikes from the tables that scripts and spreadsheets write.

use serde_json::Value;

use crate::program::Desk;

const FIRMWARE: &str = r#"format = 1
chip = "mesh-1x1"
tick = "100 us"
duration = "5 ms"
populations.pre = { size = 3, input = "spikes", file = "spikes.csv" }
populations.post = { size = 2, threshold = "10 mV" }
projections.link = { from = "pre", to = "post", pattern = "explicit", weights = "weights.csv" }
"#;
const SPIKES: &str = "source,time (ms)\n0,1\n2,2.5\n";
const WEIGHTS: &str = "source,target,weight\n0,1,12\n2,0,6\n";

fn desk(spikes: &[u8], weights: &[u8]) -> Desk {
    let desk = Desk::new();
    desk.write("net.toml", FIRMWARE).write("spikes.csv", spikes).write("weights.csv", weights);
    desk
}

fn digest(spikes: &[u8], weights: &[u8]) -> Value {
    desk(spikes, weights).json(&["run", "net.toml"])["digest"].clone()
}

#[test]
fn other_names_units_labels_and_encodings_give_the_same_run() {
    let plain = digest(SPIKES.as_bytes(), WEIGHTS.as_bytes());
    assert_ne!(digest(SPIKES.as_bytes(), WEIGHTS.replace("12", "11").as_bytes()), plain);
    for (spikes, weights) in [
        (&b",t_s,i\n0,0.001,0\n1,0.0025,2\n"[..], &b"pre,post,w (V),kind\n0,1,0.012,exc\n2,0,0.006,exc\n"[..]),
        (b"Neuron;Time\r\n;\xb5s\r\n0;1000\r\n2;2500\r\n", b"\"i\" \"j\" \"w_uV\"\n\"1\" 0 1 12000\n\"2\" 2 0 6000\n"),
        (SPIKES.as_bytes(), b",0,1\n0,0,12\n1,0,0\n2,6,0\n"),
    ] {
        assert_eq!(digest(spikes, weights), plain, "{}", weights.escape_ascii());
    }
}

#[test]
fn a_unit_that_is_missing_or_at_odds_with_the_firmware_is_refused() {
    let run = ["run", "net.toml"];
    desk(b"source,time\n0,1\n", WEIGHTS.as_bytes()).assert_refused(&run, &["time_unit"]);
    desk(SPIKES.as_bytes(), b"pre,post,w (pA)\n0,1,5\n").assert_refused(&run, &["weights.csv", "`pA`", "a voltage"]);
    desk(SPIKES.as_bytes(), WEIGHTS.as_bytes())
        .assert_refused(&["run", "net.toml", "--set", "populations.pre.time_unit=us"], &["spikes.csv says `ms`"]);
}
