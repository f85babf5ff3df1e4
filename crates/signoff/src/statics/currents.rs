//! Settings that the emulator's integers allow, and that a circuit of currents does not.

use spikewright_compiler::{Dimension, Program};
use spikewright_report::significant;

use crate::finding::Finding;
use crate::network::{inhibits, onto, registers};
use crate::rules::Rule;

/// A DAC's output may fall by this many steps from one code to the next, as a measured table's noise makes it.
const MAX_FALL_STEPS: f64 = 0.1;

/// A membrane in amperes is a transistor's drain current, which has one direction.
pub(super) fn negative(program: &Program, index: usize) -> Option<Finding> {
    let population = &program.populations[index];
    population.membrane.filter(|it| it.dimension == Dimension::CURRENT)?;
    let (floor, is_inhibited) = (program.image.geometry.rails().low, onto(program, index).any(inhibits));
    let mut slots = population.addresses.iter().filter_map(|&address| program.slot(address));
    let starts_below = slots.any(|(core, slot)| program.image.cores[core.index()].neurons[slot].potential < 0);
    let cause = registers(program, population).find_map(|it| {
        let can_sink = is_inhibited || it.leak > it.bias || it.noise > 0;
        let causes = [
            (it.threshold < 0, "its `threshold` is below zero"),
            (it.reset < 0, "its `reset` is below zero"),
            (it.rest < 0, "its `rest` is below zero"),
            (it.barrier < 0 && it.barrier > floor, "its `barrier` is below zero"),
            (it.barrier == floor && it.leak_rate > 0 && it.leak_reversal < 0, "it leaks toward a level below zero"),
            (it.barrier == floor && can_sink, "no `barrier` keeps it from sinking below zero"),
            (starts_below, "it is set to a level below zero"),
        ];
        causes.into_iter().find_map(|(holds, cause)| holds.then_some(cause))
    })?;
    let message = format!("the membrane of `{}` is a current, which cannot be negative, and {cause}", population.name);
    let remedy = "raise all its levels by the same amount, and set `barrier` to 0 or more";
    Some(Finding::about(Rule::NegativeCurrent, (&population.name, &population.origin), message, remedy).warning())
}

/// Learning takes it for granted that a higher code gives more current.
pub(super) fn falling_dac(program: &Program, index: usize) -> Option<Finding> {
    let tables = program.pulse_widths(index).into_iter().map(|(_, cycles)| program.dac_levels(index, cycles));
    let falls = tables.flat_map(|levels| (1..levels.len()).map(move |code| (levels[code - 1] - levels[code], code)));
    let (fall, code) = falls.max_by(|a, b| a.0.total_cmp(&b.0)).filter(|&(fall, _)| fall > MAX_FALL_STEPS)?;
    let (projection, learns) = (&program.projections[index], program.learning_ticks(index).is_some());
    let message = format!(
        "the DAC of `{}` gives {} steps less at code {code} than at code {}{}",
        projection.name,
        significant(fall, 3),
        code - 1,
        if learns { ", so its learning steps the wrong way there" } else { "" },
    );
    let remedy = "check the chip's `dac.transfer`, or use larger unit transistors";
    Some(Finding::about(Rule::DacMonotonic, (&projection.name, &projection.origin), message, remedy).error_if(learns))
}
