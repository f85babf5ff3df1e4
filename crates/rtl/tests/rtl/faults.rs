//! Wrong RTL is caught, and the report says where.

use std::fs;

use spikewright_cases::Case;
use spikewright_chip::{CoreId, Write};
use spikewright_rtl::{Difference, Model, Optimise, Options, Sources, cosim};

use crate::chips::{TINY, case, changes, options};

/// Our RTL with one edit, read from a directory as a team's own would be.
fn edited(file: &str, right: &str, wrong: &str) -> Options {
    let directory = tempfile::tempdir().unwrap();
    Sources::default().write(directory.path()).unwrap();
    let text = fs::read_to_string(directory.path().join(file)).unwrap();
    assert_eq!(text.matches(right).count(), 1, "{file} must have `{right}` once");
    fs::write(directory.path().join(file), text.replace(right, wrong)).unwrap();
    Options { sources: Sources::read(directory.path()).unwrap(), ..options(Optimise::None) }
}

/// The first difference in cases that the quick share runs on the right RTL.
fn caught(file: &str, right: &str, wrong: &str) -> Difference {
    let options = edited(file, right, wrong);
    let mut cases = (0..30).step_by(2).map(|seed| case(seed, TINY, 2_000));
    let difference = cases.find_map(|case| cosim(&case.image, &case.inputs, &options).unwrap().difference);
    let difference = difference.expect("the fault shows");
    println!("{difference}");
    assert_eq!(difference.model, Model::Rtl);
    assert_ne!(difference.expected, difference.found);

    let level = |side: &str, cycle: u64| {
        let changes = changes(difference.waveform.as_bytes(), &format!("{side}.{}", difference.signal));
        changes.into_iter().rfind(|&(time, _)| time <= cycle).map(|(_, level)| level)
    };
    let before = difference.cycle.saturating_sub(1);
    assert_ne!(level("reference", difference.cycle), level("rtl", difference.cycle));
    assert!(difference.cycle == 0 || level("reference", before) == level("rtl", before));
    difference
}

#[test]
#[ignore = "needs Verilator"]
fn an_arbiter_with_fixed_priority_is_caught_on_a_link() {
    let difference = caught("router.sv", "after != 5'd0 ? after : requesting", "requesting");
    assert!(difference.signal.contains(".router."));
}

#[test]
#[ignore = "needs Verilator"]
fn a_fifo_that_is_one_slot_short_is_caught_as_a_packet_held_back() {
    let difference = caught("link.sv", "COUNT'(DEPTH);", "COUNT'(DEPTH - 1);");
    assert_eq!(difference.found, "no packet");
}

#[test]
#[ignore = "needs Verilator"]
fn rounding_down_in_the_dpi_is_caught_as_one_lsb() {
    let difference = caught("dpi_pkg.sv", " + 64'h8000", "");
    let [expected, found] = [difference.expected, difference.found].map(|value| value.parse::<i64>().unwrap());
    assert_eq!(expected.abs_diff(found), 1);
}

#[test]
#[ignore = "needs Verilator"]
fn latching_on_the_falling_edge_is_caught_at_a_weight() {
    let difference = caught("synapse_array.sv", "if (rising)\n", "if (falling)\n");
    assert!(difference.signal.ends_with(".weight"));
}

#[test]
#[ignore = "needs Verilator"]
fn a_missing_barrier_is_caught_at_a_membrane() {
    let difference = caught("neuron_array.sv", "64'(barrier[n])", "NO_FLOOR");
    assert!(difference.signal.ends_with(".v"));
    assert!(difference.found.parse::<i32>().unwrap() < difference.expected.parse::<i32>().unwrap());
}

#[test]
#[ignore = "needs Verilator"]
fn rtl_that_does_not_parse_or_stops_early_is_an_error_and_no_pass() {
    let case = case(0, TINY, 100);
    let failure =
        |wrong| cosim(&case.image, &case.inputs, &edited("timer.sv", "endmodule", wrong)).unwrap_err().to_string();
    assert!(failure("no such thing; endmodule").contains("rtl/timer.sv:"));
    let stopped = failure("always @(posedge clk) if (run) begin $display(\"enough\"); $finish; end endmodule");
    assert!(stopped.contains("enough") && stopped.contains("$finish"), "{stopped}");
}

/// Each period writes the next width to the next bank. Some are out of range, and many meet a pulse that is high.
fn with_written_widths(seed: u64) -> Case {
    let mut case = case(seed, TINY, 2_000);
    let period = case.image.tick_cycles;
    let widths = [3, 7 * period + 1, 1, 0, period, u32::MAX, 2 * period].into_iter().cycle();
    let cores = (0..).map(CoreId).zip(&case.image.cores);
    let banks: Vec<_> = cores.flat_map(|(id, core)| (0..core.banks.len() as u8).map(move |bank| (id, bank))).collect();
    for ((input, &(core, bank)), cycles) in case.inputs.iter_mut().zip(banks.iter().cycle()).zip(widths) {
        input.writes.push(Write::PulseWidth { core, bank, cycles });
    }
    case
}

#[test]
#[ignore = "needs Verilator"]
fn written_pulse_widths_agree_and_a_width_that_cuts_a_high_pulse_short_is_caught() {
    let differs = |options: &Options| {
        let mut cases = (0..16).map(with_written_widths);
        cases.find_map(|case| cosim(&case.image, &case.inputs, options).unwrap().difference)
    };
    assert_eq!(differs(&options(Optimise::None)).map(|difference| difference.to_string()), None);
    let cut_short = "r = triggered || left[row] > pulse_cycles[bank] ? pulse_cycles[bank]";
    assert!(differs(&edited("synapse_array.sv", "r = triggered ? pulse_cycles[bank]", cut_short)).is_some());
}
