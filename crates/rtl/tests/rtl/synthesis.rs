//! The RTL is clean, and is hardware.

use spikewright_rtl::Sources;

use crate::chips::{is_full_run, run};

fn in_rtl(tool: &str, arguments: &[&str]) -> (bool, String) {
    let (sources, directory) = (Sources::default(), tempfile::tempdir().unwrap());
    sources.write(directory.path()).unwrap();
    run(directory.path(), tool, &arguments.iter().copied().chain(sources.compiled()).collect::<Vec<_>>())
}

#[test]
#[ignore = "needs Verilator"]
fn lint_has_nothing_to_say_about_small_odd_and_large_chips() {
    let chips = [
        "",
        "-GWIDTH=1 -GHEIGHT=1 -GNEURONS_PER_CORE=1 -GLINK_LATENCY=1 -GROUTER_FIFO_DEPTH=1 -GCORE_FIFO_DEPTH=1 \
         -GPORT_FIFO_DEPTH=1 -GMEMBRANE_BITS=16 -GDELAY_STAGES=1",
        "-GWIDTH=3 -GHEIGHT=1 -GNEURONS_PER_CORE=5 -GLINK_LATENCY=4 -GROUTER_FIFO_DEPTH=3 -GOBSERVE=0 \
         -GHAS_LEAK_RATE=1 -GHAS_READOUT=1 -GHAS_DAC_TABLES=1 -GHAS_SYNAPSE_GAINS=1 -GDELAY_STAGES=63",
        "-GWIDTH=4 -GHEIGHT=4 -GNEURONS_PER_CORE=256 -GROWS=1024 -GINPUTS=4096 -GBINS=4096 -GMEMBRANE_BITS=32 \
         -GSENSOR_WIDTH=416 -GSENSOR_HEIGHT=256",
    ];
    for chip in chips {
        let arguments = format!("--lint-only -Wall --top-module spikewright {chip}");
        assert_eq!(
            in_rtl("verilator", &arguments.split_whitespace().collect::<Vec<_>>()),
            (true, String::new()),
            "{chip}"
        );
    }
}

#[test]
#[ignore = "needs Yosys"]
fn yosys_synthesises_a_2x2_chip_with_no_latch_loop_or_undriven_wire() {
    // Latches are inferred early. Breaking the multipliers into gates takes most of the time.
    let stages = if is_full_run() { "" } else { "-run :fine" };
    let script = format!(
        "chparam -set HAS_LEAK_RATE 1 -set HAS_READOUT 1 -set HAS_DAC_TABLES 1 -set HAS_SYNAPSE_GAINS 1 \
         -set DELAY_STAGES 2 spikewright; synth -top spikewright -noabc -noshare {stages}; check -assert; \
         select -assert-none t:*dlatch* t:*DLATCH* t:$sr t:$_SR_*; select -assert-min 100 t:$*dff* t:$_*DFF*"
    );
    let (passed, log) = in_rtl("yosys", &["-q", "-w", "Replacing memory", "-p", &script]);
    assert!(passed, "{log}");
}
